/* Checking a whole site, one topic after another. */
#ifndef VOMS_LINT_SITE_H
#define VOMS_LINT_SITE_H

#include "mapper/cli/lint/lint.h"

/*
 * Fills a lint that has only its `task` and `now`. `config_path` is NULL for the default. A broken
 * configuration is a finding, and leaves `config` NULL. False means that memory ran out.
 */
bool lint_site(struct lint *lint, const char *config_path);

#endif
