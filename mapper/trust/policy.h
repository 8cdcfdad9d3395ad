/* What the site has chosen to trust, and the certification path that the checks pass around. */
#ifndef VOMS_TRUST_POLICY_H
#define VOMS_TRUST_POLICY_H

#include <time.h>

#include "mapper/base/index.h"
#include "mapper/credential/chain.h"

enum crl_mode {
    CRL_REQUIRE,
    CRL_IF_PRESENT,
    CRL_OFF
};

enum profile_mode {
    PROFILE_ENFORCE,
    PROFILE_STRICT,
    PROFILE_WARN,
    PROFILE_OFF
};

/* The auth_context { } section. An empty list allows anything. */
struct auth_policy {
    bool required;
    struct strings issuers; /* DNs */
    struct strings identity_providers;
    struct strings class_refs;
    time_t max_age; /* seconds; 0 for no limit */
};

struct trust_policy {
    const char *ca_dir;
    const char *voms_dir;
    enum crl_mode crl;
    enum profile_mode profile;
    bool allow_sha1;
    int min_rsa_bits;
    time_t max_proxy_lifetime, max_ac_lifetime; /* seconds; 0 for no limit */
    struct strings limited_proxy_services;
    struct strings hostnames; /* empty: this host's own names */
    const char *vo_ca_ap;     /* may be NULL */
    struct auth_policy auth_context;
    const struct cache *cache;
};

enum {
    PATH_MAX_CERTS = CHAIN_MAX_CERTS + 16
};

/* Leaf first: the proxies, the end entity, the sub-CAs, and a root from ca_dir. */
struct path {
    X509 *certs[PATH_MAX_CERTS];
    bool installed[PATH_MAX_CERTS]; /* it comes from ca_dir */
    size_t count;
    size_t end_entity; /* its place, and so the number of proxies */
    bool anchored;     /* every signature holds, whatever else may be wrong */
};

#endif
