/* One login across its phases: decide once, in the first that sees the proxy, and then repeat. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#include "mapper/account/session/admit.h"
#include "pam_voms/delegation.h"
#include "pam_voms/front.h"
#include "pam_voms/grant.h"

static const struct {
    int denied;
    int site_error;
} codes[] = {
    [PHASE_AUTH] = {PAM_AUTH_ERR, PAM_SYSTEM_ERR},
    [PHASE_SETCRED] = {PAM_CRED_ERR, PAM_CRED_ERR},
    [PHASE_ACCOUNT] = {PAM_PERM_DENIED, PAM_SYSTEM_ERR},
    [PHASE_SESSION] = {PAM_SESSION_ERR, PAM_SESSION_ERR},
};

static const char *item(pam_handle_t *pamh, int type)
{
    const void *value = NULL;

    return pam_get_item(pamh, type, &value) == PAM_SUCCESS ? value : NULL;
}

static void write_log(void *pamh, int priority, const char *line)
{
    pam_syslog(pamh, priority, "%s", line);
}

static struct audit_origin origin_of(pam_handle_t *pamh)
{
    return (struct audit_origin){item(pamh, PAM_SERVICE), item(pamh, PAM_RHOST), write_log, pamh};
}

static void debug(const struct call *call, const char *message)
{
    if (call->options.debug)
        pam_syslog(call->pamh, LOG_DEBUG, "source=%s: %s", call->options.source->name, message);
}

static int refusal(const struct call *call, const struct task *task)
{
    return task->reason == REASON_SITE_ERROR ? codes[call->phase].site_error
                                             : codes[call->phase].denied;
}

static void tell_user(const struct call *call, const struct task *task)
{
    struct task scratch = {0};

    if (!((unsigned)call->flags & PAM_SILENT))
        (void)pam_error(call->pamh, "%s", denial_message(&scratch, task));
    task_free(&scratch);
}

/* Ends a denial that the decision did not make, and frees its task. */
static int refuse(const struct call *call, struct task *task)
{
    const struct audit_origin origin = origin_of(call->pamh);
    const int status = refusal(call, task);

    audit_denial(&origin, task, call->user);
    tell_user(call, task);
    task_free(task);
    return status;
}

/* Authentication never succeeds or is ignored here, so no stack can pass without a proxy. */
static int without_proxy(const struct call *call, enum sighting sighting)
{
    struct task task = {0};

    debug(call, sighting == PROXY_ABSENT ? "no proxy" : "a later phase decides");
    if (call->phase == PHASE_AUTH)
        return PAM_AUTHINFO_UNAVAIL;
    if (sighting == PROXY_NOT_YET)
        return PAM_IGNORE;
    if (*call->user == '\0')
        return PAM_USER_UNKNOWN;
    if (!no_proxy_check(&task, call->options.config, call->user, call->options.proxy_only))
        return refuse(call, &task);
    task_free(&task);
    return PAM_IGNORE;
}

/* What PAM keeps for one line of the stack. */
struct state {
    struct decision decision; /* `now` is 0 until it is made */
    struct task task;         /* owns the session */
    struct record session;
    bool open;
};

/* Also runs in a child that the host has forked, so it must not end the session. */
static void forget(pam_handle_t *pamh, void *data, int status)
{
    struct state *state = data;

    (void)pamh;
    (void)status;
    task_free(&state->task);
    decision_free(&state->decision);
    free(state);
}

static struct state *find_state(const struct call *call)
{
    const void *stored = NULL;

    return pam_get_data(call->pamh, call->key, &stored) == PAM_SUCCESS ? (void *)stored : NULL;
}

static struct state *make_state(const struct call *call)
{
    struct state *state = find_state(call);

    if (state != NULL)
        return state;
    state = calloc(1, sizeof *state);
    if (state != NULL && pam_set_data(call->pamh, call->key, state, forget) == PAM_SUCCESS)
        return state;
    free(state);
    return NULL;
}

static bool serve(const struct call *call, const struct decision *permit)
{
    const struct audit_origin origin = origin_of(call->pamh);

    delegation_sweep(permit, &origin);
    return call->options.source->serve == NULL ||
           call->options.source->serve(call, permit, &origin);
}

static int open_session(const struct call *call, const struct decision *permit, bool aged)
{
    const struct audit_origin origin = origin_of(call->pamh);
    struct state *state = make_state(call);

    if (state == NULL)
        return PAM_BUF_ERR;
    if (state->open)
        return PAM_SUCCESS;
    task_free(&state->task);
    state->open = session_admit(&state->task, permit, aged, &origin, &state->session);
    if (state->open && !serve(call, permit)) {
        session_end(&state->session, call->options.config, &origin);
        state->open = false;
        return PAM_SESSION_ERR;
    }
    if (state->open)
        return grant_login(call, state->session.login.id);

    struct decision refused = *permit; /* only a view, for the audit line */
    refused.permit = false;
    refused.task = state->task;
    refused.match = (struct match){0};
    audit_decision(&origin, &refused, call->user);
    tell_user(call, &state->task);
    return PAM_SESSION_ERR;
}

