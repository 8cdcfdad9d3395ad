/* Checks of the mount that a gridmapdir lies on. */
#ifndef VOMS_LEASE_MOUNT_H
#define VOMS_LEASE_MOUNT_H

#include "mapper/base/task.h"

/*
 * Sets `point` to what /etc/fstab mounts at or above the path and is not mounted, or to NULL. The
 * path need not exist.
 */
bool find_unmounted(struct task *task, const char *path, const char **point);

/* Denies if there is such a mount point. */
bool require_mounted(struct task *task, const char *path);

/* Denies if the path is on NFS with `nolock` or `local_lock`, as mounted now or in /etc/fstab. */
bool require_shared_locks(struct task *task, const char *path);

#endif
