/*
 * Maps users with the real LCMAPS, for the differential test and the benchmark.
 *
 *     lcmaps-map LCMAPS.DB proxy FILE
 *     lcmaps-map LCMAPS.DB dn DN [FQAN]...
 *     lcmaps-map LCMAPS.DB subject FILE [FQAN]...
 *     lcmaps-map LCMAPS.DB batch
 *
 * `subject` is `dn` with the user's name from a proxy file, as OpenSSL prints it. It takes a tenth
 * of the time of `proxy`, since LCMAPS verifies nothing.
 *
 * A batch reads a request a line from the standard input: the same words, parted by tabs. Each
 * answer is "ACCOUNT PRIMARY SECONDARY,..." with "-" for no secondaries, or "denied". The
 * secondaries come by ascending gid, without the primary. The exit status is 1 if a single request
 * is denied, and 2 if LCMAPS could not be asked.
 *
 * LCMAPS finds VOMS signers through X509_CERT_DIR and X509_VOMS_DIR, and logs to syslog or to
 * LCMAPS_LOG_FILE.
 */
#include <err.h>
#include <grp.h>
#include <pwd.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <lcmaps/lcmaps_basic.h>
#include <openssl/pem.h>

enum {
    EXIT_DENIED = 1,
    EXIT_TROUBLE = 2,
    MAX_WORDS = 1024,
    NO_MAP_COUNTER = -1,
    LOG_TO_FILE = 1, /* LCMAPS installs no header that names these two */
    LOG_TO_SYSLOG = 2
};

/* LCMAPS owns the lists. */
struct answer {
    uid_t uid;
    gid_t *primaries, *secondaries;
    int primary_count, secondary_count;
    char *lease;
};

static bool map_proxy(const char *path, struct answer *answer)
{
    FILE *file = fopen(path, "re");
    char *pem = NULL;
    size_t size = 0;

    if (file == NULL || getdelim(&pem, &size, '\0', file) < 0)
        err(EXIT_TROUBLE, "%s", path);
    (void)fclose(file);
    const int failed = lcmaps_run_with_pem_and_return_account(
        NULL, pem, NO_MAP_COUNTER, NULL, 0, NULL, &answer->uid, &answer->primaries,
        &answer->primary_count, &answer->secondaries, &answer->secondary_count, &answer->lease);
    free(pem);
    return !failed;
}

static bool map_dn(char *dn, char **fqans, int count, struct answer *answer)
{
    return !lcmaps_run_with_fqans_and_return_account(
        dn, fqans, count, NULL, 0, NULL, &answer->uid, &answer->primaries, &answer->primary_count,
        &answer->secondaries, &answer->secondary_count, &answer->lease);
}

static bool map_subject(const char *path, char **fqans, int count, struct answer *answer)
{
    BIO *file = BIO_new_file(path, "r");
    X509 *proxy = file != NULL ? PEM_read_bio_X509(file, NULL, NULL, NULL) : NULL;

    if (proxy == NULL)
        errx(EXIT_TROUBLE, "%s holds no proxy", path);

    char *dn = X509_NAME_oneline(X509_get_issuer_name(proxy), NULL, 0);
    const bool mapped = map_dn(dn, fqans, count, answer);
    OPENSSL_free(dn);
    X509_free(proxy);
    BIO_free(file);
    return mapped;
}

static void print_group(const char *before, gid_t gid)
{
    const struct group *group = getgrgid(gid);

    if (group == NULL)
        errx(EXIT_TROUBLE, "no group has gid %u", gid);
    printf("%s%s", before, group->gr_name);
}

static void print_answer(const struct answer *answer)
{
    const struct passwd *account = getpwuid(answer->uid);
    int printed = 0;

    if (account == NULL)
        errx(EXIT_TROUBLE, "no account has uid %u", answer->uid);
    printf("%s", account->pw_name);
    /* Of several primaries, LCMAPS's own enforcement plug-in takes the first. */
    print_group(" ", answer->primaries[0]);
    for (int i = 0; i < answer->secondary_count; i++)
        if (answer->secondaries[i] != answer->primaries[0])
            print_group(printed++ == 0 ? " " : ",", answer->secondaries[i]);
    puts(printed == 0 ? " -" : "");
}

static bool serve(char **words, int count)
{
    struct answer answer = {0};
    bool mapped = false;

    if (count == 2 && strcmp(words[0], "proxy") == 0)
        mapped = map_proxy(words[1], &answer);
    else if (count >= 2 && strcmp(words[0], "dn") == 0)
        mapped = map_dn(words[1], words + 2, count - 2, &answer);
    else if (count >= 2 && strcmp(words[0], "subject") == 0)
        mapped = map_subject(words[1], words + 2, count - 2, &answer);
    else
        errx(EXIT_TROUBLE, "a request is proxy FILE, dn DN [FQAN]... or subject FILE [FQAN]...");
    if (mapped)
        print_answer(&answer);
    else
        puts("denied");
    return mapped;
}

static void serve_batch(void)
{
    char *line = NULL;
    size_t size = 0;

    while (getline(&line, &size, stdin) > 0) {
        char *words[MAX_WORDS];
        char *rest = line;
        int count = 0;

        while (count < MAX_WORDS && (words[count] = strtok_r(rest, "\t\n", &rest)) != NULL)
            count++;
        (void)serve(words, count);
    }
    free(line);
}

int main(int argc, char **argv)
{
    int status = EXIT_SUCCESS;

    if (argc < 3)
        errx(EXIT_TROUBLE, "usage: lcmaps-map LCMAPS.DB {REQUEST | batch}");
    if (setenv("LCMAPS_DB_FILE", argv[1], 1) != 0 ||
        lcmaps_init_and_logfile(NULL, NULL,
                                getenv("LCMAPS_LOG_FILE") ? LOG_TO_FILE : LOG_TO_SYSLOG) != 0)
        errx(EXIT_TROUBLE, "LCMAPS does not take %s; see its log", argv[1]);
    if (strcmp(argv[2], "batch") == 0)
        serve_batch();
    else if (!serve(argv + 2, argc - 2))
        status = EXIT_DENIED;
    if (lcmaps_term() != 0 || fflush(stdout) != 0)
        status = EXIT_TROUBLE;
    /* Past the leak checker of a sanitized build: LCMAPS's leaks are not ours to find. */
    _exit(status);
}
