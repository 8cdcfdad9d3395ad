/* An sshd_config, with the files that it includes, as far as lint needs to know it. */
#ifndef VOMS_LINT_SSHD_CONFIG_H
#define VOMS_LINT_SSHD_CONFIG_H

#include "mapper/base/task.h"

struct sshd_setting {
    const char *file;
    const char *place; /* FILE:LINE */
    const char *keyword;
    struct strings words; /* at least one */
    bool conditional;     /* it follows a Match */
};

struct sshd_config {
    const char *path;
    bool whole; /* every file could be read */
    struct sshd_setting *settings;
    size_t count;
};

struct sshd_config sshd_config_read(struct task *task, const char *path);

/* The first outside any Match, which is the one that sshd keeps; or NULL. */
const struct sshd_setting *sshd_config_find(const struct sshd_config *config, const char *keyword);

/* What a Match line gives for a criterion such as "User". NULL for none, or for another line. */
const char *sshd_match_value(const struct sshd_setting *setting, const char *criterion);

#endif
