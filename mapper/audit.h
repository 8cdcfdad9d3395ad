/* Lines for the authpriv log, as key=value fields that no value can forge. */
#ifndef VOMS_AUDIT_H
#define VOMS_AUDIT_H

#include "mapper/base/text.h"

/* Where a request came from, and how its lines reach the log. Any part may be NULL. */
struct audit_origin {
    const char *service;
    const char *rhost;
    void (*write)(void *context, int priority, const char *line); /* syslog(3) by default */
    void *context;
};

/* Adds a field, in quotes unless the value is a plain word. A NULL value adds nothing. */
void audit_field(struct text *line, const char *key, const char *value);

/* Ends the line with the origin's fields and logs it, with long values cut so that it fits. */
void audit_write(const struct audit_origin *origin, int priority, struct text *line);

/* Logs the task's warnings, a line each. */
void audit_warnings(const struct audit_origin *origin, const struct task *task);

/* Logs a denial that came before any credential, such as a login with no proxy. */
void audit_denial(const struct audit_origin *origin, const struct task *task, const char *user);

struct decision;
void audit_decision(const struct audit_origin *origin, const struct decision *decision,
                    const char *user);

#endif
