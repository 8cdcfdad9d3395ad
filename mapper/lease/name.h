/* The names of leases, as LCMAPS makes them. Every store keeps them the same way. */
#ifndef VOMS_LEASE_NAME_H
#define VOMS_LEASE_NAME_H

#include "mapper/lease/lease.h"

/* The names under which a user may hold an account of one pool. */
struct lease_names {
    const char *first;    /* DN[:GROUP...], the one that LCMAPS looks for */
    const char *second;   /* DN[:GROUP...],POOL, for when `first` is held in another pool */
    struct strings all;   /* in the order of look-up: second, first, first as under OpenSSL 1 */
    struct strings stems; /* DN: in each spelling, if the form lists several groups; else none */
};

bool lease_names_make(struct task *task, enum lease_form form, const struct lease_request *request,
                      struct lease_names *names);

/* What a name tells. */
struct lease_holder {
    const char *dn; /* in lower case, as the name has it; may hold any byte but NUL */
    struct strings groups;
    const char *pool; /* NULL unless it is a second lease */
};

struct lease_holder lease_name_read(struct task *task, const char *name);

/* Whether two names list the same groups, in whatever order and however often. */
bool lease_names_share_groups(struct task *task, const char *left, const char *right);

/* The name itself if a file can have it; otherwise its start, "%%" and its SHA-256. */
const char *lease_file_name(struct task *task, const char *name);

#endif
