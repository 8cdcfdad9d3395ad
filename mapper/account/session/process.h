/* This host's processes, as /proc shows them. A zombie runs nothing, so it counts as gone. */
#ifndef VOMS_SESSION_PROCESS_H
#define VOMS_SESSION_PROCESS_H

#include <sys/types.h>

#include "mapper/base/task.h"

struct process {
    pid_t pid; /* 0 if there is no such process */
    pid_t parent;
    unsigned long long started; /* in ticks since boot; it tells two users of one pid apart */
    uid_t uids[4]; /* real, effective, saved and file-system; not from process_find() */
};

struct processes {
    struct process *items;
    size_t count;
};

bool process_find(struct task *task, pid_t pid, struct process *process);

/* Lists every process. Denies if /proc is missing or hides some. */
bool processes_list(struct task *task, struct processes *all);

/* Lists those that have this uid as any of their four: a set-uid program is still the user's. */
bool processes_of(struct task *task, uid_t uid, struct processes *found);
bool process_has_uid(const struct process *process, uid_t uid);

/* Reads the start of /proc/PID/NAME and adds a NUL. Returns the length, or -1 with errno set. */
ssize_t process_read(pid_t pid, const char *name, char *buffer, size_t size);

/* A text that differs after every boot, or NULL. */
const char *boot_id(struct task *task);

#endif
