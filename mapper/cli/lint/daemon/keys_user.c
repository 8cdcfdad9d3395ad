/* Whether the user that runs `voms-map ssh-keys` can read what a decision needs. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/lease/store.h"

static bool can_read(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0)
        return errno != EACCES;
    return faccessat(AT_FDCWD, path, S_ISDIR(status.st_mode) ? R_OK | X_OK : R_OK, AT_EACCESS) == 0;
}

static void check_files(struct lint *lint)
{
    struct strings closed = {0};

    for (size_t i = 0; i < lint->needed.count; i++) {
        const char *path = lint->needed.items[i];
        bool told = false;

        for (size_t j = 0; j < closed.count; j++)
            told |= starts_with(path, closed.items[j]);
        if (told || can_read(path))
            continue;
        strings_add(lint->task, &closed, task_printf(lint->task, "%s/", path));
        if (!lint_same_cause(lint, basename(path), "closed %s", folder_of(lint->task, path)))
            lint_report(
                lint, LINT_ERROR, "keys-user-access", path,
                "%s: the keys user %s cannot read it, so sshd takes no proxy; open it and the "
                "folders above it with chmod or setfacl",
                path, lint->keys.user);
    }
}

static void check_reader_uri(struct lint *lint)
{
    struct task scratch = {0};
    struct store *store = store_open(&scratch, &lint->config->lease, true);
    const struct strings names = {(const char *[]){"%2f"}, 1};
    const char *account = NULL;

    if (store == NULL || !store->methods->find(store, &names, "", &account))
        task_deny(&scratch, REASON_SITE_ERROR,
                  "%s: the keys user %s cannot read the leases; check lease_store_reader and its "
                  "passfile: %s",
                  lint->config->path, lint->keys.user, scratch.detail);
    lint_finish(lint, &scratch, "keys-user-access", lint->config->path);
}

static void check_access(struct lint *lint)
{
    const struct lease_policy *policy = &lint->config->lease;

    if (lint->pool_count > 0 && policy->store == NULL)
        strings_add(lint->task, &lint->needed, policy->gridmapdir);
    else if (lint->pool_count > 0 && lint->store_label != NULL)
        check_reader_uri(lint);
    check_files(lint);
    if (faccessat(AT_FDCWD, lint->keys.program, X_OK, AT_EACCESS) != 0)
        lint_report(
            lint, LINT_ERROR, "keys-user-access", lint->keys.program,
            "%s: the keys user %s cannot run it, so sshd takes no proxy; run chmod 755 on it",
            lint->keys.program, lint->keys.user);
}

/* Only the kernel knows ACLs and squashed mounts, so ask it with the user's own ids. */
static void check_access_as(struct lint *lint, const struct passwd *user)
{
    const uid_t own_uid = geteuid();
    const gid_t own_gid = getegid();
    const gid_t *gids = NULL;
    size_t count = 0;

    if (!user_groups(lint->task, user, &gids, &count))
        return;
    if (setgroups(count, gids) == 0 && setegid(user->pw_gid) == 0 && seteuid(user->pw_uid) == 0)
        check_access(lint);
    else
        lint_report(lint, LINT_NOTE, "not-checked", lint->keys.file,
                    "%s: what %s can read was not checked; run lint as root or as that user",
                    lint->keys.place, user->pw_name);
    if (seteuid(own_uid) != 0 || setegid(own_gid) != 0)
        task_deny(lint->task, REASON_SITE_ERROR, "cannot take back our own ids: %s",
                  task_strerror(lint->task, errno));
}

void lint_keys_user(struct lint *lint)
{
    const struct passwd *user = NULL;

    /* With %u, sshd runs the command as whoever logs in. */
    if (lint->keys.user == NULL || strchr(lint->keys.user, '%') != NULL ||
        !user_by_name(lint->task, lint->keys.user, &user))
        return;
    if (user == NULL)
        lint_report(lint, LINT_ERROR, "keys-user", lint->keys.file,
                    "%s: the keys user %s does not exist; run useradd --system %s",
                    lint->keys.place, lint->keys.user, lint->keys.user);
    else if (user->pw_uid == geteuid())
        check_access(lint);
    else
        check_access_as(lint, user);
}
