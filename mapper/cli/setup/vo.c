#include "mapper/cli/setup/vo.h"

#include <string.h>

#include "mapper/cli/leases/admin.h"
#include "mapper/cli/leases/init.h"
#include "mapper/cli/setup/nsswitch.h"
#include "mapper/cli/setup/vo_pools.h"
#include "mapper/cli/setup/vo_rules.h"
#include "mapper/nss/pools.h"
#include "mapper/trust/lsc.h"

static const char *vo_folder(const struct setup *setup, const struct vo_request *vo)
{
    return task_printf(setup->task, "%s/%s", setup->config->trust.voms_dir, vo->name);
}

static struct draft *draft_lsc(struct task *task, const char *folder, const char *given)
{
    const char *name = basename(given);
    struct sitefile *file = sitefile_open(task, given, MUST_EXIST);
    struct lsc lsc;

    if (file == NULL || !lsc_parse(file, &lsc))
        return NULL;
    if (lsc.count == 0 || !ends_with(name, ".lsc") || !fqan_is_name(name)) {
        task_deny(task, REASON_SITE_ERROR, "%s %s", given,
                  lsc.count == 0 ? "names no VOMS server; get the file from the VO again"
                                 : "must be named for its VOMS server, as voms.example.org.lsc is");
        return NULL;
    }

    const struct draft *source = draft_open(task, given);
    struct draft *draft = draft_open(task, task_printf(task, "%s/%s", folder, name));
    if (source == NULL || draft == NULL)
        return NULL;
    draft_set(draft, draft_text(source));
    return draft;
}

static bool has_lsc_files(const char *folder)
{
    struct task scratch = {0};
    struct strings names = {0};
    bool found = false;

    (void)sitedir_list(&scratch, folder, &names);
    for (size_t i = 0; i < names.count; i++)
        found |= ends_with(names.items[i], ".lsc");
    task_free(&scratch);
    return found;
}

static struct draft *draft_lsc_files(const struct setup *setup, const struct vo_request *vo)
{
    struct task *task = setup->task;
    const char *folder = vo_folder(setup, vo);
    struct draft *drafts = task_alloc(task, (vo->lsc_files.count + 1) * sizeof *drafts);
    struct strings paths = {0};

    if (vo->lsc_files.count == 0 && !has_lsc_files(folder)) {
        task_deny(task, REASON_SITE_ERROR,
                  "%s has no LSC file; give --lsc HOST.lsc for each VOMS server of the VO", folder);
        return NULL;
    }
    for (size_t i = 0; drafts != NULL && i < vo->lsc_files.count; i++) {
        const struct draft *draft = draft_lsc(task, folder, vo->lsc_files.items[i]);

        if (draft == NULL)
            return NULL;
        if (strings_contain(&paths, draft->path)) {
            task_deny(task, REASON_SITE_ERROR, "two of the LSC files are named %s; give only one",
                      basename(draft->path));
            return NULL;
        }
        strings_add(task, &paths, draft->path);
        drafts[i] = *draft;
    }
    return drafts;
}

/* A store that does not exist yet has none. */
static size_t count_accounts(const struct config *config)
{
    struct task scratch = {0};
    struct store *store = store_open(&scratch, &config->lease, false);
    struct leases all = {0};
    const size_t count = store != NULL && admin_list(store, &all) ? all.count : 0;

    task_free(&scratch);
    return count;
}

static bool fill_store(struct setup *setup, const struct draft *pools)
{
    const struct config *config = setup->config;
    const size_t before = count_accounts(config);
    struct task scratch = {0};

    if (setup->dry_run && pools->edit_count > 0) {
        setup_say(setup, "would add the new accounts to the store of leases");
        return true;
    }

    const int status = init_store(&scratch, config, setup->dry_run);
    task_free(&scratch);
    if (count_accounts(config) != before)
        strings_add(setup->task, &setup->changed, "leases");
    return status == EXIT_CLEAN ||
           deny(setup->task, REASON_SITE_ERROR,
                "the VO's rules were not added, because the store of leases is not ready; mend "
                "the fault above, and run this again");
}

/* An earlier source in `map` can still send the VO's users elsewhere. */
static void check_mapping(const struct setup *setup, const char *fqan, const char *pool)
{
    struct task *task = setup->task;
    struct identity identity = {0};
    struct match match = {0};

    if (dn_from_text(task, "/CN=anyone", &identity.dn) && fqans_add(task, &identity.fqans, fqan) &&
        rules_map(task, &setup->config->rules, &identity, NULL, &match) &&
        (match.pool == NULL || strcmp(match.pool, pool) != 0))
        task_warn(task, "%s:%zu: this rule comes first for %s, so the pool %s is not used",
                  match.path, match.line, fqan, pool);
    task_forgive(task);
}

static void say_what_nodes_need(const struct setup *setup, const struct vo_request *vo,
                                const struct draft *rules)
{
    const struct lease_policy *lease = &setup->config->lease;

    setup_say(setup, "Other nodes need the same uids, the same rules and the same leases:");
    setup_say(setup, "  1. Copy %s, %s and %s to each node.", POOLS_PATH, vo_folder(setup, vo),
              rules->path);
    if (lease->store == NULL)
        setup_say(setup, "  2. Share %s over NFS, or keep the leases in PostgreSQL.",
                  lease->gridmapdir);
    else
        setup_say(setup, "  2. Give each node the lease_store of %s.", setup->config->path);
    setup_say(setup, "  3. Run voms-map setup vo %s there.", vo->name);
}

bool setup_vo(struct setup *setup, const struct vo_request *vo)
{
    struct task *task = setup->task;
    const struct draft *lsc_files = draft_lsc_files(setup, vo);
    const struct draft *pools = lsc_files != NULL ? draft_pools(task, vo) : NULL;
    const struct draft *rules = pools != NULL ? draft_rules(task, setup->config, vo) : NULL;
    const struct draft *nsswitch = rules != NULL ? draft_nsswitch(task) : NULL;

    if (nsswitch == NULL)
        return false;
    for (size_t i = 0; i < vo->lsc_files.count; i++)
        if (!setup_commit(setup, &lsc_files[i]))
            return false;
    if (!setup_commit(setup, pools) || !commit_nsswitch(setup, nsswitch))
        return false;
    setup_flush_nscd(setup);
    /* The rules come last, so that no user is sent to a pool that is not ready. */
    if (setup_must_leave(pools))
        return true;
    if (!fill_store(setup, pools) || !setup_commit(setup, rules))
        return false;
    for (size_t i = 0; i < vo->fqans.count && !setup->dry_run && !setup->unfinished; i++)
        check_mapping(setup, vo->fqans.items[i], vo->pools.items[i]);
    if (pools->edit_count > 0 || rules->edit_count > 0)
        say_what_nodes_need(setup, vo, rules);
    return true;
}
