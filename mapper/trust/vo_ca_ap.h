/* Which CA assurance profiles each VO may use: the vo-ca-ap file that Argus reads. */
#ifndef VOMS_VO_CA_AP_H
#define VOMS_VO_CA_AP_H

#include "mapper/trust/policy.h"

/* Holds the end entity's CA against every VO; `vos` is empty for a proxy with no AC. */
bool vo_ca_ap_check(struct task *task, const struct trust_policy *policy, const X509 *end_entity,
                    const struct strings *vos);

#endif
