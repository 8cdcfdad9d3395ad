#include "mapper/account/delegated.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"
#include "mapper/credential/chain.h"
#include "mapper/credential/ossl.h"

enum {
    KEY_PATIENCE = 10 * MINUTE, /* time enough to type a second factor */
    ALWAYS = 0                  /* in place of the present time */
};

const char *delegated_folder(struct task *task, uid_t uid)
{
    return task_printf(task, DELEGATED_FOLDER "/%u", uid);
}

bool delegated_files(struct task *task, const char *folder, const char *prefix,
                     struct strings *paths)
{
    DIR *stream = task->starved ? NULL : opendir(folder);

    if (stream == NULL)
        return !task->starved && (errno == ENOENT || deny_unreadable(task, folder, errno));
    for (const struct dirent *entry = readdir(stream); entry != NULL; entry = readdir(stream))
        if (entry->d_name[0] != '.' && starts_with(entry->d_name, prefix))
            strings_add(task, paths, task_printf(task, "%s/%s", folder, entry->d_name));
    (void)closedir(stream);
    return !task->starved;
}

static bool is_named(const char *path, const char *prefix)
{
    return starts_with(strrchr(path, '/') + 1, prefix);
}

static bool read_chain(struct task *task, const char *path, struct chain *chain)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);

    if (fd < 0)
        return deny_unreadable(task, path, errno);
    (void)ERR_set_mark();
    const bool parsed = chain_read(task, fd, path, chain);
    (void)ERR_pop_to_mark();
    (void)close(fd);
    return parsed;
}

/* The account can write to its proxy, so a file that is no longer a proxy counts as expired. */
static bool proxy_has_expired(const char *path, time_t now)
{
    struct task scratch = {0};
    struct chain chain = {0};
    struct period period;
    const bool expired = read_chain(&scratch, path, &chain)
                             ? !cert_period(chain.certs[0], &period) || period.end <= now
                             : scratch.reason != REASON_SITE_ERROR;

    task_free(&scratch);
    return expired;
}

static bool has_expired(const char *path, time_t now)
{
    struct stat status;

    if (is_named(path, DELEGATED_PROXY) || is_named(path, DELEGATED_CHAIN))
        return proxy_has_expired(path, now);
    return lstat(path, &status) == 0 && now - status.st_mtime > KEY_PATIENCE;
}

static bool sweep(struct task *task, const char *folder, time_t now, struct removal *removal)
{
    struct strings paths = {0};
    bool swept = true;

    if (!delegated_files(task, folder, "", &paths))
        return false;
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];

        if (now != ALWAYS && !has_expired(path, now))
            continue;
        if ((removal == NULL || !removal->dry_run) && unlink(path) != 0 && errno != ENOENT)
            swept = deny(task, REASON_SITE_ERROR, "cannot remove %s: %s", path,
                         task_strerror(task, errno));
        else if (removal != NULL && is_named(path, DELEGATED_PROXY))
            strings_add(task, &removal->proxies, path);
    }
    return swept;
}

bool delegated_remove(struct task *task, uid_t uid, struct removal *removal)
{
    return sweep(task, delegated_folder(task, uid), ALWAYS, removal);
}

bool delegated_remove_expired(struct task *task, uid_t uid, time_t now, struct removal *removal)
{
    return sweep(task, delegated_folder(task, uid), now, removal);
}

bool delegated_remove_all_expired(struct task *task, time_t now, struct removal *removal)
{
    struct strings folders = {0};
    bool swept = delegated_files(task, DELEGATED_FOLDER, "", &folders);

    for (size_t i = 0; i < folders.count; i++)
        swept &= sweep(task, folders.items[i], now, removal);
    return swept;
}
