/*
 * An index file is a header, a table of buckets, and the entries grouped by bucket, in this host's
 * byte order. A look-up reads the header and one bucket, and each carries its own checksum, so
 * damage shows without reading the rest. The checksums are against accidents; the file's owner and
 * mode are what keeps strangers out.
 */
#include "mapper/base/index.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    FORMAT = 2,
    ENTRIES_A_BUCKET = 8,
    SETTLE_MS = 50,
    COARSE_SETTLE_MS = 2050
};

/* The kernel sets ctime on every change, and no program can set it back. */
struct stamp {
    char version[32]; /* another release may make its keys differently */
    int64_t device, inode, size, mtime, mtime_ns, ctime, ctime_ns;
    unsigned char context[INDEX_CONTEXT_SIZE];
};

struct header {
    struct stamp stamp;
    int64_t facts[INDEX_FACTS];
    uint64_t buckets, entries;
    uint64_t seal;
};

struct bucket {
    uint32_t first, count;
    uint64_t checksum;
};

struct entry {
    uint64_t key, value;
};

/* A small file has few buckets, so most of a login's keys fall in the one that was read last. */
struct loaded_bucket {
    uint64_t number;
    const struct entry *entries; /* NULL until one is read */
    size_t count;
};

struct index_builder {
    struct task *task;
    const struct index_source *source;
    struct entry *entries;
    size_t count;
};

static uint64_t mix(uint64_t state, uint64_t word)
{
    state = (state ^ word) * 0x9e3779b97f4a7c15U;
    state = (state ^ state >> 32) * 0x9e3779b97f4a7c15U;
    return state ^ state >> 29;
}

static uint64_t checksum(uint64_t seed, const void *bytes, size_t length)
{
    const unsigned char *next = bytes;
    uint64_t state = mix(seed, length + 1);
    uint64_t word = 0;

    for (; length >= sizeof word; next += sizeof word, length -= sizeof word) {
        memcpy(&word, next, sizeof word);
        state = mix(state, word);
    }
    word = 0;
    if (length > 0)
        memcpy(&word, next, length);
    return mix(state, word);
}

uint64_t index_key(const void *bytes, size_t length)
{
    return checksum(0, bytes, length);
}

static uint64_t seal_of(const struct header *header)
{
    return checksum(FORMAT, header, offsetof(struct header, seal));
}

static uint64_t bucket_checksum(uint64_t seal, uint64_t number, const struct entry *entries,
                                size_t count)
{
    return checksum(mix(seal, number), entries, count * sizeof *entries);
}

static struct stamp stamp_of(const struct index_source *source)
{
    const struct stat *status = &source->file->status;
    struct stamp stamp = {
        .version = PACKAGE_STRING,
        .device = (int64_t)status->st_dev,
        .inode = (int64_t)status->st_ino,
        .size = status->st_size,
        .mtime = status->st_mtim.tv_sec,
        .mtime_ns = status->st_mtim.tv_nsec,
        .ctime = status->st_ctim.tv_sec,
        .ctime_ns = status->st_ctim.tv_nsec,
    };

    memcpy(stamp.context, source->context, sizeof stamp.context);
    return stamp;
}

static const char *path_of(struct task *task, const struct index_source *source)
{
    const char *path = source->file->path;

    return task_printf(
        task, "%s/%016" PRIx64 ".index", source->cache->dir,
        checksum(index_key(path, strlen(path)), source->context, INDEX_CONTEXT_SIZE));
}

static bool has_cache(const struct index_source *source)
{
    return source->cache != NULL && source->cache->dir != NULL && !source->file->missing;
}

