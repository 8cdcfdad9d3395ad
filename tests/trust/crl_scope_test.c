/* Which CRL speaks for a certificate: shards, a CA's other keys, deltas and holds. */
#include "tests/factory/verdict.h"

#define UNAVAILABLE "crl-unavailable"
#define IF_PRESENT "conf.crl=if-present"
#define STALE "this_update=-400d", "next_update=-365d"

/* With no AC, so that the VOMS server needs no shard. */
#define IN_SHARD_2                                                                                 \
    "acs=0", "want.account=cmsprod",                                                               \
        "user.ext.crlDistributionPoints=URI:http://ca.example.org/2.crl"
#define SCOPE(value) "ext.issuingDistributionPoint=critical," value
#define SHARD(number) SCOPE("fullname:URI:http://ca.example.org/" #number ".crl")

/* Another key under a CA's name: a second root, or one that signs the sub-CA's CRLs. */
#define NAMESAKE "> cert next", "kind=ca", "subject=" FACTORY_CA_DN
#define OTHER_KEY                                                                                  \
    "subcrl.file=none", "> cert next", "kind=ca", "subject=" FACTORY_SUBCA_DN, "signer=ca"

#define HOLD "entry.ext.CRLReason=DER:0a0106"
#define REMOVAL "entry.ext.CRLReason=DER:0a0108"
#define COMPROMISE "entry.ext.CRLReason=DER:0a0101"
#define NEWER "> crl ca", "file=r1", "this_update=-1m"
#define HAS_DELTAS "crl.ext.freshestCRL=URI:http://ca.example.org/delta.crl"
#define DELTA NEWER, "ext.crlNumber=DER:020102", "ext.deltaCRL=critical,DER:020101"

/* Distribution points for keyCompromise alone, and with the cRLIssuer /CN=Lists. */
#define FOR_ONE_REASON "user.ext.crlDistributionPoints=DER:300f300da007a0058603613a6281020640"
#define BY_LISTS                                                                                   \
    "user.ext.crlDistributionPoints=DER:30183016a214a4123010310e300c060355040313054c69737473"
#define OF_THE_CA                                                                                  \
    "entry.ext.certificateIssuer=critical,DER:3044a442304031133011060a0992268993f22c64011916"      \
    "036f726731173015060a0992268993f22c64011916076578616d706c653110300e06035504031307546573742043" \
    "41"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    DENY("only another shard", UNAVAILABLE, "covers other certificates", "crl." SHARD(1),
         "crl." SHARD(2), IN_SHARD_2),
    DENY("only another shard, if-present", UNAVAILABLE, "", "crl." SHARD(1), "crl." SHARD(2),
         IN_SHARD_2, IF_PRESENT),
    DENY("the user's shard is stale", UNAVAILABLE, "expired 365 d ago", "next_update=-365d", "",
         IN_SHARD_2, "crl." SHARD(1), "> crl ca", "file=r1", SHARD(2), "this_update=-400d"),
    PERMIT("another shard is stale", IN_SHARD_2, "crl." SHARD(2), "> crl ca", "file=r1", SHARD(1),
           STALE),
    DENY("revoked in a shard", "revoked", ".r1", "revoke=user", "revoke=host", IN_SHARD_2,
         "crl." SHARD(1), "> crl ca", "file=r1", SHARD(2)),
    DENY("a list of users alone", UNAVAILABLE, "another kind", "crl." SCOPE("onlyuser:TRUE"),
         "subcrl." SCOPE("onlyuser:TRUE"), "subca=yes"),
    PERMIT("a list of CAs alone, if-present", IF_PRESENT, "crl." SCOPE("onlyCA:TRUE")),
    DENY("a list of some reasons alone", UNAVAILABLE, "some reasons",
         "crl." SCOPE("onlysomereasons:keyCompromise"), "", NULL),
    DENY("a distribution point for one reason", UNAVAILABLE, "some reasons", FOR_ONE_REASON, "",
         NULL),
    DENY("an indirect CRL", "revoked", "", "revoke=user", "revoke=host", BY_LISTS, "> cert lists",
         "kind=ca", "signer=ca", "subject=/CN=Lists", "> crl lists", SCOPE("indirectCRL:TRUE"),
         OF_THE_CA),
    DENY("a CRL that names another key as its signer", UNAVAILABLE, "",
         "crl.ext.authorityKeyIdentifier=DER:3003800100", "crl.ext.authorityKeyIdentifier=none",
         NULL),

    DENY("listed by a second root of the name", "revoked", ".r1", "revoke=user", "revoke=host",
         NAMESAKE, "> crl next"),
    DENY("listed by the CA's other key", "revoked", "", "revoke=user", "revoke=host", OTHER_KEY,
         "> crl next"),
    DENY("only a second root's CRL", UNAVAILABLE, ".r1 of the CA", "crl.file=none", "", "?",
         NAMESAKE, "> crl next"),
    DENY("the other key's CRL is stale, if-present", UNAVAILABLE, "expired", "next_update=-1s", "",
         IF_PRESENT, OTHER_KEY, "> crl next"),
    DENY("the CRL's signer has expired", UNAVAILABLE, "signer", "not_after=-1d", "", OTHER_KEY, "?",
         "> crl next"),
    DENY("the CRL's signer is revoked", UNAVAILABLE, "signer is revoked", "revoke=next", "",
         OTHER_KEY, "> crl next", "> crl ca"),

    DENY("a root on its own CRL", "revoked", "remove this CA", "crl.revoke=ca", "", NULL),
    PERMIT("a second root with the same serial revokes itself", "ca.serial=1", NAMESAKE, "serial=1",
           "> crl next", "revoke=1"),

    DENY("revoked in a delta", "revoked", ".r1", "revoke=user", "revoke=host", HAS_DELTAS, DELTA),
    DENY("revoked in a delta that nothing points to", "revoked", "", "revoke=user", "", DELTA),
    PERMIT("a stale delta beside a good base", HAS_DELTAS, DELTA, "next_update=-1s"),
    DENY("a delta lifts a hold", "revoked", "hold", "revoke=host", "revoke=user", HAS_DELTAS,
         "crl.revoke=user", "crl." HOLD, DELTA, REMOVAL),
    PERMIT("a delta of the same second lifts a hold", HAS_DELTAS, "crl.revoke=user", "crl." HOLD,
           DELTA, "this_update=-1h", "revoke=user", REMOVAL),
    DENY("a delta lifts nothing but a hold", "revoked", "", "crl." COMPROMISE, "crl." HOLD,
         HAS_DELTAS, "crl.revoke=user", "?", DELTA, "revoke=user", REMOVAL),
    DENY("a newer CRL lifts a hold", "revoked", "", "this_update=-2h", "", "crl.revoke=user",
         "crl." HOLD, NEWER),
    DENY("a newer CRL lifts nothing but a hold", "revoked", "", "crl." COMPROMISE, "crl." HOLD,
         "crl.revoke=user", "?", NEWER),
    DENY("another shard lifts no hold", "revoked", "", SHARD(1), SHARD(2), IN_SHARD_2,
         "crl." SHARD(2), "crl.revoke=user", "crl." HOLD, NEWER),
    DENY("a stale CRL of the root hides no revocation", "revoked", "", "crl.next_update=-1s",
         "conf.crl=off", "subcrl.revoke=user"),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

int main(void)
{
    return run_verdicts(rows, COUNT_OF(rows), NULL, 0);
}
