/*
 * Whom a mapfile's line may be about, when it cannot be read. VO members choose their own DNs, so
 * such a line denies its own user, who must not go on to a later rule, and no one else.
 */
#ifndef VOMS_ODD_LINE_H
#define VOMS_ODD_LINE_H

#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/rules/mapfile.h"

/* Each is for a rule that has a `fault`, and denies with it if the line may be meant for this. */
bool odd_line_spares_dn(struct task *task, const struct rule *rule, const struct dn *dn);
bool odd_line_spares_fqan(struct task *task, const struct rule *rule, const struct fqan *fqan);

#endif
