/* VOMS attribute certificates. This shares nothing with the decoder that it tests. */
#include <string.h>

#include "tests/factory/factory.h"
#include "tests/factory/party.h"

enum {
    NAME_DNS = TAG_IMPLICIT + 2,
    NAME_DIRECTORY = TAG_EXPLICIT + 4,
    NAME_URI = TAG_IMPLICIT + 6
};

static struct bytes directory_names(struct job *job, struct bytes name)
{
    return SEQUENCE(job, DER(job, NAME_DIRECTORY, name));
}

static struct bytes octets(struct job *job, const char *text)
{
    return DER(job, V_ASN1_OCTET_STRING, unescape(job, text));
}

static bool is_bare(struct scope scope, const char *what)
{
    const struct strings bare = split_commas(scope.job, field(scope, "bare", ""));

    return strings_contain(&bare, what);
}

/* Real servers put one more SEQUENCE around a list than the specification shows. */
static struct bytes list_of(struct scope scope, const char *what, const struct text *items)
{
    const struct bytes list = SEQUENCE(scope.job, der_list(items));

    return is_bare(scope, what) ? list : SEQUENCE(scope.job, list);
}

static struct bytes holder(struct scope scope, const struct party *user)
{
    struct job *job = scope.job;
    const char *other = field(scope, "holder_of", NULL);
    const char *choice = field(scope, "holder", "subject");
    const char *serial = field(scope, "holder_serial", NULL);

    if (other != NULL)
        user = party_find(job, other);

    struct bytes name = user->subject;
    if (strcmp(choice, "subject") != 0)
        name = strcmp(choice, "issuer") == 0 ? user->issuer : der_name(job, choice);

    const struct bytes base =
        DER(job, TAG_EXPLICIT, directory_names(job, name),
            serial != NULL ? der_integer(job, serial) : user->serial,
            der_bits(job, V_ASN1_BIT_STRING, field_hex(scope, "holder_uid", user->unique_id)));
    const struct bytes entity = DER(job, TAG_EXPLICIT + 1, DER(job, NAME_DIRECTORY, name));
    const struct bytes forms[] = {base, entity, DER(job, 0, base, entity)};
    return SEQUENCE(job,
                    forms[field_choice(scope, "holder_form", FIELDS("base", "entity", "both"))]);
}

static struct bytes issuer(struct scope scope, const struct party *signer)
{
    struct job *job = scope.job;
    const struct bytes name =
        DER(job, NAME_DIRECTORY, field_name(scope, "issuer", signer->subject));
    const struct bytes forms[] = {
        DER(job, TAG_EXPLICIT, SEQUENCE(job, name)),
        SEQUENCE(job, name),
        DER(job, TAG_EXPLICIT, SEQUENCE(job, name, name)),
        DER(job, TAG_EXPLICIT, SEQUENCE(job, name),
            DER(job, TAG_EXPLICIT, directory_names(job, signer->issuer), signer->serial)),
    };

    return forms[field_choice(scope, "issuer_form",
                              FIELDS("v2", "v1", "two-names", "with-serial"))];
}

static const char *vo_name(struct scope scope)
{
    const struct strings fqans = field_list(scope, "fqan");
    const char *first = fqans.count > 0 && fqans.items[0][0] == '/' ? fqans.items[0] + 1 : "atlas";

    return field(scope, "vo", task_strndup(&scope.job->task, first, strcspn(first, "/")));
}

static const char *authority(struct scope scope)
{
    return field(scope, "authority",
                 job_printf(scope.job, "%s://%s:15000", vo_name(scope),
                            field(scope, "host", "voms.example.org")));
}

static struct bytes fqan_values(struct scope scope)
{
    struct job *job = scope.job;
    const bool utf8 = field_choice(scope, "fqan_type", FIELDS("octets", "utf8")) != 0;
    const long bulk = field_number(scope, "bulk", 0);
    const char *vo = vo_name(scope);
    struct strings fqans = field_list(scope, "fqan");
    struct text list = {.task = &job->task};

    if (fqans.count == 0)
        strings_add(&job->task, &fqans, job_printf(job, "/%s/Role=NULL/Capability=NULL", vo));
    for (long i = 1; i <= bulk; i++)
        strings_add(&job->task, &fqans, job_printf(job, "/%s/group%ld", vo, i));
    for (size_t i = 0; i < fqans.count; i++)
        if (strcmp(fqans.items[i], "none") != 0)
            der_append(&list, DER(job, utf8 ? V_ASN1_UTF8STRING : V_ASN1_OCTET_STRING,
                                  unescape(job, fqans.items[i])));
    return SEQUENCE(job, der_list(&list));
}

