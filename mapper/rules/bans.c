/* Bans. Where a map rule matches as little as it must, a ban matches all that it could mean. */
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn_loose.h"
#include "mapper/rules/candidates.h"
#include "mapper/rules/match.h"
#include "mapper/rules/rules.h"

struct suspect {
    const struct dn *dn;
    struct loose_dn loose;
    struct fqans fqans; /* those held, and each also without its capability */
};

static bool describe(struct task *task, const struct identity *identity, struct suspect *suspect)
{
    struct fqans *fqans = &suspect->fqans;

    *suspect = (struct suspect){.dn = &identity->dn, .loose = dn_loosen(task, &identity->dn)};
    fqans->items = task_alloc(task, 2 * identity->fqans.count * sizeof *fqans->items);
    for (size_t i = 0; fqans->items != NULL && i < identity->fqans.count; i++) {
        const struct fqan *fqan = &identity->fqans.items[i];

        fqans->items[fqans->count++] = *fqan;
        if (strstr(fqan->text, "/Capability=") != NULL &&
            !fqan_parse(task, task_printf(task, "%s/Role=%s", fqan->group, fqan->role),
                        &fqans->items[fqans->count++]))
            return false;
    }
    return !task->starved;
}

/* The pattern with each `[` as itself, since real names hold brackets. */
static const char *plain_brackets(struct task *task, const char *pattern)
{
    struct text plain = {.task = task};

    for (; *pattern != '\0'; pattern++) {
        text_add_char(&plain, *pattern);
        text_add(&plain, *pattern == '[' ? "[]" : "");
    }
    return text_string(&plain);
}

static bool names_dn(struct task *task, const char *pattern, const struct suspect *suspect)
{
    const char *key = dn_key(task, pattern);
    const char *blur = dn_blurred(task, key);
    const struct strings *blurred = &suspect->loose.blurred;
    const struct strings respelled = dn_respell(task, blurred, blur);

    return match_any(key, &suspect->dn->keys) || match_any(blur, blurred) ||
           match_any(blur, &respelled) || dn_resembles(&suspect->loose, blur) ||
           (strchr(blur, '[') != NULL && match_any(plain_brackets(task, blur), blurred));
}

/*
 * Reads the line's pattern again, supposing that it holds as many quotes as this DN does. For a
 * pattern with no quotes around it, the same goes for # signs.
 */
static const char *longer_pattern(struct task *task, const char *line, const char *dn)
{
    const char mark = *line == '"' ? '"' : '#';
    const char *start = line + (mark == '"');
    const char *end = strchrnul(start, mark);

    for (; *dn != '\0' && *end != '\0'; dn++)
        if (*dn == mark)
            end = strchrnul(end + 1, mark);
    return task_strndup(task, start, (size_t)(end - start));
}

/* The DN of an exact ban, in which [*], [?] and [[] stand for what is between the brackets. */
static const char *exact_dn(struct task *task, const char *pattern)
{
    struct text dn = {.task = task};

    for (; *pattern != '\0'; pattern++) {
        const bool bracketed = pattern[0] == '[' && pattern[1] != '\0' && pattern[2] == ']';

        text_add_char(&dn, pattern[bracketed]);
        pattern += bracketed ? 2 : 0;
    }
    return text_string(&dn);
}

/* A lease from OpenSSL 1 has `/` between the values of one RDN, and a ban may come from a lease. */
static bool is_exactly(struct task *task, const struct dn *dn, const char *text)
{
    struct text older = {.task = task};

    for (const char *next = dn->text; *next != '\0'; next++)
        text_add_char(&older, (char)(*next == '+' && next[-1] != '\\' ? '/' : *next));
    return dn_equals(task, dn, text) ||
           strcmp(dn_key(task, text_string(&older)), dn_key(task, text)) == 0;
}

static bool bans_dn(struct task *task, const struct rule *rule, const struct suspect *suspect)
{
    if (rule->exact)
        return is_exactly(task, suspect->dn, exact_dn(task, rule->patterns[0]));
    return match_printed(rule, suspect->dn) || names_dn(task, rule->patterns[0], suspect) ||
           (rule->uncut != NULL &&
            names_dn(task, longer_pattern(task, rule->uncut, suspect->dn->text), suspect));
}

/* A line that is plainly a DN or plainly an FQAN counts even in the other kind's file. */
static bool bans(struct task *task, const struct source *source, const struct rule *rule,
                 const struct suspect *suspect, const char **name)
{
    const char *pattern = rule->patterns[0];
    const enum shape shape = pattern_shape(pattern);

    *name = suspect->dn->text;
    if (shape == SHAPE_DN || (shape == SHAPE_EITHER && source->kind == SOURCE_DN))
        return bans_dn(task, rule, suspect);
    for (size_t i = 0; i < suspect->fqans.count; i++) {
        *name = suspect->fqans.items[i].text;
        if (match_any(pattern, &suspect->fqans.items[i].spellings))
            return true;
    }
    return false;
}

const char *rules_banned_name(struct task *task, const struct source *source,
                              const struct rule *rule, const struct identity *identity)
{
    struct suspect suspect;
    const char *name = NULL;

    return describe(task, identity, &suspect) && bans(task, source, rule, &suspect, &name) ? name
                                                                                           : NULL;
}

static void add_stems(struct task *task, const struct strings *blurred, struct strings *keys)
{
    for (size_t i = 0; i < blurred->count; i++)
        strings_add(task, keys,
                    task_strndup(task, blurred->items[i], dn_stem_length(blurred->items[i])));
}

bool rules_check_bans(struct task *task, const struct rules_policy *policy,
                      const struct identity *identity, struct match *match)
{
    struct suspect suspect;
    struct strings keys = {0};

    if (!describe(task, identity, &suspect))
        return false;
    add_stems(task, &suspect.loose.blurred, &keys);
    add_stems(task, &suspect.loose.backwards, &keys);
    add_fqan_spellings(task, &suspect.fqans, suspect.fqans.count, &keys);

    for (size_t i = 0; i < policy->ban.count; i++) {
        const struct source *source = &policy->ban.items[i];
        struct candidates lines;

        if (!candidates_find(task, policy->cache, source, &keys, &lines))
            return false;
        for (size_t j = 0; j < lines.count; j++) {
            const char *name = NULL;

            if (bans(task, source, &lines.items[j], &suspect, &name)) {
                *match = (struct match){.path = source->path, .line = lines.items[j].line};
                return deny(task, REASON_BANNED, "%s:%zu bans \"%s\"; ask this site's admins",
                            match->path, match->line, name);
            }
        }
    }
    return !task->starved;
}
