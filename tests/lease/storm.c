/*
 * Makes many logins at once, on whichever store their configurations name.
 *
 *     storm [-j WORKERS] [-t] [-r] [-m take|preview|held] < LOGINS
 *
 * A login is a line "CONFIG PROXY [USER]". Of N workers, each takes every Nth, and all start
 * together. They are processes, or with -t threads. Each answer is written whole as soon as it is
 * known: "PROXY permit ACCOUNT new|held" or "PROXY deny REASON DETAIL".
 *
 * With -r the rules alone run, and PROXY is a number: that of a test user with the FQAN /atlas.
 */
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/mapper.h"
#include "tests/factory/load.h"

enum {
    EXIT_TROUBLE = 2
};

struct storm {
    struct request *logins;
    size_t count, workers;
    enum lease_mode mode;
    bool rules_alone;
    int gate[2]; /* a pipe, whose end starts the workers */
};

struct worker {
    const struct storm *storm;
    size_t number;
    pthread_t thread;
};

static void require(bool good, const char *what)
{
    if (!good)
        err(EXIT_TROUBLE, "%s", what);
}

static void log_in(const struct request *request)
{
    struct decision decision;
    struct task *task = &decision.task;
    const char *proxy = request->source;

    mapper_decide(request, &decision);
    const char *answer =
        decision.permit ? task_printf(task, "%s permit %s %s\n", proxy, decision.account.name,
                                      decision.new_lease ? "new" : "held")
                        : task_printf(task, "%s deny %s %s\n", proxy, reason_code(task->reason),
                                      text_printable(task, task->detail));
    require(write(STDOUT_FILENO, answer, strlen(answer)) == (ssize_t)strlen(answer), "write");
    decision_free(&decision);
}

static void *work(void *context)
{
    const struct worker *worker = context;
    const struct storm *storm = worker->storm;
    char byte = 0;

    require(read(storm->gate[0], &byte, 1) == 0, "read");
    for (size_t i = worker->number; i < storm->count; i += storm->workers)
        log_in(&storm->logins[i]);
    return NULL;
}

static void read_logins(struct task *task, struct storm *storm)
{
    static const char *fqans[] = {"/atlas"};
    char line[4096];

    while (fgets(line, sizeof line, stdin) != NULL) {
        const char *words[3] = {0};
        char *rest = NULL;

        for (size_t i = 0; i < COUNT_OF(words); i++) {
            const char *word = strtok_r(i == 0 ? line : NULL, " \n", &rest);

            words[i] = word != NULL ? task_printf(task, "%s", word) : NULL;
        }
        storm->logins = task_grow(task, storm->logins, storm->count, sizeof *storm->logins);
        require(storm->logins != NULL && words[1] != NULL, "a login is CONFIG PROXY [USER]");
        storm->logins[storm->count++] = (struct request){
            .config_path = words[0],
            .load = storm->rules_alone ? NULL : load_proxy_file,
            .source = words[1],
            .dn = task_printf(task, "/DC=org/DC=example/CN=Test User %s", words[1]),
            .fqans = {fqans, COUNT_OF(fqans)},
            .user = words[2],
            .mode = storm->mode,
            .origin = {.service = "storm"}};
    }
}

static void run_threads(const struct storm *storm, struct worker *workers)
{
    for (size_t i = 0; i < storm->workers; i++)
        require(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0, "pthread_create");
    (void)close(storm->gate[1]);
    for (size_t i = 0; i < storm->workers; i++)
        require(pthread_join(workers[i].thread, NULL) == 0, "pthread_join");
}

/* Returns in each worker too, so that a sanitizer sees it end. */
static void run_processes(const struct storm *storm, struct worker *workers)
{
    int status = 0;

    for (size_t i = 0; i < storm->workers; i++) {
        const pid_t child = fork();

        require(child >= 0, "fork");
        if (child == 0) {
            (void)close(storm->gate[1]);
            work(&workers[i]);
            return;
        }
    }
    (void)close(storm->gate[1]);
    while (wait(&status) > 0)
        if (status != 0)
            errx(EXIT_TROUBLE, "a worker ended with status %#x", (unsigned)status);
}

static enum lease_mode mode_named(const char *name)
{
    static const char *const names[] = {
        [LEASE_TAKE] = "take", [LEASE_PREVIEW] = "preview", [LEASE_HELD] = "held"};

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return (enum lease_mode)i;
    errx(EXIT_TROUBLE, "unknown mode %s", name);
}

int main(int argc, char **argv)
{
    struct task task = {0};
    struct storm storm = {.workers = 1};
    bool threads = false;

    for (int option = 0; (option = getopt(argc, argv, "j:m:rt")) != -1;) {
        if (option == 'j')
            storm.workers = strtoul(optarg, NULL, 10);
        else if (option == 'm')
            storm.mode = mode_named(optarg);
        else if (option == 'r')
            storm.rules_alone = true;
        else if (option == 't')
            threads = true;
        else
            return EXIT_TROUBLE;
    }
    openlog("storm", LOG_PID, LOG_AUTHPRIV);
    read_logins(&task, &storm);

    struct worker *workers = task_alloc(&task, storm.workers * sizeof *workers);
    require(workers != NULL && pipe(storm.gate) == 0, "pipe");
    for (size_t i = 0; i < storm.workers; i++)
        workers[i] = (struct worker){.storm = &storm, .number = i};
    (threads ? run_threads : run_processes)(&storm, workers);
    task_free(&task);
    return EXIT_SUCCESS;
}
