#include "mapper/cli/setup/nsswitch.h"

#include <dlfcn.h>
#include <string.h>

#define MODULE "libnss_voms.so.2"

static bool names_us(const char *sources, size_t length)
{
    for (size_t at = 0; at < length; at++) {
        const size_t word = strcspn(sources + at, " \t[#");

        if (word == strlen("voms") && starts_with(sources + at, "voms"))
            return true;
        at += word;
    }
    return false;
}

/* Ours comes last, so that it can hide no account of another source. */
static void add_source(struct draft *draft, const char *database)
{
    bool found = false;

    for (size_t i = 0; i < draft->lines.count; i++) {
        const char *line = draft_line(draft, i);
        const char *name = skip_blanks(line);
        size_t end = strcspn(line, "#");

        if (!starts_with(name, database) || *skip_blanks(name + strlen(database)) != ':')
            continue;
        found = true;
        while (ascii_blank(line[end - 1]))
            end--;

        const char *sources = strchr(line, ':') + 1;
        if (!names_us(sources, (size_t)(line + end - sources)))
            draft_replace(draft, i,
                          task_printf(draft->task, "%.*s voms%s", (int)end, line, line + end));
    }
    if (!found)
        draft_append(draft, task_printf(draft->task, "%s: files voms", database));
}

struct draft *draft_nsswitch(struct task *task)
{
    void *module = dlopen(MODULE, RTLD_NOW);

    if (module == NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "the pools need " MODULE "; install libnss-voms (the RPM is nss_voms): %s",
                  dlerror());
        return NULL;
    }
    (void)dlclose(module);

    struct draft *draft = draft_open(task, "/etc/nsswitch.conf");
    if (draft != NULL) {
        add_source(draft, "passwd");
        add_source(draft, "group");
    }
    return draft;
}

/* authselect.conf names the profile in use, and then its features, one on each line. */
static struct strings authselect_choice(struct task *task)
{
    const struct draft *file = draft_open(task, "/etc/authselect/authselect.conf");
    struct strings words = {0};

    task_forgive(task);
    for (size_t i = 0; file != NULL && i < file->lines.count; i++) {
        const char *line = skip_blanks(draft_line(file, i));

        if (*line != '\0' && *line != '#')
            strings_add(task, &words, line);
    }
    return words;
}

static void explain_authselect(struct setup *setup, const struct draft *draft)
{
    struct strings choice = authselect_choice(setup->task);
    const char *profile = choice.count > 0 ? choice.items[0] : "PROFILE";
    const bool is_custom = starts_with(profile, "custom/");

    setup->unfinished = true;
    setup_say(setup, "left %s alone, because authselect owns it. Run these commands:", draft->path);
    if (choice.count == 0)
        setup_say(setup, "  authselect current    # prints PROFILE and FEATURES");
    if (!is_custom)
        setup_say(setup,
                  "  authselect create-profile voms --base-on %s --symlink-meta --symlink-pam",
                  profile);
    setup_say(setup,
              "  sed -Ei '/ voms/!s/^(passwd|group):.*/& voms/' /etc/authselect/%s/nsswitch.conf",
              is_custom ? profile : "custom/voms");
    if (choice.count > 0)
        choice.items[0] = "custom/voms";
    if (is_custom)
        setup_say(setup, "  authselect apply-changes");
    else
        setup_say(setup, "  authselect select %s",
                  choice.count > 0 ? strings_join(setup->task, &choice, " ")
                                   : "custom/voms FEATURES");
}

bool commit_nsswitch(struct setup *setup, const struct draft *draft)
{
    if (!setup_must_leave(draft) || strstr(draft->foreign, "authselect") == NULL)
        return setup_commit(setup, draft);
    explain_authselect(setup, draft);
    return true;
}
