/* Which CA assurance profiles each VO may use: the vo-ca-ap file that Argus reads. */
#ifndef VOMS_VO_CA_AP_H
#define VOMS_VO_CA_AP_H

#include "mapper/base/sitefile.h"
#include "mapper/trust/policy.h"

struct vo_ca_ap_line {
    const char *vo;          /* "*" for any VO; "" for a proxy with no AC */
    struct strings profiles; /* the names of .info files in ca_dir */
    size_t line;
};

/* Start from {0}. */
struct vo_ca_ap {
    struct vo_ca_ap_line *lines;
    size_t count;
};

/* Reads no .info file. */
bool vo_ca_ap_parse(struct sitefile *file, struct vo_ca_ap *table);

/* The line that counts for this `vo`, which is the last, as in Argus; or NULL. */
const struct vo_ca_ap_line *vo_ca_ap_find(const struct vo_ca_ap *table, const char *vo);

/* Holds the end entity's CA against every VO; `vos` is empty for a proxy with no AC. */
bool vo_ca_ap_check(struct task *task, const struct trust_policy *policy, const X509 *end_entity,
                    const struct strings *vos);

#endif
