/* The CAs in ca_dir, loaded by hash as a path needs them, each at most once. */
#ifndef VOMS_CA_H
#define VOMS_CA_H

#include "mapper/trust/policy.h"

/* The installed CAs that have one subject: several during a key rollover. */
struct ca_set {
    const X509_NAME *subject;
    struct chain cas;
    const char *rejected_in[CHAIN_MAX_CERTS]; /* for each, the file that rejects it, or NULL */
    struct ca_set *next;
};

/* What the checks of one decision share. Start with the two lists NULL. */
struct trust {
    struct task *task;
    const struct trust_policy *policy;
    time_t now;
    struct ca_set *loaded;
    struct crl_set *crls;
};

enum ca_hash {
    CA_HASH_NEW, /* SHA-1, since OpenSSL 1.0 */
    CA_HASH_OLD, /* MD5 */
    CA_HASH_COUNT
};

/* False on a host with no MD5, where no file is looked for under the old hash. */
bool ca_has_old_hash(void);

/* "CA_DIR/1a2b3c4d.SUFFIX". NULL for the old hash on a host that lacks it. */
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

/* Denies if any copy of this CA's key in ca_dir carries a mark of `openssl x509 -addreject`. */
bool ca_check_accepted(struct trust *trust, const X509 *ca);

#endif
