/*
 * Indexes in cache_dir, which spare a login from reading a large site file whole.
 *
 * An index is a table from 64-bit keys to 64-bit values, made from one exact state of one file.
 * It is only ever a short cut: whatever goes wrong here denies nothing, and the caller reads the
 * file instead.
 */
#ifndef VOMS_INDEX_H
#define VOMS_INDEX_H

#include <stdint.h>

#include "mapper/base/sitefile.h"

enum {
    INDEX_CONTEXT_SIZE = 32,
    INDEX_FACTS = 4
};

struct cache {
    const char *dir; /* NULL: no cache */
    bool writable;   /* false in a dry run */
};

/* Which index is meant: the file, and whatever else went into reading it. */
struct index_source {
    const struct cache *cache;
    struct sitefile *file;
    unsigned char context[INDEX_CONTEXT_SIZE];
};

struct index {
    int64_t facts[INDEX_FACTS]; /* about the file as a whole; the caller gives them meaning */
    int fd;
    uint64_t buckets, entries, seal;
    struct loaded_bucket *last;
};

struct index_values {
    uint64_t *items;
    size_t count;
};

uint64_t index_key(const void *bytes, size_t length);

/* NULL unless an index exists, is safe, and was made from the file as it is now. */
const struct index *index_open(struct task *task, const struct index_source *source);

/* Adds the key's values, in the order in which they were stored. False if the index is damaged. */
bool index_find(struct task *task, const struct index *index, uint64_t key,
                struct index_values *values);

/*
 * Call before reading the file; the source's context need not be known until index_save(). Gives
 * NULL if no index could be saved, which the next two accept.
 */
struct index_builder *index_begin(struct task *task, const struct index_source *source);
void index_add(struct index_builder *builder, uint64_t key, uint64_t value);

/* Call once the whole file was read and found good. `facts` may be NULL. */
void index_save(struct index_builder *builder, const int64_t facts[INDEX_FACTS]);

#endif
