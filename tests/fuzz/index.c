/* The target for the index reader. It stamps and seals each input, or none would get past those. */
#include "mapper/base/index.c" /* NOLINT(bugprone-suspicious-include): for its layout */

#include "tests/fuzz/fuzz.h"

static void seal(const struct index_source *source, struct header *header, size_t size)
{
    struct bucket *buckets = (struct bucket *)(header + 1);

    header->stamp = stamp_of(source);
    header->seal = seal_of(header);
    if (header->buckets > size || header->entries > size ||
        entry_offset(header->buckets, header->entries) > size)
        return;

    const struct entry *entries = (struct entry *)(buckets + header->buckets);
    for (size_t i = 0; i < header->buckets; i++)
        if (buckets[i].checksum % 8 != 0 &&
            (uint64_t)buckets[i].first + buckets[i].count <= header->entries)
            buckets[i].checksum =
                bucket_checksum(header->seal, i, entries + buckets[i].first, buckets[i].count);
}

void fuzz_index(struct task *task, struct input input)
{
    static const struct cache cache = {".", true};
    const struct index_source source = {&cache, as_file(task, input), {0}};
    struct header *header = task_alloc(task, input.size + sizeof *header);

    memcpy(header, input.bytes, input.size);
    seal(&source, header, input.size);
    write_index(path_of(task, &source), header, input.size);

    const struct index *index = index_open(task, &source);
    for (uint64_t key = 0; index != NULL && key < 8; key++) {
        struct index_values values = {0};

        if (index_find(task, index, key, &values))
            REQUIRE(values.count <= input.size / sizeof(struct entry));
    }
    REQUIRE(task->reason == REASON_NONE);
}
