/*
 * Times whole commands against each other.
 *
 *     race [-b SHELL_COMMAND] ROUNDS -- COMMAND [ARGUMENT]... [-- COMMAND [ARGUMENT]...]...
 *
 * Each round runs every command once, starting with a different one, so that a busy moment falls
 * on all alike. -b runs before each of them, untimed. Prints a line for each command: its median
 * time in microseconds and its median peak memory in KiB. A command that fails ends the race.
 */
#include <err.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_COMMANDS = 8,
    MAX_ROUNDS = 1000,
    WARM_UP_ROUNDS = 2
};

struct runner {
    char **argv;
    long microseconds[MAX_ROUNDS];
    long peak_kib[MAX_ROUNDS];
};

static long now_us(void)
{
    struct timespec now;

    if (clock_gettime(CLOCK_MONOTONIC, &now) != 0)
        err(EXIT_FAILURE, "clock_gettime");
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static long run(char *const *argv, long *peak_kib)
{
    posix_spawn_file_actions_t actions;
    struct rusage usage;
    pid_t child = 0;
    int status = 0;

    if (posix_spawn_file_actions_init(&actions) != 0 ||
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) != 0 ||
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0) != 0)
        errx(EXIT_FAILURE, "out of memory");

    const long start = now_us();
    if (argv[0] == NULL)
        errx(2, "a command is empty");
    if (posix_spawnp(&child, argv[0], &actions, NULL, argv, environ) != 0 ||
        wait4(child, &status, 0, &usage) != child || status != 0)
        errx(EXIT_FAILURE, "%s failed", argv[0]);
    const long elapsed = now_us() - start;

    (void)posix_spawn_file_actions_destroy(&actions);
    *peak_kib = usage.ru_maxrss;
    return elapsed;
}

static int by_value(const void *left, const void *right)
{
    const long first = *(const long *)left;
    const long second = *(const long *)right;

    return (first > second) - (first < second);
}

static long median(long *values, long count)
{
    qsort(values, (size_t)count, sizeof *values, by_value);
    return values[count / 2];
}

/* Cuts the arguments at each "--". */
static long split(char **argv, struct runner *runners)
{
    long count = 0;

    for (; *argv != NULL; argv++) {
        if (strcmp(*argv, "--") != 0)
            continue;
        if (count == MAX_COMMANDS || argv[1] == NULL)
            return 0;
        *argv = NULL;
        runners[count++].argv = argv + 1;
    }
    return count;
}

int main(int argc, char **argv)
{
    static struct runner runners[MAX_COMMANDS];
    const int skipped = argc > 3 && strcmp(argv[1], "-b") == 0 ? 2 : 0;
    char *const before[] = {(char[]){"sh"}, (char[]){"-c"}, skipped ? argv[2] : NULL, NULL};
    const long rounds = argc > 1 ? strtol(argv[skipped + 1], NULL, 10) : 0;
    const long count = split(argv + skipped, runners);

    if (rounds < 1 || rounds > MAX_ROUNDS || count == 0)
        errx(2, "usage: race [-b SHELL_COMMAND] ROUNDS -- COMMAND... [-- COMMAND...]...");
    for (long round = -WARM_UP_ROUNDS; round < rounds; round++) {
        const long slot = round > 0 ? round : 0;

        for (long i = 0; i < count; i++) {
            struct runner *runner = &runners[(i + slot) % count];

            if (skipped)
                (void)run(before, &runner->peak_kib[slot]);
            runner->microseconds[slot] = run(runner->argv, &runner->peak_kib[slot]);
        }
    }
    for (long i = 0; i < count; i++)
        printf("%ld %ld\n", median(runners[i].microseconds, rounds),
               median(runners[i].peak_kib, rounds));
    return EXIT_SUCCESS;
}
