/* What the verbs of voms-map share: their table entry, their options and their ways to end. */
#ifndef VOMS_CLI_H
#define VOMS_CLI_H

#include "mapper/mapper.h"

enum {
    EXIT_CLEAN = 0,
    EXIT_DENIED = 1, /* a denial, findings or a failure */
    EXIT_USAGE = 2
};

enum option_id {
    OPTION_CONFIG, /* every verb takes it, and --help */
    OPTION_JSON,
    OPTION_AT,
    OPTION_USER,
    OPTION_SERVICE,
    OPTION_DN,
    OPTION_FQAN,
    OPTION_FORCE,
    OPTION_OLDER_THAN,
    OPTION_DRY_RUN,
    OPTION_FROM,
    OPTION_TO,
    OPTION_POOL,
    OPTION_REASON,
    OPTION_KEEP_SESSIONS,
    OPTION_LSC,
    OPTION_ACCOUNTS,
    OPTION_ROLE,
    OPTION_FIRST_UID,
    OPTION_UNDO,
    OPTION_FAIL_ON,
    OPTION_OUTPUT,
    OPTION_COUNT
};

#define TAKES(option) (1U << OPTION_##option)

struct invocation {
    struct task *task;
    const struct verb *verb;
    const char *options[OPTION_COUNT];     /* NULL if not given; "" for a switch that is */
    struct strings repeated[OPTION_COUNT]; /* every value, where `options` has the last */
    time_t at;                             /* --at, or 0 */
    struct strings operands;
};

struct verb {
    const char *name;
    const char *usage; /* what follows the name */
    const char *summary;
    unsigned options; /* TAKES(JSON) | TAKES(AT) */
    size_t min_operands, max_operands;
    int failure; /* the exit status if voms-map itself fails; 0 for EXIT_DENIED */
    int (*run)(const struct invocation *call);
};

extern const struct verb verb_check, verb_map, verb_info, verb_lint_cert, verb_setup, verb_init,
    verb_import_lcmaps, verb_lint, verb_metrics, verb_leases, verb_who, verb_release, verb_expire,
    verb_migrate, verb_sessions, verb_ban, verb_unban, verb_enforce, verb_ssh_keys, verb_arc;

/* Prints the message and the verb's usage on stderr. Returns EXIT_USAGE. */
int cli_usage_error(const struct invocation *call, const char *format, ...) PRINTF_LIKE(2, 3);

/* Prints the task's denial on stderr. Returns EXIT_DENIED. */
int cli_fail(const struct task *task);

/* Prints the task's warnings on stderr. */
void cli_warnings(const struct task *task);

/* A request's `load` for the file named by `path`; "-" is the standard input. */
bool cli_load_file(struct task *task, const void *path, struct chain *chain);

enum colour {
    COLOUR_NONE,
    COLOUR_GOOD,
    COLOUR_WARN,
    COLOUR_BAD,
    COLOUR_DIM
};

/* The text, coloured if the standard output is a terminal and NO_COLOR is not set. */
const char *cli_paint(struct task *task, enum colour colour, const char *text);

#endif
