/* A task owns its memory and keeps the denial that matters. */
#include "mapper/base/task.h"

#include <string.h>

#include "tests/harness/unit.h"

static char released[8];

static void note_release(void *name)
{
    released[strlen(released)] = *(const char *)name;
}

static void objects_are_released_newest_first(void **state)
{
    static char names[] = "abc";
    struct task task = {0};

    (void)state;
    for (size_t i = 0; i < 3; i++)
        assert_ptr_equal(task_own(&task, &names[i], note_release), &names[i]);
    assert_null(task_own(&task, NULL, note_release));
    assert_int_equal(task.reason, REASON_NONE);
    task_free(&task);
    task_free(&task);
    assert_string_equal(released, "cba");
}

static void lists_keep_their_items_as_they_grow(void **state)
{
    struct task task = {0};
    struct strings list = {0};

    (void)state;
    for (int i = 0; i < 1000; i++)
        strings_add(&task, &list, task_printf(&task, "%d", i));
    assert_int_equal(list.count, 1000);
    for (int i = 0; i < 1000; i++)
        assert_string_equal(list.items[i], task_printf(&task, "%d", i));
    assert_true(strings_contain(&list, "999"));
    assert_false(strings_contain(&list, "1000"));
    task_free(&task);
}

static void a_denial_can_wrap_the_last_and_be_forgiven(void **state)
{
    struct task task = {0};

    (void)state;
    assert_false(deny(&task, REASON_EXPIRED, "inner"));
    task_deny(&task, REASON_AC_UNTRUSTED, "outer: %s", task.detail);
    assert_int_equal(task.reason, REASON_AC_UNTRUSTED);
    assert_string_equal(task.detail, "outer: inner");
    task_forgive(&task);
    assert_int_equal(task.reason, REASON_NONE);
    assert_string_equal(task.detail, "");
}

static void a_long_detail_is_cut(void **state)
{
    struct task task = {0};

    (void)state;
    task_deny(&task, REASON_MALFORMED, "%*s", 2 * DETAIL_SIZE, "x");
    assert_int_equal(strlen(task.detail), DETAIL_SIZE - 1);
}

static void starving_is_final(void **state)
{
    struct task task = {0};

    (void)state;
    assert_null(task_alloc(&task, SIZE_MAX - 8));
    task_forgive(&task);
    task_deny(&task, REASON_NO_MAPPING, "no rule");
    assert_true(task.starved);
    assert_int_equal(task.reason, REASON_SITE_ERROR);
    assert_non_null(strstr(task.detail, "out of memory"));
    task_free(&task);
    assert_false(task.starved);
}

static void a_warning_is_kept_once(void **state)
{
    struct task task = {0};

    (void)state;
    for (int i = 0; i < 6; i++)
        task_warn(&task, "warning %d", i % 2);
    assert_int_equal(task.warnings.count, 2);
    assert_int_equal(task.reason, REASON_NONE);
    task_free(&task);
}

static void every_reason_has_a_code_of_its_own(void **state)
{
    struct task task = {0};
    struct strings seen = {0};

    (void)state;
    assert_null(reason_code(REASON_NONE));
    for (enum reason reason = REASON_NONE + 1; reason < REASON_COUNT; reason++) {
        assert_non_null(reason_code(reason));
        assert_false(strings_contain(&seen, reason_code(reason)));
        strings_add(&task, &seen, reason_code(reason));
    }
    task_free(&task);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(objects_are_released_newest_first),
        cmocka_unit_test(lists_keep_their_items_as_they_grow),
        cmocka_unit_test(a_denial_can_wrap_the_last_and_be_forgiven),
        cmocka_unit_test(a_long_detail_is_cut),
        cmocka_unit_test(starving_is_final),
        cmocka_unit_test(a_warning_is_kept_once),
        cmocka_unit_test(every_reason_has_a_code_of_its_own),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
