/* Writing one JSON value, on one line, to the standard output. */
#ifndef VOMS_JSON_H
#define VOMS_JSON_H

#include "mapper/credential/ac.h"
#include "mapper/credential/auth_context.h"

/* Start from {0}. Everywhere, `key` is NULL inside an array and at the top. */
struct json {
    int depth;
    bool needs_comma;
};

/* `bracket` is '{' or '[', then '}' or ']'. Closing the outermost ends the line. */
void json_open(struct json *json, const char *key, char bracket);
void json_close(struct json *json, char bracket);

/* A NULL value is null. A byte that is not UTF-8 is written as Latin-1. */
void json_string(struct json *json, const char *key, const char *value);
void json_number(struct json *json, const char *key, long long value);
void json_bool(struct json *json, const char *key, bool value);
void json_strings(struct json *json, const char *key, const struct strings *values);

/* The parts that several verbs print alike. The tags go into an array that is already open. */
void json_tags(struct json *json, const struct ac *ac);
void json_auth_context(struct json *json, struct task *task, const struct auth_context *context);

#endif
