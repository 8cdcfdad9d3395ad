/*
 * Who could change what the site trusts: by writing to a file, or by replacing a folder above it.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/lint.h"
#include "mapper/nss/pools.h"

enum role {
    ROLE_TRUSTED, /* root's alone */
    ROLE_SHARED,  /* services such as Argus write to a gridmapdir too, under their own ids */
    ROLE_ABOVE    /* in a sticky folder, no one can replace what is another's */
};

/* A login accepts such a folder, like a Kubernetes ConfigMap, if it is mounted read-only. */
static bool is_sealed_folder(const char *path)
{
    struct task scratch = {0};
    const bool sealed = sitedir_check(&scratch, path, NULL);

    task_free(&scratch);
    return sealed;
}

static void check_mode(struct lint *lint, const char *path, enum role role, const char *beneath)
{
    const char *risk =
        role == ROLE_ABOVE ? task_printf(lint->task, ", so %s could be replaced", beneath) : "";
    struct stat status;

    /* Whoever reads the file says what is wrong with one that is missing. */
    if (stat(path, &status) != 0 || !lint_first(lint, "mode %d %s", role == ROLE_ABOVE, path))
        return;
    const bool guarded = (role == ROLE_ABOVE && (status.st_mode & S_ISVTX)) ||
                         ((status.st_mode & S_IWOTH) && is_sealed_folder(path));
    const char *folder = folder_of(lint->task, path);

    if ((status.st_mode & S_IWOTH) && !guarded &&
        !lint_same_cause(lint, basename(path), "writable %s", folder))
        lint_report(lint, LINT_ERROR, "world-writable", path,
                    "%s is world-writable%s; run chmod o-w on it", path, risk);
    if (role == ROLE_SHARED)
        return;
    if ((status.st_mode & S_IWGRP) && !guarded && status.st_gid != 0 &&
        status.st_gid != getegid() &&
        !lint_same_cause(lint, basename(path), "gid %u %s", status.st_gid, folder))
        lint_report(lint, LINT_WARNING, "group-writable", path,
                    "%s is writable by gid %u%s; run chmod g-w on it", path, status.st_gid, risk);
    if (status.st_uid != 0 && status.st_uid != geteuid() &&
        !lint_same_cause(lint, basename(path), "uid %u %s", status.st_uid, folder))
        lint_report(lint, LINT_WARNING, "foreign-owner", path,
                    "%s belongs to uid %u%s; run chown root on it", path, status.st_uid, risk);
}

static void check_folders_above(struct lint *lint, const char *path)
{
    for (const char *slash = strchr(path, '/'); slash != NULL && slash[1] != '\0';
         slash = strchr(slash + 1, '/'))
        check_mode(lint,
                   slash == path ? "/" : task_strndup(lint->task, path, (size_t)(slash - path)),
                   ROLE_ABOVE, path);
}

static void check_link_target(struct lint *lint, const char *path)
{
    const char *target = task_own(lint->task, realpath(path, NULL), free);

    if (target != NULL && strcmp(target, path) != 0)
        check_folders_above(lint, target);
}

static void check_whole_path(struct lint *lint, const char *path, enum role role)
{
    check_mode(lint, path, role, NULL);
    check_folders_above(lint, path);
    check_link_target(lint, path);
}

void lint_path(struct lint *lint, const char *path)
{
    if (path != NULL)
        check_whole_path(lint, path, ROLE_TRUSTED);
}

void lint_site_file(struct lint *lint, const char *path)
{
    check_mode(lint, path, ROLE_TRUSTED, NULL);
    check_link_target(lint, path);
    strings_add(lint->task, &lint->needed, task_strndup(lint->task, path, strlen(path)));
}

bool lint_is_our_config(const struct lint *lint, const char *path)
{
    /* A file that does not exist is taken for a misspelling of ours, so that it gets reported. */
    return path == NULL || access(path, F_OK) != 0 || is_same_file(path, lint->config->path);
}

static void check_needed(struct lint *lint, const char *path)
{
    lint_path(lint, path);
    if (path != NULL)
        strings_add(lint->task, &lint->needed, path);
}

static void check_hook(struct lint *lint, const char *hook)
{
    lint_path(lint, hook);
    if (hook != NULL && !is_program(hook))
        lint_report(
            lint, LINT_ERROR, "release-hook", hook,
            "%s, the release_hook, is not a program, so no account can be freed; install it "
            "with mode 0755",
            hook);
}

void lint_permissions(struct lint *lint)
{
    const struct config *config = lint->config;

    check_needed(lint, config->path);
    check_needed(lint, config->trust.ca_dir);
    check_needed(lint, config->trust.voms_dir);
    check_needed(lint, config->trust.vo_ca_ap);
    for (size_t i = 0; i < config->rules.ban.count; i++)
        check_needed(lint, config->rules.ban.items[i].path);
    for (size_t i = 0; i < config->rules.map.count; i++)
        check_needed(lint, config->rules.map.items[i].path);
    check_needed(lint, config->rules.group_mapfile.path);
    if (config->lease.store == NULL)
        check_whole_path(lint, config->lease.gridmapdir, ROLE_SHARED);
    lint_path(lint, config->cache.dir);
    check_hook(lint, config->lease.release_hook);
    if (access(POOLS_PATH, F_OK) == 0)
        lint_path(lint, POOLS_PATH);
}
