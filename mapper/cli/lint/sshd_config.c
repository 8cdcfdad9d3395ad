#include "mapper/cli/lint/sshd_config.h"

#include <glob.h>
#include <string.h>

#include "mapper/base/statement.h"

enum {
    MAX_FILES = 256
};

/* The files still to read, the next one last. */
struct reader {
    struct task *task;
    const char *folder;
    struct {
        struct statement statement;
        bool conditional;
    } files[MAX_FILES];
    size_t depth, opened;
    bool whole;
};

static void push(struct reader *reader, const char *path, bool conditional)
{
    struct sitefile *file =
        reader->opened++ < MAX_FILES ? sitefile_open(reader->task, path, MUST_EXIST) : NULL;

    reader->whole &= file != NULL;
    if (file == NULL)
        return;
    reader->files[reader->depth].statement = (struct statement){.file = file};
    reader->files[reader->depth++].conditional = conditional;
}

static void include(struct reader *reader, const struct sshd_setting *setting)
{
    for (size_t i = setting->words.count; i > 0; i--) {
        const char *word = setting->words.items[i - 1];
        glob_t found = {0};

        (void)glob(*word == '/' ? word : task_printf(reader->task, "%s%s", reader->folder, word), 0,
                   NULL, &found);
        for (size_t j = found.gl_pathc; j > 0; j--)
            push(reader, task_printf(reader->task, "%s", found.gl_pathv[j - 1]),
                 setting->conditional);
        globfree(&found);
    }
}

static struct sshd_setting take_setting(struct task *task, struct statement *statement)
{
    struct sshd_setting setting = {
        .file = statement->file->path,
        .place = task_printf(task, "%s:%zu", statement->file->path, statement->line),
        .keyword = statement_until(statement, " \t=")};

    (void)statement_mark(statement, '=');
    while (!statement_ended(statement)) {
        const bool quoted = statement_mark(statement, '"');

        strings_add(task, &setting.words, statement_until(statement, quoted ? "\"" : " \t"));
        if (quoted)
            (void)statement_mark(statement, '"');
    }
    return setting;
}

struct sshd_config sshd_config_read(struct task *task, const char *path)
{
    struct reader reader = {.task = task,
                            .folder = task_strndup(task, path, (size_t)(basename(path) - path)),
                            .whole = true};
    struct sshd_config config = {.path = path};

    push(&reader, path, false);
    while (reader.depth > 0) {
        struct statement *statement = &reader.files[reader.depth - 1].statement;
        bool *conditional = &reader.files[reader.depth - 1].conditional;

        if (!statement_read(statement)) {
            reader.whole &= !statement->file->failed;
            sitefile_close(statement->file);
            reader.depth--;
            continue;
        }
        struct sshd_setting setting = take_setting(task, statement);
        struct sshd_setting *settings =
            task_grow(task, config.settings, config.count, sizeof *settings);
        if (settings == NULL || setting.words.count == 0)
            continue;
        if (ascii_same_nocase(setting.keyword, "Match"))
            *conditional = !ascii_same_nocase(setting.words.items[0], "all");
        setting.conditional = *conditional;
        if (ascii_same_nocase(setting.keyword, "Include"))
            include(&reader, &setting);
        settings[config.count++] = setting;
        config.settings = settings;
    }
    task_forgive(task);
    config.whole = reader.whole;
    return config;
}

const struct sshd_setting *sshd_config_find(const struct sshd_config *config, const char *keyword)
{
    for (size_t i = 0; i < config->count; i++)
        if (!config->settings[i].conditional &&
            ascii_same_nocase(config->settings[i].keyword, keyword))
            return &config->settings[i];
    return NULL;
}

const char *sshd_match_value(const struct sshd_setting *setting, const char *criterion)
{
    const struct strings *words = &setting->words;
    const size_t length = strlen(criterion);

    for (size_t i = 0; ascii_same_nocase(setting->keyword, "Match") && i < words->count; i++) {
        const char *word = words->items[i];

        if (ascii_starts_nocase(word, criterion) && word[length] == '=')
            return word + length + 1;
        if (strchr(word, '=') == NULL && ++i < words->count && ascii_same_nocase(word, criterion))
            return words->items[i];
    }
    return NULL;
}
