#include "mapper/config/config.h"

#include <confuse.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/config/keys.h"
#include "mapper/config/text.h"

#define SECTION "auth_context"

struct reading {
    struct sitefile *file;
    bool started;                             /* the defaults are in, and the file has begun */
    struct strings written[CONFIG_KEY_COUNT]; /* every value that the file gives each key */
};

/* libconfuse's lexer is global, and its callbacks take no context. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct reading *current;

static const char *apply(struct task *task, const struct config_key *key, const char *value,
                         bool is_default, struct config *config)
{
    return key->set(&(struct setting){task, key, value, is_default, (char *)config + key->offset});
}

static void point_at(const cfg_t *cfg, struct sitefile *file)
{
    /* At the end of the text, libconfuse has already counted the last line's ending. */
    if (cfg->line > 0 && (size_t)cfg->line < file->line)
        file->line = (size_t)cfg->line;
}

PRINTF_LIKE(2, 0) static void on_error(cfg_t *cfg, const char *format, va_list arguments)
{
    char message[256] = "";

    if (current->file->failed)
        return;
    (void)vsnprintf(message, sizeof message, format, arguments);
    point_at(cfg, current->file);
    sitefile_fail(current->file, "%s; see pam_voms.conf(5)", message);
}

/* Judges each value while its line is known. What is left of them after parsing is applied. */
static int on_value(cfg_t *cfg, cfg_opt_t *option, const char *value, void *result)
{
    struct task *task = current->file->task;
    struct config scratch = {0};
    size_t i = 0;

    *(const char **)result = value;
    if (!current->started)
        return 0;
    while (i + 1 < CONFIG_KEY_COUNT && strcmp(config_keys[i].name, cfg_opt_name(option)) != 0)
        i++;
    strings_add(task, &current->written[i], task_printf(task, "%s", value));

    const char *expected = apply(task, &config_keys[i], value, false, &scratch);
    if (expected == NULL)
        return 0;
    point_at(cfg, current->file);
    /* A mistyped URI may hold a password. */
    sitefile_fail(current->file, "%s cannot be \"%s\"; write %s", config_keys[i].name,
                  starts_with(config_keys[i].name, "lease_store") && strpbrk(value, "@=") != NULL
                      ? "..."
                      : value,
                  expected);
    return -1;
}

static cfg_t *new_parser(void)
{
    cfg_opt_t options[2][CONFIG_KEY_COUNT + 2] = {0};
    size_t counts[2] = {0};

    for (size_t i = 0; i < CONFIG_KEY_COUNT; i++) {
        const struct config_key *key = &config_keys[i];
        cfg_opt_t *option = &options[key->in_section][counts[key->in_section]++];

        *option = (cfg_opt_t){.name = key->name, .type = CFGT_STR, .parsecb = on_value};
        option->flags = (key->is_list ? CFGF_LIST : 0) | (key->fallback ? 0 : CFGF_NODEFAULT);
        if (key->is_list)
            option->def.parsed = (char *)key->fallback;
        else
            option->def.string = key->fallback;
    }
    options[0][counts[0]] = (cfg_opt_t){.name = SECTION, .type = CFGT_SEC, .subopts = options[1]};
    return cfg_init(options[0], CFGF_NONE);
}

static bool apply_key(const struct reading *reading, cfg_t *cfg, size_t number,
                      struct config *config)
{
    struct task *task = reading->file->task;
    const struct config_key *key = &config_keys[number];
    const struct strings *written = &reading->written[number];
    cfg_t *section = key->in_section ? cfg_getsec(cfg, SECTION) : cfg;
    cfg_opt_t *option = section != NULL ? cfg_getopt(section, key->name) : NULL;
    struct strings kept = {0};

    /* libconfuse does not report every allocation that fails. */
    if (option == NULL || (cfg_opt_size(option) == 0 && key->fallback != NULL &&
                           !(key->is_list && (option->flags & CFGF_MODIFIED))))
        return starve(task);
    for (unsigned i = 0; i < cfg_opt_size(option); i++) {
        const char *value = cfg_opt_getnstr(option, i);

        if (value == NULL)
            return starve(task);
        value = task_printf(task, "%s", value);
        strings_add(task, &kept, value);
        (void)apply(task, key, value, !strings_contain(written, value), config);
    }
    for (size_t i = 0; strcmp(key->name, "ban") == 0 && i < written->count; i++)
        if (!strings_contain(&kept, written->items[i]))
            task_warn(task, "%s: a later `ban =` drops %s; write `ban +=` to keep both",
                      reading->file->path, written->items[i]);
    return !task->starved;
}

static bool parse(struct reading *reading, const char *text, struct config *config)
{
    cfg_t *cfg = new_parser();

    if (cfg == NULL)
        return starve(reading->file->task);
    (void)cfg_set_error_function(cfg, on_error);
    reading->started = true;

    bool parsed = *text == '\0' || cfg_parse_buf(cfg, text) == CFG_SUCCESS;
    if (!parsed && !reading->file->failed) {
        point_at(cfg, reading->file);
        sitefile_fail(reading->file, "this is not `key = value`; see pam_voms.conf(5)");
    }
    for (size_t i = 0; parsed && i < CONFIG_KEY_COUNT; i++)
        parsed = apply_key(reading, cfg, i, config);
    (void)cfg_free(cfg);
    return parsed && !reading->file->failed;
}

struct config *config_load(struct task *task, const char *path)
{
    struct config *config = task_alloc(task, sizeof *config);
    struct reading reading = {0};

    if (config == NULL)
        return NULL;
    config->path = path != NULL ? task_printf(task, "%s", path) : CONFIG_DEFAULT_PATH;
    reading.file = sitefile_open(task, config->path, path != NULL ? MUST_EXIST : MAY_BE_MISSING);

    const char *text = reading.file != NULL ? config_text(reading.file) : NULL;
    if (text == NULL)
        return NULL;
    sitefile_close(reading.file);

    (void)pthread_mutex_lock(&lock);
    current = &reading;
    const bool parsed = parse(&reading, text, config);
    current = NULL;
    (void)pthread_mutex_unlock(&lock);

    config->trust.cache = config->rules.cache = &config->cache;
    if (config->lease.store_reader == NULL)
        config->lease.store_reader = config->lease.store;
    return parsed ? config : NULL;
}
