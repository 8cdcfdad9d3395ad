#include "mapper/cli/setup/sshd_trial.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/replace.h"
#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

struct copy {
    struct task *task;
    const char *folder;
    struct strings files; /* to remove at the end */
};

static const char *add_file(struct copy *copy, const char *name)
{
    const char *path = task_printf(copy->task, "%s/%s", copy->folder, name);

    strings_add(copy->task, &copy->files, path);
    return path;
}

/* Points each Include of the snippets, absolute or relative, at their copies. */
static const char *redirect(const struct copy *copy, const struct trial *trial)
{
    const char *const spellings[] = {SNIPPET_DIR "/", "sshd_config.d/"};
    struct text text = {.task = copy->task};
    char before = '\n';

    for (const char *next = trial->main_text; *next != '\0'; before = next[-1]) {
        const bool starts_word = strchr(" \t=\"'", before) != NULL;
        size_t skip = 0;

        for (size_t i = 0; i < COUNT_OF(spellings) && starts_word && skip == 0; i++)
            skip = starts_with(next, spellings[i]) ? strlen(spellings[i]) : 0;
        if (skip > 0)
            text_add(&text, task_printf(copy->task, "%s/", copy->folder));
        else
            text_add_char(&text, *next);
        next += skip > 0 ? skip : 1;
    }
    return text_string(&text);
}

static bool link_snippets(struct copy *copy, const struct trial *trial)
{
    struct task *task = copy->task;
    struct strings names = {0};

    if (access(SNIPPET_DIR, F_OK) == 0 && !sitedir_list(task, SNIPPET_DIR, &names))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        const char *real = task_printf(task, SNIPPET_DIR "/%s", names.items[i]);

        if (!strings_contain(&trial->left_out, real) &&
            symlink(real, add_file(copy, names.items[i])) != 0)
            return deny(task, REASON_SITE_ERROR, "cannot make a link in %s: %s", copy->folder,
                        task_strerror(task, errno));
    }
    return true;
}

static bool ask_copy(struct copy *copy, const char *sshd, const struct trial *trial,
                     const struct strings *users, struct sshd_answer *answers)
{
    struct task *task = copy->task;
    /* An Include of the folder passes over a name that starts with a dot. */
    struct sshd_question question = {.program = sshd, .config = add_file(copy, ".sshd_config")};

    /* The links come last, or a write could follow one to the real file. */
    if (!replace_file(task, question.config, redirect(copy, trial), 0600) ||
        (trial->path != NULL &&
         !replace_file(task, add_file(copy, basename(trial->path)), trial->text, 0600)) ||
        !link_snippets(copy, trial))
        return false;
    for (size_t i = 0; i < users->count; i++) {
        question.user = users->items[i];
        if (!sshd_ask(task, &question, &answers[i]))
            return false;
    }
    return true;
}

struct sshd_answer *trial_ask(struct task *task, const char *sshd, const struct trial *trial,
                              const struct strings *users)
{
    struct sshd_answer *answers = task_alloc(task, users->count * sizeof *answers);
    char folder[] = "/tmp/voms-map-setup.XXXXXX";
    struct copy copy = {.task = task, .folder = folder};

    if (answers == NULL)
        return NULL;
    if (mkdtemp(folder) == NULL) {
        task_deny(task, REASON_SITE_ERROR, "cannot make a folder in /tmp: %s",
                  task_strerror(task, errno));
        return NULL;
    }

    const bool answered = ask_copy(&copy, sshd, trial, users, answers);
    for (size_t i = 0; i < copy.files.count; i++)
        (void)unlink(copy.files.items[i]);
    (void)rmdir(folder);
    return answered ? answers : NULL;
}
