#include "mapper/cli/session/attribute.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/base/text.h"

enum {
    GUILTY = 1,
    INNOCENT = 2, /* both together: one daemon leads sessions of either kind */
    ENVIRONMENT_SIZE = 1 << 20
};

struct census {
    const struct evidence *evidence;
    struct processes all; /* by pid */
    unsigned *labels;
};

void processes_add(struct task *task, struct processes *processes, const struct process *process)
{
    struct process *items = task_grow(task, processes->items, processes->count, sizeof *items);

    if (items == NULL)
        return;
    items[processes->count++] = *process;
    processes->items = items;
}

bool processes_contain(const struct processes *processes, const struct process *process)
{
    for (size_t i = 0; i < processes->count; i++)
        if (processes->items[i].pid == process->pid &&
            processes->items[i].started == process->started)
            return true;
    return false;
}

static int by_pid(const void *left, const void *right)
{
    return ((const struct process *)left)->pid - ((const struct process *)right)->pid;
}

/* The process's place in the census, or its count if there is none. */
static size_t place_of(const struct census *census, pid_t pid)
{
    const struct process *found = bsearch(&(struct process){.pid = pid}, census->all.items,
                                          census->all.count, sizeof *found, by_pid);

    return found != NULL ? (size_t)(found - census->all.items) : census->all.count;
}

static void label_process(struct census *census, const struct process *process, unsigned label)
{
    const size_t place = place_of(census, process->pid);

    if (place < census->all.count && census->all.items[place].started == process->started)
        census->labels[place] |= label;
}

/* The label of the process, or of its nearest ancestor that has one. */
static unsigned label_of(const struct census *census, size_t place)
{
    /* /proc is not read in one step, so reused pids could make a circle. */
    for (size_t steps = 0; place < census->all.count && steps < census->all.count; steps++) {
        if (census->labels[place] != 0)
            return census->labels[place];
        place = place_of(census, census->all.items[place].parent);
    }
    return 0;
}

static bool is_open_case(const struct census *census, size_t place)
{
    return process_has_uid(&census->all.items[place], census->evidence->uid) &&
           label_of(census, place) == 0;
}

/* The kernel writes (uid_t)-1 for one that is not set. */
static uid_t audit_number(pid_t pid, const char *name)
{
    char digits[16];

    return process_read(pid, name, digits, sizeof digits) > 0 ? (uid_t)strtoul(digits, NULL, 10)
                                                              : (uid_t)-1;
}

/* Without pam_loginuid, all leaders share the audit session of whoever started the daemon. */
static unsigned label_by_audit(const struct census *census, const struct records *sessions,
                               uid_t audit_session, unsigned label)
{
    for (size_t i = 0; audit_session != (uid_t)-1 && i < sessions->count; i++) {
        const pid_t leader = sessions->items[i].leader.pid;

        if (audit_number(leader, "sessionid") == audit_session &&
            audit_number(leader, "loginuid") == census->evidence->uid)
            return label;
    }
    return 0;
}

static unsigned label_by_environment(const struct census *census, pid_t pid, char *buffer)
{
    static const char prefix[] = LOGIN_VARIABLE "=";
    const ssize_t length = process_read(pid, "environ", buffer, ENVIRONMENT_SIZE);

    for (ssize_t at = 0; at < length; at += (ssize_t)strlen(buffer + at) + 1)
        if (starts_with(buffer + at, prefix) &&
            strings_contain(&census->evidence->logins, buffer + at + strlen(prefix)))
            return GUILTY;
    return 0;
}

bool attribute_processes(struct task *task, const struct evidence *evidence,
                         struct processes *guilty, struct processes *unknown)
{
    struct census census = {.evidence = evidence};
    char *buffer = task_alloc(task, ENVIRONMENT_SIZE);

    *guilty = *unknown = (struct processes){0};
    if (buffer == NULL || !processes_list(task, &census.all) ||
        (census.labels = task_alloc(task, census.all.count * sizeof *census.labels)) == NULL)
        return false;
    qsort(census.all.items, census.all.count, sizeof *census.all.items, by_pid);

    for (size_t i = 0; i < evidence->guilty.count; i++)
        label_process(&census, &evidence->guilty.items[i].leader, GUILTY);
    for (size_t i = 0; i < evidence->innocent.count; i++)
        label_process(&census, &evidence->innocent.items[i].leader, INNOCENT);
    for (size_t i = 0; i < evidence->known.count; i++)
        label_process(&census, &evidence->known.items[i], GUILTY);
    for (size_t i = 0; i < census.all.count; i++) {
        const pid_t pid = census.all.items[i].pid;

        if (!is_open_case(&census, i))
            continue;
        const uid_t audit_session = audit_number(pid, "sessionid");
        census.labels[i] = label_by_audit(&census, &evidence->guilty, audit_session, GUILTY) |
                           label_by_audit(&census, &evidence->innocent, audit_session, INNOCENT);
        if (census.labels[i] == 0)
            census.labels[i] = label_by_environment(&census, pid, buffer);
    }
    for (size_t i = 0; i < census.all.count; i++) {
        const struct process *process = &census.all.items[i];
        /* A daemon of root's that has only taken the effective uid is no work of the user's. */
        const bool own = process->uids[0] == evidence->uid || process->uids[2] == evidence->uid;
        const unsigned label = own ? label_of(&census, i) : INNOCENT;

        if (label != INNOCENT)
            processes_add(task, label == GUILTY ? guilty : unknown, process);
    }
    return !task->starved;
}
