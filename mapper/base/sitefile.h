/*
 * The one way to read a site's files: opened safely, bounded, and tolerant of how editors save.
 * Failures are site-error, or too-large past a limit, and name the file and line.
 */
#ifndef VOMS_SITEFILE_H
#define VOMS_SITEFILE_H

#include <sys/stat.h>

#include "mapper/base/task.h"

enum {
    SITEFILE_MAX_SIZE = 256 << 20,
    SITEFILE_MAX_LINE = 1 << 20
};

enum presence {
    MUST_EXIST,
    MAY_BE_MISSING
};

struct sitefile {
    struct task *task;
    const char *path;
    bool missing;        /* reads as empty */
    bool failed;         /* a denial is recorded, and no more lines come */
    bool marks_controls; /* set by a caller that calls sitefile_require_no_control() */
    bool has_control;    /* of the line last returned */
    struct stat status;
    int fd;
    size_t line;        /* the number of the line last returned */
    size_t line_offset; /* and where in the file it began */

    char *buffer;
    size_t capacity, start, end; /* buffer[start..end) is not yet returned */
    size_t buffer_offset;        /* where in the file buffer[0] lies */
};

/* Denies with site-error "cannot read PATH: the text of `error`", and is false. */
#define deny_unreadable(task, path, error)                                                         \
    deny(task, REASON_SITE_ERROR, "cannot read %s: %s", path, task_strerror(task, error))

/* Refuses anything but a regular file that is not world-writable. The task closes it. */
struct sitefile *sitefile_open(struct task *task, const char *path, enum presence presence);

/* Closes the descriptor early, for a caller that opens many files. `status` stays. */
void sitefile_close(struct sitefile *file);

/*
 * The next line, which the caller may change and which lasts until the next call. It comes with
 * no byte-order mark, line ending or trailing blanks. NULL means the end, or `failed`. UTF-16,
 * control characters, and a file that changed while it was read all fail.
 */
char *sitefile_line(struct sitefile *file);

/* Goes to a line that an earlier reading of the same file saw. */
void sitefile_seek(struct sitefile *file, size_t line_offset, size_t line);

/* Under `marks_controls`, a control character other than NUL and CR fails only at this call. */
bool sitefile_require_no_control(struct sitefile *file);

/* Fails the file unless `part` of the current line is UTF-8. Comments need not be. */
bool sitefile_require_utf8(struct sitefile *file, const char *part);

/* Fails the file with site-error "PATH:LINE: message", and is false. */
#define sitefile_reject(file, ...) (sitefile_fail(file, __VA_ARGS__), never())
void sitefile_fail(struct sitefile *file, const char *format, ...) PRINTF_LIKE(2, 3);

/* The whole file as it is, `status.st_size` bytes and a NUL. */
const char *sitefile_bytes(struct sitefile *file);

/* Fails the file if it was written to since it was opened. */
bool sitefile_unchanged(struct sitefile *file);

/*
 * Refuses anything but a folder that is not world-writable, or else is mounted read-only and all
 * root's. `missing` may be NULL: it must exist.
 */
bool sitedir_check(struct task *task, const char *path, bool *missing);

/* Adds the names in a folder, sorted, without those that start with a dot. */
bool sitedir_list(struct task *task, const char *path, struct strings *names);

/* False, with errno set, if writing a file of this size would kill the host with SIGXFSZ. */
bool size_is_allowed(size_t size);

#endif
