#include "mapper/credential/ssh_cert.h"

#include <openssl/rand.h>
#include <string.h>

#define EXTENSION_ACCOUNT "x509-account@pam_voms"
#define EXTENSION_ASK "x509-ask@pam_voms"
#define EXTENSION_CHAIN "x509-chain@pam_voms"
#define EXTENSION_DELEGATED "x509-delegated@pam_voms"

enum {
    CERT_TYPE_USER = 1,
    NONCE_BYTES = 32,
    U64_BYTES = 8
};

/* Without these, sshd would allow less than it does to a plain key. Extensions go in order. */
static const char *const permissions[] = {
    "permit-X11-forwarding", "permit-agent-forwarding", "permit-port-forwarding", "permit-pty",
    "permit-user-rc",
};

/* An extension's data is a string that holds the value as a string. */
static struct wire extension_value(struct wire data, bool repeated, struct ssh_cert *cert)
{
    const struct wire value = wire_string(&data);

    if (repeated)
        cert->fault = "has an extension twice";
    else if (!wire_done(&data) || value.length == 0 ||
             memchr(value.bytes, '\0', value.length) != NULL)
        cert->fault = "has an extension whose value is not text";
    return value;
}

static void read_text(struct task *task, struct wire data, struct ssh_cert *cert, const char **text)
{
    const struct wire value = extension_value(data, *text != NULL, cert);

    if (cert->fault == NULL)
        *text = task_strndup(task, (const char *)value.bytes, value.length);
}

static bool read_extensions(struct task *task, struct wire extensions, struct ssh_cert *cert)
{
    bool ours = false;

    while (extensions.length > 0) {
        const struct wire name = wire_string(&extensions);
        const struct wire data = wire_string(&extensions);

        if (wire_is(name, EXTENSION_CHAIN)) {
            cert->chain = extension_value(data, ours, cert);
            ours = true;
        } else if (wire_is(name, EXTENSION_ACCOUNT)) {
            read_text(task, data, cert, &cert->request.account);
        } else if (wire_is(name, EXTENSION_ASK)) {
            read_text(task, data, cert, &cert->request.ask);
        } else if (wire_is(name, EXTENSION_DELEGATED)) {
            read_text(task, data, cert, &cert->request.delegated);
        }
    }
    if (extensions.broken)
        cert->fault = "is damaged";
    return ours;
}

bool ssh_cert_parse(struct task *task, const void *bytes, size_t length, struct ssh_cert *cert)
{
    struct wire wire = {.bytes = bytes, .length = length};

    *cert = (struct ssh_cert){.type = ssh_key_type_of_cert(wire_string(&wire))};
    if (cert->type == NULL)
        return false;
    (void)wire_string(&wire); /* nonce */

    struct wire from_key = wire;
    for (size_t i = 0; i < cert->type->field_count; i++)
        (void)wire_string(&wire);
    cert->key = wire_take(&from_key, from_key.length - wire.length);

    (void)wire_take(&wire, U64_BYTES); /* serial */
    if (wire_u32(&wire) != CERT_TYPE_USER)
        cert->fault = "is not a user's";
    (void)wire_string(&wire);              /* key id */
    (void)wire_string(&wire);              /* principals */
    (void)wire_take(&wire, 2 * U64_BYTES); /* validity */
    (void)wire_string(&wire);              /* critical options */
    const bool ours = read_extensions(task, wire_string(&wire), cert);
    (void)wire_string(&wire); /* reserved */
    cert->signer = wire_string(&wire);
    (void)wire_string(&wire); /* signature */
    if (!wire_done(&wire))
        cert->fault = "is damaged";
    return ours && !task->starved;
}

bool ssh_cert_parse_base64(struct task *task, const char *text, size_t length,
                           struct ssh_cert *cert)
{
    const struct wire wire = wire_from_base64(task, text, length);

    return ssh_cert_parse(task, wire.bytes, wire.length, cert);
}

bool ssh_cert_unwrap(struct task *task, const struct ssh_cert *cert, struct chain *chain)
{
    if (cert->fault != NULL)
        return deny(task, REASON_MALFORMED, "the SSH certificate %s", cert->fault);

    const struct wire der = wire_from_base64(task, cert->chain.bytes, cert->chain.length);
    if (der.broken)
        return deny(task, REASON_MALFORMED, "the chain in the SSH certificate is not base64");
    if (!chain_add_der(task, der.bytes, der.length, chain))
        return false;

    const EVP_PKEY *leaf_key = X509_get0_pubkey(chain->certs[0]);
    struct text fields = {.task = task};
    struct wire signer = cert->signer;

    if (ssh_key_type_of(leaf_key) == cert->type &&
        !ssh_key_add_fields(&fields, cert->type, leaf_key))
        return false;
    if (fields.length == 0 || !wire_equals(cert->key, fields.bytes, fields.length))
        return deny(task, REASON_NO_KEY_PROOF,
                    "the SSH certificate is for another key than the proxy's");
    if (!wire_is(wire_string(&signer), cert->type->name) ||
        !wire_equals(signer, fields.bytes, fields.length))
        return deny(task, REASON_NO_KEY_PROOF,
                    "the SSH certificate is signed by another key than the proxy's");
    return true;
}

