/* Turns a postgresql:// URI into settings for libpq that leave nothing to the environment. */
#ifndef VOMS_POSTGRESQL_URI_H
#define VOMS_POSTGRESQL_URI_H

#include "mapper/lease/postgresql/libpq.h"

struct uri {
    const char *label;      /* for messages */
    const char *user;       /* "" if it names none */
    struct strings servers; /* a connection string for each host, in order */
    struct strings files;   /* that libpq will read */
    const char *passfile;   /* may be NULL */
};

/* Reads no file. `timeout` is in seconds. A writer passes over servers that are read-only. */
bool uri_read(struct task *task, const struct libpq *libpq, const char *string, int timeout,
              bool writer, struct uri *uri);

/* Whether libpq can be left to connect with these files, in this process's environment. */
bool uri_usable(struct task *task, const struct uri *uri);

#endif
