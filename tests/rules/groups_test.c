/* The groups that FQANs give, and the accounts and groups that no rule may give. */
#include "tests/harness/sandbox.h"
#include "tests/rules/table.h"

#define MAPS .voms_mapfile = "/atlas/* .atlas\n/cms/* cmsprod\n"
#define GROUPS(lines) MAPS, .group_mapfile = (lines)
#define USUAL GROUPS("/atlas/Role=production atlasprd\n/atlas/higgs/* higgs\n/atlas atlas\n")

static const struct row rows[] = {
    {"no group mapfile", ".atlas", MAPS, .fqans = "/atlas/higgs", .groups = "atlas"},
    {"the mapped FQAN gives the primary", ".atlas", USUAL, .fqans = "/atlas/higgs",
     .groups = "higgs"},
    {"the rest give secondaries", ".atlas", USUAL,
     .fqans = "/atlas/Role=production /atlas /atlas/none /atlas/higgs",
     .groups = "atlasprd,atlas,higgs"},
    {"no group comes twice", ".atlas", USUAL, .fqans = "/atlas /atlas/higgs /atlas/higgs/a /atlas",
     .groups = "atlas,higgs"},
    {"no rule: the account's own", ".atlas", USUAL, .fqans = "/atlas/none /atlas/higgs",
     .groups = "atlas,higgs"},
    {"the mapped FQAN need not be the first", ".atlas", GROUPS("/lhcb cms\n/atlas higgs"),
     .conf = "fqans = all", .fqans = "/lhcb /atlas", .groups = "higgs,cms"},
    {"the first line wins", ".atlas", GROUPS("/atlas/* higgs\n/atlas cms"), .fqans = "/atlas",
     .groups = "higgs"},
    {"the first group of a line", ".atlas", GROUPS("/atlas higgs,cms"), .fqans = "/atlas",
     .groups = "higgs"},
    {"a pool of groups is skipped", ".atlas", GROUPS("/atlas .pool\n/atlas higgs"),
     .fqans = "/atlas", .groups = "higgs"},
    {"a fixed account with a VO's group", "cmsprod", GROUPS("/cms higgs"), .fqans = "/cms",
     .groups = "higgs"},
    {"and with none", "cmsprod", GROUPS("/lhcb higgs"), .fqans = "/cms", .groups = "cms,voms-only"},
    {"a DN's account has its own groups", "admin", GROUPS("/lhcb higgs"),
     .grid_mapfile = QUOTED(USER) " admin", .fqans = "/lhcb", .groups = "admin"},
    {"a group that does not exist", "site-error", GROUPS("/atlas absent"), .fqans = "/atlas",
     .detail = "absent"},
    {"is nothing to other users", ".atlas", GROUPS("/cms absent"), .fqans = "/atlas"},
    {"a broken line", "site-error", GROUPS("/atlas atlas\n\"/cms cms"), .fqans = "/atlas /cms",
     .detail = "group-mapfile:2: "},
    {"another VO's broken line", ".atlas", GROUPS("/atlas atlas\n\"/cms cms"), .fqans = "/atlas"},
    {"a missing file", "site-error", MAPS, .conf = "group_mapfile = \"" GRID "absent\"",
     .fqans = "/atlas", .detail = "absent"},

    {"root", "account-refused", .grid_mapfile = QUOTED(USER) " root"},
    {"root for the asking", "account-refused", .grid_mapfile = QUOTED(USER) " admin,root",
     .user = "root"},
    {"uid 0 by another name", "account-refused", .grid_mapfile = QUOTED(USER) " toor"},
    {"an account of gid 0", "account-refused", .grid_mapfile = QUOTED(USER) " operator0"},
    {"gid 0 as the primary", "account-refused", GROUPS("/atlas root"), .fqans = "/atlas"},
    {"gid 0 as a secondary", "account-refused", GROUPS("/atlas/a root"),
     .fqans = "/atlas /atlas/a"},
};

int main(void)
{
    sandbox_add_group("higgs", 4150);
    sandbox_add_account("toor", 0, 4100, "/usr/sbin/nologin");
    sandbox_add_account("operator0", 44000, 0, "/usr/sbin/nologin");
    return run_rows(rows, COUNT_OF(rows));
}
