/* Files with the usual names that hold rules, and that the configuration leaves out. */
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"

#define SITE_DIR "/etc/grid-security/"

static bool names(const struct sources *sources, const char *path)
{
    for (size_t i = 0; i < sources->count; i++)
        if (is_same_file(sources->items[i].path, path))
            return true;
    return false;
}

static bool has_kind(const struct sources *sources, enum source_kind kind)
{
    for (size_t i = 0; i < sources->count; i++)
        if (sources->items[i].kind == kind)
            return true;
    return false;
}

static bool has_any_lease(const struct lint *lint)
{
    for (size_t i = 0; i < lint->leases.count; i++)
        if (lint->leases.items[i].name != NULL)
            return true;
    return false;
}

static void check_group_mapfile(struct lint *lint, const char *path, enum lint_level level)
{
    const char *config = lint->config->path;

    if (lint->config->rules.group_mapfile.path == NULL && !lint_has(lint, "lease-form") &&
        file_mentions(path, ""))
        lint_report(lint, level, "group-mapfile-unnamed", config,
                    "%s does not name %s, so users get no groups from it; set group_mapfile = "
                    "\"%s\"%s, or remove the file",
                    config, path, path,
                    has_any_lease(lint) ? " and lease_name = \"dn\" to keep the leases" : "");
}

static void check_source(struct lint *lint, const struct sources *sources, const char *key,
                         const char *kind, const char *path)
{
    if (file_mentions(path, "") && !names(sources, path))
        lint_report(lint, LINT_WARNING, "file-unnamed", lint->config->path,
                    "%s does not name %s, so its lines do nothing; add \"%s:%s\" to %s, or remove "
                    "the file",
                    lint->config->path, path, kind, path, key);
}

static void check_folder(struct lint *lint, const char *folder)
{
    const struct rules_policy *rules = &lint->config->rules;
    struct task *task = lint->task;

    check_group_mapfile(lint, task_printf(task, "%sgroupmapfile", folder), LINT_WARNING);
    /* This is Argus's name for it. If the site's leases do without it, it is probably Argus's. */
    check_group_mapfile(lint, task_printf(task, "%sgroup-mapfile", folder),
                        has_any_lease(lint) ? LINT_NOTE : LINT_WARNING);
    check_source(lint, &rules->ban, "ban", "dn", task_printf(task, "%sban-mapfile", folder));
    check_source(lint, &rules->ban, "ban", "fqan", task_printf(task, "%sban-voms-mapfile", folder));
    if (!has_kind(&rules->map, SOURCE_FQAN) && !has_kind(&rules->map, SOURCE_SAML))
        check_source(lint, &rules->map, "map", "fqan", task_printf(task, "%svoms-mapfile", folder));
}

void lint_unnamed_files(struct lint *lint)
{
    const struct sources *map = &lint->config->rules.map;
    struct strings folders = {0};

    if (is_same_file(lint->config->path, CONFIG_DEFAULT_PATH))
        strings_add(lint->task, &folders, SITE_DIR);
    for (size_t i = 0; i < map->count; i++)
        strings_add_once(lint->task, &folders, folder_of(lint->task, map->items[i].path));
    for (size_t i = 0; i < folders.count; i++)
        check_folder(lint, folders.items[i]);
}