static bool is_ours(const struct stat *status)
{
    return (status->st_uid == 0 || status->st_uid == geteuid()) &&
           (status->st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

static uint64_t bucket_offset(uint64_t number)
{
    return sizeof(struct header) + number * sizeof(struct bucket);
}

static uint64_t entry_offset(uint64_t buckets, uint64_t number)
{
    return bucket_offset(buckets) + number * sizeof(struct entry);
}

static bool read_at(int fd, void *into, size_t length, uint64_t offset)
{
    return length == 0 || pread(fd, into, length, (off_t)offset) == (ssize_t)length;
}

const struct index *index_open(struct task *task, const struct index_source *source)
{
    const struct stamp stamp = stamp_of(source);
    struct index *index = has_cache(source) ? task_alloc(task, sizeof *index) : NULL;
    struct header header;
    struct stat status;

    if (index == NULL || (index->last = task_alloc(task, sizeof *index->last)) == NULL)
        return NULL;
    index->fd =
        open(path_of(task, source), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK);
    if (index->fd < 0 || !task_own_descriptor(task, &index->fd) || fstat(index->fd, &status) != 0 ||
        !S_ISREG(status.st_mode) || !is_ours(&status) ||
        !read_at(index->fd, &header, sizeof header, 0))
        return NULL;
    if (memcmp(&header.stamp, &stamp, sizeof stamp) != 0 || header.seal != seal_of(&header) ||
        header.buckets == 0 || header.buckets > UINT32_MAX || header.entries > UINT32_MAX ||
        entry_offset(header.buckets, header.entries) != (uint64_t)status.st_size)
        return NULL;
    memcpy(index->facts, header.facts, sizeof index->facts);
    index->buckets = header.buckets;
    index->entries = header.entries;
    index->seal = header.seal;
    return index;
}

static bool load_bucket(struct task *task, const struct index *index, uint64_t number)
{
    struct bucket bucket;

    if (index->last->entries != NULL && index->last->number == number)
        return true;
    if (!read_at(index->fd, &bucket, sizeof bucket, bucket_offset(number)) ||
        (uint64_t)bucket.first + bucket.count > index->entries)
        return false;

    struct entry *entries = task_alloc(task, bucket.count * sizeof *entries);
    if (entries == NULL ||
        !read_at(index->fd, entries, bucket.count * sizeof *entries,
                 entry_offset(index->buckets, bucket.first)) ||
        bucket.checksum != bucket_checksum(index->seal, number, entries, bucket.count))
        return false;
    *index->last = (struct loaded_bucket){number, entries, bucket.count};
    return true;
}

bool index_find(struct task *task, const struct index *index, uint64_t key,
                struct index_values *values)
{
    if (!load_bucket(task, index, key % index->buckets))
        return false;

    const struct entry *entries = index->last->entries;
    for (size_t i = 0; i < index->last->count; i++) {
        if (entries[i].key != key)
            continue;
        uint64_t *items = task_grow(task, values->items, values->count, sizeof *items);
        if (items == NULL)
            return false;
        items[values->count++] = entries[i].value;
        values->items = items;
    }
    return true;
}

/*
 * A second write within one tick of the file system's clock leaves ctime as it was, so a file is
 * indexed only once that tick is well past. Whole seconds are the sign of a coarse clock.
 */
static bool has_settled(const struct timespec *changed)
{
    struct timespec now;

    if (clock_gettime(CLOCK_REALTIME, &now) != 0)
        return false;
    return ((int64_t)now.tv_sec - changed->tv_sec) * 1000 +
               (now.tv_nsec - changed->tv_nsec) / 1000000 >=
           (changed->tv_nsec != 0 ? SETTLE_MS : COARSE_SETTLE_MS);
}

static bool may_write(const char *dir)
{
    struct stat status;

    /* Whatever the host's umask is, the unprivileged keys command must be able to read. */
    if (mkdir(dir, 0755) == 0)
        (void)chmod(dir, 0755);
    return stat(dir, &status) == 0 && S_ISDIR(status.st_mode) && !(status.st_mode & S_IWOTH) &&
           faccessat(AT_FDCWD, dir, W_OK | X_OK, AT_EACCESS) == 0;
}

struct index_builder *index_begin(struct task *task, const struct index_source *source)
{
    if (!has_cache(source) || !source->cache->writable ||
        !has_settled(&source->file->status.st_ctim) || !may_write(source->cache->dir))
        return NULL;

    struct index_builder *builder = task_alloc(task, sizeof *builder);
    if (builder != NULL)
        *builder = (struct index_builder){.task = task, .source = source};
    return builder;
}

void index_add(struct index_builder *builder, uint64_t key, uint64_t value)
{
    if (builder == NULL)
        return;

    struct entry *entries =
        task_grow(builder->task, builder->entries, builder->count, sizeof *entries);
    if (entries == NULL)
        return;
    entries[builder->count++] = (struct entry){key, value};
    builder->entries = entries;
}

/* A counting sort, which keeps the order of a key's values. */
static void fill_buckets(const struct index_builder *builder, struct header *header)
{
    struct bucket *buckets = (struct bucket *)(header + 1);
    struct entry *entries = (struct entry *)(buckets + header->buckets);
    uint32_t first = 0;

    for (size_t i = 0; i < builder->count; i++)
        buckets[builder->entries[i].key % header->buckets].count++;
    for (size_t i = 0; i < header->buckets; i++) {
        buckets[i].first = first;
        first += buckets[i].count;
        buckets[i].count = 0;
    }
    for (size_t i = 0; i < builder->count; i++) {
        struct bucket *bucket = &buckets[builder->entries[i].key % header->buckets];

        entries[bucket->first + bucket->count++] = builder->entries[i];
    }
    for (size_t i = 0; i < header->buckets; i++)
        buckets[i].checksum =
            bucket_checksum(header->seal, i, entries + buckets[i].first, buckets[i].count);
}

/* No fsync: what a power cut leaves fails its checksums. */
static void write_index(const char *path, const void *bytes, size_t size)
{
    char *temporary = NULL;

    if (!size_is_allowed(size) || asprintf(&temporary, "%s.XXXXXX", path) < 0)
        return;

    const int fd = mkostemp(temporary, O_CLOEXEC);
    if (fd >= 0) {
        const bool written = write(fd, bytes, size) == (ssize_t)size && fchmod(fd, 0644) == 0;

        if (close(fd) != 0 || !written || rename(temporary, path) != 0)
            (void)unlink(temporary);
    }
    free(temporary);
}

void index_save(struct index_builder *builder, const int64_t facts[INDEX_FACTS])
{
    if (builder == NULL)
        return;

    const size_t buckets = builder->count / ENTRIES_A_BUCKET + 1;
    const size_t size = (size_t)entry_offset(buckets, builder->count);
    const char *path = path_of(builder->task, builder->source);
    struct header *header = task_alloc(builder->task, size);

    /* A starved task may have dropped entries. */
    if (header == NULL || builder->task->starved)
        return;
    header->stamp = stamp_of(builder->source);
    if (facts != NULL)
        memcpy(header->facts, facts, sizeof header->facts);
    header->buckets = buckets;
    header->entries = builder->count;
    header->seal = seal_of(header);
    fill_buckets(builder, header);
    write_index(path, header, size);
}
