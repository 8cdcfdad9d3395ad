/* Whether a user who was let in earlier is now banned or revoked. Nothing else counts. */
#ifndef VOMS_CLI_JUDGE_H
#define VOMS_CLI_JUDGE_H

#include "mapper/account/session/record.h"
#include "mapper/cli/session/ban_file.h"

struct judge {
    struct task *task; /* gets the warnings */
    const struct config *config;
    bool by_lines; /* go by `lines`, and not by the ban files */
    struct ban_lines lines;
    bool bans_only;
    bool faulty; /* a ban file has a fault, so a ban may have been missed */
};

struct verdict {
    enum reason reason; /* REASON_BANNED, REASON_REVOKED or REASON_NONE */
    const char *rule;   /* of a ban, as PATH:LINE */
};

/* Judges by every ban file and CRL. */
struct judge judge_by_site(struct task *task, const struct config *config);

/* Judges by one ban alone, which need not be in its file. */
struct judge judge_by_ban(struct task *task, const struct config *config, struct ban *ban);

struct verdict judge_login(struct judge *judge, const struct login *login);

/* A lease tells only a DN. */
struct verdict judge_lease(struct judge *judge, const char *name);

#endif
