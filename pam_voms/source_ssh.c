/*
 * source=ssh: the chain is in the OpenSSH certificate that sshd has just checked a signature by.
 *
 * sshd lists the methods that succeeded in SSH_AUTH_INFO_0, a line each, and writes that anew
 * before it opens the session. It is read from the PAM environment alone, which a client's SendEnv
 * and a key's environment= never reach.
 */
#include <string.h>

#include "pam_voms/delegation.h"
#include "pam_voms/front.h"

/* How many of the login's keys carry a chain. `cert` gets the last of them. */
static size_t find_certs(struct task *task, const struct call *call, struct ssh_cert *cert)
{
    /* Not "hostbased", whose key is a host's. */
    static const char method[] = "publickey ";
    const char *line = pam_getenv(call->pamh, "SSH_AUTH_INFO_0");
    size_t count = 0;

    for (; line != NULL && *line != '\0'; line += strspn(line, "\n")) {
        if (starts_with(line, method)) {
            const char *type = line + strlen(method);
            const char *key = skip_blanks(type + strcspn(type, " \n"));
            struct ssh_cert found;

            if (ssh_cert_parse_base64(task, key, strcspn(key, " \n"), &found)) {
                *cert = found;
                count++;
            }
        }
        line += strcspn(line, "\n");
    }
    return count;
}

static enum sighting look(const struct call *call)
{
    struct task task = {0};
    struct ssh_cert cert;

    /*
     * Earlier phases see no key, or only that of a first method. They may also run in a process
     * that is thrown away, and before a second factor that would then fail with the lease taken.
     */
    if (call->phase != PHASE_SESSION)
        return PROXY_NOT_YET;

    /* Out of memory, a proxy must not pass for an ordinary key. */
    const bool seen = find_certs(&task, call, &cert) > 0 || task.starved;
    task_free(&task);
    return seen ? PROXY_SEEN : PROXY_ABSENT;
}

static bool load(struct task *task, const void *call, struct chain *chain)
{
    struct ssh_cert cert;
    const size_t count = find_certs(task, call, &cert);

    if (count == 0)
        return deny(task, REASON_NO_CREDENTIAL, "the login's key carries no proxy; use voms-ssh");
    if (count > 1)
        return deny(task, REASON_MALFORMED, "the login used %zu proxies; use one", count);
    return ssh_cert_unwrap(task, &cert, chain);
}

/* sshd cannot say why it refused a name, so voms-ssh brings that name to the front account. */
static const char *asks_about(struct task *task, const struct call *call)
{
    struct ssh_cert cert;

    return find_certs(task, call, &cert) > 0 ? cert.request.account : NULL;
}

/* With this, voms-ssh knows whether a prompt for a password can be a second factor. */
static void tell_methods(struct task *task, const struct call *call)
{
    const char *line = pam_getenv(call->pamh, "SSH_AUTH_INFO_0");
    struct strings methods = {0};

    for (; line != NULL && *line != '\0'; line += strspn(line, "\n")) {
        strings_add(task, &methods, task_strndup(task, line, strcspn(line, " \n")));
        line += strcspn(line, "\n");
    }
    (void)pam_info(call->pamh, FRONT_METHODS "%s", strings_join(task, &methods, ","));
}

static bool serve(const struct call *call, const struct decision *permit,
                  const struct audit_origin *origin)
{
    struct task task = {0};
    struct ssh_cert cert;
    bool served = find_certs(&task, call, &cert) > 0 && !task.starved;

    if (served && cert.request.ask != NULL && permit->grant == GRANT_NOTHING)
        tell_methods(&task, call);
    served = served && delegation_serve(call, permit, &cert.request, origin);
    task_free(&task);
    return served;
}

const struct proxy_source source_ssh = {
    .name = "ssh",
    .look = look,
    .load = load,
    .keeps_user = true,
    .asks_about = asks_about,
    .serve = serve,
};
