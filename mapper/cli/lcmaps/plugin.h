/* What LCMAPS's plug-ins do, and what their options mean to us. */
#ifndef VOMS_LCMAPS_PLUGIN_H
#define VOMS_LCMAPS_PLUGIN_H

#include "mapper/cli/lcmaps/db.h"

enum plugin_role {
    PLUGIN_UNKNOWN,
    PLUGIN_PASS, /* decides nothing that we need be told */
    PLUGIN_FAIL,
    PLUGIN_VERIFY,
    PLUGIN_BAN,
    PLUGIN_GROUPS,
    PLUGIN_ACCOUNT
};

enum plugin_value {
    VALUE_FILE,
    VALUE_GRIDMAPDIR,
    VALUE_CA_DIR,
    VALUE_PROXY_LIFETIME,
    VALUE_AC_LIFETIME,
    VALUE_COUNT
};

enum plugin_flag {
    FLAG_NO_SECONDARIES = 1, /* in the names of leases */
    FLAG_ALLOW_LIMITED = 2,
    FLAG_REFUSE_LIMITED = 4,
    FLAG_ALL_FQANS = 8,
    FLAG_VO_GROUPS = 16, /* and none of the account's own */
    FLAG_OWN_GROUPS = 32,
    FLAG_NO_PRIMARY = 64 /* all FQANs give secondary groups */
};

struct plugin {
    enum plugin_role role;
    const char *kind;                /* in `map` or `ban`, such as "fqan-pool"; otherwise "" */
    const char *values[VALUE_COUNT]; /* absolute paths, spans such as "36h", or NULL */
    unsigned flags;
};

/* Warns of each option that we cannot express, and of a plug-in that we cannot. */
struct plugin plugin_understand(struct task *task, const char *db_path,
                                const struct lcmaps_module *module);

#endif
