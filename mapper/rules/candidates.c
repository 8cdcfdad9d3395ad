#include "mapper/rules/candidates.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/base/wildcard.h"
#include "mapper/credential/dn_loose.h"

/* Lines that must be tried on everyone share this key. A clash of keys only adds a candidate. */
static const uint64_t WILD = 0;

struct search {
    struct task *task;
    const struct source *source;
    struct index_source indexed;
    uint64_t *keys; /* sorted */
    size_t key_count;
    char *scratch;
    size_t scratch_size;
    struct candidates *found;
};

static int by_number(const void *left, const void *right)
{
    const uint64_t first = *(const uint64_t *)left;
    const uint64_t second = *(const uint64_t *)right;

    return (first > second) - (first < second);
}

static uint64_t key_of_dn(struct search *search, const char *pattern)
{
    const size_t size = DN_KEY_SIZE(strlen(pattern));

    if (search->scratch == NULL || size > search->scratch_size) {
        search->scratch_size = 2 * size;
        search->scratch = task_alloc(search->task, search->scratch_size);
        if (search->scratch == NULL)
            return WILD;
    }
    const size_t length = dn_key_into(search->scratch, pattern);
    if (!search->source->ban)
        return index_key(search->scratch, length);
    (void)dn_key_blur(search->scratch);
    return index_key(search->scratch, dn_stem_length(search->scratch));
}

static uint64_t key_of_rule(struct search *search, const struct rule *rule)
{
    const struct source *source = search->source;
    const char *pattern = rule->patterns[0];
    /* A DN rule is literal unless it names a pool, since CN=*.example.org is a real name. */
    const bool may_be_wild = source->ban || source->kind == SOURCE_FQAN || *rule->targets == '.' ||
                             strstr(rule->targets, ",.") != NULL;
    /* Such a line would need two keys, and is too rare to be worth them. */
    const bool has_two_readings = source->ban ? rule->uncut != NULL : rule->verbatim != NULL;

    if (source->kind == SOURCE_SAML || rule->fault != NULL || has_two_readings ||
        (may_be_wild && wildcard_present(pattern)))
        return WILD;
    return pattern_shape(pattern) == SHAPE_FQAN ? index_key(pattern, strlen(pattern))
                                                : key_of_dn(search, pattern);
}

static bool keep(struct search *search, const struct rule *rule)
{
    struct candidates *found = search->found;
    struct rule *items = task_grow(search->task, found->items, found->count, sizeof *items);

    if (items == NULL)
        return false;
    items[found->count++] = rule_keep(search->task, rule);
    found->items = items;
    return true;
}

/* A place is a line's number and offset in one value, which sorts in the file's order. */
static bool read_whole(struct search *search)
{
    struct sitefile *file = search->indexed.file;
    struct index_builder *builder = index_begin(search->task, &search->indexed);
    struct rule rule;

    while (mapfile_next(file, search->source, &rule)) {
        if (!search->source->ban && !rule_is_for(&rule, search->source->kind))
            continue;

        const uint64_t key = key_of_rule(search, &rule);
        index_add(builder, key, (uint64_t)rule.line << 32 | file->line_offset);
        if (bsearch(&key, search->keys, search->key_count, sizeof key, by_number) != NULL &&
            !keep(search, &rule))
            return false;
    }
    if (file->failed)
        return false;
    index_save(builder, NULL);
    return true;
}

static bool read_places(struct search *search, struct index_values *places)
{
    struct sitefile *file = search->indexed.file;
    struct rule rule;

    if (places->count > 1)
        qsort(places->items, places->count, sizeof *places->items, by_number);
    for (size_t i = 0; i < places->count; i++) {
        sitefile_seek(file, places->items[i] & UINT32_MAX, (size_t)(places->items[i] >> 32));
        if (!mapfile_next(file, search->source, &rule))
            return !file->failed && sitefile_reject(file, "its index is wrong; empty %s",
                                                    search->indexed.cache->dir);
        if (!keep(search, &rule))
            return false;
    }
    return sitefile_unchanged(file);
}

static bool find_places(const struct search *search, struct index_values *places)
{
    const struct index *index = index_open(search->task, &search->indexed);

    for (size_t i = 0; index != NULL && i < search->key_count; i++)
        if ((i == 0 || search->keys[i] != search->keys[i - 1]) &&
            !index_find(search->task, index, search->keys[i], places))
            return false;
    return index != NULL;
}

bool candidates_find(struct task *task, const struct cache *cache, const struct source *source,
                     const struct strings *keys, struct candidates *found)
{
    struct search search = {
        .task = task,
        .source = source,
        .indexed = {cache,
                    sitefile_open(task, source->path, source->presence),
                    {(unsigned char)source->kind, source->ban}},
        .keys = task_alloc(task, (keys->count + 1) * sizeof *search.keys),
        .key_count = keys->count + 1,
        .found = found,
    };
    struct index_values places = {0};

    *found = (struct candidates){0};
    if (search.indexed.file == NULL || search.keys == NULL)
        return false;
    for (size_t i = 0; i < keys->count; i++)
        search.keys[i] = index_key(keys->items[i], strlen(keys->items[i]));
    search.keys[keys->count] = WILD;
    qsort(search.keys, search.key_count, sizeof *search.keys, by_number);

    const bool read =
        find_places(&search, &places) ? read_places(&search, &places) : read_whole(&search);
    sitefile_close(search.indexed.file);
    return read && !task->starved;
}
