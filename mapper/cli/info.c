/* voms-map info: all that a proxy or certificate carries. It trusts nothing and reads no site. */
#include <stdio.h>

#include "mapper/cli/cli.h"
#include "mapper/cli/describe.h"
#include "mapper/cli/json.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"

struct contents {
    struct task *task;
    struct chain chain;
    const X509 *end_entity; /* NULL if there are only proxies */
    const struct auth_context *context;
    struct acs *acs;            /* for each certificate */
    const struct acs *counting; /* those that a decision would use */

    enum reason reason; /* of the first part that could not be read */
    struct strings problems;
};

/* Notes the task's denial and goes on, so that one broken part hides no other. */
static void note_problem(struct contents *contents)
{
    struct task *task = contents->task;

    if (contents->reason == REASON_NONE)
        contents->reason = task->reason;
    strings_add(task, &contents->problems, task_printf(task, "%s", task->detail));
    task_forgive(task);
}

static bool read_contents(struct contents *contents, const char *path)
{
    static const struct acs none;
    struct task *task = contents->task;
    const struct chain *chain = &contents->chain;
    bool found = false;

    if (!cli_load_file(task, path, &contents->chain))
        note_problem(contents);
    contents->end_entity = describe_end_entity(task, chain);
    if (contents->end_entity != NULL &&
        !auth_context_of_cert(task, contents->end_entity, &contents->context))
        note_problem(contents);
    contents->counting = &none;
    contents->acs = task_alloc(task, chain->count * sizeof *contents->acs);
    for (size_t i = 0; contents->acs != NULL && i < chain->count; i++) {
        const bool readable = acs_of_cert(task, chain->certs[i], &contents->acs[i]);

        if (!readable) {
            note_problem(contents);
            contents->acs[i].count = 0;
        }
        if (!found && (!readable || contents->acs[i].count > 0)) {
            contents->counting = &contents->acs[i];
            found = true;
        }
        found |= chain->certs[i] == contents->end_entity;
    }
    return contents->acs != NULL && !task->starved;
}

static void narrow(struct period *period, struct period part)
{
    period->start = part.start > period->start ? part.start : period->start;
    period->end = period->end == 0 || part.end < period->end ? part.end : period->end;
}

/* Of the whole, which lasts as long as its shortest part. */
static const char *time_left(const struct contents *contents)
{
    struct period whole = {0};
    struct period part;

    for (size_t i = 0; i < contents->chain.count; i++)
        if (cert_period(contents->chain.certs[i], &part))
            narrow(&whole, part);
    for (size_t i = 0; i < contents->counting->count; i++)
        if (contents->counting->items[i].period.end != 0)
            narrow(&whole, contents->counting->items[i].period);
    return whole.end != 0 ? describe_time_left(contents->task, whole) : NULL;
}

static struct facts summary(const struct contents *contents)
{
    struct task *task = contents->task;
    const X509 *user = contents->end_entity;
    const struct acs *acs = contents->counting;
    const char *key = contents->chain.key_encrypted ? "encrypted" : "present";
    struct facts facts = {.task = task};
    struct strings fqans = {0};

    for (size_t i = 0; i < acs->count; i++)
        describe_fqans(task, &acs->items[i], &fqans);
    facts_add(&facts, "dn", "dn", user != NULL ? dn_subject(task, user) : NULL);
    facts_add(&facts, "issuer", "issuer", user != NULL ? dn_issuer(task, user) : NULL);
    facts_add(&facts, "vo", "vo",
              acs->count > 0 && *acs->items[0].vo != '\0' ? acs->items[0].vo : NULL);
    facts_add(&facts, "fqan", NULL, fqans.count > 0 ? fqans.items[0] : NULL);
    facts_add_list(&facts, "fqans", "fqans", fqans);
    facts_add(&facts, NULL, "lifetime", time_left(contents));
    facts_add(&facts, "private_key", "private key", contents->chain.key != NULL ? key : "absent");
    facts_add_list(&facts, "problems", "unreadable", contents->problems);
    return facts;
}

static struct facts context_facts(struct task *task, const struct auth_context *context)
{
    struct facts facts = {.task = task};
    struct strings attributes = {0};

    for (size_t i = 0; i < context->attribute_count; i++) {
        const struct saml_attribute *attribute = &context->attributes[i];
        const char *friendly = attribute->friendly_name;

        strings_add(task, &attributes,
                    task_printf(task, "%s%s = %s [%s %s]",
                                attribute->name != NULL ? attribute->name : "(no name)",
                                friendly != NULL ? task_printf(task, " (%s)", friendly) : "",
                                strings_join(task, &attribute->values, ", "), attribute->type,
                                attribute->ref));
    }
    facts_add(&facts, NULL, "provider", context->identity_provider);
    facts_add(&facts, NULL, "class", context->class_ref);
    facts_add(&facts, NULL, "logged in",
              context->identity_provider != NULL ? clock_format(task, context->instant) : NULL);
    facts_add(&facts, NULL, "assertion", context->assertion_ref);
    facts_add(&facts, NULL, "service", context->service_id);
    facts_add_list(&facts, NULL, "attributes", attributes);
    return facts;
}

