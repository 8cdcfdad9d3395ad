/* Leases that no login could find, whose holders would thus get new accounts. */
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/rules/groups.h"

enum {
    MAX_TRIALS = 20 /* of the rules on a lease's DN, each of which may read whole files */
};

/* Whether the group mapfile gives a group to the plainest FQAN that leads to the pool. */
static bool pool_has_group(const struct lint *lint, const struct named_pool *pool)
{
    struct task scratch = {0};
    struct identity identity = {.dn.text = ""};
    struct vo_groups groups = {0};

    if (pool->fqan_pattern == NULL)
        return false;
    size_t length = strcspn(pool->fqan_pattern, "*?[");
    if (length > 0 && pool->fqan_pattern[length] != '\0' && pool->fqan_pattern[length - 1] == '/')
        length--;
    const bool has_group =
        fqans_add(&scratch, &identity.fqans, task_strndup(&scratch, pool->fqan_pattern, length)) &&
        groups_map(&scratch, &lint->config->rules, &identity,
                   &(struct match){.fqan = identity.fqans.items, .pool = pool->name}, &groups) &&
        groups.primary.name != NULL;
    task_free(&scratch);
    return has_group;
}

/* A user whom a DN rule maps gets no group, so their lease has none whatever lease_name says. */
static bool comes_by_dn(const struct lint *lint, const char *dn, const char *pool)
{
    struct task scratch = {0};
    struct identity identity = {0};
    struct match match = {0};
    const bool mapped = dn_from_text(&scratch, dn, &identity.dn) &&
                        rules_map(&scratch, &lint->config->rules, &identity, NULL, &match) &&
                        match.pool != NULL && strcmp(match.pool, pool) == 0;

    task_free(&scratch);
    return mapped;
}

static void check_forms(struct lint *lint, const struct named_pool *pool)
{
    static const char *const forms[] = {[LEASE_DN] = "dn",
                                        [LEASE_DN_GROUP] = "dn:group",
                                        [LEASE_DN_GROUPS] = "dn:groups",
                                        [LEASE_DN_SORTED_GROUPS] = "dn:sorted-groups"};
    const bool has_groups = lint->config->rules.group_mapfile.path != NULL;
    const enum lease_form wanted = has_groups ? lint->config->lease.form : LEASE_DN;
    size_t trials = wanted != LEASE_DN && pool_has_group(lint, pool) ? MAX_TRIALS : 0;
    const struct leases *leases = &lint->leases;
    const char *strays[COUNT_OF(forms)] = {0};

    for (const struct lease *lease = leases->items; lease < leases->items + leases->count;
         lease++) {
        struct task scratch = {0};

        if (lease->name == NULL || lease->account == NULL ||
            !account_in_pool(lease->account, pool->name))
            continue;
        const struct lease_holder holder = lease_name_read(&scratch, lease->name);
        const enum lease_form form = holder.groups.count == 0   ? LEASE_DN
                                     : holder.groups.count == 1 ? LEASE_DN_GROUP
                                                                : LEASE_DN_GROUPS;
        const bool tried = form == LEASE_DN && trials > 0;

        trials -= tried;
        if (strays[form] == NULL &&
            (form > wanted || (tried && !comes_by_dn(lint, holder.dn, pool->name))))
            strays[form] = lease->account;
        task_free(&scratch);
    }
    for (size_t form = 0; form < COUNT_OF(forms); form++)
        if (strays[form] != NULL && !lint_same_cause(lint, strays[form], "form %zu", form))
            lint_report(
                lint, LINT_WARNING, "lease-form", lint->config->path,
                "%s has leases named in the form %s, such as that of %s, but %s gives the "
                "form %s, so their holders would get new accounts; set lease_name = \"%s\"%s",
                lint->store_label, forms[form], strays[form], lint->config->path, forms[wanted],
                forms[form], has_groups ? "" : " and a group_mapfile");
}

static bool is_spelt_as_by_a_login(struct task *task, const char *name, const char *dn)
{
    struct lease_names names;

    /* OpenSSL prints any other byte of a DN as \xHH. */
    for (const char *next = dn; *next != '\0'; next++)
        if (*next < ' ' || *next > '~')
            return false;
    return lease_names_make(task, LEASE_DN, &(struct lease_request){.pool = "", .dn = dn},
                            &names) &&
           strcmp(names.first, task_strndup(task, name, strcspn(name, ":,"))) == 0;
}

static bool is_in_named_pool(const struct lint *lint, const char *account)
{
    for (size_t i = 0; i < lint->pool_count; i++)
        if (account_in_pool(account, lint->pools[i].name))
            return true;
    return false;
}

/* Why no login could find the lease, whatever form the configuration gives; or NULL. */
static const char *why_lost(const struct lint *lint, struct task *task, const struct lease *lease)
{
    const struct lease_holder holder = lease_name_read(task, lease->name);
    const bool uses_groups =
        lint->config->rules.group_mapfile.path != NULL && !lint_has(lint, "rule-group");

    if (!is_in_named_pool(lint, lease->account))
        return "no rule names its pool";
    if (*lease->name == '%' && !is_spelt_as_by_a_login(task, lease->name, holder.dn))
        return "a login spells a DN in lower case, with %xx for all but letters and digits";
    if (holder.pool != NULL && !account_in_pool(lease->account, holder.pool))
        return "its name ends in another pool than its account's";
    for (size_t i = 0; uses_groups && i < holder.groups.count; i++)
        if (!strings_contain(&lint->lease_groups, holder.groups.items[i]))
            return task_printf(task, "no line of the group mapfile gives the group %s",
                               holder.groups.items[i]);
    return NULL;
}

void lint_lease_names(struct lint *lint)
{
    /* Where rules could not be read, every lease would look lost. */
    if (lint_has(lint, "mapfile"))
        return;
    for (size_t i = 0; i < lint->pool_count; i++)
        check_forms(lint, &lint->pools[i]);
    for (size_t i = 0; i < lint->leases.count; i++) {
        const struct lease *lease = &lint->leases.items[i];
        struct task scratch = {0};
        const char *why =
            lease->name != NULL && lease->account != NULL ? why_lost(lint, &scratch, lease) : NULL;

        if (why != NULL && !lint_same_cause(lint, lease->account, "lost %s", why))
            lint_report(lint, LINT_WARNING, "lease-unreachable", lint->store_label,
                        "%s: no login could find the lease %s on %s, since %s; mend the rules or "
                        "the lease's name, or run voms-map release %s",
                        lint->store_label, lease_file_name(&scratch, lease->name), lease->account,
                        why, lease->account);
        task_free(&scratch);
    }
}
