#include "pam_voms/globus.h"

#include <dlfcn.h>
#include <string.h>

/* GSS-API's types, as RFC 2744 and GFD.24 fix them. */
struct gss_oid {
    uint32_t length;
    const void *elements;
};

struct gss_buffer_set {
    size_t count;
    struct {
        size_t length;
        void *value;
    } * elements;
};

/* 1.3.6.1.4.1.3536.1.1.1.8 */
static const struct gss_oid peer_chain_oid = {11, "\x2b\x06\x01\x04\x01\x9b\x50\x01\x01\x01\x08"};

/* Fills in a pointer to a function. Kerberos exports the same names, under other versions. */
static bool find(void *function, const char *name, const char *version)
{
    void *address =
        version != NULL ? dlvsym(RTLD_DEFAULT, name, version) : dlsym(RTLD_DEFAULT, name);

    memcpy(function, &address, sizeof address);
    return address != NULL;
}

bool globus_peer_chain(struct task *task, void *context, struct text *der)
{
    static const char gsi[] = "globus_gssapi_gsi";
    uint32_t (*inquire)(uint32_t *, void *, void *, void *, void *, void *, void *, int *, int *);
    uint32_t (*by_oid)(uint32_t *, void *, const struct gss_oid *, struct gss_buffer_set **);
    uint32_t (*release)(uint32_t *, struct gss_buffer_set **);
    struct gss_buffer_set *set = NULL;
    uint32_t minor = 0;
    int initiator = 0;
    int established = 0;

    if (!find(&inquire, "gss_inquire_context", gsi) ||
        !find(&by_oid, "gss_inquire_sec_context_by_oid", gsi) ||
        !find(&release, "gss_release_buffer_set", gsi))
        return deny(task, REASON_SITE_ERROR, "the callout's caller has not loaded Globus's GSSAPI");
    /* Halfway through the handshake, the chain is there but its key is not yet proven. */
    if (inquire(&minor, context, NULL, NULL, NULL, NULL, NULL, &initiator, &established) != 0 ||
        !established || initiator)
        return deny(task, REASON_NO_KEY_PROOF, "the client has not finished a GSI handshake");
    if (by_oid(&minor, context, &peer_chain_oid, &set) == 0 && set != NULL) {
        for (size_t i = 0; i < set->count; i++)
            text_add_bytes(der, set->elements[i].value, set->elements[i].length);
        (void)release(&minor, &set);
    }
    if (der->length == 0)
        return deny(task, REASON_NO_CREDENTIAL,
                    "the client showed no certificate; run voms-proxy-init");
    return !task->starved;
}

uint32_t globus_refusal(const char *message)
{
    void *(*construct)(void *source, void *cause, const char *format, ...);
    uint32_t (*put)(void *error);
    void *error = NULL;

    if (find(&construct, "globus_error_construct_string", NULL) &&
        find(&put, "globus_error_put", NULL))
        error = construct(NULL, NULL, "%s", message);

    const uint32_t result = error != NULL ? put(error) : 0;
    return result != 0 ? result : UINT32_MAX;
}
