/* libnss_voms.so.2: the entry points that glibc looks for, and what its two databases share. */
#ifndef VOMS_NSS_MODULE_H
#define VOMS_NSS_MODULE_H

#include <grp.h>
#include <nss.h>
#include <pthread.h>
#include <pwd.h>

#include "mapper/nss/pools.h"

#pragma GCC visibility push(default)
nss_getpwnam_r _nss_voms_getpwnam_r;
nss_getpwuid_r _nss_voms_getpwuid_r;
nss_setpwent _nss_voms_setpwent;
nss_getpwent_r _nss_voms_getpwent_r;
nss_endpwent _nss_voms_endpwent;

nss_getgrnam_r _nss_voms_getgrnam_r;
nss_getgrgid_r _nss_voms_getgrgid_r;
nss_setgrent _nss_voms_setgrent;
nss_getgrent_r _nss_voms_getgrent_r;
nss_endgrent _nss_voms_endgrent;
nss_initgroups_dyn _nss_voms_initgroups_dyn;

/* nscd calls this as it starts, to learn which files its cache depends on. */
struct watched_file;
void _nss_voms_init(void (*watch)(size_t database, struct watched_file *file));
#pragma GCC visibility pop

/* A passwd or group entry, and the caller's buffer for its strings. */
struct reply {
    void *entry;
    char *next;
    size_t room;
    bool too_short;
};

/* Add to the buffer, and return where. Nothing is written past its end. */
char *reply_add(struct reply *reply, const void *bytes, size_t length);
char *reply_add_string(struct reply *reply, const char *string);

/* A name, or if that is NULL an id. */
struct key {
    const char *name;
    uint32_t id;
};

/* Reads the file afresh and has `find` fill the reply. */
enum nss_status look_up(bool (*find)(const struct pools *, struct key, struct reply *),
                        struct key key, struct reply *reply, int *error);

struct position {
    size_t pool;
    uint32_t number; /* of the account last served from it */
};

/* An enumeration keeps the file as it was at the start, so an edit repeats or drops no entry. */
struct enumeration {
    pthread_mutex_t lock;
    bool (*next)(const struct pools *, struct position *, struct reply *);
    bool started;
    struct pools pools;
    struct position position;
};

enum nss_status enumeration_next(struct enumeration *enumeration, struct reply *reply, int *error);
enum nss_status enumeration_reset(struct enumeration *enumeration);

#endif
