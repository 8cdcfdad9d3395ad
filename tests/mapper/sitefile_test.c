/* Site files are read whole and as editors save them, or not at all. */
#include "mapper/base/sitefile.h"

#include <stdio.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "tests/mapper/task_fixture.h"

static void save(const char *path, const char *bytes, size_t length)
{
    FILE *file = fopen(path, "we");

    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

static struct sitefile *open_with(struct task *task, const char *content)
{
    save("file", content, strlen(content));
    struct sitefile *file = sitefile_open(task, "file", MUST_EXIST);
    assert_non_null(file);
    return file;
}

/* The lines that are left, each with a bar after it. */
static const char *rest(struct sitefile *file)
{
    struct text lines = {.task = file->task};

    for (const char *line; (line = sitefile_line(file)) != NULL; text_add_char(&lines, '|'))
        text_add(&lines, line);
    return text_string(&lines);
}

static void untidy_files_read_as_a_clean_one(void **state)
{
    static const char *const contents[] = {
        "a b\n\nc\n", "a b\n\nc", "a b\r\n\r\nc\r\n", "a b \t\n \nc \r\n", "\357\273\277a b\n\nc\n",
    };

    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        struct sitefile *file = open_with(*state, contents[i]);

        assert_string_equal(rest(file), "a b||c|");
        assert_false(file->failed);
        assert_int_equal(file->line, 3);
    }
}

static void foreign_bytes_name_their_line(void **state)
{
    assert_string_equal(rest(open_with(*state, "a\nb\033c\nd\n")), "a|");
    assert_task_denied(*state, REASON_SITE_ERROR, "file:2: ");

    save("file", "\377\376a\0\n\0", 6);
    assert_string_equal(rest(sitefile_open(*state, "file", MUST_EXIST)), "");
    assert_task_denied(*state, REASON_SITE_ERROR, "UTF-16");

    struct sitefile *file = open_with(*state, "\303\251\n\351\n");
    assert_true(sitefile_require_utf8(file, sitefile_line(file)));
    assert_false(sitefile_require_utf8(file, sitefile_line(file)));
    assert_task_denied(*state, REASON_SITE_ERROR, "file:2: byte 0xE9");
}

static void lines_survive_refills_and_seeks(void **state)
{
    struct text content = {.task = *state};
    size_t offsets[5000];

    for (size_t i = 0; i < COUNT_OF(offsets); i++)
        text_add(&content, task_printf(*state, "%*zu\r\n", (int)(i % 97), i));
    struct sitefile *file = open_with(*state, text_string(&content));
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        assert_string_equal(skip_blanks(sitefile_line(file)), task_printf(*state, "%zu", i));
        offsets[i] = file->line_offset;
    }
    for (size_t step = 0, i = 0; step < 500; step++, i = (i + step * step) % COUNT_OF(offsets)) {
        sitefile_seek(file, offsets[i], i + 1);
        assert_string_equal(skip_blanks(sitefile_line(file)), task_printf(*state, "%zu", i));
        assert_int_equal(file->line, i + 1);
    }
}

static void limits_are_exact(void **state)
{
    const char *longest = task_printf(*state, "%*s", SITEFILE_MAX_LINE, "x");

    assert_string_equal(sitefile_line(open_with(*state, task_printf(*state, "%s\r\n", longest))),
                        longest);
    assert_null(sitefile_line(open_with(*state, task_printf(*state, "%sx\n", longest))));
    assert_task_denied(*state, REASON_TOO_LARGE, "file:1: ");

    assert_int_equal(truncate("file", SITEFILE_MAX_SIZE), 0);
    assert_non_null(sitefile_open(*state, "file", MUST_EXIST));
    assert_int_equal(truncate("file", SITEFILE_MAX_SIZE + 1), 0);
    assert_null(sitefile_open(*state, "file", MUST_EXIST));
    assert_task_denied(*state, REASON_TOO_LARGE, "256 MiB");
}

static void only_a_file_that_is_not_there_may_be_missing(void **state)
{
    struct sitefile *file = sitefile_open(*state, "absent", MAY_BE_MISSING);

    assert_string_equal(rest(file), "");
    assert_true(file->missing && !file->failed);
    assert_null(sitefile_open(*state, "absent", MUST_EXIST));
    assert_task_denied(*state, REASON_SITE_ERROR, "cannot read absent");
    assert_int_equal(symlink("absent", "dangling"), 0);
    assert_null(sitefile_open(*state, "dangling", MAY_BE_MISSING));
    assert_task_denied(*state, REASON_SITE_ERROR, "cannot read dangling");
}

static void unsafe_files_are_refused(void **state)
{
    assert_int_equal(mkfifo("fifo", 0600), 0);
    assert_null(sitefile_open(*state, "fifo", MAY_BE_MISSING));
    assert_task_denied(*state, REASON_SITE_ERROR, "not a regular file");

    save("loose", "", 0);
    assert_int_equal(chmod("loose", 0664), 0);
    assert_non_null(sitefile_open(*state, "loose", MUST_EXIST));
    assert_int_equal(chmod("loose", 0646), 0);
    assert_null(sitefile_open(*state, "loose", MUST_EXIST));
    assert_task_denied(*state, REASON_SITE_ERROR, "world-writable");
    assert_false(sitedir_check(*state, "/tmp", NULL));
    assert_task_denied(*state, REASON_SITE_ERROR, "world-writable");
}

static void a_file_may_be_replaced_but_not_rewritten(void **state)
{
    struct sitefile *file = open_with(*state, "old\n");

    save("new", "newer\n", 6);
    assert_int_equal(rename("new", "file"), 0);
    assert_string_equal(rest(file), "old|");
    assert_false(file->failed);

    file = open_with(*state, "old\n");
    save("file", "newer\n", 6);
    (void)rest(file);
    assert_true(file->failed);
    assert_task_denied(*state, REASON_SITE_ERROR, "changed while it was read");
}

static void folders_are_listed_sorted_without_dot_files(void **state)
{
    struct strings names = {0};

    assert_int_equal(mkdir("folder", 0755), 0);
    save("folder/b", "", 0);
    save("folder/.swap", "", 0);
    save("folder/a", "", 0);
    save("folder/c", "", 0);
    assert_true(sitedir_list(*state, "folder", &names));
    assert_string_equal(strings_join(*state, &names, " "), "a b c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(untidy_files_read_as_a_clean_one),
        task_test(foreign_bytes_name_their_line),
        task_test(lines_survive_refills_and_seeks),
        task_test(limits_are_exact),
        task_test(only_a_file_that_is_not_there_may_be_missing),
        task_test(unsafe_files_are_refused),
        task_test(a_file_may_be_replaced_but_not_rewritten),
        task_test(folders_are_listed_sorted_without_dot_files),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
