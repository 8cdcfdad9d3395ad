/* What the topics of voms-map lint share: how they report, and what one learns for the next. */
#ifndef VOMS_LINT_H
#define VOMS_LINT_H

#include "mapper/base/text.h"
#include "mapper/config/config.h"

enum lint_level {
    LINT_ERROR,   /* logins fail, or are unsafe */
    LINT_WARNING, /* they soon will, or the site does not do what it seems to */
    LINT_NOTE,    /* no finding, and so no cause for exit status 1 */
    LINT_LEVELS
};

struct finding {
    enum lint_level level;
    const char *code;    /* never changes; docs/monitoring.md lists each */
    const char *file;    /* the file, folder or store to mend, with no line number */
    const char *message; /* "PLACE: WHAT; CURE". It may hold strangers' bytes. */
};

/* A pool that the map sources name. */
struct named_pool {
    const char *name;
    const char *place;        /* FILE:LINE of the first rule that does */
    const char *fqan_pattern; /* of the first FQAN rule that does, or NULL */
};

struct lint {
    struct task *task;
    const struct config *config;
    time_t now;
    struct finding *findings;
    size_t finding_count;
    size_t counts[LINT_LEVELS];
    void **seen;

    struct strings needed; /* the files and folders that a decision reads */

    bool has_front;                   /* the front account is in use */
    struct strings proxy_only_groups; /* of the daemons that are set up for us */
    const char *keys_user;            /* sshd's AuthorizedKeysCommandUser, or NULL */
    const char *keys_user_place;

    bool has_fqan_rules;
    struct named_pool *pools;
    size_t pool_count;
    struct strings defined_accounts; /* what pam_voms.pools gives those pools */
};

/* "error", "warning" or "note". */
const char *lint_level_name(enum lint_level level);

/* Adds a finding, unless one has the same message. `code` is a string literal. */
void lint_report(struct lint *lint, enum lint_level level, const char *code, const char *file,
                 const char *format, ...) PRINTF_LIKE(5, 6);

/* Reports the task's denial as an error and its warnings as warnings, and drops them. */
void lint_drain(struct lint *lint, struct task *task, const char *code, const char *file);

/* The same, and then frees a task that served for one file or line. */
void lint_finish(struct lint *lint, struct task *scratch, const char *code, const char *file);

/* Whether this is the first call with these words. */
bool lint_first(struct lint *lint, const char *format, ...) PRINTF_LIKE(2, 3);

/* Checks who may change a file in a folder that was checked, and notes it as needed. */
void lint_site_file(struct lint *lint, const char *path);

/* Checks who may change a file, or any folder above it. */
void lint_path(struct lint *lint, const char *path);

void lint_permissions(struct lint *lint);
void lint_cas(struct lint *lint);
void lint_assurance(struct lint *lint);
void lint_daemons(struct lint *lint);
void lint_rules(struct lint *lint);
void lint_voms_dir(struct lint *lint);
void lint_nss_pools(struct lint *lint);
void lint_leases(struct lint *lint);
void lint_postgresql(struct lint *lint) __attribute__((weak));
void lint_keys_user(struct lint *lint);

#endif
