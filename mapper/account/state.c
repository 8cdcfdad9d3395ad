#include "mapper/account/state.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"

/* chmod() undoes the umask of the host process. */
static bool make(const char *path, mode_t mode)
{
    return mkdir(path, mode) == 0 ? chmod(path, mode) == 0 : errno == EEXIST;
}

bool state_folder_make(struct task *task, const char *path)
{
    const char *parent = task_strndup(task, path, (size_t)(strrchr(path, '/') - path));

    if (make(path, 0700) || (errno == ENOENT && make(parent, 0755) && make(path, 0700)))
        return true;
    return deny(task, REASON_SITE_ERROR, "cannot make %s: %s", path, task_strerror(task, errno));
}

bool state_folder_list(struct task *task, const char *path, struct strings *names)
{
    bool missing = false;

    if (sitedir_check(task, path, &missing) && (missing || sitedir_list(task, path, names)))
        return true;
    return deny(task, task->reason, "%s%s", task->detail,
                geteuid() != 0 ? "; run this as root" : "");
}
