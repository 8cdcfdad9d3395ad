/* Whether the certificate behind an earlier login has been revoked since. */
#ifndef VOMS_REVOCATION_H
#define VOMS_REVOCATION_H

#include "mapper/trust/policy.h"

enum revocation {
    REVOCATION_CLEAR,   /* current CRLs do not list it, or the site does not ask for any */
    REVOCATION_REVOKED, /* a genuine CRL, current or not, lists the user or a CA above */
    REVOCATION_UNKNOWN  /* a CRL is missing, stale or damaged, and no other lists it */
};

/*
 * What a session's record must keep of a verified path: the user's certificate and its CAs, as one
 * word of hexadecimal digits. It is public, and takes about 3 KB for each certificate.
 */
const char *revocation_record(struct task *task, const struct path *path);

/*
 * Judges such a record. It does not matter if a certificate has expired or a CA has left ca_dir.
 * Unless the answer is REVOCATION_CLEAR, the task holds a denial that says why.
 */
enum revocation revocation_judge(struct task *task, const struct trust_policy *policy,
                                 const char *record, time_t now);

#endif