static int end(const struct call *call, struct state *state, const struct decision *decision)
{
    const struct audit_origin origin = origin_of(call->pamh);

    if (call->phase == PHASE_CLOSE && state != NULL && state->open) {
        session_end(&state->session, call->options.config, &origin);
        state->open = false;
    }
    return decision != NULL && decision->permit ? PAM_SUCCESS : PAM_IGNORE;
}

/* The decision is `aged` if an earlier phase made it. */
static int answer(const struct call *call, const struct decision *decision, bool aged)
{
    if (!decision->permit)
        return refusal(call, &decision->task);
    if (decision->grant == GRANT_NOTHING)
        return codes[call->phase].denied;
    if (call->phase == PHASE_SESSION)
        return open_session(call, decision, aged);
    return call->phase == PHASE_SETCRED ? grant_groups(call, &decision->account) : PAM_SUCCESS;
}

static int repeat(const struct call *call, const struct decision *decision)
{
    struct task task = {0};

    debug(call, "repeating the decision");
    if (!decision->permit || decision->grant == GRANT_NOTHING ||
        strcmp(call->user, decision->account.name) == 0)
        return answer(call, decision, true);
    task_deny(&task, REASON_WRONG_ACCOUNT,
              "the proxy was mapped to %s, but the user has changed since; log in again",
              decision->account.name);
    return refuse(call, &task);
}

/* Takes over the callout's permit. gsisshd notices a changed user only after auth and account. */
static int adopt(const struct call *call, const struct decision *permit)
{
    const bool may_rename = (call->phase == PHASE_AUTH || call->phase == PHASE_ACCOUNT) &&
                            strcmp(call->user, permit->config->front_account) == 0;

    if (!may_rename && strcmp(call->user, permit->account.name) != 0)
        return repeat(call, permit);
    debug(call, "repeating the callout's decision");
    return grant_identity(call, permit) == PAM_SUCCESS ? answer(call, permit, true) : PAM_BUF_ERR;
}

static int decide(const struct call *call, const char *about)
{
    const struct request request = {
        .config_path = call->options.config,
        .load = call->options.source->load,
        .source = call,
        .user = call->user,
        .about = about,
        .keeps_user = call->options.source->keeps_user,
        .mode = LEASE_TAKE,
        .origin = origin_of(call->pamh),
    };
    /* Stored first, so that a lease is never taken for a decision that cannot be kept. */
    struct state *state = make_state(call);

    if (state == NULL)
        return PAM_BUF_ERR;

    struct decision *decision = &state->decision;
    debug(call, "deciding");
    mapper_decide(&request, decision);
    if (!decision->permit) {
        tell_user(call, &decision->task);
    } else if (decision->grant == GRANT_NOTHING) {
        (void)pam_info(call->pamh, FRONT_PERMIT "%s", decision->account.name);
        (void)serve(call, decision);
    } else if (grant_identity(call, decision) != PAM_SUCCESS) {
        decision->permit = false;
        task_starve(&decision->task);
        return PAM_BUF_ERR;
    }
    return answer(call, decision, false);
}

static int run(const struct call *call)
{
    const struct proxy_source *source = call->options.source;
    const struct decision *earlier =
        source->earlier_permit != NULL ? source->earlier_permit(call) : NULL;
    struct state *state = find_state(call);
    const struct decision *decision =
        state != NULL && state->decision.now != 0 ? &state->decision : NULL;

    if (call->phase == PHASE_CLOSE || call->phase == PHASE_DELETE_CRED)
        return end(call, state, earlier != NULL ? earlier : decision);
    if (earlier != NULL)
        return adopt(call, earlier);
    if (decision != NULL)
        return repeat(call, decision);

    const enum sighting sighting = source->look(call);
    if (sighting != PROXY_SEEN)
        return without_proxy(call, sighting);

    struct task task = {0};
    const char *about = source->asks_about != NULL ? source->asks_about(&task, call) : NULL;
    const int status = task.starved ? PAM_BUF_ERR : decide(call, about);
    task_free(&task);
    return status;
}

int login_run(pam_handle_t *pamh, enum phase phase, int flags, int argc, const char **argv)
{
    const char *user = item(pamh, PAM_USER);
    struct call call = {.pamh = pamh, .phase = phase, .flags = flags, .user = user ? user : ""};
    char *key = NULL;

    if (!options_parse(pamh, argc, argv, &call.options))
        return PAM_SERVICE_ERR;
    /* A line with another source or configuration makes a decision of its own. */
    if (asprintf(&key, "pam_voms:%s:%s", call.options.source->name,
                 call.options.config != NULL ? call.options.config : CONFIG_DEFAULT_PATH) < 0)
        return PAM_BUF_ERR;

    call.key = key;
    const int status = run(&call);
    free(key);
    return status;
}
