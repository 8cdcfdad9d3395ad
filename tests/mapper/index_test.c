/* An index gives back exactly what was stored, or says that it cannot. */
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "mapper/base/index.h"
#include "tests/harness/unit.h"

enum {
    KEYS = 40
};

static const struct cache cache = {"cache", true};
static const int64_t facts[INDEX_FACTS] = {-1, 2, 3, INT64_MAX};

static struct index_source source_of(struct task *task)
{
    const struct index_source source = {&cache, sitefile_open(task, "file", MUST_EXIST), {1}};

    assert_non_null(source.file);
    return source;
}

static uint64_t key_of(size_t number)
{
    return index_key(&number, sizeof number);
}

static void write_file(void)
{
    FILE *file = fopen("file", "we");

    assert_non_null(file);
    assert_int_equal(fclose(file), 0);
}

/* Key N has N % 3 values, and they descend. */
static int make_index(void **state)
{
    struct task task = {0};

    (void)state;
    write_file();
    assert_int_equal(usleep(100000), 0);

    const struct index_source source = source_of(&task);
    struct index_builder *builder = index_begin(&task, &source);
    assert_non_null(builder);
    for (size_t round = 0; round < 2; round++)
        for (size_t number = 0; number < KEYS; number++)
            if (round < number % 3)
                index_add(builder, key_of(number), 10 * number - round);
    index_save(builder, facts);
    task_free(&task);
    return 0;
}

/* Whether the index answers for every key. An answer that it does give must be right. */
static bool answers_all(void)
{
    struct task task = {0};
    const struct index_source source = source_of(&task);
    const struct index *index = index_open(&task, &source);
    bool all = index != NULL;

    if (index != NULL)
        assert_memory_equal(index->facts, facts, sizeof facts);
    for (size_t number = 0; index != NULL && number < KEYS; number++) {
        struct index_values values = {0};

        if (!index_find(&task, index, key_of(number), &values)) {
            all = false;
            continue;
        }
        assert_int_equal(values.count, number % 3);
        for (size_t i = 0; i < values.count; i++)
            assert_int_equal(values.items[i], 10 * number - i);
    }
    assert_int_equal(task.reason, REASON_NONE);
    task_free(&task);
    return all;
}

static void every_flipped_bit_shows(void **state)
{
    glob_t found;
    unsigned char byte = 0;
    off_t offset = 0;

    (void)state;
    assert_int_equal(glob("cache/*", 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);

    const int fd = open(found.gl_pathv[0], O_RDWR | O_CLOEXEC);
    for (; pread(fd, &byte, 1, offset) == 1; offset++) {
        for (unsigned bit = 0; bit < 8; bit++) {
            assert_int_equal(
                pwrite(fd, &(unsigned char){(unsigned char)(byte ^ 1U << bit)}, 1, offset), 1);
            assert_false(answers_all());
        }
        assert_int_equal(pwrite(fd, &byte, 1, offset), 1);
    }
    assert_true(offset > KEYS);
    assert_true(answers_all());
    assert_int_equal(close(fd), 0);
    globfree(&found);
}

static void another_context_has_no_index(void **state)
{
    struct task task = {0};
    struct index_source source = source_of(&task);

    (void)state;
    assert_non_null(index_open(&task, &source));
    source.context[INDEX_CONTEXT_SIZE - 1] = 1;
    assert_null(index_open(&task, &source));
    task_free(&task);
}

static void any_change_to_the_file_ends_it(void **state)
{
    (void)state;
    assert_true(answers_all());
    assert_int_equal(chmod("file", 0640), 0);
    assert_false(answers_all());
}

static void an_unsettled_file_is_not_indexed(void **state)
{
    struct task task = {0};
    const struct index_source source = source_of(&task);

    (void)state;
    assert_non_null(index_begin(&task, &source));
    source.file->status.st_ctim.tv_sec += 3600;
    assert_null(index_begin(&task, &source));
    task_free(&task);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(every_flipped_bit_shows, make_index),
        cmocka_unit_test_setup(another_context_has_no_index, make_index),
        cmocka_unit_test_setup(any_change_to_the_file_ends_it, make_index),
        cmocka_unit_test_setup(an_unsettled_file_is_not_indexed, make_index),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
