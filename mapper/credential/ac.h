/* VOMS attribute certificates, decoded but not judged. */
#ifndef VOMS_AC_H
#define VOMS_AC_H

#include "mapper/base/clock.h"
#include "mapper/credential/chain.h"

#define AC_SEQUENCE_OID "1.3.6.1.4.1.8005.100.100.5"

enum {
    AC_MAX_COUNT = 16
};

struct ac_tag {
    const char *authority, *name, *value, *qualifier;
};

struct ac {
    /* NULL, or how the AC breaks the format in a way that still let it be read. */
    const char *fault;

    const char *vo, *host, *port; /* from the policy authority; "" where it is silent */
    struct strings fqans;         /* as written */
    struct period period;
    const ASN1_INTEGER *serial;

    const X509_NAME *holder; /* NULL only with a fault, like the next and `issuer` */
    const ASN1_INTEGER *holder_serial;
    const ASN1_BIT_STRING *holder_unique_id;
    const X509_NAME *issuer;
    const ASN1_BIT_STRING *issuer_unique_id;

    bool targeted;
    struct strings targets;
    struct ac_tag *tags;
    size_t tag_count;
    struct chain signer; /* the certificates that it carries; may be empty */

    const X509_ALGOR *algorithm;
    const struct ac_der *der;
};

struct acs {
    struct ac items[AC_MAX_COUNT];
    size_t count;
};

/* Decodes the ACs in one certificate; it may have none. */
bool acs_of_cert(struct task *task, const X509 *cert, struct acs *acs);

/*
 * Decodes the ACs that count: those of the newest proxy that carries any, or else those of the
 * user's own certificate. `certs` is leaf first.
 */
bool acs_of_chain(struct task *task, X509 *const *certs, size_t count, struct acs *acs);

/* Decodes the value of the AC sequence extension. */
bool acs_parse(struct task *task, const ASN1_STRING *der, struct acs *acs);

bool ac_signed_by(const struct ac *ac, const X509 *signer);

#endif
