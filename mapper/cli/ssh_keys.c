/*
 * voms-map ssh-keys: sshd's AuthorizedKeysCommand. It runs for anyone who can reach the port,
 * before any signature is checked, so it changes nothing.
 */
#include <stdio.h>
#include <string.h>
#include <syslog.h>

#include "mapper/cli/cli.h"
#include "mapper/credential/ssh_cert.h"

#define TRUSTED "cert-authority,principals=\"" SSH_CERT_PRINCIPAL "\""
#define FRONT_ONLY TRUSTED ",restrict,command=\"/bin/false\""

static bool load(struct task *task, const void *cert, struct chain *chain)
{
    return ssh_cert_unwrap(task, cert, chain);
}

/* The options of the authorized_keys line, or NULL for no line. */
static const char *line_options(struct decision *decision, const char *user)
{
    /* Whatever else is wrong, the session module can then tell the user. */
    if (decision->front)
        return decision->path.anchored ? FRONT_ONLY : NULL;
    if (decision->permit && strcmp(decision->account.name, user) != 0)
        task_deny(&decision->task, REASON_WRONG_ACCOUNT, "the proxy maps to %s",
                  decision->account.name);
    else if (decision->permit)
        return TRUSTED;
    return NULL;
}

/* sshd drops our stderr, so a fault of the site has to go to syslog. */
static void log_site_error(const struct invocation *call, const struct request *request,
                           const struct task *denial)
{
    struct text line = {.task = call->task};

    audit_field(&line, "error", "ssh-keys");
    audit_field(&line, "detail", denial->detail);
    audit_field(&line, "user", request->user);
    audit_write(&request->origin, LOG_ERR, &line);
}

/* No key has been proven yet, so the DN is only what the chain claims. */
static void log_refusal(const struct invocation *call, const struct request *request,
                        const struct decision *decision)
{
    struct text line = {.task = call->task};

    audit_field(&line, "event", "key-refused");
    audit_field(&line, "reason", reason_code(decision->task.reason));
    audit_field(&line, "dn", decision->identity.dn.text != NULL ? decision->identity.dn.text : "");
    audit_field(&line, "user", request->user);
    audit_field(&line, "detail", decision->task.detail);
    audit_write(&request->origin, LOG_NOTICE, &line);
}

static int run(const struct invocation *call)
{
    const char *key = call->operands.items[1];
    struct ssh_cert cert;
    struct decision decision;
    const struct request request = {
        .config_path = call->options[OPTION_CONFIG],
        .load = load,
        .source = &cert,
        .user = call->operands.items[0],
        .mode = LEASE_HELD,
        .origin.service =
            call->options[OPTION_SERVICE] != NULL ? call->options[OPTION_SERVICE] : "sshd",
    };

    if (!ssh_cert_parse_base64(call->task, key, strlen(key), &cert))
        return call->task->starved ? cli_fail(call->task) : EXIT_CLEAN;

    mapper_decide(&request, &decision);
    const char *options = line_options(&decision, request.user);
    const char *signer = options != NULL ? ssh_cert_signer(call->task, &cert) : "";
    int status = EXIT_CLEAN;

    if (decision.task.reason == REASON_SITE_ERROR)
        log_site_error(call, &request, &decision.task);
    if (options == NULL) {
        log_refusal(call, &request, &decision);
        status = cli_fail(&decision.task);
    } else if (call->task->starved) {
        status = cli_fail(call->task);
    } else {
        printf("%s %s\n", options, signer);
    }
    decision_free(&decision);
    return status;
}

const struct verb verb_ssh_keys = {
    .name = "ssh-keys",
    .usage = "[--service NAME] USER KEY",
    .summary = "answer sshd, as its AuthorizedKeysCommand",
    .options = TAKES(SERVICE),
    .min_operands = 2,
    .max_operands = 2,
    .run = run,
};