const char *ssh_cert_signer(struct task *task, const struct ssh_cert *cert)
{
    struct text key = {.task = task};

    text_add_bytes(&key, cert->signer.bytes, cert->signer.length);
    return task_printf(task, "%s %s", cert->type->name, wire_to_base64(task, &key));
}

/* Adds a string that holds one string. */
static void add_nested(struct text *out, const char *value)
{
    struct text inner = {.task = out->task};

    wire_add_string(&inner, value);
    wire_add_text(out, &inner);
}

/* A NULL value adds nothing. */
static void add_extension(struct text *list, const char *name, const char *value)
{
    if (value == NULL)
        return;
    wire_add_string(list, name);
    add_nested(list, value);
}

static bool add_extensions(struct text *out, const struct chain *chain,
                           const struct ssh_request *request)
{
    struct text der = {.task = out->task};
    struct text list = {.task = out->task};

    for (size_t i = 0; i < chain->count; i++) {
        unsigned char *bytes = NULL;
        const int length = i2d_X509(chain->certs[i], &bytes);

        if (length <= 0)
            return starve(out->task);
        text_add_bytes(&der, bytes, (size_t)length);
        OPENSSL_free(bytes);
    }
    for (size_t i = 0; i < COUNT_OF(permissions); i++) {
        wire_add_string(&list, permissions[i]);
        wire_add_string(&list, "");
    }
    add_extension(&list, EXTENSION_ACCOUNT, request->account);
    add_extension(&list, EXTENSION_ASK, request->ask);
    add_extension(&list, EXTENSION_CHAIN, wire_to_base64(out->task, &der));
    add_extension(&list, EXTENSION_DELEGATED, request->delegated);
    wire_add_text(out, &list);
    return true;
}

static bool build(struct text *out, const struct ssh_key_type *type, const struct chain *chain,
                  EVP_PKEY *key, const struct ssh_request *request)
{
    /* The chain has dates of its own, and the server can explain those. */
    static const unsigned char forever[2 * U64_BYTES] = {
        [U64_BYTES] = 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff};
    static const unsigned char serial[U64_BYTES] = {0};
    unsigned char nonce[NONCE_BYTES];
    struct text signer = {.task = out->task};

    if (RAND_bytes(nonce, sizeof nonce) != 1)
        return deny(out->task, REASON_SITE_ERROR, "OpenSSL has no random numbers");
    wire_add_string(&signer, type->name);
    wire_add_string(out, type->cert_name);
    wire_add_bytes(out, nonce, sizeof nonce);
    if (!ssh_key_add_fields(out, type, key) || !ssh_key_add_fields(&signer, type, key))
        return false;
    text_add_bytes(out, serial, sizeof serial);
    wire_add_u32(out, CERT_TYPE_USER);
    wire_add_string(out, SSH_CERT_PRINCIPAL); /* key id */
    add_nested(out, SSH_CERT_PRINCIPAL);
    text_add_bytes(out, forever, sizeof forever);
    wire_add_string(out, ""); /* critical options */
    if (!add_extensions(out, chain, request))
        return false;
    wire_add_string(out, ""); /* reserved */
    wire_add_text(out, &signer);
    return ssh_key_sign(out, type, key) &&
           (out->length <= SSH_CERT_MAX_BYTES ||
            deny(out->task, REASON_TOO_LARGE,
                 "the proxy is too large for sshd; ask voms-proxy-init for fewer attributes"));
}

const char *ssh_cert_wrap(struct task *task, const struct chain *chain, EVP_PKEY *key,
                          const struct ssh_request *request)
{
    const struct ssh_key_type *type = ssh_key_type_of(key);
    struct text cert = {.task = task};

    if (type == NULL) {
        task_deny(task, REASON_NO_KEY_PROOF,
                  "SSH cannot use the proxy's key; it takes RSA, P-256, P-384, P-521 and Ed25519");
        return NULL;
    }
    if (!build(&cert, type, chain, key, request))
        return NULL;

    const char *line = task_printf(task, "%s %s", type->cert_name, wire_to_base64(task, &cert));
    return task->starved ? NULL : line;
}
