/* The installed libnss_voms.so.2, called through glibc's reentrant functions. */
#include "tests/harness/unit.h"

#include <errno.h>
#include <grp.h>
#include <nss.h>
#include <pthread.h>
#include <pwd.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "mapper/nss/pools.h"

enum {
    SIZE = 2000,
    BASE = 50000, /* plus an account's number is its uid */
    THREADS = 8,
    ROOM = 128,
    UNTOUCHED = 0x5a
};

static void write_pools(const char *text)
{
    FILE *file = fopen(POOLS_PATH, "w");

    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static int set_up(void **state)
{
    (void)state;
    write_pools("lhcb:2000:50001:lhcb:5000:/home/%u:/bin/sh\nilc:1:60001:ilc:6000:/:/bin/sh\n");
    setpwent();
    setgrent();
    return 0;
}

static void assert_untouched(const char *buffer, size_t from)
{
    for (size_t i = from; i < ROOM; i++)
        assert_int_equal(buffer[i], UNTOUCHED);
}

static void a_short_buffer_for_a_user_gives_erange(void **state)
{
    static const char strings[] = "lhcb007\0*\0pool account\0/home/lhcb007\0/bin/sh";

    (void)state;
    for (size_t size = 0; size < ROOM; size++) {
        const int expected = size < sizeof strings ? ERANGE : 0;
        char buffer[ROOM];
        struct passwd user;
        struct passwd *found = NULL;

        memset(buffer, UNTOUCHED, ROOM);
        assert_int_equal(getpwuid_r(BASE + 7, &user, buffer, size, &found), expected);
        assert_int_equal(getpwnam_r("lhcb007", &user, buffer, size, &found), expected);
        assert_untouched(buffer, size);
        if (expected == 0)
            assert_string_equal(user.pw_shell, "/bin/sh");
        assert_int_equal(getpwnam_r("lhcb7", &user, buffer, size, &found), 0);
        assert_null(found);
    }
}

static void a_short_or_unaligned_buffer_for_a_group_is_safe(void **state)
{
    (void)state;
    for (size_t start = 0; start < sizeof(char *); start++) {
        _Alignas(char *) char buffer[ROOM];
        struct group group;
        struct group *found = NULL;
        size_t size = 0;

        memset(buffer, UNTOUCHED, ROOM);
        while (getgrnam_r("lhcb", &group, buffer + start, size, &found) == ERANGE)
            assert_untouched(buffer, start + size++);
        assert_untouched(buffer, start + size);
        assert_ptr_equal(found, &group);
        assert_int_equal((uintptr_t)group.gr_mem % _Alignof(char *), 0);
        assert_null(group.gr_mem[0]);
        assert_string_equal(group.gr_name, "lhcb");
    }
}

static void an_enumeration_loses_nothing_to_a_short_buffer_or_an_edit(void **state)
{
    char buffer[ROOM];
    struct passwd user;
    struct passwd *found = NULL;

    (void)state;
    for (uid_t number = 1; number <= SIZE + 1; number++) {
        assert_int_equal(getpwent_r(&user, buffer, 8, &found), ERANGE);
        assert_int_equal(getpwent_r(&user, buffer, ROOM, &found), 0);
        assert_int_equal(user.pw_uid, number <= SIZE ? BASE + number : 60001);
        if (number == 5)
            write_pools("new:1:70001:new:7000:/:/bin/sh\n");
    }
    assert_int_equal(getpwent_r(&user, buffer, ROOM, &found), ENOENT);
    setpwent();
    assert_int_equal(getpwent_r(&user, buffer, ROOM, &found), 0);
    assert_string_equal(user.pw_name, "new001");
    endpwent();
}

static void asking_for_a_users_groups_leaves_an_enumeration_alone(void **state)
{
    char buffer[ROOM];
    struct group group;
    struct group *found = NULL;
    gid_t gids[4];
    int count = 4;

    (void)state;
    assert_int_equal(getgrent_r(&group, buffer, ROOM, &found), 0);
    assert_int_equal(getgrouplist("lhcb001", 5000, gids, &count), 1);
    assert_int_equal(getgrent_r(&group, buffer, 4, &found), ERANGE);
    assert_int_equal(getgrent_r(&group, buffer, ROOM, &found), 0);
    assert_string_equal(group.gr_name, "ilc");
    assert_int_equal(getgrent_r(&group, buffer, ROOM, &found), ENOENT);
    endgrent();
}

/* Counts each account that it is given and that both look-ups confirm. */
static void *share_enumeration(void *context)
{
    atomic_int *seen = context;
    char buffers[3][ROOM];
    struct passwd users[3];
    struct passwd *found = NULL;

    while (getpwent_r(&users[0], buffers[0], ROOM, &found) == 0 && users[0].pw_uid <= BASE + SIZE)
        if (getpwnam_r(users[0].pw_name, &users[1], buffers[1], ROOM, &found) == 0 && found &&
            getpwuid_r(users[1].pw_uid, &users[2], buffers[2], ROOM, &found) == 0 && found &&
            strcmp(users[0].pw_dir, users[2].pw_dir) == 0)
            seen[users[0].pw_uid - BASE]++;
    return NULL;
}

static void threads_get_each_account_once_and_leave_nothing_open(void **state)
{
    static atomic_int seen[SIZE + 1];
    pthread_t threads[THREADS];
    const int lowest_free = dup(STDERR_FILENO);

    (void)state;
    assert_int_equal(close(lowest_free), 0);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, share_enumeration, seen), 0);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (int number = 1; number <= SIZE; number++)
        assert_int_equal(seen[number], 1);
    assert_int_equal(dup(STDERR_FILENO), lowest_free);
    assert_int_equal(close(lowest_free), 0);
    endpwent();
}

static void only_a_passing_fault_is_an_error(void **state)
{
    char buffer[ROOM];
    struct passwd user;
    struct passwd *found = NULL;
    struct rlimit limit;

    (void)state;
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &limit), 0);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, limit.rlim_max}), 0);
    const int error = getpwnam_r("lhcb001", &user, buffer, ROOM, &found);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &limit), 0);
    assert_int_equal(error, EMFILE);

    assert_int_equal(unlink(POOLS_PATH), 0);
    assert_int_equal(getpwnam_r("lhcb001", &user, buffer, ROOM, &found), 0);
    assert_null(found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_short_buffer_for_a_user_gives_erange, set_up),
        cmocka_unit_test_setup(a_short_or_unaligned_buffer_for_a_group_is_safe, set_up),
        cmocka_unit_test_setup(an_enumeration_loses_nothing_to_a_short_buffer_or_an_edit, set_up),
        cmocka_unit_test_setup(asking_for_a_users_groups_leaves_an_enumeration_alone, set_up),
        cmocka_unit_test_setup(threads_get_each_account_once_and_leave_nothing_open, set_up),
        cmocka_unit_test_setup(only_a_passing_fault_is_an_error, set_up),
    };

    if (__nss_configure_lookup("passwd", "voms") != 0 ||
        __nss_configure_lookup("group", "voms") != 0)
        return EXIT_FAILURE;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
