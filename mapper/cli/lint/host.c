/* What logins need of the host itself: a syslog, a name of its own, and a place for their state. */
#include <errno.h>
#include <limits.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "mapper/account/state.h"
#include "mapper/cli/lint/keys_command.h"
#include "mapper/cli/lint/lint.h"

#define SYSLOG_SOCKET "/dev/log"

static void check_syslog(struct lint *lint)
{
    const struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = SYSLOG_SOCKET};
    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return;
    /* Any other error shows that something listens, such as a syslog that takes streams. */
    if (connect(fd, (const struct sockaddr *)&address, sizeof address) != 0 &&
        (errno == ENOENT || errno == ECONNREFUSED))
        lint_report(lint, LINT_WARNING, "no-syslog", SYSLOG_SOCKET,
                    "nothing listens on %s, so the audit line of each login is lost; start "
                    "journald or rsyslog",
                    SYSLOG_SOCKET);
    (void)close(fd);
}

static bool shares_store(const struct lease_policy *policy)
{
    struct statfs status;

    return policy->store != NULL ||
           (statfs(policy->gridmapdir, &status) == 0 && status.f_type == NFS_SUPER_MAGIC);
}

static void check_host_name(struct lint *lint)
{
    char name[HOST_NAME_MAX + 1] = "";

    if (gethostname(name, sizeof name) == 0 && starts_with(name, "localhost") &&
        shares_store(&lint->config->lease))
        lint_report(lint, LINT_WARNING, "host-name", "/etc/hostname",
                    "this host is named %s, and nodes with one name clear each other's records of "
                    "sessions; give it its own in /etc/hostname",
                    name);
}

static void check_state_folder(struct lint *lint, const char *path)
{
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const char *nearest = exists ? path : folder_of(lint->task, path);

    if ((exists && !S_ISDIR(status.st_mode)) || access(nearest, W_OK) != 0)
        lint_report(lint, LINT_ERROR, "state-folder", path,
                    "%s is not a folder that root can write, and logins keep their records there; "
                    "make it one",
                    path);
    else if (disk_is_full(nearest))
        lint_report(lint, LINT_ERROR, "state-folder", path,
                    "the file system of %s is full, and logins keep their records there; free "
                    "some space",
                    path);
    else if (exists)
        lint_path(lint, path);
}

static void check_lockers(struct lint *lint)
{
    const struct lease_policy *policy = &lint->config->lease;
    struct stat status;

    if (policy->store == NULL && lint->pool_count > 0 && stat(policy->gridmapdir, &status) == 0 &&
        (status.st_mode & S_IXOTH))
        lint_report(lint, LINT_NOTE, "gridmapdir-open", policy->gridmapdir,
                    "%s is open to every local user, who could hold locks that block new leases; "
                    "give it mode 0750 and the group " KEYS_USER,
                    policy->gridmapdir);
}

void lint_host(struct lint *lint)
{
    if (!lint->has_logins && !lint->has_callers)
        return;
    check_syslog(lint);
    check_host_name(lint);
    check_lockers(lint);
    if (geteuid() == 0) {
        check_state_folder(lint, RUN_DIR);
        check_state_folder(lint, LIB_DIR);
    }
}
