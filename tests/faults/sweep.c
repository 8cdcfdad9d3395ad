#include "tests/faults/sweep.h"

#include <dlfcn.h>
#include <err.h>
#include <execinfo.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

enum {
    MOST_COMPLAINTS = 8,
    PATIENCE_S = 120
};

/* What a child tells its parent. */
struct report {
    struct fault_record record;
    struct outcome outcome;
    bool finished, leaks_memory, leaks_descriptors;
    const char *grave; /* the library in which it died, if it did and that is known to happen */
};

struct tally {
    size_t trials, permits, library_deaths, library_leaks, wrong;
};

static bool gives(const struct outcome *outcome, const char *word)
{
    return word != NULL && strcmp(outcome_word(outcome), word) == 0;
}

static void restore(const struct sweep *sweep)
{
    struct outcome outcome;

    if (sweep->restore != NULL) {
        sweep->restore();
        if (!sweep->scene->cold)
            scene_play(sweep->scene, &outcome);
    }
    scene_reset(sweep->scene);
}

static void play(const struct sweep *sweep, size_t chance, struct report *report)
{
    fault_arm(sweep->fault, chance, scene_under_way, &report->record);
    scene_play(sweep->scene, &report->outcome);
    fault_disarm();
    closelog();
    ERR_clear_error();
}

/* Libraries fill caches as they go, so only what grows with each repetition is a leak. */
static bool keeps_growing(const struct sweep *sweep, size_t chance)
{
    struct report scratch;
    size_t before = 0;

    for (int round = 0; round < 3; round++) {
        scene_reset(sweep->scene);
        before = fault_heap();
        play(sweep, chance, &scratch);
        if (fault_heap() <= before)
            return false;
    }
    return true;
}

static struct report *last_words;

/*
 * Short of memory, libconfuse exits, aborts or crashes, and OpenSSL can crash. Nothing that we pass
 * them prevents it. Such a death is counted; one in our own code is wrong.
 */
static void on_death(int signal)
{
    static const char *const excused[] = {"libconfuse", "libcrypto"};
    void *frames[32];
    bool below_handler = false;
    bool in_handler = false;
    Dl_info ours;
    Dl_info place;

    (void)signal;
    fault_disarm();
    (void)dladdr(excused, &ours);
    for (int i = 0, count = backtrace(frames, COUNT_OF(frames)); i < count; i++) {
        if (dladdr(frames[i], &place) == 0)
            continue;
        if (place.dli_fbase == ours.dli_fbase && below_handler)
            break;
        below_handler = in_handler && place.dli_fbase != ours.dli_fbase;
        in_handler |= place.dli_fbase == ours.dli_fbase;
        for (size_t j = 0; j < COUNT_OF(excused); j++)
            if (strstr(place.dli_fname, excused[j]) != NULL)
                last_words->grave = excused[j];
    }
    _exit(EXIT_FAILURE);
}

static void on_exit_call(void)
{
    on_death(0);
}

