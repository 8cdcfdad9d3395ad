#include "mapper/cli/lint/shadow.h"

#include <string.h>

#include "mapper/base/index.h"
#include "mapper/base/wildcard.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"

/*
 * Comparing every pair would take hours on a large file. So a literal pattern is filed under its
 * whole text, and a wild one under one short piece of its literal text, which whatever it covers
 * must hold too.
 */
enum {
    BUCKETS = 1 << 18,
    PIECE = 12
};

struct entry {
    struct shadow shadow;
    const char *patterns[SAML_PATTERNS]; /* the one that it is filed under comes first */
    bool wild;
    uint64_t key;
    struct entry *next;
};

struct shadows {
    struct task *task;
    enum source_kind kind;
    bool piece_lengths[PIECE + 1]; /* those in use */
    struct entry *buckets[BUCKETS];
};

struct shadows *shadows_new(struct task *task, enum source_kind kind)
{
    struct shadows *shadows = task_alloc(task, sizeof *shadows);

    if (shadows != NULL) {
        shadows->task = task;
        shadows->kind = kind;
    }
    return shadows;
}

/* Whether the pattern `wide` matches all that `narrow` does. False may also mean "cannot tell". */
static bool covers(const char *wide, const char *narrow, bool narrow_is_wild)
{
    const size_t stem = strcspn(wide, "*?[");

    if (!narrow_is_wild || !wildcard_present(narrow))
        return wildcard_match(wide, narrow);
    if (strcmp(wide, narrow) == 0 ||
        (strcmp(wide + stem, "*") == 0 && strncmp(wide, narrow, stem) == 0))
        return true;
    /* Here only a star can take one of the other's wildcards, and a star takes what they would. */
    return strpbrk(wide, "?[") == NULL && strchr(narrow, '[') == NULL &&
           wildcard_match(wide, narrow);
}

static bool entry_covers(const struct entry *earlier, const struct entry *later,
                         const char *spelling)
{
    /* A file may be listed twice, once for its fixed accounts and once for its pools. */
    if (earlier->shadow.line == later->shadow.line &&
        strcmp(earlier->shadow.path, later->shadow.path) == 0)
        return false;
    for (size_t i = 1; i < SAML_PATTERNS && later->patterns[i] != NULL; i++)
        if (!covers(earlier->patterns[i], later->patterns[i], true))
            return false;
    return earlier->wild ? covers(earlier->patterns[0], spelling, later->wild)
                         : !later->wild && strcmp(earlier->patterns[0], spelling) == 0;
}

static const struct entry *find_under(const struct shadows *shadows, uint64_t key,
                                      const struct entry *later, const char *spelling)
{
    for (const struct entry *entry = shadows->buckets[key % BUCKETS]; entry != NULL;
         entry = entry->next)
        if (entry->key == key && entry_covers(entry, later, spelling))
            return entry;
    return NULL;
}

static const struct entry *find(const struct shadows *shadows, const struct entry *later,
                                const char *spelling)
{
    const size_t length = strlen(spelling);
    const struct entry *found = find_under(shadows, index_key(spelling, length), later, spelling);

    for (size_t piece = 0; piece <= PIECE; piece++) {
        const size_t starts = piece == 0 ? 1 : piece <= length ? length - piece + 1 : 0;

        for (size_t i = 0; shadows->piece_lengths[piece] && i < starts && found == NULL; i++)
            found = find_under(shadows, index_key(spelling + i, piece), later, spelling);
    }
    return found;
}

static size_t crowd(const struct shadows *shadows, uint64_t key, size_t enough)
{
    size_t count = 0;

    for (const struct entry *entry = shadows->buckets[key % BUCKETS];
         entry != NULL && count < enough; entry = entry->next)
        count++;
    return count;
}

/* The piece under which the fewest are filed; of equals the last, since names end distinctively. */
static uint64_t choose_piece(struct shadows *shadows, const char *pattern)
{
    uint64_t best = index_key("", 0);
    size_t best_length = 0;
    size_t fewest = SIZE_MAX - 1;

    for (const char *run = pattern; *run != '\0';) {
        const size_t length = strcspn(run, "*?[");
        const size_t piece = length < PIECE ? length : PIECE;

        for (size_t i = 0; piece > 0 && i + piece <= length; i++) {
            const uint64_t key = index_key(run + i, piece);
            const size_t count = crowd(shadows, key, fewest + 1);

            if (count < fewest || (count == fewest && piece >= best_length)) {
                best = key;
                best_length = piece;
                fewest = count;
            }
        }
        run += length;
        if (*run == '[' && strchr(run, ']') != NULL)
            run = strrchr(run, ']');
        run += *run != '\0';
    }
    shadows->piece_lengths[best_length] = true;
    return best;
}

static void add(struct shadows *shadows, const struct entry *draft)
{
    struct entry *entry = task_alloc(shadows->task, sizeof *entry);

    if (entry == NULL)
        return;
    *entry = *draft;
    const char *pattern = entry->patterns[0] = task_printf(shadows->task, "%s", draft->patterns[0]);
    entry->shadow.pattern = pattern;
    entry->shadow.targets = task_printf(shadows->task, "%s", draft->shadow.targets);
    for (size_t i = 1; i < SAML_PATTERNS && draft->patterns[i] != NULL; i++)
        entry->patterns[i] = task_printf(shadows->task, "%s", draft->patterns[i]);
    entry->key = entry->wild ? choose_piece(shadows, pattern) : index_key(pattern, strlen(pattern));
    entry->next = shadows->buckets[entry->key % BUCKETS];
    shadows->buckets[entry->key % BUCKETS] = entry;
}

const struct shadow *shadows_meet(struct shadows *shadows, const char *path,
                                  const struct rule *rule, bool literal)
{
    struct task scratch = {0};
    struct entry draft = {.shadow = {path, rule->line, .targets = rule->targets}};
    const struct entry *found = NULL;
    struct fqan fqan = {0};

    /* Of a saml rule's patterns, the last tells rules apart best. */
    for (size_t i = 0; i < rule->pattern_count; i++)
        draft.patterns[i] = rule->patterns[rule->pattern_count - 1 - i];
    if (draft.patterns[0] == NULL)
        return NULL;
    if (shadows->kind == SOURCE_DN)
        draft.patterns[0] = dn_key(&scratch, draft.patterns[0]);
    draft.wild = !literal && wildcard_present(draft.patterns[0]);
    if (shadows->kind != SOURCE_FQAN || draft.wild ||
        !fqan_parse(&scratch, draft.patterns[0], &fqan))
        strings_add(&scratch, &fqan.spellings, draft.patterns[0]);

    for (size_t i = 0; i < fqan.spellings.count && found == NULL; i++)
        found = find(shadows, &draft, fqan.spellings.items[i]);
    if (found == NULL)
        add(shadows, &draft);
    task_free(&scratch);
    return found != NULL ? &found->shadow : NULL;
}
