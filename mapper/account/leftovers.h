/*
 * What the holder of an account can leave on this host outside the home: jobs that would run as the
 * next holder, and files that the next holder would own.
 */
#ifndef VOMS_ACCOUNT_LEFTOVERS_H
#define VOMS_ACCOUNT_LEFTOVERS_H

#include "mapper/account/walk.h"
#include "mapper/base/accounts.h"

/* A search takes several of these together. */
enum {
    LEFTOVER_CRONTAB = 1 << 0,
    LEFTOVER_AT_JOB = 1 << 1,
    LEFTOVER_LINGERING = 1 << 2,
    LEFTOVER_MAIL = 1 << 3,
    LEFTOVER_PROXY = 1 << 4, /* under its usual name in /tmp */
    LEFTOVER_FILE = 1 << 5,  /* anywhere in /tmp and the other folders that everyone can write */
    LEFTOVER_IPC = 1 << 6,   /* message queues, and System V shared memory and semaphores */
    LEFTOVER_DELEGATED = 1 << 7, /* a delegated proxy; only leftovers_find() looks for it */

    LEFTOVER_JOBS = LEFTOVER_CRONTAB | LEFTOVER_AT_JOB | LEFTOVER_LINGERING,
    /* These take only a few look-ups to find. */
    LEFTOVER_QUICK = LEFTOVER_JOBS | LEFTOVER_MAIL | LEFTOVER_PROXY | LEFTOVER_DELEGATED,
    LEFTOVER_ALL = LEFTOVER_QUICK | LEFTOVER_FILE | LEFTOVER_IPC
};

struct leftover {
    unsigned kind;
    const char *what; /* "a crontab" */
    uid_t uid;
    const struct walk_entry *file; /* NULL for a System V object */
    const char *path;              /* may be NULL in a search for every user's */
    int ipc_type, ipc_id;          /* the type is the letter that ipcrm takes: m, s or q */
};

struct leftover_search {
    const struct passwd *user; /* NULL for every user */
    unsigned kinds;
    bool folders_last; /* a folder comes after what it holds, and not before */

    /* Returns whether to go on. What it is given lasts for the call. */
    bool (*visit)(const struct leftover *leftover, void *context);
    void *context;
};

/* Denies if it cannot look. */
bool leftovers_search(struct task *task, const struct leftover_search *search);

/* Sets `found` to the first one, as in "a crontab, /var/spool/cron/atlas001", or to NULL. */
bool leftovers_find(struct task *task, const struct passwd *user, unsigned kinds,
                    const char **found);

#endif
