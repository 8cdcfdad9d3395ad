#include "mapper/cli/setup/vo_rules.h"

#include <string.h>

#include "mapper/rules/match.h"

/* Where the rule for one FQAN goes. */
struct place {
    bool needed;
    size_t index; /* of the line in the old file that it goes above */
};

static const struct source *source_for_pools(const struct config *config)
{
    const struct sources *map = &config->rules.map;

    for (size_t i = 0; i < map->count; i++)
        if (map->items[i].kind == SOURCE_FQAN && map->items[i].lines != LINES_FIXED)
            return &map->items[i];
    return NULL;
}

/* Whether the pattern was written for this very VO or role, and is no catch-all. */
static bool is_meant_for(const char *pattern, const struct fqan *fqan)
{
    const size_t length = strlen(fqan->text);

    return starts_with(pattern, fqan->text) && strchr("/*", pattern[length]) != NULL;
}

static bool find_place(struct task *task, const struct source *source, const char *fqan_text,
                       const char *pool, struct place *place)
{
    struct sitefile *file = sitefile_open(task, source->path, MAY_BE_MISSING);
    struct fqan fqan;
    struct rule rule;

    if (file == NULL || !fqan_parse(task, fqan_text, &fqan))
        return false;
    while (mapfile_next(file, source, &rule)) {
        const struct strings targets = rule_targets(task, &rule, source->lines);

        if (!rule_is_for(&rule, SOURCE_FQAN) || targets.count == 0 ||
            !match_any(rule.patterns[0], &fqan.spellings))
            continue;
        *place = (struct place){strcmp(targets.items[0], task_printf(task, ".%s", pool)) != 0,
                                rule.line - 1};
        if (place->needed && is_meant_for(rule.patterns[0], &fqan))
            return sitefile_reject(file,
                                   "this rule already sends %s to %s; remove it, if those users "
                                   "are to get new accounts from the pool %s",
                                   fqan_text, rule.targets, pool);
        break;
    }
    return !file->failed;
}

/* The first line that matches wins, so roles go above their VO. */
static void insert_rules(struct draft *draft, const struct vo_request *vo,
                         const struct place *places)
{
    const size_t old_count = draft->lines.count;
    size_t added = 0;

    for (size_t index = 0; index <= old_count; index++) {
        for (size_t turn = 1; turn <= vo->fqans.count; turn++) {
            const size_t i = turn % vo->fqans.count;

            if (places[i].needed && places[i].index == index)
                draft_insert(draft, index + added++,
                             task_printf(draft->task, "\"%s%s\" .%s", vo->fqans.items[i],
                                         i == 0 ? "/*" : "", vo->pools.items[i]));
        }
    }
}

struct draft *draft_rules(struct task *task, const struct config *config,
                          const struct vo_request *vo)
{
    const struct source *source = source_for_pools(config);

    if (source == NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "%s: map has no file for a VO's rules; add \"fqan:/etc/grid-security/"
                  "voms-mapfile\" to it",
                  config->path);
        return NULL;
    }

    struct draft *draft = draft_open(task, source->path);
    struct place *places = task_alloc(task, vo->fqans.count * sizeof *places);
    if (draft == NULL || places == NULL)
        return NULL;
    for (size_t i = 0; i < vo->fqans.count; i++) {
        places[i] = (struct place){true, draft->lines.count};
        if (!find_place(task, source, vo->fqans.items[i], vo->pools.items[i], &places[i]))
            return NULL;
        if (places[i].index > places[0].index)
            places[i].index = places[0].index;
    }
    insert_rules(draft, vo, places);
    return draft;
}
