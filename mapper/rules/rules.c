#include "mapper/rules/rules.h"

#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/base/text.h"
#include "mapper/base/wildcard.h"
#include "mapper/credential/dn_loose.h"
#include "mapper/rules/candidates.h"
#include "mapper/rules/match.h"
#include "mapper/rules/odd_line.h"

/* The line that matched, and what the user may be by it. No targets: none did. */
struct hit {
    size_t line;
    struct strings targets;
    const struct fqan *fqan;
};

static bool saml_matches(const struct rule *rule, const struct auth_context *saml)
{
    if (saml->identity_provider == NULL ||
        !wildcard_match(rule->patterns[0], saml->identity_provider))
        return false;
    for (size_t i = 0; i < saml->attribute_count; i++) {
        const struct saml_attribute *attribute = &saml->attributes[i];

        if (attribute->name != NULL && wildcard_match(rule->patterns[1], attribute->name) &&
            match_any(rule->patterns[2], &attribute->values))
            return true;
    }
    return false;
}

/* dn_key() cannot tell an attribute's name that follows a wildcard, as in "*givenName=Jo*". */
static bool matches_respelled(struct task *task, const char *key, const struct dn *dn)
{
    if (strchr(key + strcspn(key, "*?"), '=') == NULL)
        return false;

    const struct strings spellings = dn_respell(task, &dn->keys, key);
    return match_any(key, &spellings);
}

static struct strings targets_for(struct task *task, const struct source *source,
                                  const struct rule *rule, const struct identity *identity,
                                  const struct fqan *fqan)
{
    enum source_lines lines = source->lines;
    bool matches = false;

    if (fqan != NULL) {
        matches = match_any(rule->patterns[0], &fqan->spellings);
    } else if (source->kind == SOURCE_SAML) {
        matches = identity->saml != NULL && saml_matches(rule, identity->saml);
    } else {
        const char *key = dn_key(task, rule->patterns[0]);

        matches = strings_contain(&identity->dn.keys, key) ||
                  (rule->verbatim != NULL && dn_equals(task, &identity->dn, rule->verbatim));
        /* Wildcards in a DN lead to pools alone. */
        if (!matches && lines != LINES_FIXED) {
            matches = match_any(key, &identity->dn.keys) || match_printed(rule, &identity->dn) ||
                      matches_respelled(task, key, &identity->dn);
            lines = LINES_POOL;
        }
    }
    return matches ? rule_targets(task, rule, lines) : (struct strings){0};
}

static size_t fqans_tried(const struct rules_policy *policy, const struct identity *identity)
{
    return policy->all_fqans ? identity->fqans.count : identity->fqans.count > 0;
}

static bool search(struct task *task, const struct rules_policy *policy,
                   const struct source *source, const struct identity *identity, struct hit *hit)
{
    const bool by_fqan = source->kind == SOURCE_FQAN;
    const size_t rounds = by_fqan ? fqans_tried(policy, identity) : 1;
    struct strings spellings = {0};
    struct candidates lines;

    if (by_fqan)
        add_fqan_spellings(task, &identity->fqans, rounds, &spellings);
    if (!candidates_find(task, policy->cache, source, by_fqan ? &spellings : &identity->dn.keys,
                         &lines))
        return false;
    for (size_t round = 0; round < rounds && hit->targets.count == 0; round++) {
        hit->fqan = by_fqan ? &identity->fqans.items[round] : NULL;
        for (size_t i = 0; i < lines.count && hit->targets.count == 0; i++) {
            const struct rule *rule = &lines.items[i];

            hit->line = rule->line;
            if (rule->fault == NULL)
                hit->targets = targets_for(task, source, rule, identity, hit->fqan);
            else if (by_fqan ? !odd_line_spares_fqan(task, rule, hit->fqan)
                             : !odd_line_spares_dn(task, rule, &identity->dn))
                return false;
        }
    }
    return !task->starved;
}

static const char *choose(const struct strings *targets, const char *wanted)
{
    if (wanted == NULL)
        return targets->items[0];
    if (*wanted != '.' && strings_contain(targets, wanted))
        return wanted;
    for (size_t i = 0; i < targets->count; i++)
        if (*targets->items[i] == '.' && account_in_pool(wanted, targets->items[i] + 1))
            return targets->items[i];
    return NULL;
}

static bool accept_hit(struct task *task, const struct hit *hit, const char *wanted,
                       struct match *match)
{
    const char *target = choose(&hit->targets, wanted);

    if (target == NULL)
        return deny(task, REASON_WRONG_ACCOUNT, "this credential maps to %.200s, not to \"%.100s\"",
                    strings_join(task, &hit->targets, ", "), wanted);
    if (strcmp(target, ".") == 0)
        return deny(task, REASON_SITE_ERROR, "%s:%zu: the pool has no name; add it after the dot",
                    match->path, match->line);
    if (*target == '.')
        match->pool = target + 1;
    else
        match->account = task_printf(task, "%s", target);
    return true;
}

bool rules_map(struct task *task, const struct rules_policy *policy,
               const struct identity *identity, const char *wanted, struct match *match)
{
    struct strings paths = {0};
    struct hit hit = {0};

    for (size_t i = 0; i < policy->map.count; i++) {
        const struct source *source = &policy->map.items[i];

        /* Later sources are not read, but one that is gone or unsafe must not wait to be found. */
        if (hit.targets.count > 0) {
            struct sitefile *file = sitefile_open(task, source->path, source->presence);

            if (file == NULL)
                return false;
            sitefile_close(file);
        } else if (!search(task, policy, source, identity, &hit)) {
            return false;
        } else if (hit.targets.count > 0) {
            *match = (struct match){.path = source->path, .line = hit.line, .fqan = hit.fqan};
        } else {
            strings_add_once(task, &paths, source->path);
        }
    }
    if (hit.targets.count > 0)
        return accept_hit(task, &hit, wanted, match);
    if (paths.count == 0)
        return deny(task, REASON_NO_MAPPING,
                    "this site's map setting names no mapfile, so no one is mapped; ask its admins "
                    "to add one");
    if (identity->fqans.count == 0)
        return deny(task, REASON_NO_MAPPING,
                    "no rule in %s matches the DN, and there are no VOMS attributes; run "
                    "voms-proxy-init -voms VO, or ask this site's admins for a rule",
                    strings_join(task, &paths, " or "));
    return deny(task, REASON_NO_MAPPING,
                "no rule in %s matches %s%s or the DN; ask this site's admins for one",
                strings_join(task, &paths, " or "), identity->fqans.items[0].text,
                fqans_tried(policy, identity) > 1 ? ", the other FQANs" : "");
}

bool rules_list_pools(struct task *task, const struct rules_policy *policy, struct strings *pools)
{
    for (size_t i = 0; i < policy->map.count; i++) {
        const struct source *source = &policy->map.items[i];
        struct sitefile *file = sitefile_open(task, source->path, source->presence);
        struct rule rule;

        while (file != NULL && mapfile_next(file, source, &rule)) {
            const struct strings targets = rule_targets(task, &rule, LINES_POOL);

            for (size_t j = 0; j < targets.count && !task->starved; j++)
                strings_add_once(task, pools, targets.items[j] + 1);
        }
        if (file == NULL || file->failed)
            return false;
        sitefile_close(file);
    }
    return !task->starved;
}
