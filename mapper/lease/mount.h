/* Telling a folder that is empty from one whose file system is not mounted. */
#ifndef VOMS_LEASE_MOUNT_H
#define VOMS_LEASE_MOUNT_H

#include "mapper/base/task.h"

/*
 * Denies if /etc/fstab mounts something at or above the path, which need not exist, and it is not.
 */
bool require_mounted(struct task *task, const char *path);

#endif