static void print_facts(const struct facts facts)
{
    for (size_t i = 0; i < facts.count; i++) {
        const struct fact *fact = &facts.items[i];

        for (size_t j = 0; fact->label != NULL && j < fact->values.count; j++)
            printf("  %s %s\n",
                   cli_paint(facts.task, COLOUR_DIM,
                             task_printf(facts.task, "%-13s", j == 0 ? fact->label : "")),
                   text_printable(facts.task, fact->values.items[j]));
    }
}

static void print_text(const struct contents *contents)
{
    struct task *task = contents->task;
    const struct chain *chain = &contents->chain;

    printf("Summary (nothing here is verified; voms-map check does that)\n");
    print_facts(summary(contents));
    if (contents->context != NULL) {
        printf("\nAuthentication context%s\n", contents->context->critical ? " (critical)" : "");
        print_facts(context_facts(task, contents->context));
    }
    for (size_t i = 0; i < chain->count; i++) {
        for (size_t j = 0; j < contents->acs[i].count; j++) {
            printf("\nAttribute certificate %zu in certificate %zu%s\n", j + 1, i + 1,
                   &contents->acs[i] == contents->counting
                       ? ""
                       : " (ignored: only the newest proxy's count)");
            print_facts(describe_ac(task, &contents->acs[i].items[j]));
        }
    }
    for (size_t i = 0; i < chain->count; i++) {
        printf("\nCertificate %zu: %s\n", i + 1, describe_kind(task, chain->certs[i]));
        print_facts(describe_cert(task, chain->certs[i]));
    }
}

static void json_facts(struct json *json, const struct facts facts)
{
    for (size_t i = 0; i < facts.count; i++) {
        const struct fact *fact = &facts.items[i];

        if (fact->key != NULL && fact->is_list)
            json_strings(json, fact->key, &fact->values);
        else if (fact->key != NULL)
            json_string(json, fact->key, fact->values.count > 0 ? fact->values.items[0] : NULL);
    }
}

static void json_tags_of(struct json *json, const struct ac *acs, size_t count)
{
    json_open(json, "tags", '[');
    for (size_t i = 0; i < count; i++)
        json_tags(json, &acs[i]);
    json_close(json, ']');
}

static void json_acs(struct json *json, const struct contents *contents, size_t place)
{
    const struct acs *acs = &contents->acs[place];

    for (size_t i = 0; i < acs->count; i++) {
        json_open(json, NULL, '{');
        json_number(json, "certificate", (long long)place + 1);
        json_bool(json, "counts", acs == contents->counting);
        json_facts(json, describe_ac(contents->task, &acs->items[i]));
        json_tags_of(json, &acs->items[i], 1);
        json_close(json, '}');
    }
}

static void print_json(const struct contents *contents)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_string(&json, "reason", reason_code(contents->reason));
    json_string(&json, "detail", contents->problems.count > 0 ? contents->problems.items[0] : NULL);
    json_facts(&json, summary(contents));
    json_tags_of(&json, contents->counting->items, contents->counting->count);
    json_auth_context(&json, contents->task, contents->context);
    json_open(&json, "certificates", '[');
    for (size_t i = 0; i < contents->chain.count; i++) {
        json_open(&json, NULL, '{');
        json_facts(&json, describe_cert(contents->task, contents->chain.certs[i]));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_open(&json, "acs", '[');
    for (size_t i = 0; i < contents->chain.count; i++)
        json_acs(&json, contents, i);
    json_close(&json, ']');
    json_close(&json, '}');
}

static int run(const struct invocation *call)
{
    struct contents contents = {.task = call->task};

    if (!read_contents(&contents, call->operands.items[0]))
        return cli_fail(call->task);
    if (call->options[OPTION_JSON] != NULL)
        print_json(&contents);
    else if (contents.chain.count > 0)
        print_text(&contents);
    if (contents.problems.count > 0)
        task_deny(call->task, contents.reason, "%s", contents.problems.items[0]);
    return contents.problems.count > 0 || call->task->starved ? cli_fail(call->task) : EXIT_CLEAN;
}

const struct verb verb_info = {
    .name = "info",
    .usage = "[--json] FILE",
    .summary = "show what a proxy or certificate carries, trusting nothing",
    .options = TAKES(JSON),
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
