/*
 * The installed command under a memory cap: past each limit of a credential, at it, and on the
 * costliest input that we know below it. Each case prints its CPU time, and asserts only a
 * deadline.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mapper/credential/fqan.h"
#include "tests/credential/saml.h"
#include "tests/factory/verdict.h"

enum {
    MEMORY_CAP = 256 << 20,
    CPU_DEADLINE = 60, /* seconds */
    MIB = 1 << 20,
    BULK = 700 << 10 /* of DER, which as PEM nearly fills a proxy file */
};

#define PERMITTED "\"decision\": \"permit\""
#define DENIED(reason) "\"reason\": \"" reason "\""

static struct job own;
static struct job *const job = &own;

static void exec_capped(const char *site)
{
    const char *sanitizer = getenv("TEST_SANITIZER_RUNTIME");
    const int output = open("answer", O_WRONLY | O_CREAT | O_TRUNC, 0600);

    /* AddressSanitizer reserves terabytes, so only its build goes without the cap. */
    if ((sanitizer == NULL || *sanitizer == '\0') &&
        setrlimit(RLIMIT_AS, &(struct rlimit){MEMORY_CAP, MEMORY_CAP}) != 0)
        return;
    if (setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_DEADLINE, CPU_DEADLINE}) == 0 &&
        dup2(output, STDOUT_FILENO) >= 0 && freopen("warnings", "w", stderr) != NULL)
        execlp("voms-map", "voms-map", "map", "--json", "--config",
               job_printf(job, "%s/pam_voms.conf", site), job_printf(job, "%s/proxy.pem", site),
               NULL);
}

