/* Tables of cases for the rules: each writes the site's files and asks about a DN and its FQANs. */
#ifndef TESTS_RULES_TABLE_H
#define TESTS_RULES_TABLE_H

#include <stddef.h>

#include "mapper/base/task.h"

#define ORG "/DC=org/DC=example"
#define USER ORG "/CN=Test User 1"
#define QUOTED(pattern) "\"" pattern "\""
#define GRID "/etc/grid-security/"

struct row {
    const char *name;
    const char *gives; /* an account, a .pool or a reason code */

    /* The files under their default names; a NULL one is missing. */
    const char *grid_mapfile, *voms_mapfile, *ban_mapfile, *ban_voms_mapfile;
    const char *group_mapfile; /* named in the configuration if it is not NULL */
    const char *conf;
    const char *encoding; /* iconv's name for how the files are saved, if not as they are here */

    const char *dn;    /* USER by default */
    const char *fqans; /* parted by spaces */
    const char *user;  /* the account that is asked for */

    /* Checked unless NULL. */
    const char *detail; /* a part of the denial's sentence */
    const char *rule;
    const char *groups; /* the primary first, parted by commas */
    const char *fqan;
};

/* Each row is decided from its files, and again from their indexes. Returns main()'s status. */
int run_rows(const struct row *rows, size_t count);

#endif
