/* What this host writes down about a login and a session, and the files that hold it. */
#ifndef VOMS_SESSION_RECORD_H
#define VOMS_SESSION_RECORD_H

#include "mapper/account/session/process.h"
#include "mapper/account/state.h"
#include "mapper/base/sitefile.h"
#include "mapper/rules/rules.h"

/* In a session's environment, the id of its login. */
#define LOGIN_VARIABLE "VOMS_LOGIN"

/* A credential that was let into an account: all that a later ban or CRL is held against. */
struct login {
    const char *id; /* a digest of the other parts */
    const char *account;
    uid_t uid;
    const char *lease; /* its name; NULL for a fixed account */
    struct identity identity;
    const char *certificates; /* for revocation_judge() */
};

/* A login, with the details of one session if it comes from a session's file. */
struct record {
    const char *path;
    struct login login;

    const char *fqan, *service, *rhost; /* each may be NULL */
    const char *node;                   /* this host's name when the session opened */
    time_t start;
    const char *boot;
    struct process leader; /* called pam_open_session(); only `pid` and `started` are kept */
};

struct records {
    struct record *items;
    size_t count;
};

void records_add(struct task *task, struct records *records, const struct record *record);

/* Lines of "KEY VALUE". The text of a record starts with that of its login. */
const char *login_text(struct task *task, const struct login *login);
const char *record_text(struct task *task, const struct record *record);

bool record_parse(struct sitefile *file, struct record *record);

/* Writes a file for root alone, by rename. */
bool record_write(struct task *task, const char *path, const char *text);

/* Adds the file's record. A missing file adds none, and a damaged one only a warning. */
bool record_read(struct task *task, const char *path, struct records *records);

/* The same for each file of a folder whose name starts with `prefix`. The folder may be missing. */
bool records_read(struct task *task, const char *folder, const char *prefix,
                  struct records *records);

#endif
