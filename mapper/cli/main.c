/* voms-map: finds the verb, reads its options and runs it. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#include "mapper/cli/cli.h"
#include "mapper/credential/ossl.h"

static const struct verb *const verbs[] = {
    &verb_check, &verb_map,           &verb_info,    &verb_lint_cert, &verb_setup,
    &verb_init,  &verb_import_lcmaps, &verb_lint,    &verb_metrics,   &verb_leases,
    &verb_who,   &verb_release,       &verb_expire,  &verb_migrate,   &verb_sessions,
    &verb_ban,   &verb_unban,         &verb_enforce, &verb_ssh_keys,  &verb_arc,
};

static const struct {
    const char *name;
    const char *value; /* NULL for a switch */
    const char *help;
} options[OPTION_COUNT] = {
    [OPTION_CONFIG] = {"config", "FILE", "in place of " CONFIG_DEFAULT_PATH},
    [OPTION_JSON] = {"json", NULL, "print JSON"},
    [OPTION_AT] = {"at", "TIME", "as of this time, such as 2023-06-01T00:00:00Z"},
    [OPTION_USER] = {"user", "NAME", "the account that the user asks for"},
    [OPTION_SERVICE] = {"service", "NAME", "the service, for limited_proxy_services"},
    [OPTION_DN] = {"dn", "DN", "a user's certificate subject"},
    [OPTION_FQAN] = {"fqan", "FQAN", "a VOMS attribute, such as /atlas/Role=production"},
    [OPTION_FORCE] = {"force", NULL, "even if the account has sessions, processes or files"},
    [OPTION_OLDER_THAN] = {"older-than", "AGE", "unused for this long, such as 90d"},
    [OPTION_DRY_RUN] = {"dry-run", NULL, "change nothing; print what would be done"},
    [OPTION_FROM] = {"from", "gridmapdir", "copy leases into the configured store"},
    [OPTION_TO] = {"to", "gridmapdir", "copy leases out of the configured store"},
    [OPTION_POOL] = {"pool", "POOL", "only the accounts of this pool"},
    [OPTION_REASON] = {"reason", "TEXT", "why, for the ban file and the log"},
    [OPTION_KEEP_SESSIONS] = {"keep-sessions", NULL, "stop new logins, but end nothing"},
    [OPTION_LSC] = {"lsc", "FILE", "an LSC file of the VO; may be repeated"},
    [OPTION_ACCOUNTS] = {"accounts", "N", "how many accounts the VO's pool has"},
    [OPTION_ROLE] = {"role", "ROLE", "a role that gets its own pool; may be repeated"},
    [OPTION_FIRST_UID] = {"first-uid", "N", "the uid of the pool's first account"},
    [OPTION_UNDO] = {"undo", NULL, "take out what setup sshd put in"},
    [OPTION_FAIL_ON] = {"fail-on", "LEVEL", "warning (the default) or error"},
    [OPTION_OUTPUT] = {"output", "FILE", "replace this file, and only on success"},
};

static bool takes(const struct verb *verb, int option)
{
    return option == OPTION_CONFIG || (verb->options & 1U << option) != 0;
}

static void print_verbs(FILE *stream)
{
    (void)fputs("Usage: voms-map VERB [OPTION]... [ARGUMENT]...\n"
                "Map VOMS proxies to local accounts, and explain why.\n\n",
                stream);
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        (void)fprintf(stream, "  %-15s%s\n", verbs[i]->name, verbs[i]->summary);
    (void)fputs("\nEvery verb takes --config FILE and --help.\n"
                "Exit status: 0 permit or clean, 1 deny or findings, 2 wrong usage.\n",
                stream);
}

static int print_help(const struct invocation *call)
{
    printf("Usage: voms-map %s %s\n%s\n\n", call->verb->name, call->verb->usage,
           call->verb->summary);
    for (int i = 0; i < OPTION_COUNT; i++)
        if (takes(call->verb, i))
            printf("  --%-18s%s\n",
                   task_printf(call->task, "%s %s", options[i].name,
                               options[i].value != NULL ? options[i].value : ""),
                   options[i].help);
    return EXIT_CLEAN;
}

static int failure_status(const struct verb *verb)
{
    return verb != NULL && verb->failure != 0 ? verb->failure : EXIT_DENIED;
}

/* `argv` starts at the verb. */
static int run_verb(struct invocation *call, int argc, char **argv)
{
    enum {
        FIRST_ID = 0x100 /* beyond the characters that getopt_long() returns */
    };
    struct option known[OPTION_COUNT + 2] = {{"help", no_argument, NULL, 'h'}};
    size_t count = 1;
    int found = 0;

    for (int i = 0; i < OPTION_COUNT; i++)
        if (takes(call->verb, i))
            known[count++] =
                (struct option){options[i].name, options[i].value != NULL, NULL, FIRST_ID + i};
    while ((found = getopt_long(argc, argv, ":h", known, NULL)) != -1) {
        if (found == 'h')
            return print_help(call);
        /* In a cluster such as -xy, optind has not moved on yet. */
        if (found == '?' && optopt > 0 && optopt < FIRST_ID && optopt != 'h')
            return cli_usage_error(call, "unknown option -%c", optopt);
        if (found < FIRST_ID)
            return cli_usage_error(call, found == ':' ? "%s needs a value" : "unknown option %s",
                                   argv[optind - 1]);
        call->options[found - FIRST_ID] = optarg != NULL ? optarg : "";
        if (optarg != NULL)
            strings_add(call->task, &call->repeated[found - FIRST_ID], optarg);
    }
    for (; optind < argc; optind++)
        strings_add(call->task, &call->operands, argv[optind]);
    if (call->task->starved) {
        (void)cli_fail(call->task);
        return failure_status(call->verb);
    }

    const char *at = call->options[OPTION_AT];
    if (at != NULL && (!clock_parse(at, &call->at) || call->at <= 0))
        return cli_usage_error(call, "--at %s: write a time as 2023-06-01T00:00:00Z", at);
    if (call->operands.count < call->verb->min_operands)
        return cli_usage_error(call, "an argument is missing");
    if (call->operands.count > call->verb->max_operands)
        return cli_usage_error(call, "too many arguments");
    return call->verb->run(call);
}

static int run(struct invocation *call, int argc, char **argv)
{
    const char *first = argc > 1 ? argv[1] : "";

    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0) {
        print_verbs(stdout);
        return EXIT_CLEAN;
    }
    if (strcmp(first, "--version") == 0) {
        puts("voms-map (" PACKAGE_NAME ") " PACKAGE_VERSION);
        return EXIT_CLEAN;
    }
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        if (strcmp(first, verbs[i]->name) == 0)
            call->verb = verbs[i];
    if (call->verb != NULL)
        return run_verb(call, argc - 1, argv + 1);
    if (argc > 1)
        (void)fprintf(stderr, "voms-map: unknown verb %s\n", text_printable(call->task, first));
    print_verbs(stderr);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    struct task task = {0};
    struct invocation call = {.task = &task};

    /* The lease store refuses to connect while these could steer libpq, and admins set them. */
    (void)unsetenv("PGSERVICE");
    (void)unsetenv("PGLOCALEDIR");
    ossl_start_lean();
    openlog("voms-map", LOG_PID, LOG_AUTHPRIV);
    int status = run(&call, argc, argv);
    task_free(&task);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("voms-map: cannot write the output");
        status = failure_status(call.verb);
    }
    return status;
}
