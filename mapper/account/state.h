/* Where this node keeps what it knows of accounts. */
#ifndef VOMS_ACCOUNT_STATE_H
#define VOMS_ACCOUNT_STATE_H

#include "mapper/base/task.h"

#define RUN_DIR "/run/pam_voms"     /* until the next boot */
#define LIB_DIR "/var/lib/pam_voms" /* for good */

/*
 * Makes a folder directly below one of the two, unless it is there. Only its owner may enter it.
 * Its parent is made too, and anyone may enter that.
 */
bool state_folder_make(struct task *task, const char *path);

/* Adds the names in such a folder, as sitedir_list() does. A missing folder has none. */
bool state_folder_list(struct task *task, const char *path, struct strings *names);

#endif
