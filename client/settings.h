/* ssh's settings for a connection, as `ssh -G` prints them, and the ones that we replace. */
#ifndef VOMS_CLIENT_SETTINGS_H
#define VOMS_CLIENT_SETTINGS_H

#include "client/arguments.h"

struct settings {
    const char *text; /* all that ssh printed; "" if it failed, as the login then will */
    const char *user, *host, *port;
    const char *jump;         /* NULL for none, like the next */
    const char *control_path; /* with its tokens expanded */
    bool quiet;               /* ssh would not even say that it was refused */
    bool verbose;
    bool is_master; /* ssh opens a connection to share, and joins none */
    bool background;
    bool has_keys; /* the user has named an identity file */
};

/* With a NULL account, it is the one that ssh would pick. */
struct settings settings_read(struct task *task, const struct arguments *arguments,
                              const char *account);

/* The default identity files that exist, which ssh would drop as soon as we name one of ours. */
struct strings default_keys(struct task *task, const struct settings *settings);

/* An option that reaches the jump host through voms-ssh, or NULL with a denial. */
const char *jump_option(struct task *task, const struct arguments *arguments,
                        const struct settings *settings);

/*
 * A shared connection keeps the account, the groups and the proxy of the login that opened it. So
 * each identity, and each kind of delegation, has a socket of its own beside the configured path.
 */
const char *own_control_path(struct task *task, const struct settings *settings,
                             const char *identity, enum delegation delegation);

/*
 * For -O check, exit and stop. If that socket does not exist, this gives another of the identity's,
 * or else the configured path. With a NULL identity, any identity's socket will do.
 */
const char *existing_control_path(struct task *task, const struct settings *settings,
                                  const char *identity, enum delegation delegation);

/*
 * Whoever opens a master with -M may go on with plain `ssh -S PATH`. So the configured path becomes
 * a link to our socket, unless it is in use. The second call removes it if the socket is gone.
 */
void control_link(const struct settings *settings, const char *own);
void control_unlink(const struct settings *settings);

/* The option that gives ssh this path. */
const char *control_option(struct task *task, const char *path);

void add_strings(struct task *task, struct strings *words, const struct strings *more);

#endif
