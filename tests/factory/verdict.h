/* Tables of cases for cmocka: each makes a site, asks mapper_decide(), and checks the verdict. */
#ifndef VOMS_TESTS_FACTORY_VERDICT_H
#define VOMS_TESTS_FACTORY_VERDICT_H

#include "mapper/mapper.h"
#include "tests/factory/factory.h"
#include "tests/harness/unit.h"

/*
 * A case's fields are those of factory_site(), and these:
 *
 *   "> cert NAME", "> crl CA", "> proxy"  the fields that follow go to that call instead
 *   "?"                                   where the bent field goes, if not at the end
 *   service=NAME, proof=yes               the request's service; whether it proves the key
 *   want.account=NAME                     of a permit; atlas001 by default
 *   want.fqans=A,B  want.dn=DN            likewise, and unchecked by default
 *
 * The factory and the decision share one "now", so times are exact. The site maps FACTORY_USER_DN
 * to cmsprod, so an AC that is dropped instead of denied shows. Each decision is made twice, for
 * the cache's sake.
 */
struct verdict {
    const char *name;
    const char *reason; /* NULL for a permit */
    const char *detail; /* a part of the denial's sentence */
    const char *bent;   /* the field that denies, */
    const char *twin;   /* and the one that is permitted in its place; "" is no field at all */
    const char *fields[16];
};

/* clang-format off */
#define PERMIT(name, ...) {name, NULL, NULL, "", "", {__VA_ARGS__}}
#define DENY(name, reason, detail, bent, twin, ...) {name, reason, detail, bent, twin, {__VA_ARGS__}}
/* clang-format on */

/* A sub-CA that is not in ca_dir has no files there, so its root's file must speak for it. */
#define UNINSTALLED_SUBCA "subca.install=no", ROOT_COVERS_SUBCA
#define ROOT_COVERS_SUBCA                                                                          \
    "ca.namespaces=TO Issuer SELF PERMIT Subject \"/.*\"\n"                                        \
    "TO Issuer \"" FACTORY_SUBCA_DN "\" PERMIT Subject \"/.*\"\n"

/* Runs the table, and `others` (may be NULL) in the same group. Returns main()'s status. */
int run_verdicts(const struct verdict *rows, size_t count, const struct CMUnitTest *others,
                 size_t other_count);

/* For cases that do not fit a table. The name, a new one each time, lasts until the next call. */
const char *fresh_site(const char *const *fields);

/* The real decision, now, on SITE/proxy.pem. The caller frees it. */
void decide_on_site(const char *site, struct decision *decision);

void assert_site_permits(const char *site);
void assert_site_denies(const char *site, const char *reason, const char *detail);

#endif
