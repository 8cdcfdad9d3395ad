/* The parser of pam_voms.pools, and the arithmetic of accounts. */
#include "tests/harness/unit.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/nss/pools.h"

#define FIRST "cms:2000:50001:cms:5000:/home/%u:/bin/sh\n"
#define LAST "\nlast:1:90001:last:9000:/:/bin/sh"

static void note(void *context, const struct pools_fault *fault)
{
    struct text *faults = context;

    text_add(faults, task_printf(faults->task, "%s %zu: %s\n",
                                 fault->served ? "warning" : "skipped", fault->line, fault->cause));
}

static const char *parse(struct task *task, const char *bytes, size_t length, struct pools *pools)
{
    struct text faults = {.task = task};

    assert_int_equal(pools_parse(bytes, length, pools, &(struct pools_listener){note, &faults}), 0);
    return text_string(&faults);
}

static void each_line_is_served_or_skipped_with_its_cause(void **state)
{
    static const struct {
        const char *line;
        const char *cause; /* NULL if the line is served */
    } rows[] = {
        {"a:1:1:a:1:/:/", NULL},
        {"t2k-prod_x.y:1000000:100001:vo.example.org:7:/srv/my homes/%u:/bin/sh", NULL},
        {"\xef\xbb\xbf\ta : 01 :\t7: a:7 :/%%:/bin/sh \t# caf\xe9\r\r", NULL},
        {"a:1:7:a:7:/", "6 fields, not 7"},
        {"a:1:7:a:7:/:/bin/sh:", "8 fields, not 7"},
        {"a 1 7 a 7 / /bin/sh", "1 field, not 7"},
        {"a:0:7:a:7:/:/bin/sh", "the size \"0\" is not a number from 1 to 1000000"},
        {"a:1000001:100001:a:7:/:/bin/sh", "the size \"1000001\""},
        {"a:1,000:7:a:7:/:/bin/sh", "the size \"1,000\""},
        {"a::7:a:7:/:/bin/sh", "the size \"\""},
        {"a:1:0:a:7:/:/bin/sh", "the first uid \"0\""},
        {"a:1:-1:a:7:/:/bin/sh", "the first uid \"-1\""},
        {"a:1:0x10:a:7:/:/bin/sh", "the first uid \"0x10\""},
        {"a:1:18446744073709551617:a:7:/:/bin/sh", "the first uid"},
        {"a:2:4294967293:a:4294967294:/:/bin/sh", NULL},
        {"a:3:4294967293:a:7:/:/bin/sh", "is not a number from 1 to 4294967292"},
        {"a:1:7:a:0:/:/bin/sh", "the gid \"0\""},
        {"a:1:7:a:4294967295:/:/bin/sh", "the gid \"4294967295\""},
        {":1:7:a:7:/:/bin/sh", "the pool \"\" is not a name"},
        {".a:1:7:a:7:/:/bin/sh", "the pool \".a\" is not a name"},
        {"-a:1:7:a:7:/:/bin/sh", "the pool \"-a\" is not a name"},
        {"12:1:7:a:7:/:/bin/sh", "the pool \"12\" is not a name"},
        {"a/b:1:7:a:7:/:/bin/sh", "the pool \"a/b\" is not a name"},
        {"a:1:7:a,b:7:/:/bin/sh", "the group \"a,b\" is not a name"},
        {"abcdefghijklmnopqrstuvwxyzabc:999:7:a:7:/:/bin/sh", NULL},
        {"abcdefghijklmnopqrstuvwxyzabc:1000:7:a:7:/:/bin/sh", "over 32 characters"},
        {"a:1:7:a:7:home/%u:/bin/sh", "the home \"home/%u\" is not an absolute path"},
        {"a:1:7:a:7:/home/%n:/bin/sh", "the home has \"%n\""},
        {"a:1:7:a:7:/home/%:/bin/sh", "the home has \"%\""},
        {"a:1:7:a:7:/:", "the shell \"\""},
        {"a:1:7:a:7:/:/bin/sh -l", "the shell \"/bin/sh -l\""},
        {"a:1:7:a:7:/:/bin/sh\xc2\xa0", "byte 0xC2 in column 20"},
        {"a:1:7:a:7:/\033[2J:/bin/sh", "byte 0x1B in column 12"},
        {"# from a Mac\ra:1:7:a:7:/:/bin/sh", "a carriage return"},
        {"a:10:49991:a:7:/:/bin/sh", NULL},
        {"a:11:49991:a:7:/:/bin/sh", "overlaps cms on line 1, which has uids 50001 to 52000"},
        {"a:1:52000:a:7:/:/bin/sh", "overlaps cms on line 1"},
        {"a:1:52001:a:7:/:/bin/sh", NULL},
        {"a:9000:49001:a:7:/:/bin/sh", "overlaps cms on line 1"},
        {"cms:1:7:a:7:/:/bin/sh", "both have cms001"},
        {"cms1:1:7:a:7:/:/bin/sh", "both have cms1001"},
        {"cmsprd:1:7:cms:5000:/:/bin/sh", NULL},
        {"a:1:7:cms:7:/:/bin/sh", "but line 1 has cms with gid 5000"},
        {"a:1:7:a:5000:/:/bin/sh", "but line 1 has cms with gid 5000"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct task task = {0};
        struct pools pools;
        const char *text = task_printf(&task, "%s%s%s", FIRST, rows[i].line, LAST);
        const char *faults = parse(&task, text, strlen(text), &pools);

        if (rows[i].cause == NULL
                ? *faults != '\0'
                : !starts_with(faults, "skipped 2: ") || strstr(faults, rows[i].cause) == NULL)
            fail_msg("%s gave '%s'", rows[i].line, faults);
        assert_int_equal(pools.count, rows[i].cause == NULL ? 3 : 2);
        assert_string_equal(pools.items[pools.count - 1].shell, "/bin/sh");
        pools_free(&pools);
        task_free(&task);
    }
}

static void utf16_is_named(void **state)
{
    static const char text[] = "\xff\xfe#\0\n\0a\0:\0";
    struct task task = {0};
    struct pools pools;

    (void)state;
    assert_true(starts_with(parse(&task, text, sizeof text - 1, &pools),
                            "skipped 1: a NUL byte: the file is UTF-16"));
    assert_int_equal(pools.count, 0);
    pools_free(&pools);
    task_free(&task);
}

static bool share_by_search(const struct pool *left, const struct pool *right)
{
    char one[POOL_NAME_SIZE];
    char other[POOL_NAME_SIZE];

    for (uint32_t number = 1; number <= left->size; number++) {
        pool_account(left, number, one);
        pool_account(right, pool_number(right, one), other);
        if (pool_number(right, one) != 0 && strcmp(one, other) == 0)
            return true;
    }
    return false;
}

static void names_that_end_in_digits_clash_only_where_accounts_do(void **state)
{
    static const char *const names[] = {"na", "na0", "na1", "na01", "na10", "na6", "na62"};
    static const uint32_t sizes[] = {1, 1000, 1001, 2001, 10001};
    const size_t kinds = COUNT_OF(names) * COUNT_OF(sizes);

    (void)state;
    for (size_t i = 0; i < kinds * kinds; i++) {
        const size_t j = i / kinds;
        const struct pool left = {.name = names[i % COUNT_OF(names)],
                                  .size = sizes[i % kinds / COUNT_OF(names)]};
        const struct pool right = {.name = names[j % COUNT_OF(names)],
                                   .size = sizes[j / COUNT_OF(names)]};
        struct task task = {0};
        struct pools pools;
        const char *text = task_printf(&task, "%s:%u:100001:g:7:/:/\n%s:%u:200001:g:7:/:/\n",
                                       left.name, left.size, right.name, right.size);

        (void)parse(&task, text, strlen(text), &pools);
        if (pools.count != (share_by_search(&left, &right) ? 1 : 2))
            fail_msg("%zu pools from\n%s", pools.count, text);
        pools_free(&pools);
        task_free(&task);
    }
}

static void a_pool_that_another_rule_would_reach_draws_a_warning(void **state)
{
    static const char text[] = FIRST "cms2:5:7:a:7:/:/bin/sh";
    struct task task = {0};
    struct pools pools;
    uint32_t number = 0;

    (void)state;
    assert_string_equal(parse(&task, text, strlen(text), &pools),
                        "warning 2: a rule for .cms (line 1) also leases the accounts of cms2 "
                        "(line 2); rename one\n");
    assert_ptr_equal(pools_find_name(&pools, "cms2000", &number), &pools.items[0]);
    assert_int_equal(number, 2000);
    assert_ptr_equal(pools_find_name(&pools, "cms2001", &number), &pools.items[1]);
    assert_int_equal(number, 1);
    pools_free(&pools);
    task_free(&task);
}

static void pools_past_the_limit_are_skipped(void **state)
{
    struct task task = {0};
    struct text text = {.task = &task};
    struct pools pools;

    (void)state;
    for (int i = 1; i <= POOLS_MAX_COUNT + 1; i++)
        text_add(&text, task_printf(&task, "p%dx:1:%d:g:7:/:/\n", i, i));
    assert_string_equal(parse(&task, text.bytes, text.length, &pools),
                        "skipped 4097: more than 4096 pools\n");
    assert_int_equal(pools.count, POOLS_MAX_COUNT);
    pools_free(&pools);
    task_free(&task);
}

static void a_file_that_cannot_be_used_is_not_taken_for_empty(void **state)
{
    struct task task = {0};
    struct text faults = {.task = &task};
    const struct pools_listener listener = {note, &faults};
    struct pools pools;

    (void)state;
    (void)unlink(POOLS_PATH);
    assert_int_equal(pools_have_account("cms001"), 0);
    assert_int_equal(pools_read(POOLS_PATH, &pools, &listener), ENOENT);

    assert_int_equal(symlink("/tmp/test/pools", POOLS_PATH), 0);
    assert_int_equal(pools_have_account("cms001"), -1);

    FILE *file = fopen(POOLS_PATH, "w");
    assert_non_null(file);
    assert_true(fputs(FIRST, file) >= 0);
    assert_int_equal(fclose(file), 0);
    assert_int_equal(pools_have_account("cms001"), 1);
    assert_int_equal(pools_have_account("cms2001"), 0);

    assert_int_equal(chmod(POOLS_PATH, 0664), 0);
    assert_int_equal(pools_have_account("cms001"), -1);
    assert_int_equal(pools_read(POOLS_PATH, &pools, &listener), EPERM);
    assert_string_equal(text_string(&faults), "skipped 0: it is writable by others than its "
                                              "owner; run chmod go-w on it\n");
    task_free(&task);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_line_is_served_or_skipped_with_its_cause),
        cmocka_unit_test(utf16_is_named),
        cmocka_unit_test(names_that_end_in_digits_clash_only_where_accounts_do),
        cmocka_unit_test(a_pool_that_another_rule_would_reach_draws_a_warning),
        cmocka_unit_test(pools_past_the_limit_are_skipped),
        cmocka_unit_test(a_file_that_cannot_be_used_is_not_taken_for_empty),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
