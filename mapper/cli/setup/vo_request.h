/* What the admin asked of `setup vo`. */
#ifndef VOMS_SETUP_VO_REQUEST_H
#define VOMS_SETUP_VO_REQUEST_H

#include "mapper/cli/cli.h"

struct vo_request {
    const char *name;
    struct strings lsc_files;
    uint32_t accounts, first_uid; /* 0 if not given */

    /* The users of fqans[i] get pools[i]. Item 0 is the whole VO, and the rest are its roles. */
    struct strings fqans, pools;
};

/* NULL, or what is wrong with the command line. */
const char *vo_request_read(const struct invocation *call, struct vo_request *vo);

#endif
