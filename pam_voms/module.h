/* What the parts of the PAM module share: one call from PAM, and the sources of a proxy. */
#ifndef VOMS_MODULE_H
#define VOMS_MODULE_H

#include <security/pam_ext.h>
#include <security/pam_modules.h>

#include "mapper/account/no_proxy.h"
#include "mapper/mapper.h"
#include "pam_voms/advice.h"

enum phase {
    PHASE_AUTH,
    PHASE_SETCRED,
    PHASE_ACCOUNT,
    PHASE_SESSION,
    PHASE_CLOSE, /* these two decide nothing */
    PHASE_DELETE_CRED
};

struct options {
    const struct proxy_source *source;
    const char *config; /* NULL for the default */
    const char *proxy_only;
    bool debug;
};

struct call {
    pam_handle_t *pamh;
    enum phase phase;
    int flags;
    struct options options;
    const char *user; /* PAM_USER; "" if it is not set */
    const char *key;  /* under which PAM keeps this line's decision */
};

enum sighting {
    PROXY_SEEN,
    PROXY_ABSENT,
    PROXY_NOT_YET /* this phase cannot tell, and a later one will */
};

struct proxy_source {
    const char *name;

    /* Reads none of the site's files, so that an ordinary login never depends on them. */
    enum sighting (*look)(const struct call *call);

    /* The request's `load`; its `source` is the call. */
    bool (*load)(struct task *task, const void *call, struct chain *chain);

    /* The daemon cannot change users: the front account is told its account, and then refused. */
    bool keeps_user;

    /* If set, gives the request's `about`. */
    const char *(*asks_about)(struct task *task, const struct call *call);

    /* If set, serves the login's other requests, such as delegation, and reports any failure. */
    bool (*serve)(const struct call *call, const struct decision *permit,
                  const struct audit_origin *origin);

    /* If set, gives NULL or a permit that was decided and logged before PAM was called. */
    const struct decision *(*earlier_permit)(const struct call *call);
};

extern const struct proxy_source source_env, source_ssh, source_gsi;

/* False, and logged, if an option is wrong. */
bool options_parse(pam_handle_t *pamh, int argc, const char **argv, struct options *options);

/* Runs one phase of a login and gives its PAM return code. */
int login_run(pam_handle_t *pamh, enum phase phase, int flags, int argc, const char **argv);

#endif