static void expect(const char *site, const char *wanted)
{
    char answer[512] = "";
    struct rusage usage;
    int status = 0;
    const pid_t child = fork();

    if (child == 0) {
        exec_capped(site);
        _exit(99);
    }
    assert_int_equal(wait4(child, &status, 0, &usage), child);
    assert_true(WIFEXITED(status));

    const int input = open("answer", O_RDONLY);
    assert_true(read(input, answer, sizeof answer - 1) > 0);
    assert_int_equal(close(input), 0);
    print_message("# %s in %ld ms of CPU\n", wanted,
                  (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1000 +
                      (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1000);
    if (strstr(answer, wanted) == NULL)
        fail_msg("expected %s in %s", wanted, answer);
}

static void expect_of(const char *const *fields, const char *wanted)
{
    expect(fresh_site(fields), wanted);
}

static void limit_lies_between(const char *at, const char *past)
{
    expect_of(FIELDS(at), PERMITTED);
    expect_of(FIELDS(past), DENIED("too-large"));
}

static const char *times(size_t count, const char *piece)
{
    struct text text = {.task = &job->task};

    while (count-- > 0)
        text_add(&text, piece);
    return text_string(&text);
}

static void pad(const char *path, const char *piece, size_t size)
{
    struct stat status;
    FILE *file = fopen(path, "a");

    assert_non_null(file);
    assert_int_equal(fstat(fileno(file), &status), 0);
    assert_true(fputs(times((size - (size_t)status.st_size) / strlen(piece), piece), file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static void a_proxy_file_may_have_1_mib(void **state)
{
    const char *site = fresh_site(NULL);
    const char *proxy = job_printf(job, "%s/proxy.pem", site);

    (void)state;
    pad(proxy, "-----BEGIN A-----\nAAAA\n-----END A-----\n", MIB);
    pad(proxy, "\n", MIB);
    expect(site, PERMITTED);
    pad(proxy, "\n", MIB + 1);
    expect(site, DENIED("too-large"));
    assert_int_equal(truncate(proxy, 4 * (off_t)MEMORY_CAP), 0);
    expect(site, DENIED("too-large"));
}

static void certificates_acs_and_fqans_are_counted(void **state)
{
    (void)state;
    limit_lies_between("proxies=31", "proxies=32");
    limit_lies_between("acs=16", "acs=17");
    limit_lies_between("ac.bulk=999", "ac.bulk=1000");
    limit_lies_between(job_printf(job, "ac.certs=voms%s", times(31, ",ca")),
                       job_printf(job, "ac.certs=voms%s", times(32, ",ca")));
}

static const char *nested(size_t levels)
{
    /* The root and AuthContextInfo are two of them. */
    return saml_field(job, job_printf(job, CONTEXT(INFO("%s%s")), times(levels - 2, "<a>"),
                                      times(levels - 2, "</a>")));
}

static void xml_has_a_size_and_a_depth(void **state)
{
    const char *crowded = job_printf(job, CONTEXT(INFO("%s")), times(16000, "<a/>"));

    (void)state;
    limit_lies_between(saml_field(job, job_printf(job, "%-65536s", crowded)),
                       saml_field(job, job_printf(job, "%-65537s", crowded)));
    limit_lies_between(nested(32), nested(33));
}

static void every_ac_may_carry_32_certificates(void **state)
{
    struct strings fields = {0};

    (void)state;
    for (int i = 1; i <= AC_MAX_COUNT; i++)
        strings_add(&job->task, &fields,
                    job_printf(job, "ac%s.certs=voms%s", i > 1 ? job_printf(job, "%d", i) : "",
                               times(31, ",voms")));
    strings_add(&job->task, &fields, NULL);
    expect_of(fields.items, PERMITTED);
}

static void costly_keys_on_every_proxy(void **state)
{
    struct strings fields = {0};

    (void)state;
    strings_add(&job->task, &fields, "proxy.key=B-571");
    for (int i = 2; i < CHAIN_MAX_CERTS; i++)
        strings_add(&job->task, &fields, job_printf(job, "proxy%d.key=B-571", i));
    strings_add(&job->task, &fields, NULL);
    expect_of(fields.items, PERMITTED);
}

static void a_proxy_full_of_tiny_elements(void **state)
{
    static const char *const fillings[] = {"0500", "3000"}; /* NULLs, and empty SEQUENCEs */

    (void)state;
    for (size_t i = 0; i < COUNT_OF(fillings); i++)
        expect_of(FIELDS("acs=0", job_printf(job, "proxy.ext." AC_SEQUENCE_OID "=DER:3083%06x%s",
                                             BULK, times(BULK / 2, fillings[i]))),
                  DENIED("malformed"));
    expect_of(
        FIELDS(job_printf(job, "ac.ext.2.5.29.55=DER:3083%06x%s", BULK, times(BULK / 2, "3000"))),
        DENIED("ac-target"));
    expect_of(FIELDS(job_printf(job, "proxy.ext.2.5.29.32=DER:3083%06x%s", BULK / 5 * 5,
                                times(BULK / 5, "300306012a"))),
              PERMITTED);
}

/* The name is in the file four times. */
static void huge_names(void **state)
{
    (void)state;
    expect_of(FIELDS(job_printf(job, "dn=" FACTORY_USER_DN "%s", times(12000, "/OU=a"))),
              PERMITTED);
    expect_of(FIELDS(job_printf(job, "dn=/CN:utf8=%s", times(40000, "\u00eb/+"))), PERMITTED);
}

static void long_fqans_against_many_wildcards(void **state)
{
    const char *lines = times(100, "\"/*/aaaaaaaab/*/Role=x\" cms\n");
    struct strings fields = {0};

    (void)state;
    for (int i = 0; i < FQAN_MAX_COUNT; i++)
        strings_add(&job->task, &fields, job_printf(job, "fqan=/atlas/%s%d", times(650, "a"), i));
    strings_add(&job->task, &fields, job_printf(job, "write.ban-voms-mapfile=%s", lines));
    strings_add(&job->task, &fields, NULL);
    expect_of(fields.items, PERMITTED);
}

/* None matches, and a matcher that backtracks would try for years. */
static void no_pattern_takes_exponential_time(void **state)
{
    const char *name = job_printf(job, "dn=/CN:utf8=%s", times(4000, "a"));
    const char *const globs[] = {times(1000, "*a"), times(500, "*?[a]"), times(MIB - 16, "*"),
                                 times(MIB / 2 - 8, "*a"), times(MIB - 16, "[")};
    const char *const regexes[] = {times(600, "a*"), times(100, "\\\\(a*\\\\)*"),
                                   "\\\\(a\\\\|aa\\\\|.*\\\\)*", "\\\\(.*a\\\\)\\\\{200\\\\}"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(globs); i++)
        expect_of(FIELDS(name, job_printf(job, "write.ban-mapfile=\"/CN=%sb\"", globs[i])),
                  PERMITTED);
    for (size_t i = 0; i < COUNT_OF(regexes); i++)
        expect_of(FIELDS(name, job_printf(job,
                                          "ca.namespaces=TO Issuer SELF PERMIT Subject \"/.*\"\n"
                                          "TO Issuer SELF DENY Subject \"/CN=%sb\"\n",
                                          regexes[i])),
                  PERMITTED);
}

static void a_long_pattern_against_a_long_name(void **state)
{
    (void)state;
    expect_of(FIELDS(job_printf(job, "dn=/CN:utf8=%s", times(160000, "a")),
                     job_printf(job, "write.ban-mapfile=\"/CN=*%sb*\"", times(80000, "a"))),
              PERMITTED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_proxy_file_may_have_1_mib),
        cmocka_unit_test(certificates_acs_and_fqans_are_counted),
        cmocka_unit_test(xml_has_a_size_and_a_depth),
        cmocka_unit_test(every_ac_may_carry_32_certificates),
        cmocka_unit_test(costly_keys_on_every_proxy),
        cmocka_unit_test(a_proxy_full_of_tiny_elements),
        cmocka_unit_test(huge_names),
        cmocka_unit_test(long_fqans_against_many_wildcards),
        cmocka_unit_test(no_pattern_takes_exponential_time),
        cmocka_unit_test(a_long_pattern_against_a_long_name),
    };

    job_start(job, ".", NULL);
    const int status = cmocka_run_group_tests(tests, NULL, NULL);
    job_end(job);
    return status;
}
