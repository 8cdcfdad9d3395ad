#include "mapper/base/sitefile.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "mapper/base/fresh.h"
#include "mapper/base/text.h"

enum {
    FIRST_BUFFER = 16 << 10,
    LINE_SLACK = 8 /* a byte-order mark and a line ending do not count against the limit */
};

/*
 * Kubernetes gives a ConfigMap's folder mode 0777 and mounts it read-only. A user may still have
 * written to such a folder earlier, or through another mount. Whatever they put there belongs to
 * them, so everything in the folder must belong to root.
 */
static bool is_sealed(const char *path)
{
    DIR *folder = opendir(path);
    const struct dirent *entry = NULL;
    struct statvfs mount;
    struct stat status;
    bool sealed =
        folder != NULL && fstatvfs(dirfd(folder), &mount) == 0 && (mount.f_flag & ST_RDONLY);

    while (sealed && (errno = 0, entry = readdir(folder)) != NULL)
        sealed = strcmp(entry->d_name, "..") == 0 ||
                 (fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
                  status.st_uid == 0 && fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 &&
                  status.st_uid == 0);
    sealed = sealed && errno == 0;
    if (folder != NULL)
        (void)closedir(folder);
    return sealed;
}

static bool check_mode(struct task *task, const char *path, const struct stat *status, mode_t type)
{
    if ((status->st_mode & S_IFMT) != type)
        return deny(task, REASON_SITE_ERROR, "%s is not a %s", path,
                    type == S_IFDIR ? "folder" : "regular file");
    if ((status->st_mode & S_IWOTH) && (type != S_IFDIR || !is_sealed(path)))
        return deny(task, REASON_SITE_ERROR, "%s is world-writable; run chmod o-w on it%s", path,
                    type == S_IFDIR ? ", or mount it read-only with only root's files in it" : "");
    return true;
}

void sitefile_close(struct sitefile *file)
{
    if (file->fd >= 0)
        (void)close(file->fd);
    file->fd = -1;
}

struct sitefile *sitefile_open(struct task *task, const char *path, enum presence presence)
{
    struct sitefile *file = task_alloc(task, sizeof *file);

    if (file == NULL)
        return NULL;
    *file = (struct sitefile){.task = task, .path = path, .fd = -1};
    if (!task_own_descriptor(task, &file->fd))
        return NULL;

    path_refresh(path);
    file->fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (file->fd < 0 || fstat(file->fd, &file->status) != 0) {
        const int error = errno;
        struct stat link;

        /* A link to nowhere is a file that the admin meant to be there. */
        file->missing = presence == MAY_BE_MISSING && file->fd < 0 && error == ENOENT &&
                        lstat(path, &link) != 0 && errno == ENOENT;
        return file->missing || deny_unreadable(task, path, error) ? file : NULL;
    }
    if (!check_mode(task, path, &file->status, S_IFREG))
        return NULL;
    if (file->status.st_size > SITEFILE_MAX_SIZE) {
        task_deny(task, REASON_TOO_LARGE, "%s is larger than 256 MiB; split it", path);
        return NULL;
    }
    return file;
}

void sitefile_fail(struct sitefile *file, const char *format, ...)
{
    char message[DETAIL_SIZE] = "";
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    file->failed = true;
    task_deny(file->task, REASON_SITE_ERROR, "%s:%zu: %s", file->path, file->line, message);
}

static bool fail_changed(struct sitefile *file)
{
    file->failed = true;
    return deny(file->task, REASON_SITE_ERROR,
                "%s changed while it was read; try again, and replace it by renaming a new file",
                file->path);
}

static bool fail_errno(struct sitefile *file)
{
    file->failed = true;
    return deny_unreadable(file->task, file->path, errno);
}

static bool same_time(const struct timespec *left, const struct timespec *right)
{
    return left->tv_sec == right->tv_sec && left->tv_nsec == right->tv_nsec;
}

bool sitefile_unchanged(struct sitefile *file)
{
    struct stat now;

    if (file->missing)
        return true;
    if (fstat(file->fd, &now) != 0)
        return fail_errno(file);
    /* Renaming a new file over this one changes its ctime too, but not what we read. */
    const bool replaced = now.st_nlink < file->status.st_nlink;
    if (now.st_size != file->status.st_size || !same_time(&now.st_mtim, &file->status.st_mtim) ||
        (!replaced && !same_time(&now.st_ctim, &file->status.st_ctim)))
        return fail_changed(file);
    return true;
}

static bool read_exactly(struct sitefile *file, char *into, size_t length, size_t offset)
{
    while (length > 0) {
        const ssize_t got = pread(file->fd, into, length, (off_t)offset);

        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0)
            return got < 0 ? fail_errno(file) : fail_changed(file);
        into += got;
        offset += (size_t)got;
        length -= (size_t)got;
    }
    return true;
}

const char *sitefile_bytes(struct sitefile *file)
{
    const size_t size = (size_t)file->status.st_size;
    char *bytes = task_alloc(file->task, size + 1);

    return bytes != NULL && read_exactly(file, bytes, size, 0) && sitefile_unchanged(file) ? bytes
                                                                                           : NULL;
}

static size_t unread(const struct sitefile *file)
{
    const size_t size = (size_t)file->status.st_size;
    const size_t offset = file->buffer_offset + file->end;

    return offset < size ? size - offset : 0;
}

