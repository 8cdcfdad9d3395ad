/* Matching a pattern against every spelling of a name. */
#ifndef VOMS_MATCH_H
#define VOMS_MATCH_H

#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/rules/mapfile.h"

bool match_any(const char *pattern, const struct strings *spellings);

/* Adds the spellings of the first `count` FQANs. */
void add_fqan_spellings(struct task *task, const struct fqans *fqans, size_t count,
                        struct strings *spellings);

/* As LCMAPS matches: the pattern as written, on the DN with its case and its \xHH as printed. */
bool match_printed(const struct rule *rule, const struct dn *dn);

#endif
