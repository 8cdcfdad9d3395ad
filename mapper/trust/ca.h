/* The CAs in ca_dir, loaded by hash as a path needs them, each at most once. */
#ifndef VOMS_CA_H
#define VOMS_CA_H

#include "mapper/trust/policy.h"

/* The installed CAs that have one subject: several during a key rollover. */
struct ca_set {
    const X509_NAME *subject;
    struct chain cas;
    struct ca_set *next;
};

/* What the checks of one decision share. Start with the two lists NULL. */
struct trust {
    struct task *task;
    const struct trust_policy *policy;
    time_t now;
    struct ca_set *loaded;
    struct issuer_crls *crls;
};

enum ca_hash {
    CA_HASH_NEW, /* SHA-1, since OpenSSL 1.0 */
    CA_HASH_OLD, /* MD5 */
    CA_HASH_COUNT
};

/* "CA_DIR/1a2b3c4d.SUFFIX". */
const char *ca_file(struct task *task, const char *ca_dir, const X509_NAME *subject,
                    enum ca_hash hash, const char *suffix);

/*
 * Adds the paths of HASH.0, HASH.1... or, with prefix "r", HASH.r0..., under whichever hash has
 * any.
 */
bool ca_numbered_files(struct task *task, const char *ca_dir, const X509_NAME *subject,
                       const char *prefix, struct strings *paths);

/* Adds the certificates in one of the site's files. */
bool ca_read_file(struct task *task, const char *path, struct chain *certs);

/* The set may be empty. NULL means that a file could not be read. */
const struct ca_set *ca_find(struct trust *trust, const X509_NAME *subject);

#endif
