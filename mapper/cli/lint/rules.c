/* The mapfiles, the group mapfile and the ban files. */
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/base/wildcard.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/cli/lint/shadow.h"
#include "mapper/rules/groups.h"

/* One line, as one source sees it. */
struct sighting {
    struct lint *lint;
    struct task *task; /* for this line alone */
    const struct source *source;
    struct rule rule;
    const char *place;
};

static bool gives_groups(const struct sighting *line)
{
    return line->source == &line->lint->config->rules.group_mapfile;
}

static void check_proxy_only(const struct sighting *line, const char *name)
{
    const struct strings *groups = &line->lint->proxy_only_groups;
    const struct passwd *user = NULL;

    if (groups->count == 0 || !user_by_name(line->task, name, &user) || user == NULL)
        return;
    for (size_t i = 0; i < groups->count; i++) {
        bool member = false;

        if (user_in_group(line->task, user, groups->items[i], &member) && !member)
            lint_report(line->lint, LINT_WARNING, "shared-account-open", line->source->path,
                        "%s: the shared account %s is not in the group %s, so a user could plant a "
                        "key there and outlive a ban; run usermod -aG %s %s",
                        line->place, name, groups->items[i], groups->items[i], name);
    }
}

static void check_account(const struct sighting *line, const char *name)
{
    struct lint *lint = line->lint;
    const bool shared = line->source->kind == SOURCE_FQAN;
    const struct match match = {
        .path = line->source->path, .line = line->rule.line, .account = name};
    struct account account;

    if (!lint_first(lint, "account %d %s %s", shared, match.path, name) ||
        !account_resolve(line->task, name, &match, &(struct vo_groups){0}, &account))
        lint_drain(lint, line->task, "rule-account", line->source->path);
    else if (lint->has_front && strcmp(name, lint->config->front_account) == 0)
        lint_report(lint, LINT_ERROR, "rule-front-account", line->source->path,
                    "%s: %s is the front account, which must be no one's own; name another",
                    line->place, name);
    else if (shared)
        check_proxy_only(line, name);
}

static void check_group(const struct sighting *line, const char *name)
{
    const struct group *group = NULL;

    if (*name == '.') {
        lint_report(line->lint, LINT_WARNING, "rule-group", line->source->path,
                    "%s: there are no pools of groups; name one group", line->place);
        return;
    }
    if (!lint_first(line->lint, "group %s", name) || !group_by_name(line->task, name, &group))
        return;
    if (group == NULL)
        lint_report(line->lint, LINT_ERROR, "rule-group", line->source->path,
                    "%s: there is no group %s; create it or correct the name", line->place, name);
    else if (group->gr_gid == 0)
        lint_report(line->lint, LINT_ERROR, "rule-group", line->source->path,
                    "%s: the group %s has gid 0, which no rule may give; name another", line->place,
                    name);
}

static void note_pool(const struct sighting *line, const char *name)
{
    struct lint *lint = line->lint;
    size_t i = 0;

    if (!lint_first(lint, "pool %d %s", line->source->kind, name))
        return;
    while (i < lint->pool_count && strcmp(lint->pools[i].name, name) != 0)
        i++;
    if (i == lint->pool_count) {
        struct named_pool *pools = task_grow(lint->task, lint->pools, i, sizeof *pools);

        if (pools == NULL)
            return;
        pools[lint->pool_count++] =
            (struct named_pool){.name = task_printf(lint->task, "%s", name),
                                .place = task_printf(lint->task, "%s", line->place)};
        lint->pools = pools;
    }
    if (line->source->kind == SOURCE_FQAN)
        lint->pools[i].fqan_pattern = task_printf(lint->task, "%s", line->rule.patterns[0]);
}

/* A file may serve two kinds, but each line should serve one. */
static void check_misplaced(const struct sighting *line)
{
    const struct sources *map = &line->lint->config->rules.map;
    const char *kind = line->rule.pattern_count == SAML_PATTERNS           ? "saml"
                       : pattern_shape(line->rule.patterns[0]) == SHAPE_DN ? "dn"
                                                                           : "fqan";

    if (gives_groups(line)) {
        lint_report(line->lint, LINT_WARNING, "rule-unused", line->source->path,
                    "%s: this line is never used, since only FQANs give groups; remove it",
                    line->place);
        return;
    }
    for (size_t i = 0; i < map->count; i++)
        if (strcmp(map->items[i].path, line->source->path) == 0 &&
            rule_is_for(&line->rule, map->items[i].kind))
            return;
    lint_report(line->lint, LINT_WARNING, "rule-unused", line->source->path,
                "%s: this line is never used; move it to a file that map lists as %s:FILE",
                line->place, kind);
}