/* Moves the unfinished line to the front, in a larger buffer if it fills this one, and reads on. */
static bool refill(struct sitefile *file)
{
    const size_t kept = file->end - file->start;
    char *buffer = file->buffer;

    if (kept == file->capacity) {
        const size_t wanted = kept == 0 ? FIRST_BUFFER : 2 * kept;

        file->capacity = wanted < kept + unread(file) ? wanted : kept + unread(file);
        buffer = task_alloc(file->task, file->capacity + 1);
        file->failed = buffer == NULL;
        if (buffer == NULL)
            return false;
    }
    if (kept > 0)
        memmove(buffer, file->buffer + file->start, kept);
    file->buffer = buffer;
    file->buffer_offset += file->start;
    file->start = 0;
    file->end = kept;

    const size_t room = file->capacity - kept;
    const size_t length = room < unread(file) ? room : unread(file);
    file->end += length;
    return read_exactly(file, buffer + kept, length, file->buffer_offset + kept);
}

bool sitefile_require_no_control(struct sitefile *file)
{
    return !file->has_control || sitefile_reject(file, "a control character; remove it");
}

static bool check_bytes(struct sitefile *file, const char *line, size_t length)
{
    unsigned suspect = 0;

    if (length > SITEFILE_MAX_LINE) {
        file->failed = true;
        return deny(file->task, REASON_TOO_LARGE, "%s:%zu: the line is longer than 1 MiB; split it",
                    file->path, file->line);
    }
    for (size_t i = 0; i < length; i++)
        suspect |= (unsigned char)line[i] < ' ' && line[i] != '\t';
    file->has_control = suspect;
    if (!suspect)
        return true;
    if (memchr(line, '\0', length) != NULL)
        return sitefile_reject(file, "a NUL byte: the file is UTF-16 or damaged; save it as UTF-8");
    if (memchr(line, '\r', length) != NULL)
        return sitefile_reject(file,
                               "a carriage return inside the line; end lines with LF or CRLF");
    return file->marks_controls || sitefile_require_no_control(file);
}

static char *tidy(struct sitefile *file, char *line, size_t length)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";

    while (length > 0 && line[length - 1] == '\r')
        length--;
    /* On any line, since files get joined with cat. */
    while (length >= 3 && memcmp(line, byte_order_mark, 3) == 0) {
        line += 3;
        length -= 3;
    }
    if (!check_bytes(file, line, length))
        return NULL;
    while (length > 0 && ascii_blank(line[length - 1]))
        length--;
    line[length] = '\0';
    return line;
}

char *sitefile_line(struct sitefile *file)
{
    while (!file->failed) {
        const size_t held = file->end - file->start;
        char *line = held > 0 ? file->buffer + file->start : NULL;
        const char *newline = held > 0 ? memchr(line, '\n', held) : NULL;

        if (newline == NULL && unread(file) > 0 && held <= SITEFILE_MAX_LINE + LINE_SLACK) {
            (void)refill(file);
            continue;
        }
        if (held == 0) {
            (void)sitefile_unchanged(file);
            break;
        }
        const size_t length = newline != NULL ? (size_t)(newline - line) : held;
        file->line++;
        file->line_offset = file->buffer_offset + file->start;
        file->start += length + (newline != NULL);
        if (length > SITEFILE_MAX_LINE + LINE_SLACK && !check_bytes(file, line, length))
            break;
        return tidy(file, line, length);
    }
    return NULL;
}

void sitefile_seek(struct sitefile *file, size_t line_offset, size_t line)
{
    /* Only the part of the buffer that was not yet returned is still as the file has it. */
    if (line_offset >= file->buffer_offset + file->start &&
        line_offset < file->buffer_offset + file->end) {
        file->start = line_offset - file->buffer_offset;
    } else {
        file->buffer_offset = line_offset;
        file->start = file->end = 0;
    }
    file->line = line - 1;
}

bool sitefile_require_utf8(struct sitefile *file, const char *part)
{
    while (*part != '\0') {
        uint32_t character = 0;
        const size_t length = (unsigned char)*part < 0x80 ? 1 : utf8_decode(part, &character);

        if (length == 0)
            return sitefile_reject(file,
                                   "byte 0x%02X is not UTF-8 (Latin-1?); save the file as UTF-8",
                                   (unsigned char)*part);
        part += length;
    }
    return true;
}

bool sitedir_check(struct task *task, const char *path, bool *missing)
{
    struct stat status;

    path_refresh(path);

    const int error = stat(path, &status) == 0 ? 0 : errno;

    if (missing != NULL)
        *missing = error == ENOENT;
    if (error != 0)
        return (missing != NULL && *missing) || deny_unreadable(task, path, error);
    return check_mode(task, path, &status, S_IFDIR);
}

static int by_name(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

bool sitedir_list(struct task *task, const char *path, struct strings *names)
{
    path_refresh(path);

    DIR *folder = opendir(path);
    const struct dirent *entry = NULL;

    if (folder == NULL)
        return deny_unreadable(task, path, errno);
    while (errno = 0, (entry = readdir(folder)) != NULL)
        if (entry->d_name[0] != '.')
            strings_add(task, names, task_strndup(task, entry->d_name, strlen(entry->d_name)));
    const int error = errno;
    (void)closedir(folder);
    if (error != 0)
        return deny_unreadable(task, path, error);
    if (names->count > 1)
        qsort(names->items, names->count, sizeof *names->items, by_name);
    return !task->starved;
}

bool size_is_allowed(size_t size)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_FSIZE, &limit) != 0)
        return false;
    errno = EFBIG;
    return limit.rlim_cur >= size;
}