static void child(const struct sweep *sweep, size_t chance, struct report *report, bool repeat)
{
    static const int deadly[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    const size_t descriptors = fault_descriptors();
    const size_t heap = fault_heap();

    last_words = report;
    for (size_t i = 0; i < COUNT_OF(deadly); i++)
        (void)sigaction(deadly[i], &(struct sigaction){.sa_handler = on_death}, NULL);
    (void)atexit(on_exit_call);
    if (sweep->fault->kind == FAULT_MEMORY) {
        const int null = open("/dev/null", O_WRONLY | O_CLOEXEC);

        (void)dup2(null, STDERR_FILENO); /* for libconfuse's last words */
        (void)close(null);
    }
    (void)alarm(PATIENCE_S);
    play(sweep, chance, report);
    report->leaks_descriptors = fault_descriptors() > descriptors;
    report->leaks_memory = fault_heap() > heap && (!repeat || keeps_growing(sweep, chance));
    report->finished = true;
    _exit(EXIT_SUCCESS);
}

static int trial(const struct sweep *sweep, size_t chance, struct report *report, bool repeat)
{
    int status = 0;

    restore(sweep);
    *report = (struct report){0};
    closelog();
    (void)fflush(NULL);

    const pid_t pid = fork();
    if (pid == 0)
        child(sweep, chance, report, repeat);
    if (pid < 0 || waitpid(pid, &status, 0) != pid)
        err(EXIT_FAILURE, "fork");
    return status;
}

/* The next login finds all in order: no lock, index or half-made lease is in its way. */
static const char *judge_next(const struct sweep *sweep, const struct outcome *right)
{
    const struct scene *scene = sweep->scene;
    struct outcome next;

    if (scene->act == ACT_RELEASE ||
        (scene->act == ACT_PROXY && !scene->cold && sweep->fault->kind < FAULT_KILL))
        return NULL;
    scene_play(scene, &next);
    if (!gives(&next, sweep->later != NULL ? sweep->later : scene->expected))
        return "the next login got a wrong answer";
    return sweep->later != NULL ? NULL : scene_judge(scene, right, &next, false);
}

static const char *judge(const struct sweep *sweep, const struct outcome *right, size_t chance,
                         struct report *report, struct tally *tally)
{
    const struct fault *fault = sweep->fault;
    const struct outcome *outcome = &report->outcome;
    const int status = trial(sweep, chance, report, false);
    const bool killed = fault->kind == FAULT_KILL && report->record.struck;
    const bool stuck = fault->lasting && fault->kind == FAULT_CALL;
    const char *wrong = scene_judge(sweep->scene, right, outcome, !report->finished || stuck);

    tally->trials += report->record.struck;
    tally->permits += report->record.struck && outcome->permit;
    if (wrong != NULL || (wrong = judge_next(sweep, right)) != NULL)
        return wrong;
    if (killed)
        return WTERMSIG(status) == SIGKILL ? NULL : "it was not killed";
    if (!report->finished) {
        const bool excused =
            report->grave != NULL && report->record.struck && fault->kind < FAULT_CALL;

        tally->library_deaths += excused;
        return excused ? NULL : "a crash or a hang";
    }
    if (sweep->harmless && !gives(outcome, sweep->scene->expected) && !gives(outcome, sweep->later))
        return "a needless denial";
    if (!outcome->permit && (outcome->reason == REASON_NONE || *outcome->detail == '\0'))
        return "a denial with no reason";
    if (sweep->scene->act <= ACT_RULES && outcome->audit_lines != 1)
        return "not one audit line";
    if (report->leaks_descriptors)
        return "a leaked descriptor";
    if (report->leaks_memory)
        (void)trial(sweep, chance, report, true);
    /* OpenSSL drops blocks of its own on some of its error paths. */
    tally->library_leaks += report->leaks_memory && fault->kind == FAULT_OPENSSL;
    return report->leaks_memory && fault->kind != FAULT_OPENSSL ? "leaked memory" : NULL;
}

bool sweep_run(const struct sweep *sweep)
{
    struct report *report =
        mmap(NULL, sizeof *report, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    struct tally tally = {0};
    struct outcome right;

    if (report == MAP_FAILED)
        err(EXIT_FAILURE, "mmap");
    restore(sweep);
    scene_play(sweep->scene, &right);
    if (!gives(&right, sweep->scene->expected)) {
        printf("# with no fault: %s %s\n", outcome_word(&right), right.detail);
        return false;
    }
    (void)trial(sweep, 0, report, false);

    const size_t chances = report->record.chances;
    const size_t last = sweep->limit > 0 && sweep->limit < chances ? sweep->limit : chances;
    const size_t stride = sweep->sample > 0 ? chances / sweep->sample + 1 : 1;
    for (size_t chance = 1; chance <= last; chance += stride) {
        const char *wrong = judge(sweep, &right, chance, report, &tally);

        if (wrong != NULL && tally.wrong++ < MOST_COMPLAINTS)
            printf("# chance %zu (%s): %s: %s %s%s\n", chance, report->record.call, wrong,
                   outcome_word(&report->outcome), report->outcome.grant, report->outcome.detail);
    }
    printf("# %s, %s: %zu of %zu chances, %zu permits, %zu wrong", sweep->scene->name,
           sweep->fault->name, tally.trials, chances, tally.permits, tally.wrong);
    if (tally.library_deaths + tally.library_leaks > 0)
        printf("; a library ended the process %zu times and leaked %zu times", tally.library_deaths,
               tally.library_leaks);
    printf("\n");
    (void)munmap(report, sizeof *report);
    return tally.wrong == 0 && tally.trials > 0;
}
