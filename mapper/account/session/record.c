#include "mapper/account/session/record.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

void records_add(struct task *task, struct records *records, const struct record *record)
{
    struct record *items = task_grow(task, records->items, records->count, sizeof *items);

    if (items == NULL)
        return;
    items[records->count++] = *record;
    records->items = items;
}

static void add_line(struct text *text, const char *key, const char *value)
{
    if (value == NULL)
        return;
    text_add(text, key);
    text_add_char(text, ' ');
    for (; *value != '\0'; value++) {
        /* The reader of site files would drop a space at the end. */
        if (*value < ' ' || *value > '~' || *value == '%' || (*value == ' ' && value[1] == '\0')) {
            text_add_char(text, '%');
            text_add_hex(text, value, 1);
        } else {
            text_add_char(text, *value);
        }
    }
    text_add_char(text, '\n');
}

static void add_number(struct text *text, const char *key, unsigned long long number)
{
    add_line(text, key, task_printf(text->task, "%llu", number));
}

const char *login_text(struct task *task, const struct login *login)
{
    const struct identity *identity = &login->identity;
    struct text text = {.task = task};

    add_line(&text, "id", login->id);
    add_line(&text, "account", login->account);
    add_number(&text, "uid", login->uid);
    add_line(&text, "lease", login->lease);
    add_line(&text, "dn", identity->dn.text);
    for (size_t i = 0; i < identity->dn.keys.count; i++)
        add_line(&text, "dn_key", identity->dn.keys.items[i]);
    for (size_t i = 0; i < identity->fqans.count; i++)
        add_line(&text, "fqan", identity->fqans.items[i].text);
    for (const char *next = login->certificates; *next != '\0';) {
        const size_t length = strnlen(next, SITEFILE_MAX_LINE / 4);

        add_line(&text, "certificates", task_strndup(task, next, length));
        next += length;
    }
    return text_string(&text);
}

const char *record_text(struct task *task, const struct record *record)
{
    struct text text = {.task = task};

    text_add(&text, login_text(task, &record->login));
    add_line(&text, "mapped_fqan", record->fqan);
    add_line(&text, "service", record->service);
    add_line(&text, "rhost", record->rhost);
    add_line(&text, "node", record->node);
    add_number(&text, "start", (unsigned long long)record->start);
    add_line(&text, "boot", record->boot);
    add_number(&text, "pid", (unsigned)record->leader.pid);
    add_number(&text, "pid_started", record->leader.started);
    return text_string(&text);
}

/* An unknown key is passed over, so that a later version can add some. */
static bool take_line(struct task *task, const char *key, const char *value, struct record *record)
{
    struct login *login = &record->login;
    const unsigned long long number = strtoull(value, NULL, 10);
    const struct {
        const char *key;
        const char **place;
    } texts[] = {
        {"id", &login->id},
        {"account", &login->account},
        {"lease", &login->lease},
        {"dn", &login->identity.dn.text},
        {"mapped_fqan", &record->fqan},
        {"service", &record->service},
        {"rhost", &record->rhost},
        {"node", &record->node},
        {"boot", &record->boot},
    };

    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (strcmp(key, texts[i].key) == 0)
            *texts[i].place = value;
    if (strcmp(key, "uid") == 0)
        login->uid = (uid_t)number;
    else if (strcmp(key, "start") == 0)
        record->start = (time_t)number;
    else if (strcmp(key, "pid") == 0)
        record->leader.pid = (pid_t)number;
    else if (strcmp(key, "pid_started") == 0)
        record->leader.started = number;
    else if (strcmp(key, "dn_key") == 0)
        strings_add(task, &login->identity.dn.keys, value);
    else if (strcmp(key, "certificates") == 0)
        login->certificates = task_printf(task, "%s%s", login->certificates, value);
    return strcmp(key, "fqan") != 0 || fqans_add(task, &login->identity.fqans, value);
}

bool record_parse(struct sitefile *file, struct record *record)
{
    struct task *task = file->task;
    const struct login *login = &record->login;
    char *line = NULL;

    *record = (struct record){.path = file->path, .login.certificates = "", .node = "", .boot = ""};
    while ((line = sitefile_line(file)) != NULL) {
        char *value = strchrnul(line, ' ');

        if (*value != '\0')
            *value++ = '\0';
        if (!take_line(task, line, percent_decoded(task, value, strlen(value)), record))
            return sitefile_reject(file, "%s", task->detail);
    }
    if (file->failed || task->starved)
        return false;
    return (login->id != NULL && login->account != NULL && login->uid != 0 &&
            login->identity.dn.text != NULL && login->identity.dn.keys.count > 0) ||
           sitefile_reject(file, "the record is cut short; remove it");
}

static bool deny_unwritable(struct task *task, const char *path)
{
    return deny(task, REASON_SITE_ERROR, "cannot write %s: %s", path, task_strerror(task, errno));
}

bool record_write(struct task *task, const char *path, const char *text)
{
    const char *name = strrchr(path, '/') + 1;
    const char *temporary = task_printf(task, "%.*s.%d", (int)(name - path), path, gettid());
    const size_t size = strlen(text);

    if (task->starved)
        return false;
    if (!size_is_allowed(size))
        return deny_unwritable(task, path);

    const int fd = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (fd < 0)
        return deny_unwritable(task, path);
    errno = ENOSPC; /* which a short write does not set */
    const bool written = write(fd, text, size) == (ssize_t)size;
    if (close(fd) == 0 && written && rename(temporary, path) == 0)
        return true;
    (void)deny_unwritable(task, path);
    (void)unlink(temporary);
    return false;
}

bool record_read(struct task *task, const char *path, struct records *records)
{
    struct sitefile *file = sitefile_open(task, path, MAY_BE_MISSING);
    struct record record;

    if (file == NULL)
        return false;
    if (!file->missing && record_parse(file, &record)) {
        records_add(task, records, &record);
    } else if (!file->missing && access(path, F_OK) == 0) {
        task_warn(task, "%s", task->detail);
    }
    task_forgive(task);
    sitefile_close(file);
    return !task->starved;
}

bool records_read(struct task *task, const char *folder, const char *prefix,
                  struct records *records)
{
    struct strings names = {0};

    if (!state_folder_list(task, folder, &names))
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (starts_with(names.items[i], prefix) &&
            !record_read(task, task_printf(task, "%s/%s", folder, names.items[i]), records))
            return false;
    return true;
}
