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

static struct rule_place place_of(const struct sighting *line)
{
    return (struct rule_place){line->source->path, line->rule.line};
}

static void note_account(const struct sighting *line, const char *name)
{
    struct lint *lint = line->lint;
    const bool shared = line->source->kind == SOURCE_FQAN;

    if (!lint_first(lint, "account %d %s %s", shared, line->source->path, name))
        return;
    struct named_account *accounts =
        task_grow(lint->task, lint->accounts, lint->account_count, sizeof *accounts);
    if (accounts == NULL)
        return;
    accounts[lint->account_count++] =
        (struct named_account){task_printf(lint->task, "%s", name), place_of(line), shared};
    lint->accounts = accounts;
}

static void note_vo(const struct sighting *line, const char *target)
{
    struct lint *lint = line->lint;
    const char *name = line->rule.patterns[0] + (*line->rule.patterns[0] == '/');
    const size_t length = strcspn(name, "/*?[");

    if (name[length] != '/' && name[length] != '\0') {
        lint->has_any_vo_rule = true;
        return;
    }
    if (!lint_first(lint, "vo %.*s %s", (int)length, name, target))
        return;
    struct named_vo *vos = task_grow(lint->task, lint->vos, lint->vo_count, sizeof *vos);
    if (vos == NULL)
        return;
    vos[lint->vo_count++] =
        (struct named_vo){task_strndup(lint->task, name, length), place_of(line),
                          *target == '.' ? task_printf(lint->task, "%s", target + 1) : NULL};
    lint->vos = vos;
}

/* A lease has the first name of the gid, which differs where two groups share one. */
static void note_lease_group(const struct sighting *line, gid_t gid)
{
    const struct group *group = NULL;

    if (group_by_id(line->lint->task, gid, &group) && group != NULL)
        strings_add_once(line->lint->task, &line->lint->lease_groups, group->gr_name);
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
    else
        note_lease_group(line, group->gr_gid);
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
        pools[lint->pool_count++] = (struct named_pool){.name = task_printf(lint->task, "%s", name),
                                                        .rule = place_of(line)};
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
    if (!lint_same_cause(line->lint, line->place, "misplaced %s %s", kind, line->source->path))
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

/*
 * LCMAPS tells the long form of an FQAN from the short, so YAIM writes a rule for each. Neither is
 * a mistake while `shadow`, the rule that matches first, gives the same.
 */
static bool is_spelt_for_lcmaps(const struct sighting *line, const struct shadow *shadow)
{
    const char *pattern = line->rule.patterns[0];
    struct fqan fqan;

    if (line->source->kind != SOURCE_FQAN || strcmp(shadow->targets, line->rule.targets) != 0 ||
        strcmp(shadow->pattern, pattern) == 0)
        return false;
    const bool parsed = !wildcard_present(pattern) && fqan_parse(line->task, pattern, &fqan);
    const bool follows_twin = parsed && !lint_first(line->lint, "twin %s %s", line->source->path,
                                                    fqan.spellings.items[0]);

    task_forgive(line->task);
    return follows_twin || ends_with(pattern, "/Capability=NULL") ||
           !wildcard_present(shadow->pattern);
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
            note_account(line, target);
    }
    check_pattern(line, literal);
    lint->has_rules |= !gives_groups(line);
    if (source->kind == SOURCE_FQAN && !gives_groups(line)) {
        lint->has_fqan_rules |= pattern_shape(line->rule.patterns[0]) == SHAPE_FQAN;
        note_vo(line, targets.items[0]);
    }

    const struct shadow *shadow = shadows_meet(shadows, source->path, &line->rule, literal);
    if (shadow != NULL && !is_spelt_for_lcmaps(line, shadow) &&
        !lint_same_cause(lint, line->place, "shadow %s:%zu", shadow->path, shadow->line))
        lint_report(lint, LINT_WARNING, "rule-shadowed", source->path,
                    "%s: this rule is shadowed by %s:%zu, which matches first; move it above that "
                    "one, or remove it",
                    line->place, shadow->path, shadow->line);
}

/* Finds the lines that mapfile_next() skipped, by reading a second copy up to the next rule. */
static void check_skipped(struct lint *lint, struct sitefile *copy, size_t rule_line)
{
    const char *text = NULL;

    while ((text = sitefile_line(copy)) != NULL && copy->line < rule_line)
        if (*skip_blanks(text) != '\0' && *skip_blanks(text) != '#' &&
            !lint_same_cause(lint, task_printf(lint->task, "line %zu", copy->line), "skipped %s",
                             copy->path))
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
    copy->marks_controls = true;
    while (mapfile_next(file, source, &line.rule)) {
        check_skipped(lint, copy, line.rule.line);
        line.place = task_printf(&scratch, "%s:%zu", source->path, line.rule.line);
        if (line.rule.fault != NULL)
            lint_report(lint, LINT_ERROR, "rule-unreadable", source->path, "%s", line.rule.fault);
        else if (rule_is_for(&line.rule, source->kind))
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
    if (policy->group_mapfile.path != NULL) {
        check_mapfile(lint, &policy->group_mapfile, shadows_new(lint->task, SOURCE_FQAN));
        lint_drain(lint, lint->task, "mapfile", policy->group_mapfile.path);
    }
    if (!lint->has_rules && !lint_has(lint, "mapfile") && !lint_has(lint, "rule-unreadable") &&
        !lint_has(lint, "rule-unused"))
        lint_report(lint, LINT_WARNING, "rule-none", lint->config->path,
                    "%s: the files that map names hold no rule, so no one can log in; run "
                    "voms-map setup vo",
                    lint->config->path);
}
