/* One call of the factory: its fields, its memory and its files. */
#ifndef VOMS_TESTS_FACTORY_JOB_H
#define VOMS_TESTS_FACTORY_JOB_H

#include <sys/types.h>
#include <time.h>

#include "mapper/base/text.h"

struct bytes {
    const unsigned char *data;
    size_t length;
};

struct field {
    const char *name, *value;
    bool read;
};

struct job {
    struct task task;
    const char *site;
    time_t now;
    struct field *fields;
    size_t field_count;
    struct party *parties;
    struct key *keys;
};

/* The fields that start with one prefix, such as "ac2.". */
struct scope {
    struct job *job;
    const char *prefix;
};

_Noreturn void die(const char *format, ...) PRINTF_LIKE(1, 2);
#define MUST(condition) ((condition) ? (void)0 : die("%s:%d: %s", __FILE__, __LINE__, #condition))

void job_start(struct job *job, const char *site, const char *const *fields);
void job_end(struct job *job);
void *job_alloc(struct job *job, size_t size);
#define job_printf(job, ...) task_printf(&(job)->task, __VA_ARGS__)

const char *field(struct scope scope, const char *name, const char *fallback);
bool field_is(struct scope scope, const char *name, const char *value);
long field_number(struct scope scope, const char *name, long fallback);
struct strings field_list(struct scope scope, const char *name);

/* The value's place in `choices`, which ends in NULL; 0 if the field is absent. */
size_t field_choice(struct scope scope, const char *name, const char *const *choices);

/* Walks the fields whose names go on after `stem`; `name` gets the rest. Start with `next` 0. */
bool field_next(struct scope scope, const char *stem, size_t *next, struct field *found);

/* Whether any field has the scope's prefix. */
bool scope_used(struct scope scope);

struct strings split_commas(struct job *job, const char *text);
const char *replace_all(struct job *job, const char *text, const char *old, const char *new);
struct bytes unescape(struct job *job, const char *text);
struct bytes bytes_of(const char *text);
struct bytes bytes_copy(struct job *job, const void *data, size_t length);

/* These make the folders on the way. A file is replaced in one step. */
void make_folder(struct job *job, const char *path);
void write_file(struct job *job, const char *path, struct bytes content, mode_t mode);

/* Ends in a NUL beyond its length. `data` is NULL if there is no such file. */
struct bytes read_file(struct job *job, const char *path);

#endif
