#include "mapper/cli/json.h"

#include <stdio.h>

#include "mapper/base/text.h"

/* The output is ASCII alone, so that no value can steer a terminal or break a line. */
static void print_string(const char *value)
{
    putchar('"');
    while (*value != '\0') {
        uint32_t character = 0;
        const size_t length = utf8_decode(value, &character);

        if (character == '"' || character == '\\')
            printf("\\%c", *value);
        else if (character >= ' ' && character <= '~')
            putchar(*value);
        else if (character <= 0xffff)
            printf("\\u%04x", character);
        else
            printf("\\u%04x\\u%04x", 0xd800 + ((character - 0x10000) >> 10),
                   0xdc00 + (character & 0x3ff));
        value += length > 0 ? length : 1;
    }
    putchar('"');
}

static void begin_value(struct json *json, const char *key)
{
    if (json->needs_comma)
        printf(", ");
    if (key != NULL)
        printf("\"%s\": ", key);
    json->needs_comma = true;
}

void json_open(struct json *json, const char *key, char bracket)
{
    begin_value(json, key);
    putchar(bracket);
    json->depth++;
    json->needs_comma = false;
}

void json_close(struct json *json, char bracket)
{
    putchar(bracket);
    json->needs_comma = --json->depth > 0;
    if (json->depth == 0)
        putchar('\n');
}

void json_string(struct json *json, const char *key, const char *value)
{
    begin_value(json, key);
    if (value != NULL)
        print_string(value);
    else
        printf("null");
}

void json_number(struct json *json, const char *key, long long value)
{
    begin_value(json, key);
    printf("%lld", value);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_value(json, key);
    printf("%s", value ? "true" : "false");
}

void json_strings(struct json *json, const char *key, const struct strings *values)
{
    json_open(json, key, '[');
    for (size_t i = 0; i < values->count; i++)
        json_string(json, NULL, values->items[i]);
    json_close(json, ']');
}

void json_tags(struct json *json, const struct ac *ac)
{
    for (size_t i = 0; i < ac->tag_count; i++) {
        json_open(json, NULL, '{');
        json_string(json, "name", ac->tags[i].name);
        json_string(json, "value", ac->tags[i].value);
        json_string(json, "qualifier", ac->tags[i].qualifier);
        json_string(json, "authority", ac->tags[i].authority);
        json_close(json, '}');
    }
}

void json_auth_context(struct json *json, struct task *task, const struct auth_context *context)
{
    if (context == NULL) {
        json_string(json, "auth_context", NULL);
        return;
    }
    json_open(json, "auth_context", '{');
    json_bool(json, "critical", context->critical);
    json_string(json, "identity_provider", context->identity_provider);
    json_string(json, "class_ref", context->class_ref);
    json_string(json, "instant",
                context->identity_provider != NULL ? clock_format(task, context->instant) : NULL);
    json_string(json, "assertion_ref", context->assertion_ref);
    json_string(json, "service_id", context->service_id);
    json_open(json, "attributes", '[');
    for (size_t i = 0; i < context->attribute_count; i++) {
        const struct saml_attribute *attribute = &context->attributes[i];

        json_open(json, NULL, '{');
        json_string(json, "name", attribute->name);
        json_string(json, "friendly_name", attribute->friendly_name);
        json_string(json, "type", attribute->type);
        json_string(json, "ref", attribute->ref);
        json_strings(json, "values", &attribute->values);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_close(json, '}');
}
