#include "tests/factory/job.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    EXIT_HARD_ERROR = 99 /* as Automake reads it */
};

void die(const char *format, ...)
{
    char message[1024];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "factory: %s\n", message);
    ERR_print_errors_fp(stderr);
    (void)fflush(NULL);
    _exit(EXIT_HARD_ERROR);
}

void *job_alloc(struct job *job, size_t size)
{
    void *memory = task_alloc(&job->task, size + 1);

    MUST(memory != NULL);
    return memory;
}

static struct field parse_field(struct job *job, const char *text)
{
    const char *equals = strchr(text, '=');

    if (equals == NULL)
        die("%s is not FIELD=VALUE", text);

    const char *name = task_strndup(&job->task, text, (size_t)(equals - text));
    if (strcmp(name, "dn") == 0)
        name = "user.subject";
    else if (strcmp(name, "fqan") == 0)
        name = "ac.fqan";
    return (struct field){.name = name, .value = equals + 1};
}

void job_start(struct job *job, const char *site, const char *const *fields)
{
    size_t count = 0;

    while (fields != NULL && fields[count] != NULL)
        count++;
    *job = (struct job){.field_count = count};
    job->fields = job_alloc(job, count * sizeof *job->fields);
    for (size_t i = 0; i < count; i++)
        job->fields[i] = parse_field(job, fields[i]);
    job->now = field_number((struct scope){job, ""}, "now", time(NULL));

    make_folder(job, site);
    job->site = task_own(&job->task, realpath(site, NULL), free);
    MUST(job->site != NULL);
}

void job_end(struct job *job)
{
    for (size_t i = 0; i < job->field_count; i++)
        if (!job->fields[i].read)
            die("%s=%s means nothing here", job->fields[i].name, job->fields[i].value);
    MUST(!job->task.starved);
    task_free(&job->task);
}

/* What follows the prefix and the stem in a field's name, or NULL. */
static const char *rest_of(struct scope scope, const char *stem, const char *name)
{
    if (!starts_with(name, scope.prefix))
        return NULL;
    name += strlen(scope.prefix);
    return starts_with(name, stem) ? name + strlen(stem) : NULL;
}

bool field_next(struct scope scope, const char *stem, size_t *next, struct field *found)
{
    while (*next < scope.job->field_count) {
        struct field *candidate = &scope.job->fields[(*next)++];
        const char *rest = rest_of(scope, stem, candidate->name);

        if (rest != NULL) {
            candidate->read = true;
            *found = (struct field){.name = rest, .value = candidate->value};
            return true;
        }
    }
    return false;
}

struct strings field_list(struct scope scope, const char *name)
{
    struct strings values = {0};

    for (size_t i = 0; i < scope.job->field_count; i++) {
        struct field *candidate = &scope.job->fields[i];
        const char *rest = rest_of(scope, name, candidate->name);

        if (rest != NULL && *rest == '\0') {
            candidate->read = true;
            strings_add(&scope.job->task, &values, candidate->value);
        }
    }
    return values;
}

const char *field(struct scope scope, const char *name, const char *fallback)
{
    const struct strings values = field_list(scope, name);

    return values.count > 0 ? values.items[values.count - 1] : fallback;
}

bool field_is(struct scope scope, const char *name, const char *value)
{
    return strcmp(field(scope, name, ""), value) == 0;
}

long field_number(struct scope scope, const char *name, long fallback)
{
    const char *text = field(scope, name, NULL);
    char *end = NULL;

    if (text == NULL)
        return fallback;

    const long number = strtol(text, &end, 0);
    if (end == text || *end != '\0')
        die("%s%s=%s is not a number", scope.prefix, name, text);
    return number;
}

size_t field_choice(struct scope scope, const char *name, const char *const *choices)
{
    const char *value = field(scope, name, choices[0]);

    for (size_t i = 0; choices[i] != NULL; i++)
        if (strcmp(value, choices[i]) == 0)
            return i;
    die("%s%s cannot be %s", scope.prefix, name, value);
}

bool scope_used(struct scope scope)
{
    for (size_t i = 0; i < scope.job->field_count; i++)
        if (starts_with(scope.job->fields[i].name, scope.prefix))
            return true;
    return false;
}

struct strings split_commas(struct job *job, const char *text)
{
    struct strings parts = {0};

    do {
        const size_t length = strcspn(text, ",");

        strings_add(&job->task, &parts, task_strndup(&job->task, text, length));
        text += length;
    } while (*text++ != '\0');
    return parts;
}

const char *replace_all(struct job *job, const char *text, const char *old, const char *new)
{
    struct text result = {.task = &job->task};

    for (const char *hit = strstr(text, old); hit != NULL; hit = strstr(text, old)) {
        text_add_bytes(&result, text, (size_t)(hit - text));
        text_add(&result, new);
        text = hit + strlen(old);
    }
    text_add(&result, text);
    return text_string(&result);
}

struct bytes unescape(struct job *job, const char *text)
{
    static const char letters[] = "nrt\\";
    static const char meanings[] = "\n\r\t\\";
    unsigned char *data = job_alloc(job, strlen(text));
    size_t length = 0;

    for (; *text != '\0'; text++) {
        const char *letter = text[0] == '\\' && text[1] != '\0' ? strchr(letters, text[1]) : NULL;

        if (letter != NULL) {
            data[length++] = (unsigned char)meanings[letter - letters];
            text++;
        } else if (starts_with(text, "\\x") && hex_pair(text + 2) >= 0) {
            data[length++] = (unsigned char)hex_pair(text + 2);
            text += 3;
        } else {
            data[length++] = (unsigned char)*text;
        }
    }
    return (struct bytes){data, length};
}

struct bytes bytes_of(const char *text)
{
    return (struct bytes){(const unsigned char *)text, strlen(text)};
}

struct bytes bytes_copy(struct job *job, const void *data, size_t length)
{
    return (struct bytes){memcpy(job_alloc(job, length), data, length), length};
}

static void make_parents(struct job *job, const char *path)
{
    for (const char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        const char *folder = task_strndup(&job->task, path, (size_t)(slash - path));

        if (mkdir(folder, 0755) != 0 && access(folder, F_OK) != 0)
            die("cannot make %s: %s", folder, task_strerror(&job->task, errno));
    }
}

void make_folder(struct job *job, const char *path)
{
    make_parents(job, job_printf(job, "%s/", path));
}

void write_file(struct job *job, const char *path, struct bytes content, mode_t mode)
{
    const char *draft = job_printf(job, "%s.%d~", path, (int)getpid());

    make_parents(job, path);

    const int fd = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (fd < 0 || write(fd, content.data, content.length) != (ssize_t)content.length ||
        fchmod(fd, mode) != 0 || close(fd) != 0 || rename(draft, path) != 0)
        die("cannot write %s: %s", path, task_strerror(&job->task, errno));
}

struct bytes read_file(struct job *job, const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;

    if (fd < 0)
        return (struct bytes){0};
    MUST(fstat(fd, &status) == 0);

    unsigned char *data = job_alloc(job, (size_t)status.st_size);
    MUST(read(fd, data, (size_t)status.st_size) == status.st_size && close(fd) == 0);
    return (struct bytes){data, (size_t)status.st_size};
}
