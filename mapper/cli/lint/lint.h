/* What the topics of voms-map lint share: how to report, and what each finds out for later ones. */
#ifndef VOMS_LINT_H
#define VOMS_LINT_H

#include "mapper/base/text.h"
#include "mapper/cli/lint/facts.h"
#include "mapper/config/config.h"
#include "mapper/lease/store.h"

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

    const char *cause;     /* from lint_same_cause(), or NULL */
    struct strings others; /* what else has that cause */
};

/* A line of a mapfile. */
struct rule_place {
    const char *file;
    size_t line;
};

/* A pool that the map sources name. */
struct named_pool {
    const char *name;
    struct rule_place rule;   /* the first that does */
    const char *fqan_pattern; /* of the first FQAN rule that does, or NULL */
    struct strings accounts;  /* those in the store that this host knows */
    size_t leased;
};

/* A fixed account that the map sources name. */
struct named_account {
    const char *name;
    struct rule_place rule;
    bool shared; /* an FQAN maps to it */
};

/* A VO that the map sources name. */
struct named_vo {
    const char *name;
    struct rule_place rule;
    const char *pool; /* that of the rule, or NULL */
};

struct checked_ca {
    const char *name, *file;
    time_t crl_end; /* 0 if it has no CRL */
};

struct lint {
    struct task *task;
    const struct config *config;
    time_t now;

    struct finding *findings;
    size_t finding_count;
    size_t counts[LINT_LEVELS];
    void **seen;
    const char *next_cause;

    struct strings needed; /* the files and folders that a decision reads */

    struct checked_ca *cas; /* those that are valid now */
    size_t ca_count;
    struct strings ca_keys; /* of the names of all that are installed, from dn_key() */

    bool has_rules, has_fqan_rules;
    bool has_any_vo_rule; /* one with a wildcard where the VO's name stands */
    struct named_pool *pools;
    struct named_account *accounts;
    struct named_vo *vos;
    size_t pool_count, account_count, vo_count;
    struct strings lease_groups; /* what the group mapfile can put into a lease's name */

    struct strings defined_accounts; /* what pam_voms.pools gives the named pools */
    struct leases leases;            /* every account in the store, free or held */
    const char *store_label;         /* NULL unless the store could be read */

    bool has_logins;                  /* sshd or gsisshd is set up for us */
    bool has_callers;                 /* Globus or ARC is */
    bool has_front;                   /* the front account is in use */
    struct strings proxy_only_groups; /* of the daemons that are set up for us */
    const char *stack_without_homes;  /* a PAM stack of theirs that makes no homes, or NULL */
    struct {
        const char *user; /* sshd's AuthorizedKeysCommandUser, or NULL */
        const char *program;
        const char *file, *place; /* of the line that names the user */
    } keys;
};

/* "error", "warning" or "note". */
const char *lint_level_name(enum lint_level level);

/* Adds a finding, unless one has the same message. `code` is a string literal. */
void lint_report(struct lint *lint, enum lint_level level, const char *code, const char *file,
                 const char *format, ...) PRINTF_LIKE(5, 6);

/*
 * Keeps one cause to one finding. The format spells a key for the cause. If a finding has that key
 * already, this adds `item` to it and returns true. Otherwise the caller must call lint_report()
 * next, and that finding gets the key.
 */
bool lint_same_cause(struct lint *lint, const char *item, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Reports the task's denial as an error and its warnings as warnings, and drops them. */
void lint_drain(struct lint *lint, struct task *task, const char *code, const char *file);

/* The same, and then frees a task that served for one file or line. */
void lint_finish(struct lint *lint, struct task *scratch, const char *code, const char *file);

/* Whether an error or a warning has this code. Later topics then keep quiet about its effects. */
bool lint_has(const struct lint *lint, const char *code);

/* Whether this is the first call with these words. */
bool lint_first(struct lint *lint, const char *format, ...) PRINTF_LIKE(2, 3);

/* "a, b and c". Of a long list it gives the start, and counts the rest. */
const char *lint_some(struct task *task, const struct strings *items);

/* Checks who may change a file in a folder that was checked, and notes it as needed. */
void lint_site_file(struct lint *lint, const char *path);

/* Checks who may change a file, or any folder above it. */
void lint_path(struct lint *lint, const char *path);

/* Reports an account whose shell is not installed. `file` names or defines the account. */
void lint_shell_missing(struct lint *lint, const struct passwd *user, const char *file);

/* Whether a daemon that names this configuration, or none (NULL), is this site's. */
bool lint_is_our_config(const struct lint *lint, const char *path);

void lint_permissions(struct lint *lint);
void lint_cas(struct lint *lint);
void lint_assurance(struct lint *lint);
void lint_lifetimes(struct lint *lint);
void lint_rules(struct lint *lint);
void lint_nss_pools(struct lint *lint);
void lint_leases(struct lint *lint);
void lint_lease_names(struct lint *lint);
void lint_postgresql(struct lint *lint);
void lint_unnamed_files(struct lint *lint);
void lint_voms_dir(struct lint *lint);
void lint_daemons(struct lint *lint);
void lint_fixed_accounts(struct lint *lint);
void lint_pool_accounts(struct lint *lint);
void lint_keys_user(struct lint *lint);
void lint_host(struct lint *lint);

#endif
