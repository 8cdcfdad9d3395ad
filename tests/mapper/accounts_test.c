/* Look-ups in the sandbox's own passwd and group. */
#include "mapper/base/accounts.h"

#include <stdio.h>

#include "tests/harness/sandbox.h"
#include "tests/mapper/task_fixture.h"

static bool is_member(struct task *task, const char *name, const char *group)
{
    const struct passwd *user = NULL;
    bool member = false;

    assert_true(user_by_name(task, name, &user));
    assert_true(user_in_group(task, user, group, &member));
    return member;
}

static void a_missing_name_is_no_error(void **state)
{
    const struct passwd *user = NULL;
    const struct group *group = NULL;

    assert_true(user_by_name(*state, "atlas001", &user));
    assert_int_equal(user->pw_uid, 41001);
    assert_true(user_by_name(*state, "atlas999", &user));
    assert_null(user);
    assert_true(group_by_id(*state, 4100, &group));
    assert_string_equal(group->gr_name, "atlas");
    assert_true(group_by_name(*state, "lhcb", &group));
    assert_null(group);
}

static void membership_is_primary_or_listed(void **state)
{
    assert_true(is_member(*state, "cmsprod", "cms"));
    assert_true(is_member(*state, "cmsprod", "voms-only"));
    assert_false(is_member(*state, "admin", "voms-only"));
    assert_false(is_member(*state, "admin", "lhcb"));
}

static void large_groups_and_many_groups_are_read_whole(void **state)
{
    FILE *file = fopen("/etc/group", "ae");
    const struct passwd *user = NULL;
    const gid_t *gids = NULL;
    size_t count = 0;

    sandbox_add_account("busy", 6000, 6000, "/bin/sh");
    assert_non_null(file);
    for (int i = 1; i <= 200; i++)
        fprintf(file, "group%d:x:%d:busy\n", i, 6000 + i);
    fputs("crowd:x:7000:", file);
    for (int i = 0; i < 10000; i++)
        fprintf(file, "member%d,", i);
    fputs("admin\n", file);
    assert_int_equal(fclose(file), 0);

    assert_true(is_member(*state, "admin", "crowd"));
    assert_true(user_by_name(*state, "busy", &user));
    assert_true(user_groups(*state, user, &gids, &count));
    assert_int_equal(count, 201);
}

static void a_pool_is_its_name_and_digits(void **state)
{
    (void)state;
    assert_true(account_in_pool("atlas001", "atlas"));
    assert_false(account_in_pool("atlasprd001", "atlas"));
    assert_false(account_in_pool("atlas001x", "atlas"));
    assert_false(account_in_pool("atlas", "atlas"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(a_missing_name_is_no_error),
        task_test(membership_is_primary_or_listed),
        task_test(large_groups_and_many_groups_are_read_whole),
        task_test(a_pool_is_its_name_and_digits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
