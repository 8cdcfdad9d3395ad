/*
 * The proxies that users have delegated to this host, and the keys that wait for a certificate.
 *
 * Each account has a folder under DELEGATED_FOLDER, named by its uid. Only root can write there, so
 * no one can plant a file. The account can read its proxies and nothing else.
 */
#ifndef VOMS_ACCOUNT_DELEGATED_H
#define VOMS_ACCOUNT_DELEGATED_H

#include <sys/types.h>
#include <time.h>

#include "mapper/account/state.h"

#define DELEGATED_FOLDER RUN_DIR "/proxies"

/* How the names in an account's folder start. */
#define DELEGATED_PROXY "x509up_"
#define DELEGATED_CHAIN "chain_" /* root's copy of a proxy's certificates */
#define DELEGATED_KEY "key_"

/* Start from {0}. Where a function takes one, it may be NULL. */
struct removal {
    bool dry_run;
    struct strings proxies; /* gets the path of each that was, or would be, removed */
};

/* Removes all that was delegated to the account. It is no failure if there is nothing. */
bool delegated_remove(struct task *task, uid_t uid, struct removal *removal);

/* Removes the account's expired proxies and unused keys. With none, it costs one system call. */
bool delegated_remove_expired(struct task *task, uid_t uid, time_t now, struct removal *removal);

/* The same for every account. */
bool delegated_remove_all_expired(struct task *task, time_t now, struct removal *removal);

const char *delegated_folder(struct task *task, uid_t uid);

/* Adds the path of each file in the folder whose name starts so. A missing folder has none. */
bool delegated_files(struct task *task, const char *folder, const char *prefix,
                     struct strings *paths);

#endif
