/* source=env: the proxy file that X509_USER_PROXY names in the PAM environment. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "mapper/base/accounts.h"
#include "mapper/credential/ossl.h"
#include "pam_voms/module.h"

static const char *proxy_path(const struct call *call)
{
    return pam_getenv(call->pamh, "X509_USER_PROXY");
}

static enum sighting look(const struct call *call)
{
    const char *path = proxy_path(call);

    return path != NULL && *path != '\0' ? PROXY_SEEN : PROXY_ABSENT;
}

/* A setuid host can read anyone's proxy, so the caller must own the one that it names. */
static bool check_file(struct task *task, const struct call *call, const struct stat *status)
{
    const char *path = proxy_path(call);
    const struct passwd *user = NULL;

    if (!S_ISREG(status->st_mode))
        return deny(task, REASON_NO_KEY_PROOF,
                    "%s is %s; point X509_USER_PROXY at the proxy itself", path,
                    S_ISLNK(status->st_mode) ? "a symbolic link" : "not a regular file");
    if (status->st_uid != getuid()) {
        if (getuid() == 0 && *call->user != '\0' && !user_by_name(task, call->user, &user))
            return false;
        if (user == NULL || user->pw_uid != status->st_uid)
            return deny(task, REASON_NO_KEY_PROOF,
                        "%s belongs to another user; run voms-proxy-init to make your own", path);
    }
    return (status->st_mode & 07177) == 0 ||
           deny(task, REASON_NO_KEY_PROOF, "%s has mode %04o; run chmod 600 on it", path,
                status->st_mode & 07777);
}

static bool deny_missing(struct task *task, const char *path)
{
    return deny(task, REASON_NO_CREDENTIAL, "cannot open the proxy %s: %s; run voms-proxy-init",
                path, task_strerror(task, errno));
}

static bool read_and_prove(struct task *task, const struct call *call, struct chain *chain)
{
    const char *path = proxy_path(call);
    struct stat status;

    /* A setuid host's messages must not reveal what lies in folders that its caller cannot see. */
    if (getuid() != geteuid() && access(path, F_OK) != 0)
        return deny_missing(task, path);
    /* Merely opening a device can act on it. The descriptor is what is judged in the end. */
    if (lstat(path, &status) != 0)
        return deny_missing(task, path);
    if (!check_file(task, call, &status))
        return false;

    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY);
    if (fd < 0)
        return deny_missing(task, path);

    const bool read = (fstat(fd, &status) == 0 || deny_missing(task, path)) &&
                      check_file(task, call, &status) && chain_read(task, fd, path, chain);
    (void)close(fd);
    return read && chain_prove_key(task, chain);
}

/* The decision lasts as long as the session, so it gets the certificates and not the key. */
static bool load(struct task *task, const void *call, struct chain *chain)
{
    struct task secret = {0};
    struct chain whole = {0};
    bool loaded =
        read_and_prove(&secret, call, &whole) || deny(task, secret.reason, "%s", secret.detail);

    for (size_t i = 0; i < whole.count; i++)
        if (X509_up_ref(whole.certs[i]) != 1 || own_cert(task, whole.certs[i]) == NULL ||
            !chain_add_cert(task, whole.certs[i], chain))
            loaded = starve(task);
    task_free(&secret);
    return loaded;
}

const struct proxy_source source_env = {.name = "env", .look = look, .load = load};
