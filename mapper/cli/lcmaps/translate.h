/* From the policies of an lcmaps.db to our settings. */
#ifndef VOMS_LCMAPS_TRANSLATE_H
#define VOMS_LCMAPS_TRANSLATE_H

#include "mapper/cli/lcmaps/db.h"

enum setting {
    SETTING_CA_DIR,
    SETTING_GROUP_MAPFILE,
    SETTING_FQANS,
    SETTING_GRIDMAPDIR,
    SETTING_LEASE_NAME,
    SETTING_LIMITED, /* "*" or "" */
    SETTING_PROXY_LIFETIME,
    SETTING_AC_LIFETIME,
    SETTING_COUNT
};

/* The keys of pam_voms.conf. */
extern const char *const setting_keys[SETTING_COUNT];

struct translation {
    struct strings map, ban;             /* "kind:path", in order */
    const char *settings[SETTING_COUNT]; /* NULL where lcmaps.db has no say */
};

/* What cannot be expressed becomes the task's warnings. Fails only for lack of memory. */
bool lcmaps_translate(struct task *task, const struct lcmaps_db *db, struct translation *result);

#endif
