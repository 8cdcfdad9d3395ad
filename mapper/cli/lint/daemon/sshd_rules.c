#include "mapper/cli/lint/daemon/sshd_rules.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "mapper/base/wildcard.h"

struct strings sshd_split(struct task *task, const char *text, const char *separators)
{
    struct strings words = {0};

    for (; *(text += strspn(text, separators)) != '\0'; text += strcspn(text, separators))
        strings_add(task, &words, task_strndup(task, text, strcspn(text, separators)));
    return words;
}

/* To sshd a bracket is plain text, and no account has one in its name. */
bool sshd_pattern_matches(const char *pattern, const char *name)
{
    return strchr(pattern, '[') == NULL && wildcard_match(pattern, name);
}

bool sshd_list_matches(const char *list, const char *name)
{
    struct task scratch = {0};
    const struct strings patterns = sshd_split(&scratch, list, ",");
    bool matched = false, excepted = false;

    for (size_t i = 0; i < patterns.count; i++) {
        const char *pattern = patterns.items[i];

        if (*pattern == '!')
            excepted |= sshd_pattern_matches(pattern + 1, name);
        else
            matched |= sshd_pattern_matches(pattern, name);
    }
    task_free(&scratch);
    return matched && !excepted;
}

const char *sshd_unsafe_part(struct task *task, const char *path)
{
    const char *real = task_own(task, realpath(path, NULL), free);
    struct stat status;

    if (real == NULL)
        return path;
    for (size_t length = 1; length <= strlen(real); length++) {
        if (length > 1 && real[length] != '/' && real[length] != '\0')
            continue;
        const char *part = task_strndup(task, real, length);
        if (stat(part, &status) != 0 || status.st_uid != 0 ||
            (status.st_mode & (S_IWGRP | S_IWOTH)))
            return part;
    }
    return NULL;
}
