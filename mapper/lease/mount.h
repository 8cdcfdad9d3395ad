/* Checks of the mount that a gridmapdir lies on. */
#ifndef VOMS_LEASE_MOUNT_H
#define VOMS_LEASE_MOUNT_H

#include "mapper/base/task.h"

/*
 * Denies if /etc/fstab mounts something at or above the path, which need not exist, and it is not.
 */
bool require_mounted(struct task *task, const char *path);

/* Denies if the path is on NFS with `nolock` or `local_lock`, as mounted now or in /etc/fstab. */
bool require_shared_locks(struct task *task, const char *path);

#endif
