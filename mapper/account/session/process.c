#include "mapper/account/session/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

static ssize_t read_start(const char *path, char *buffer, size_t size)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0)
        return -1;

    const ssize_t length = read(fd, buffer, size - 1);
    const int error = errno;
    (void)close(fd);
    buffer[length > 0 ? length : 0] = '\0';
    errno = error;
    return length;
}

ssize_t process_read(pid_t pid, const char *name, char *buffer, size_t size)
{
    char path[64];

    (void)snprintf(path, sizeof path, "/proc/%d/%s", pid, name);
    return read_start(path, buffer, size);
}

static bool deny_proc(struct task *task, int error)
{
    return deny(task, REASON_SITE_ERROR,
                "cannot look for processes in /proc: %s; mount it, and run this as root",
                task_strerror(task, error));
}

/* After a failed read: a process that has just ended is no fault. */
static bool has_ended(struct task *task, struct process *process)
{
    *process = (struct process){0};
    return errno == ENOENT || errno == ESRCH || deny_proc(task, errno);
}

bool process_find(struct task *task, pid_t pid, struct process *process)
{
    enum { /* numbered as in proc_pid_stat(5) */
        STATE = 3,
        PARENT = 4,
        THREADS = 20,
        STARTED = 22
    };
    const char *fields[STARTED + 1];
    char line[1024];

    if (process_read(pid, "stat", line, sizeof line) < 0)
        return has_ended(task, process);

    /* The process picks its own name, which may hold spaces and brackets. */
    const char *next = strrchr(line, ')');
    for (int i = STATE; i <= STARTED; i++) {
        if (next == NULL || (next = strchr(next, ' ')) == NULL)
            return deny_proc(task, EPROTO);
        fields[i] = ++next;
    }
    /* The first thread can be a zombie while the others run. */
    const bool dead = strchr("ZX", *fields[STATE]) && strtol(fields[THREADS], NULL, 10) <= 1;
    *process = (struct process){.pid = dead ? 0 : pid,
                                .parent = (pid_t)strtol(fields[PARENT], NULL, 10),
                                .started = strtoull(fields[STARTED], NULL, 10)};
    return true;
}

/* The kernel escapes newlines in a process's name, so that it cannot forge this line. */
static bool read_uids(struct task *task, struct process *process)
{
    static const char label[] = "\nUid:";
    char status[1024];

    if (process_read(process->pid, "status", status, sizeof status) < 0)
        return has_ended(task, process);

    char *next = strstr(status, label);
    if (next == NULL)
        return deny_proc(task, EPROTO);
    next += strlen(label);
    for (size_t i = 0; i < COUNT_OF(process->uids); i++)
        process->uids[i] = (uid_t)strtoul(next, &next, 10);
    return true;
}

bool processes_list(struct task *task, struct processes *all)
{
    struct strings names = {0};

    *all = (struct processes){0};
    /* With no /proc, or one that hides others' processes, every account would look idle. */
    if (access("/proc/1/status", R_OK) != 0)
        return deny_proc(task, errno);
    if (!sitedir_list(task, "/proc", &names) ||
        (all->items = task_alloc(task, names.count * sizeof *all->items)) == NULL)
        return false;
    for (size_t i = 0; i < names.count; i++) {
        struct process *process = &all->items[all->count];

        if (!ascii_number(names.items[i]))
            continue;
        if (!process_find(task, (pid_t)strtol(names.items[i], NULL, 10), process) ||
            (process->pid != 0 && !read_uids(task, process)))
            return false;
        all->count += process->pid != 0;
    }
    return true;
}

bool process_has_uid(const struct process *process, uid_t uid)
{
    for (size_t i = 0; i < COUNT_OF(process->uids); i++)
        if (process->uids[i] == uid)
            return true;
    return false;
}

bool processes_of(struct task *task, uid_t uid, struct processes *found)
{
    size_t kept = 0;

    if (!processes_list(task, found))
        return false;
    for (size_t i = 0; i < found->count; i++)
        if (process_has_uid(&found->items[i], uid))
            found->items[kept++] = found->items[i];
    found->count = kept;
    return true;
}

const char *boot_id(struct task *task)
{
    static const char path[] = "/proc/sys/kernel/random/boot_id";
    char id[64];

    if (read_start(path, id, sizeof id) < 0 && !deny_unreadable(task, path, errno))
        return NULL;
    return task_strndup(task, id, strcspn(id, "\n"));
}
