/* Telling whose each process of an account is, where more than one credential uses it. */
#ifndef VOMS_CLI_ATTRIBUTE_H
#define VOMS_CLI_ATTRIBUTE_H

#include "mapper/account/session/record.h"

struct evidence {
    uid_t uid;
    struct records guilty, innocent; /* the account's open sessions */
    struct strings logins;           /* the ids of the guilty logins */
    struct processes known;          /* were found guilty earlier */
};

/*
 * A process belongs to a session if it descends from the leader, or has the audit session that
 * pam_loginuid gave the leader. Neither can be forged. LOGIN_VARIABLE can, so it makes a process
 * guilty, and never innocent. Innocent processes are in neither list.
 */
bool attribute_processes(struct task *task, const struct evidence *evidence,
                         struct processes *guilty, struct processes *unknown);

bool processes_contain(const struct processes *processes, const struct process *process);
void processes_add(struct task *task, struct processes *processes, const struct process *process);

#endif
