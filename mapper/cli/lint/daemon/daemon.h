/* sshd or gsisshd, and what it would do for each kind of login. */
#ifndef VOMS_LINT_DAEMON_H
#define VOMS_LINT_DAEMON_H

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/daemon/sshd_rules.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/cli/lint/sshd_config.h"
#include "mapper/cli/lint/sshd_query.h"

enum login_kind {
    LOGIN_FRONT,
    LOGIN_POOL,
    LOGIN_SHARED,  /* a fixed account that an FQAN maps to */
    LOGIN_PERSONAL /* one that a DN maps to */
};

/* One account, from one origin. */
struct login {
    enum login_kind kind;
    const struct passwd *user;
    const struct named_pool *pool; /* set if this account stands for its whole pool */
    struct sshd_origin origin;
    size_t origin_number; /* 0 for a stranger */
    struct sshd_answer answer;
};

struct daemon {
    const char *name;
    const char *program; /* NULL if it is not installed; its files then answer for it */
    struct strings options;
    struct sshd_config config;
    struct login *logins;
    size_t login_count;
};

/* Reads the daemon's files: `config`, unless its start-up options name another. */
struct daemon daemon_find(struct task *task, const char *name, const char *config);

/*
 * Asks about the front account, an account of each pool and some fixed accounts. Each comes from a
 * stranger's address, and from each origin that a Match line singles out. False is a denial in the
 * lint's task.
 */
bool daemon_ask(struct lint *lint, struct daemon *daemon);

/* The value of a keyword for this login, or "". */
const char *login_value(const struct login *login, const char *keyword);
bool login_has(const struct login *login, const char *keyword, const char *value);

/* The line that gives a keyword this value, as nearly as the files tell; else the main file. */
struct sshd_setting daemon_place(const struct daemon *daemon, const char *keyword,
                                 const char *value);

/* Something in the daemon's settings that keeps users out. */
struct obstacle {
    const char *code;
    const char *keyword;

    /* What is wrong and the cure, as "WHAT; CURE", or NULL. */
    const char *(*fault)(struct lint *lint, const struct login *login, const char *keyword);
};

/*
 * Makes one finding of an obstacle, however many logins meet it. If it stands in the way of some
 * origins only, the admin may mean it, and it is a warning.
 */
void daemon_check(struct lint *lint, const struct daemon *daemon, const struct obstacle *obstacle);

#endif
