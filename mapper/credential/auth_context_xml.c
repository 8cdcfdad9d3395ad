/* The XML of a SAML authentication context: RFC 7773, section 3.1. */
#include <expat.h>
#include <string.h>

#include "mapper/base/clock.h"
#include "mapper/base/text.h"
#include "mapper/credential/auth_context.h"

/* Expat joins a namespace and a name with this. No name can hold it, so the join is unambiguous. */
#define JOIN " "
#define SACI(name) AUTH_CONTEXT_SAML JOIN name
#define SAML(name) "urn:oasis:names:tc:SAML:2.0:assertion" JOIN name

enum element {
    IN_DOCUMENT,
    IN_CONTEXT,
    IN_INFO,
    IN_ATTRIBUTES,
    IN_MAPPING,
    IN_ATTRIBUTE,
    IN_VALUE,
    IN_FOREIGN /* a local addition, or anything inside one */
};

struct reader {
    struct task *task;
    XML_Parser parser;
    struct auth_context *context;
    bool failed;
    const char *misplaced; /* the first element that the schema has no place for */
    size_t depth;
    enum element open[AUTH_CONTEXT_MAX_DEPTH + 1];
    unsigned seen[AUTH_CONTEXT_MAX_DEPTH + 1]; /* each open element's children, a bit a kind */
    struct text value;
};

TASK_OWNER(own_parser, struct XML_ParserStruct, XML_ParserFree)

static void stop(struct reader *reader)
{
    reader->failed = true;
    (void)XML_StopParser(reader->parser, XML_FALSE);
}

static void refuse(struct reader *reader, const char *fault)
{
    if (reader->failed)
        return;
    task_deny(reader->task, REASON_AUTH_CONTEXT, "the certificate's authentication context %s",
              fault);
    stop(reader);
}

