/* Certificates of every kind. The defaults meet each MUST of GFD.125. */
#include <string.h>

#include "tests/factory/factory.h"
#include "tests/factory/party.h"

static const struct {
    enum cert_kind kind;
    const char *name, *value;
} usual_extensions[] = {
    {CERT_CA, "basicConstraints", "critical,CA:TRUE"},
    {CERT_CA, "keyUsage", "critical,keyCertSign,cRLSign"},
    {CERT_USER, "extendedKeyUsage", "clientAuth"},
    {CERT_HOST, "extendedKeyUsage", "serverAuth,clientAuth"},
};

void authority_key_default(struct job *job, struct strings *defaults, const struct party *signer)
{
    if (signer->key_id.length > 0)
        extension_default(
            job, defaults, "authorityKeyIdentifier",
            extension_der(job, false, SEQUENCE(job, DER(job, TAG_IMPLICIT, signer->key_id))));
}

static struct party *start(struct scope scope, const char *name, const char *key_label,
                           const char *signer)
{
    struct party *party = job_alloc(scope.job, sizeof *party);

    party->name = name;
    party->key = key_get(scope.job, field(scope, "key", "rsa2048"), key_label);
    party->unique_id = field_hex(scope, "subject_uid", NOTHING);
    if (signer != NULL && strcmp(signer, "self") != 0)
        party->signer = party_find(scope.job, signer);
    return party;
}

static void finish(struct scope scope, struct party *party, const struct strings *defaults,
                   const char *not_before, const char *not_after)
{
    struct job *job = scope.job;
    const struct party *signer = party->signer != NULL ? party->signer : party;
    const long version = field_number(scope, "version", 3);
    const struct bytes list = extensions(scope, defaults);
    const struct bytes validity =
        SEQUENCE(job, der_time(job, field(scope, "not_before", not_before), false),
                 der_time(job, field(scope, "not_after", not_after), false));

    party->issuer = field_name(scope, "issuer", signer->subject);

    const struct bytes head =
        DER(job, 0,
            part(scope, "version",
                 version != 1 ? DER(job, TAG_EXPLICIT, der_number(job, version - 1)) : NOTHING),
            part(scope, "serial", party->serial));
    const struct bytes tail =
        DER(job, 0, party->issuer, part(scope, "validity", validity), party->subject,
            part(scope, "key", party->key->public_info),
            der_bits(job, TAG_IMPLICIT + 1, field_hex(scope, "issuer_uid", NOTHING)),
            der_bits(job, TAG_IMPLICIT + 2, party->unique_id),
            list.length > 0 ? DER(job, TAG_EXPLICIT + 3, list) : NOTHING);
    party->cert = sign(scope, signer->key, head, tail);
}

static struct strings plan_extensions(struct job *job, const struct party *party,
                                      enum cert_kind kind, const char *hostname)
{
    struct strings list = {0};

    if (kind != CERT_CA) {
        extension_default(job, &list, "basicConstraints", "critical,CA:FALSE");
        extension_default(job, &list, "keyUsage",
                          "critical,digitalSignature,keyEncipherment,dataEncipherment");
        extension_default(job, &list, "certificatePolicies", "1.2.840.113612.5.2.2.1");
    }
    for (size_t i = 0; i < COUNT_OF(usual_extensions); i++)
        if (usual_extensions[i].kind == kind)
            extension_default(job, &list, usual_extensions[i].name, usual_extensions[i].value);
    if (kind == CERT_HOST)
        extension_default(job, &list, "subjectAltName", job_printf(job, "DNS:%s", hostname));
    if (party->signer != NULL)
        extension_default(job, &list, "crlDistributionPoints", "URI:http://ca.example.org/ca.crl");
    extension_default(job, &list, "subjectKeyIdentifier",
                      extension_der(job, false, DER(job, V_ASN1_OCTET_STRING, party->key_id)));
    authority_key_default(job, &list, party->signer != NULL ? party->signer : party);
    return list;
}

struct party *cert_make(struct scope scope, const struct cert_plan *plan)
{
    struct job *job = scope.job;
    struct party *party =
        start(scope, plan->name, plan->name, field(scope, "signer", plan->signer));
    const char *common_name = plan->name;

    if (plan->kind == CERT_HOST)
        common_name = field(scope, "hostname", plan->hostname);

    const char *subject = plan->subject != NULL
                              ? plan->subject
                              : job_printf(job, "/DC=org/DC=example/CN=%s", common_name);
    party->subject = field_name(scope, "subject", der_name(job, subject));
    party->serial = der_integer(job, field_serial(scope));
    party->key_id = party->key->id;

    const struct strings defaults = plan_extensions(job, party, plan->kind, common_name);
    if (plan->kind == CERT_CA)
        finish(scope, party, &defaults, "-1000d", "+3000d");
    else
        finish(scope, party, &defaults, "-30d", "+360d");
    return party;
}

static struct bytes proxy_info(struct scope scope)
{
    static const char *const languages[][2] = {
        {"inherit", "1.3.6.1.5.5.7.21.1"},
        {"independent", "1.3.6.1.5.5.7.21.2"},
        {"limited", "1.3.6.1.4.1.3536.1.1.1.9"},
    };
    struct job *job = scope.job;
    const char *language = field(scope, "policy", "inherit");
    const char *path_length = field(scope, "path_length", NULL);

    for (size_t i = 0; i < COUNT_OF(languages); i++)
        if (strcmp(language, languages[i][0]) == 0)
            language = languages[i][1];
    return SEQUENCE(job, path_length != NULL ? der_integer(job, path_length) : NOTHING,
                    SEQUENCE(job, der_oid(job, language)));
}

static void carry_acs(struct scope scope, struct strings *defaults, struct bytes acs)
{
    struct job *job = scope.job;
    struct bytes list = SEQUENCE(job, acs);

    field_choice(scope, "acs", FIELDS("wrapped", "bare", "critical", "twice"));
    if (!field_is(scope, "acs", "bare"))
        list = SEQUENCE(job, list);
    for (int left = field_is(scope, "acs", "twice") ? 2 : 1; left > 0; left--)
        extension_default(job, defaults, VOMS_OID(5),
                          extension_der(job, field_is(scope, "acs", "critical"), list));
}

struct party *cert_make_proxy(struct scope scope, const char *name, const struct party *signer,
                              struct bytes acs)
{
    struct job *job = scope.job;
    const bool legacy = field_choice(scope, "legacy", FIELDS("no", "yes")) != 0;
    const char *serial = field_serial(scope);
    const char *append =
        field(scope, "append", legacy ? "/CN=proxy" : job_printf(job, "/CN=%s", serial));
    /* However long the chain, it costs three keys. */
    const bool early = strcmp(name, "proxy") == 0 || strcmp(name, "proxy2") == 0;
    struct party *party = start(scope, name, early ? name : "proxy3", field(scope, "signer", NULL));
    struct strings defaults = {0};

    if (party->signer == NULL)
        party->signer = signer;
    party->serial = der_integer(job, serial);
    party->subject =
        field_name(scope, "subject", der_name_append(job, party->signer->subject, append));
    extension_default(job, &defaults, "keyUsage",
                      "critical,digitalSignature,keyEncipherment,dataEncipherment");
    if (!legacy)
        extension_default(job, &defaults, "proxyCertInfo",
                          extension_der(job, true, proxy_info(scope)));
    if (acs.length > 0)
        carry_acs(scope, &defaults, acs);
    finish(scope, party, &defaults, "-5m", "+12h");
    return party;
}
