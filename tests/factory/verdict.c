#include "tests/factory/verdict.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "tests/factory/job.h"
#include "tests/factory/load.h"

static bool load_and_prove(struct task *task, const void *path, struct chain *chain)
{
    return load_proxy_file(task, path, chain) && chain_prove_key(task, chain);
}

static void decide(const char *site, struct request request, bool proof, struct decision *decision)
{
    struct task names = {0};
    /* The decision keeps this pointer. */
    static char config[256];

    (void)snprintf(config, sizeof config, "%s/pam_voms.conf", site);
    request.config_path = config;
    request.load = proof ? load_and_prove : load_proxy_file;
    request.source = task_printf(&names, "%s/proxy.pem", site);
    request.mode = LEASE_TAKE;
    mapper_decide(&request, decision);
    task_free(&names);
}

static void assert_verdict(const struct decision *decision, const char *reason, const char *detail)
{
    const char *got = decision->permit ? "permit" : reason_code(decision->task.reason);
    const char *wanted = reason != NULL ? reason : "permit";

    if (got == NULL || strcmp(got, wanted) != 0 || strstr(decision->task.detail, detail) == NULL)
        fail_msg("expected %s \"%s\", got %s \"%s\"", wanted, detail, got != NULL ? got : "nothing",
                 decision->task.detail);
}

static const char *next_site(void)
{
    static char name[32];
    static unsigned count;

    (void)snprintf(name, sizeof name, "site%u", ++count);
    return name;
}

const char *fresh_site(const char *const *fields)
{
    const char *site = next_site();

    factory_site(site, fields);
    return site;
}

void decide_on_site(const char *site, struct decision *decision)
{
    decide(site, (struct request){0}, false, decision);
}

void assert_site_denies(const char *site, const char *reason, const char *detail)
{
    struct decision decision;

    decide_on_site(site, &decision);
    assert_verdict(&decision, reason, detail);
    decision_free(&decision);
}

void assert_site_permits(const char *site)
{
    assert_site_denies(site, NULL, "");
}

static void call_factory(struct job *job, const char *step, struct strings *fields)
{
    strings_add(&job->task, fields, job_printf(job, "now=%lld", (long long)job->now));
    strings_add(&job->task, fields, NULL);
    if (step == NULL)
        factory_site(job->site, fields->items);
    else if (starts_with(step, "> cert "))
        factory_cert(job->site, step + strlen("> cert "), fields->items);
    else if (starts_with(step, "> crl "))
        factory_crl(job->site, step + strlen("> crl "), fields->items);
    else if (strcmp(step, "> proxy") == 0)
        factory_proxy(job->site, job_printf(job, "%s/proxy.pem", job->site), fields->items);
    else
        die("%s is no step", step);
    *fields = (struct strings){0};
}

static bool is_own(const char *text)
{
    return starts_with(text, "want.") || starts_with(text, "service=") ||
           starts_with(text, "proof=");
}

/* The row's fields with `choice` in its place: our own, or else the factory's. Ends in NULL. */
static const char *const *pick(struct task *task, const struct verdict *row, const char *choice,
                               bool own)
{
    struct strings picked = {0};

    for (size_t i = 0; i <= COUNT_OF(row->fields); i++) {
        const char *text = i < COUNT_OF(row->fields) ? row->fields[i] : "?";

        if (text != NULL && strcmp(text, "?") == 0) {
            text = choice;
            choice = "";
        }
        if (text != NULL && *text != '\0' && is_own(text) == own)
            strings_add(task, &picked, text);
    }
    strings_add(task, &picked, NULL);
    return picked.items;
}

static void build(struct job *job, const char *const *fields)
{
    struct strings pending = {0};
    const char *step = NULL;

    strings_add(&job->task, &pending, "write.grid-mapfile=\"" FACTORY_USER_DN "\" cmsprod\n");
    for (; *fields != NULL; fields++) {
        if (**fields == '>') {
            call_factory(job, step, &pending);
            step = *fields;
        } else {
            strings_add(&job->task, &pending, *fields);
        }
    }
    call_factory(job, step, &pending);
}

static void assert_wanted(struct job *job, const struct decision *decision)
{
    const struct scope want = {job, "want."};
    const char *account = field(want, "account", "atlas001");
    const char *fqans = field(want, "fqans", NULL);
    const char *dn = field(want, "dn", NULL);
    struct stat first;

    if (!decision->permit) {
        assert_int_equal(stat(job_printf(job, "%s/gridmapdir/atlas001", job->site), &first), 0);
        assert_int_equal(first.st_nlink, 1);
        return;
    }

    const struct strings got = fqans_text(&job->task, &decision->identity.fqans);
    assert_string_equal(decision->account.name, account);
    if (fqans != NULL)
        assert_string_equal(strings_join(&job->task, &got, ","), fqans);
    if (dn != NULL)
        assert_string_equal(decision->identity.dn.text, dn);
}

static void try_row(const struct verdict *row, bool bent)
{
    const char *choice = bent ? row->bent : row->twin;
    struct task lists = {0};
    struct job job;

    job_start(&job, next_site(), pick(&lists, row, choice, true));
    build(&job, pick(&lists, row, choice, false));

    const struct scope top = {&job, ""};
    const struct request request = {.at = job.now, .origin.service = field(top, "service", "test")};
    for (int round = 0; round < 2; round++) {
        struct decision decision;

        decide(job.site, request, field_is(top, "proof", "yes"), &decision);
        assert_verdict(&decision, bent ? row->reason : NULL, bent ? row->detail : "");
        assert_wanted(&job, &decision);
        decision_free(&decision);
    }
    job_end(&job);
    task_free(&lists);
}

static void run_row(void **state)
{
    const struct verdict *row = *state;

    if (row->reason != NULL)
        try_row(row, true);
    try_row(row, false);
}

int run_verdicts(const struct verdict *rows, size_t count, const struct CMUnitTest *others,
                 size_t other_count)
{
    struct CMUnitTest *tests = calloc(count + other_count, sizeof *tests);

    MUST(tests != NULL);
    for (size_t i = 0; i < count; i++)
        tests[i] = (struct CMUnitTest){
            .name = rows[i].name, .test_func = run_row, .initial_state = (void *)&rows[i]};
    for (size_t i = 0; i < other_count; i++)
        tests[count + i] = others[i];

    const int failures =
        _cmocka_run_group_tests("verdicts", tests, count + other_count, NULL, NULL);
    free(tests);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
