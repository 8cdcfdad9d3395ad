/* Adding and removing the line of a ban file for one DN or FQAN. */
#ifndef VOMS_CLI_BAN_FILE_H
#define VOMS_CLI_BAN_FILE_H

#include "mapper/cli/cli.h"
#include "mapper/cli/session/ban_lines.h"

/* The one DN or FQAN that `ban` or `unban` is about. */
struct ban {
    bool is_dn;
    const char *name;
    const char *reason;      /* the admin's remark, or NULL */
    struct identity witness; /* a user whom it bans */
    struct ban_line line;    /* in the first ban file of its kind; numbered once it is there */
};

bool ban_prepare(struct task *task, const struct config *config, bool is_dn, const char *name,
                 struct ban *ban);

/* `changed` is false if the file has the line already, or for ban_remove() does not. */
bool ban_add(struct task *task, struct ban *ban, bool dry_run, bool *changed);
bool ban_remove(struct task *task, struct ban *ban, bool dry_run, bool *changed);

/* Whether the line is one that ban_remove() takes out. */
bool ban_is_line(struct task *task, const struct ban *ban, const struct ban_line *line);

/* Logs event=ban or event=unban, by the verb. `account` may be NULL. */
void ban_audit(const struct invocation *call, const struct ban *ban, const char *account);

#endif