static void check_pattern(const struct sighting *line, bool literal)
{
    const char *pattern = line->rule.patterns[0];
    struct fqan fqan;

    if (literal && pattern_shape(pattern) == SHAPE_DN &&
        (ends_with(pattern, "/*") || ends_with(pattern, "=*")))
        lint_report(line->lint, LINT_WARNING, "rule-pattern", line->source->path,
                    "%s: a DN that maps to a fixed account takes no wildcards; write it in full, "
                    "or name a pool",
                    line->place);
    if (line->source->kind == SOURCE_FQAN && !wildcard_present(pattern) &&
        !fqan_parse(line->task, pattern, &fqan)) {
        task_forgive(line->task);
        lint_report(line->lint, LINT_WARNING, "rule-pattern", line->source->path,
                    "%s: no FQAN is spelt \"%s\"; write /VO/GROUP/Role=ROLE, in that letter case",
                    line->place, pattern);
    }
}

static void check_mapping(const struct sighting *line, struct shadows *shadows)
{
    struct lint *lint = line->lint;
    const struct source *source = line->source;
    const struct strings targets = rule_targets(line->task, &line->rule, source->lines);
    bool literal = source->kind == SOURCE_DN;

    if (targets.count == 0)
        return;
    for (size_t i = 0; i < targets.count; i++) {
        const char *target = targets.items[i];

        literal &= *target != '.';
        if (gives_groups(line))
            check_group(line, target);
        else if (*target == '.')
            note_pool(line, target + 1);
        else
            check_account(line, target);
    }
    check_pattern(line, literal);
    lint->has_fqan_rules |= source->kind == SOURCE_FQAN && !gives_groups(line) &&
                            pattern_shape(line->rule.patterns[0]) == SHAPE_FQAN;

    const struct shadow *shadow = shadows_meet(shadows, source->path, &line->rule, literal);
    if (shadow != NULL)
        lint_report(lint, LINT_WARNING, "rule-shadowed", source->path,
                    "%s: this rule is shadowed by %s:%zu, which matches first; move it above that "
                    "one, or remove it",
                    line->place, shadow->path, shadow->line);
}

/*
 * Reads a second copy of the file up to a rule's line. What lies between, the reader passed over.
 */
static void check_skipped(struct lint *lint, struct sitefile *copy, size_t rule_line)
{
    const char *text = NULL;

    while ((text = sitefile_line(copy)) != NULL && copy->line < rule_line)
        if (*skip_blanks(text) != '\0' && *skip_blanks(text) != '#')
            lint_report(lint, LINT_WARNING, "rule-unused", copy->path,
                        "%s:%zu: this line names no account or group, and is skipped; add one",
                        copy->path, copy->line);
}

static void check_mapfile(struct lint *lint, const struct source *source, struct shadows *shadows)
{
    struct sitefile *file = sitefile_open(lint->task, source->path, source->presence);
    struct sitefile *copy = sitefile_open(lint->task, source->path, source->presence);
    struct task scratch = {0};
    struct sighting line = {.lint = lint, .task = &scratch, .source = source};

    if (file == NULL || copy == NULL || shadows == NULL)
        return;
    while (mapfile_next(file, source, &line.rule)) {
        check_skipped(lint, copy, line.rule.line);
        line.place = task_printf(&scratch, "%s:%zu", source->path, line.rule.line);
        if (rule_is_for(&line.rule, source->kind))
            check_mapping(&line, shadows);
        else
            check_misplaced(&line);
        lint_finish(lint, &scratch, "mapfile", source->path);
    }
    if (!file->failed)
        check_skipped(lint, copy, SIZE_MAX);
}

/* Order does not matter here, and the reader itself refuses a line that could ban no one. */
static void check_ban_file(struct lint *lint, const struct source *source)
{
    struct sitefile *file = sitefile_open(lint->task, source->path, source->presence);
    struct rule rule;

    while (file != NULL && mapfile_next(file, source, &rule))
        continue;
    lint_drain(lint, lint->task, "ban-file", source->path);
}

void lint_rules(struct lint *lint)
{
    const struct rules_policy *policy = &lint->config->rules;
    struct shadows *shadows[SOURCE_SAML + 1] = {0};

    for (size_t i = 0; i < policy->ban.count; i++)
        check_ban_file(lint, &policy->ban.items[i]);
    for (size_t i = 0; i < policy->map.count; i++) {
        const struct source *source = &policy->map.items[i];

        if (shadows[source->kind] == NULL)
            shadows[source->kind] = shadows_new(lint->task, source->kind);
        check_mapfile(lint, source, shadows[source->kind]);
        lint_drain(lint, lint->task, "mapfile", source->path);
    }
    if (policy->group_mapfile.path != NULL)
        check_mapfile(lint, &policy->group_mapfile, shadows_new(lint->task, SOURCE_FQAN));
}