static struct bytes attributes(struct scope scope)
{
    struct job *job = scope.job;
    const char *other = field(scope, "other_attribute", NULL);
    const char *uri = authority(scope);
    const struct bytes names = strcmp(uri, "none") != 0
                                   ? DER(job, TAG_EXPLICIT, DER(job, NAME_URI, unescape(job, uri)))
                                   : NOTHING;
    const struct bytes value = SEQUENCE(job, part(scope, "authority", names), fqan_values(scope));
    const struct bytes type = der_oid(job, VOMS_OID(4));
    const struct bytes once = SEQUENCE(job, type, DER(job, TAG_SET, value));
    const struct bytes forms[] = {once, NOTHING, DER(job, 0, once, once),
                                  SEQUENCE(job, type, DER(job, TAG_SET, value, value))};

    return SEQUENCE(
        job,
        other != NULL ? SEQUENCE(job, der_oid(job, other), DER(job, TAG_SET, octets(job, "other")))
                      : NOTHING,
        forms[field_choice(scope, "attribute", FIELDS("once", "none", "twice", "two-values"))]);
}

static void add_targets(struct scope scope, struct strings *defaults)
{
    struct job *job = scope.job;
    const struct strings targets = field_list(scope, "target");
    struct text list = {.task = &job->task};

    if (targets.count == 0)
        return;
    field_choice(scope, "target_type", FIELDS("uri", "dns", "group"));
    for (size_t i = 0; i < targets.count; i++) {
        const struct bytes target =
            DER(job, TAG_EXPLICIT + (field_is(scope, "target_type", "group") ? 1 : 0),
                DER(job, field_is(scope, "target_type", "dns") ? NAME_DNS : NAME_URI,
                    unescape(job, targets.items[i])));

        der_append(&list, is_bare(scope, "targets") ? target : SEQUENCE(job, target));
    }
    extension_default(
        job, defaults, "targetInformation",
        extension_der(job, field_choice(scope, "targets_critical", FIELDS("yes", "no")) == 0,
                      SEQUENCE(job, SEQUENCE(job, der_list(&list)))));
}

static void add_tags(struct scope scope, struct strings *defaults)
{
    struct job *job = scope.job;
    const struct strings tags = field_list(scope, "tag");
    struct text list = {.task = &job->task};
    struct text lists = {.task = &job->task};

    if (tags.count == 0)
        return;
    for (size_t i = 0; i < tags.count; i++) {
        const struct strings parts = split_commas(job, tags.items[i]);
        struct bytes tag = NOTHING;

        for (size_t j = 0; j < parts.count; j++)
            tag = DER(job, 0, tag, octets(job, parts.items[j]));
        der_append(&list, SEQUENCE(job, tag));
    }

    const struct bytes uri = unescape(job, field(scope, "tag_authority", authority(scope)));
    der_append(&lists, SEQUENCE(job, SEQUENCE(job, DER(job, NAME_URI, uri)),
                                SEQUENCE(job, der_list(&list))));
    extension_default(job, defaults, VOMS_OID(11),
                      extension_der(job, false, list_of(scope, "tags", &lists)));
}

static void add_certs(struct scope scope, struct strings *defaults, const struct party *signer)
{
    struct job *job = scope.job;
    const char *wanted = field(scope, "certs", NULL);
    struct text list = {.task = &job->task};

    if (wanted == NULL) {
        der_append(&list, signer->cert);
        for (signer = signer->signer; signer && signer->signer; signer = signer->signer)
            der_append(&list, signer->cert);
    } else if (strcmp(wanted, "none") == 0) {
        return;
    } else {
        const struct strings names = split_commas(job, wanted);

        for (size_t i = 0; i < names.count; i++)
            der_append(&list, party_find(job, names.items[i])->cert);
    }
    extension_default(job, defaults, VOMS_OID(10),
                      extension_der(job, false, list_of(scope, "certs", &list)));
}

struct bytes ac_make(struct scope scope, const struct party *user)
{
    struct job *job = scope.job;
    const struct party *signer = party_find(job, field(scope, "signer", "voms"));
    const struct bytes validity =
        SEQUENCE(job, der_time(job, field(scope, "not_before", "-5m"), true),
                 der_time(job, field(scope, "not_after", "+12h"), true));
    struct strings defaults = {0};

    add_targets(scope, &defaults);
    add_tags(scope, &defaults);
    add_certs(scope, &defaults, signer);
    extension_default(job, &defaults, "noRevAvail", "DER:0500");
    authority_key_default(job, &defaults, signer);

    const struct bytes head =
        DER(job, 0, part(scope, "version", der_number(job, field_number(scope, "version", 2) - 1)),
            part(scope, "holder", holder(scope, user)),
            part(scope, "issuer_form", issuer(scope, signer)));
    const struct bytes tail =
        DER(job, 0, part(scope, "serial", der_integer(job, field_serial(scope))),
            part(scope, "validity", validity), part(scope, "attributes", attributes(scope)),
            der_bits(job, V_ASN1_BIT_STRING, field_hex(scope, "issuer_uid", signer->unique_id)),
            extensions(scope, &defaults));
    return sign(scope, signer->key, head, tail);
}
