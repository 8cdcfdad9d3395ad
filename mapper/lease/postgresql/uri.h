/* Turns a postgresql:// URI into settings for libpq that leave nothing to the environment. */
#ifndef VOMS_POSTGRESQL_URI_H
#define VOMS_POSTGRESQL_URI_H

#include "mapper/lease/postgresql/libpq.h"

struct server {
    const char *settings; /* a connection string */
    const char *name;     /* the host's, if it must be looked up; otherwise NULL */
};

struct uri {
    const char *label; /* for messages */
    const char *user;  /* "" if it names none */
    struct server *servers;
    size_t server_count;
    struct strings files;   /* that libpq will read */
    const char *passfile;   /* may be NULL */
    const char *key_file;   /* may be NULL */
    const char *crl_file;   /* may be NULL */
    const char *crl_folder; /* may be NULL */
    size_t secret_size;     /* of the largest file with a password or key, from uri_usable() */
    bool has_ca_file;       /* without one, libpq reads no CRL */
    bool trusts_system;     /* the host's own CAs vouch for the server */
};

/* Reads no file. A writer passes over servers that are read-only. */
bool uri_read(struct task *task, const struct libpq *libpq, const char *string, bool writer,
              struct uri *uri);

/* Whether libpq can be left to connect with these files, in this process's environment. */
bool uri_usable(struct task *task, struct uri *uri);

#endif
