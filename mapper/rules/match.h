/* Matching a pattern against every spelling of a name. */
#ifndef VOMS_MATCH_H
#define VOMS_MATCH_H

#include "mapper/credential/fqan.h"

bool match_any(const char *pattern, const struct strings *spellings);

/* Adds the spellings of the first `count` FQANs. */
void add_fqan_spellings(struct task *task, const struct fqans *fqans, size_t count,
                        struct strings *spellings);

#endif
