/* Which source, line and FQAN decide. */
#include "tests/rules/table.h"

#define MAPS(pattern) .voms_mapfile = QUOTED(pattern) " cmsprod\n"
#define MAP(list) "map = {" list "}\n"
#define FQAN(kind) QUOTED("fqan" kind ":" GRID "voms-mapfile") ","
#define DN(kind) QUOTED("dn" kind ":" GRID "grid-mapfile") ","
#define ALL "fqans = all\n"
#define BOTH MAPS("/cms"), .grid_mapfile = QUOTED(USER) " admin\n"
#define POOL_THEN_FIXED .voms_mapfile = "/atlas/* .atlas\n/atlas/Role=sgm admin\n/cms/* cmsprod\n"
#define ONE_FILE(lines)                                                                            \
    .grid_mapfile = (lines), .conf = MAP(QUOTED("fqan:" GRID "grid-mapfile") "," DN(""))

static const struct row rows[] = {
    {"short rule, short FQAN", "cmsprod", MAPS("/cms"), .fqans = "/cms"},
    {"short rule, long FQAN", "cmsprod", MAPS("/cms"), .fqans = "/cms/Role=NULL/Capability=NULL"},
    {"long rule, short FQAN", "cmsprod", MAPS("/cms/Role=NULL/Capability=NULL"), .fqans = "/cms"},
    {"half-long rule", "cmsprod", MAPS("/cms/Role=NULL"), .fqans = "/cms"},
    {"short role, long FQAN", "cmsprod", MAPS("/cms/Role=a"),
     .fqans = "/cms/Role=a/Capability=NULL"},
    {"long role, short FQAN", "cmsprod", MAPS("/cms/Role=a/Capability=NULL"),
     .fqans = "/cms/Role=a"},
    {"/cms/* takes /cms", "cmsprod", MAPS("/cms/*"), .fqans = "/cms"},
    {"/cms/* takes a subgroup's role", "cmsprod", MAPS("/cms/*"), .fqans = "/cms/a/b/Role=c"},
    {"/cms/* takes no other VO", "no-mapping", MAPS("/cms/*"), .fqans = "/cms2"},
    {"/cms takes no subgroup", "no-mapping", MAPS("/cms"), .fqans = "/cms/a"},
    {"/cms takes no role", "no-mapping", MAPS("/cms"), .fqans = "/cms/Role=a"},
    {"a role's rule needs the role", "no-mapping", MAPS("/cms/Role=a/*"), .fqans = "/cms"},
    {"FQANs have case", "no-mapping", MAPS("/cms/Role=A"), .fqans = "/cms/Role=a"},
    {"a wild VO", "cmsprod", MAPS("/*/Role=a"), .fqans = "/cms/Role=a"},
    {"no quotes, and accounts parted by spaces", "admin", .voms_mapfile = "/cms cmsprod admin",
     .fqans = "/cms", .user = "admin"},
    {"an FQAN rule needs an FQAN", "no-mapping", MAPS("*")},

    {"FQANs before DNs by default", "cmsprod", BOTH, .fqans = "/cms", .rule = "voms-mapfile:1"},
    {"an FQAN with no rule goes on to the DN", "admin", BOTH, .fqans = "/atlas"},
    {"no FQAN goes on to the DN", "admin", BOTH},
    {"DNs first", "admin", BOTH, .conf = MAP(DN("") FQAN("")), .fqans = "/cms"},
    {"a source that is not listed", "no-mapping", BOTH, .conf = MAP(FQAN(""))},
    {"no sources", "no-mapping", BOTH, .conf = MAP(""), .fqans = "/cms"},
    {"asking does not reach a later source", "wrong-account", BOTH, .fqans = "/cms",
     .user = "admin"},

    {"first: a second FQAN is not tried", "no-mapping", MAPS("/cms"), .fqans = "/atlas /cms"},
    {"all: it is", "cmsprod", MAPS("/cms"), .conf = ALL, .fqans = "/atlas /cms", .fqan = "/cms"},
    {"all: the order of FQANs beats that of lines", "cmsprod", POOL_THEN_FIXED, .conf = ALL,
     .fqans = "/cms /atlas", .rule = "voms-mapfile:3"},
    {"all: the order of sources beats that of FQANs", "cmsprod", BOTH, .conf = ALL,
     .fqans = "/atlas /cms"},

    {"one source: the first line", ".atlas", POOL_THEN_FIXED, .fqans = "/atlas/Role=sgm"},
    {"-fixed skips pools", "admin", POOL_THEN_FIXED, .conf = MAP(FQAN("-fixed") FQAN("-pool")),
     .fqans = "/atlas/Role=sgm"},
    {"-fixed beats a pool, even for a second FQAN", "cmsprod", POOL_THEN_FIXED,
     .conf = ALL MAP(FQAN("-fixed") FQAN("-pool")), .fqans = "/atlas /cms", .fqan = "/cms"},
    {"-pool takes the rest", ".atlas", POOL_THEN_FIXED, .conf = MAP(FQAN("-fixed") FQAN("-pool")),
     .fqans = "/atlas"},
    {"-pool skips fixed accounts", "no-mapping", POOL_THEN_FIXED, .conf = MAP(FQAN("-pool")),
     .fqans = "/cms"},
    {"-fixed on a line with both", "admin", .grid_mapfile = QUOTED(USER) " .atlas,admin",
     .conf = MAP(DN("-fixed"))},
    {"-pool on a line with both", ".atlas", .grid_mapfile = QUOTED(USER) " admin,.atlas",
     .conf = MAP(DN("-pool"))},
    {"-pool gives no fixed account for the asking", "wrong-account",
     .grid_mapfile = QUOTED(USER) " admin,.atlas", .conf = MAP(DN("-pool")), .user = "admin"},

    {"one file: its FQAN", "cmsprod", ONE_FILE(QUOTED(USER) " admin\n/cms cmsprod"),
     .fqans = "/cms"},
    {"one file: its DN", "admin", ONE_FILE("/cms cmsprod\n" QUOTED(USER) " admin"),
     .fqans = "/lhcb"},
    {"one file: an FQAN's wildcard is no DN's", "no-mapping", ONE_FILE("/*/Role=NULL/* .atlas")},
    {"one file: a DN rule is no FQAN's", "no-mapping", ONE_FILE(QUOTED("/DC=net/*") " .atlas"),
     .fqans = "/cms"},

    {"default files may be missing", "no-mapping", .fqans = "/cms"},
    {"a named mapfile may not", "site-error", MAPS("/cms"), .conf = MAP(DN("") FQAN("")),
     .fqans = "/cms", .detail = GRID "grid-mapfile"},
    {"but it may be empty", "cmsprod", MAPS("/cms"), .grid_mapfile = "",
     .conf = MAP(DN("") FQAN("")), .fqans = "/cms"},
    {"a folder is no mapfile", "site-error", .conf = MAP(QUOTED("dn:" GRID "gridmapdir"))},
};

int main(void)
{
    return run_rows(rows, COUNT_OF(rows));
}
