/* Asking sshd itself what it would do for one login, with `sshd -T -C`. */
#ifndef VOMS_LINT_SSHD_QUERY_H
#define VOMS_LINT_SSHD_QUERY_H

#include "mapper/base/task.h"

#define SSHD_CONFIG "/etc/ssh/sshd_config"
#define SSHD_STRANGER "192.0.2.1" /* an address that is reserved for examples */

/* What sshd's Match lines can see of a connection. A NULL field is that of some stranger. */
struct sshd_origin {
    const char *address, *host;
    const char *local_address, *local_port;
};

struct sshd_question {
    const char *program;    /* from program_find() */
    const char *config;     /* NULL for the program's own */
    struct strings options; /* more arguments for the program */
    const char *user;
    struct sshd_origin origin;
};

struct sshd_answer {
    struct strings lines; /* each is a keyword in lower case, a space and a value */
    bool lacks_host_key;  /* sshd could read none, and answered with a throw-away key */
};

/*
 * Denies, in sshd's own words, if sshd refuses its configuration. So this also does the work of
 * `sshd -t`. Like sshd's own start-up script, it makes sshd's empty folder in /run if need be.
 */
bool sshd_ask(struct task *task, const struct sshd_question *question, struct sshd_answer *answer);

/* The first value of a keyword, in any letter case; NULL if sshd printed none. */
const char *sshd_value(const struct sshd_answer *answer, const char *keyword);

/* Every value of a keyword that sshd prints once for each, such as AllowUsers. */
struct strings sshd_values(struct task *task, const struct sshd_answer *answer,
                           const char *keyword);

#endif
