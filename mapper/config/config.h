/* pam_voms.conf, read into the policies of trust/, rules/ and lease/. */
#ifndef VOMS_CONFIG_H
#define VOMS_CONFIG_H

#include "mapper/lease/lease.h"
#include "mapper/rules/rules.h"
#include "mapper/trust/policy.h"

#define CONFIG_DEFAULT_PATH SYSCONFDIR "/security/pam_voms.conf"

struct config {
    const char *path;
    struct trust_policy trust;
    struct rules_policy rules;
    struct lease_policy lease;
    struct cache cache; /* not writable until the caller says so */
    const char *front_account;
};

/* `path` is NULL for the default, which may be missing. */
struct config *config_load(struct task *task, const char *path);

#endif