static const char *optional(struct reader *reader, const char **attributes, const char *name)
{
    for (; *attributes != NULL; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return task_strndup(reader->task, attributes[1], strlen(attributes[1]));
    return NULL;
}

static const char *required(struct reader *reader, const char **attributes, const char *name)
{
    const char *value = optional(reader, attributes, name);

    if (value != NULL && *value != '\0')
        return value;
    refuse(reader, task_printf(reader->task, "lacks its %s", name));
    return "";
}

static void start_info(struct reader *reader, const char **attributes)
{
    struct auth_context *context = reader->context;
    const char *instant = required(reader, attributes, "AuthenticationInstant");

    context->identity_provider = required(reader, attributes, "IdentityProvider");
    context->class_ref = required(reader, attributes, "AuthnContextClassRef");
    context->assertion_ref = optional(reader, attributes, "AssertionRef");
    context->service_id = optional(reader, attributes, "ServiceID");
    if (strchr(instant, 'T') == NULL || !clock_parse(instant, &context->instant))
        refuse(reader, "has an AuthenticationInstant that is not a date and time");
}

static void start_mapping(struct reader *reader, const char **attributes)
{
    struct auth_context *context = reader->context;
    const char *type = required(reader, attributes, "Type");
    const char *ref = required(reader, attributes, "Ref");
    struct saml_attribute *items =
        task_grow(reader->task, context->attributes, context->attribute_count, sizeof *items);

    if (items == NULL) {
        stop(reader);
        return;
    }
    items[context->attribute_count++] = (struct saml_attribute){.type = type, .ref = ref};
    context->attributes = items;
    if (strcmp(type, "rdn") != 0 && strcmp(type, "san") != 0 && strcmp(type, "sda") != 0)
        refuse(reader, "has a Type other than rdn, san and sda");
    if (ref[strspn(ref, "0123456789.")] != '\0')
        refuse(reader, "has a Ref that is neither an OID nor a tag number");
}

static struct saml_attribute *current_attribute(const struct reader *reader)
{
    return &reader->context->attributes[reader->context->attribute_count - 1];
}

/* The RFC requires a Name, but a real CA leaves one out. Such an attribute matches no rule. */
static void start_attribute(struct reader *reader, const char **attributes)
{
    current_attribute(reader)->name = optional(reader, attributes, "Name");
    current_attribute(reader)->friendly_name = optional(reader, attributes, "FriendlyName");
}

static const struct {
    const char *name;
    enum element parent;
    bool repeats;
    bool extensible; /* unknown children are ignored */
    void (*start)(struct reader *reader, const char **attributes);
} schema[] = {
    [IN_DOCUMENT] = {.name = NULL},
    [IN_CONTEXT] = {SACI("SAMLAuthContext"), IN_DOCUMENT, false, false, NULL},
    [IN_INFO] = {SACI("AuthContextInfo"), IN_CONTEXT, false, true, start_info},
    [IN_ATTRIBUTES] = {SACI("IdAttributes"), IN_CONTEXT, false, false, NULL},
    [IN_MAPPING] = {SACI("AttributeMapping"), IN_ATTRIBUTES, true, true, start_mapping},
    [IN_ATTRIBUTE] = {SAML("Attribute"), IN_MAPPING, false, false, start_attribute},
    [IN_VALUE] = {SAML("AttributeValue"), IN_ATTRIBUTE, true, true, NULL},
    [IN_FOREIGN] = {.repeats = true, .extensible = true},
};

static enum element identify(enum element parent, const char *name)
{
    enum element element = IN_CONTEXT;

    while (element < IN_FOREIGN &&
           (schema[element].parent != parent || strcmp(schema[element].name, name) != 0))
        element++;
    return element;
}

static bool has_child(const struct reader *reader, enum element child)
{
    return (reader->seen[reader->depth] & 1U << child) != 0;
}

static void on_start(void *data, const char *name, const char **attributes)
{
    struct reader *reader = data;

    if (reader->failed)
        return;
    if (reader->depth == AUTH_CONTEXT_MAX_DEPTH) {
        task_deny(reader->task, REASON_TOO_LARGE,
                  "the certificate's authentication context has more than %d levels of XML",
                  AUTH_CONTEXT_MAX_DEPTH);
        stop(reader);
        return;
    }

    const enum element parent = reader->open[reader->depth];
    const enum element element = identify(parent, name);
    /* The verdict waits for the end, so that too deep a document is too-large wherever it nests. */
    if (reader->misplaced == NULL &&
        (element == IN_FOREIGN ? !schema[parent].extensible
                               : !schema[element].repeats && has_child(reader, element)))
        reader->misplaced = task_strndup(reader->task, name, strlen(name));
    reader->seen[reader->depth++] |= 1U << element;
    reader->open[reader->depth] = element;
    reader->seen[reader->depth] = 0;
    if (element == IN_VALUE)
        reader->value = (struct text){.task = reader->task};
    if (schema[element].start != NULL)
        schema[element].start(reader, attributes);
}

static void on_end(void *data, const char *name)
{
    struct reader *reader = data;
    const enum element element = reader->open[reader->depth];

    (void)name;
    if (reader->failed)
        return;
    /* A value with elements inside is no string, and a part of it must not pass for one. */
    if (element == IN_VALUE && !has_child(reader, IN_FOREIGN))
        strings_add(reader->task, &current_attribute(reader)->values, text_string(&reader->value));
    if (element == IN_MAPPING && !has_child(reader, IN_ATTRIBUTE))
        refuse(reader, "has an AttributeMapping with no SAML Attribute");
    reader->depth--;
}

/* Text comes in pieces, parted by comments and references. */
static void on_text(void *data, const char *text, int length)
{
    struct reader *reader = data;

    if (!reader->failed && reader->open[reader->depth] == IN_VALUE)
        text_add_bytes(&reader->value, text, (size_t)length);
}

/* Entities can be declared only in a DTD, so this refuses them too. */
static void on_doctype(void *data, const char *name, const char *system_id, const char *public_id,
                       int has_subset)
{
    (void)name, (void)system_id, (void)public_id, (void)has_subset;
    refuse(data, "has a DTD, which is not allowed");
}

static void on_declaration(void *data, const char *version, const char *encoding, int standalone)
{
    (void)version, (void)encoding, (void)standalone;
    refuse(data, "has an XML declaration, which RFC 7773 forbids");
}

bool auth_context_parse_xml(struct task *task, const char *xml, size_t length,
                            struct auth_context *context)
{
    struct reader reader = {.task = task, .context = context};

    if (length > AUTH_CONTEXT_MAX_BYTES)
        return deny(task, REASON_TOO_LARGE,
                    "the certificate's authentication context has more than 64 KiB of XML");
    /* Expat would take NULs as a sign of UTF-16, whichever encoding it was told. */
    if (length == 0 || memchr(xml, '\0', length) != NULL)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the certificate's authentication context is not XML in UTF-8");
    reader.parser = own_parser(task, XML_ParserCreateNS("UTF-8", JOIN[0]));
    if (reader.parser == NULL)
        return starve(task);
    XML_SetUserData(reader.parser, &reader);
    XML_SetElementHandler(reader.parser, on_start, on_end);
    XML_SetCharacterDataHandler(reader.parser, on_text);
    XML_SetStartDoctypeDeclHandler(reader.parser, on_doctype);
    XML_SetXmlDeclHandler(reader.parser, on_declaration);

    const bool parsed = XML_Parse(reader.parser, xml, (int)length, XML_TRUE) == XML_STATUS_OK;
    const enum XML_Error error = XML_GetErrorCode(reader.parser);
    if (error == XML_ERROR_NO_MEMORY)
        return starve(task);
    if (reader.failed || task->starved)
        return false;
    if (!parsed)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the certificate's authentication context is bad XML: %s",
                    XML_ErrorString(error));
    return reader.misplaced == NULL ||
           deny(task, REASON_AUTH_CONTEXT,
                "the certificate's authentication context has the element \"%.200s\" where RFC "
                "7773 allows none",
                reader.misplaced);
}
