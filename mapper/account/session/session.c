#include "mapper/account/session/session.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/utsname.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/lease/backoff.h"

#define FOLDER RUN_DIR "/sessions"
#define LOCK_FILE FOLDER "/.lock"
/* Missing after a boot or a failure, when the store may have records that no file here explains. */
#define SWEPT_FILE FOLDER "/.swept"

const char *sessions_node(struct task *task)
{
    struct utsname host = {0};

    (void)uname(&host);
    return task_printf(task, "%s", host.nodename);
}

/*
 * Keeps a session from opening between the moment that an account is seen to have none and the
 * moment that the store is told so. Returns the descriptor that holds the lock, or -1.
 */
static int lock_account(struct task *task, const char *account, short type)
{
    const struct flock byte = {
        .l_type = type, .l_start = (off_t)(index_key(account, strlen(account)) >> 34), .l_len = 1};
    struct backoff backoff = {0};

    if (!state_folder_make(task, FOLDER))
        return -1;

    const int fd = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    int error = errno;
    while (fd >= 0) {
        if (fcntl(fd, F_OFD_SETLK, &byte) == 0)
            return fd;
        error = errno;
        if (error != EAGAIN || !backoff_wait(&backoff)) {
            (void)close(fd);
            break;
        }
    }
    task_deny(task, REASON_SITE_ERROR, "cannot lock the sessions of %s in " LOCK_FILE ": %s",
              account, task_strerror(task, error));
    return -1;
}

static bool sort_out(struct task *task, const struct records *all, struct records *open,
                     struct records *dead)
{
    const char *boot = boot_id(task);

    for (size_t i = 0; boot != NULL && i < all->count; i++) {
        const struct record *session = &all->items[i];
        struct process now;

        if (!process_find(task, session->leader.pid, &now))
            return false;

        const bool alive = now.pid != 0 && now.started == session->leader.started &&
                           strcmp(session->boot, boot) == 0;
        records_add(task, alive ? open : dead, session);
    }
    return boot != NULL && !task->starved;
}

static bool read_sessions(struct task *task, const char *account, struct records *open,
                          struct records *dead)
{
    const char *prefix = account != NULL ? task_printf(task, "%s:", account) : "";
    struct records all = {0};

    return records_read(task, FOLDER, prefix, &all) && sort_out(task, &all, open, dead);
}

bool sessions_list(struct task *task, const char *account, struct records *open)
{
    *open = (struct records){0};
    return read_sessions(task, account, open, &(struct records){0});
}

bool session_add(struct task *task, struct record *session)
{
    static atomic_uint count; /* one process may lead several sessions */
    const char *account = session->login.account;

    session->node = sessions_node(task);
    session->start = time(NULL);
    session->boot = boot_id(task);
    if (session->boot == NULL || !process_find(task, getpid(), &session->leader))
        return false;
    if (session->leader.pid == 0)
        return deny(task, REASON_SITE_ERROR, "/proc does not show this process; mount it anew");
    session->path = task_printf(task, FOLDER "/%s:%d:%llu:%u", account, session->leader.pid,
                                session->leader.started, count++);

    const int lock = task->starved ? -1 : lock_account(task, account, F_RDLCK);
    if (lock < 0)
        return false;
    const bool written = record_write(task, session->path, record_text(task, session));
    (void)close(lock);
    return written;
}

static bool has_session(const struct records *open, const char *account, const char *node)
{
    for (size_t i = 0; i < open->count; i++)
        if (strcmp(open->items[i].login.account, account) == 0 &&
            strcmp(open->items[i].node, node) == 0)
            return true;
    return false;
}

/* It stops at the first open session, since one user may have hundreds, and logins are waiting. */
static bool find_busy(struct task *task, const char *account, const char *node, bool *busy)
{
    const char *prefix = task_printf(task, "%s:", account);
    struct strings names = {0};

    *busy = false;
    if (!sitedir_list(task, FOLDER, &names))
        return false;
    for (size_t i = 0; i < names.count && !*busy; i++) {
        struct records one = {0}, open = {0};

        if (starts_with(names.items[i], prefix) &&
            !(record_read(task, task_printf(task, FOLDER "/%s", names.items[i]), &one) &&
              sort_out(task, &one, &open, &(struct records){0})))
            return false;
        *busy = has_session(&open, account, node);
    }
    return !task->starved;
}

static bool leave_if_idle(struct store *store, const char *account, const char *node)
{
    const int lock = lock_account(store->task, account, F_WRLCK);
    bool busy = false;

    if (lock < 0)
        return false;
    const bool left = find_busy(store->task, account, node, &busy) &&
                      (busy || store->methods->leave(store, account, node));
    (void)close(lock);
    return left;
}

/* Follows the removal of a session's file. */
static bool tell_store(struct store *store, const struct record *session)
{
    if (session->login.lease == NULL ||
        (store != NULL && leave_if_idle(store, session->login.account, session->node)))
        return true;
    (void)unlink(SWEPT_FILE);
    return store == NULL;
}

static bool deny_unremovable(struct task *task, const char *path)
{
    return deny(task, REASON_SITE_ERROR, "cannot remove %s: %s", path, task_strerror(task, errno));
}

bool session_remove(struct task *task, struct store *store, const struct record *session)
{
    if (unlink(session->path) != 0 && errno != ENOENT)
        return deny_unremovable(task, session->path);
    return tell_store(store, session);
}

void session_audit_logout(const struct audit_origin *origin, const struct record *session,
                          const char *cause)
{
    const struct audit_origin own = {session->service, session->rhost, origin->write,
                                     origin->context};
    const time_t now = time(NULL);
    struct task task = {0};
    struct text line = {.task = &task};

    audit_field(&line, "event", "logout");
    audit_field(&line, "account", session->login.account);
    audit_field(&line, "dn", session->login.identity.dn.text);
    audit_field(
        &line, "seconds",
        task_printf(&task, "%lld", now > session->start ? (long long)(now - session->start) : 0));
    audit_field(&line, "uid", task_printf(&task, "%u", session->login.uid));
    audit_field(&line, "pid", task_printf(&task, "%d", session->leader.pid));
    audit_field(&line, "cause", cause);
    audit_write(&own, LOG_INFO, &line);
    task_free(&task);
}

static bool clear_dead(struct task *task, struct store *store, const struct records *dead)
{
    for (size_t i = 0; i < dead->count; i++) {
        const struct record *session = &dead->items[i];

        if (store == NULL && session->login.lease != NULL)
            continue;
        /* Of several processes that sweep at once, one removes the file, and that one logs. */
        if (unlink(session->path) != 0) {
            if (errno != ENOENT)
                return deny_unremovable(task, session->path);
            continue;
        }
        session_audit_logout(&(struct audit_origin){0}, session, "process-gone");
        if (!tell_store(store, session))
            return false;
    }
    return true;
}

bool sessions_sweep(struct store *store, bool dry_run, struct strings *idle)
{
    struct task *task = store->task;
    const char *node = sessions_node(task);
    struct records open = {0}, dead = {0};
    struct occupancies occupancies = {0};

    /* Only root can read the files. For anyone else, every record in the store stands. */
    if (geteuid() != 0)
        return true;
    if (!read_sessions(task, NULL, &open, &dead) || (!dry_run && !clear_dead(task, store, &dead)) ||
        !store->methods->list_occupancies(store, NULL, &occupancies))
        return false;
    for (size_t i = 0; i < occupancies.count; i++) {
        const char *account = occupancies.items[i].account;

        if (strcmp(occupancies.items[i].node, node) != 0 || has_session(&open, account, node))
            continue;
        if (idle != NULL)
            strings_add(task, idle, account);
        if (!dry_run && !leave_if_idle(store, account, node))
            return false;
    }
    return !task->starved;
}

/* The more sessions are open, the fewer logouts read them all, so the mean cost stays the same. */
static bool clear_some_dead(struct task *task, struct store *store)
{
    enum {
        MEAN_FILES_READ = 32
    };
    struct strings names = {0};
    struct records dead = {0};

    if (!sitedir_list(task, FOLDER, &names))
        return false;
    if (names.count == 0 || (size_t)getpid() % (1 + names.count / MEAN_FILES_READ) != 0)
        return true;
    return read_sessions(task, NULL, &(struct records){0}, &dead) && clear_dead(task, store, &dead);
}

void sessions_tidy(struct task *task, struct store *store, bool at_logout)
{
    const int stamp =
        store != NULL ? open(SWEPT_FILE, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600) : -1;

    if (stamp >= 0)
        (void)close(stamp);
    if (stamp >= 0 ? sessions_sweep(store, false, NULL)
                   : !at_logout || clear_some_dead(task, store))
        return;
    (void)unlink(SWEPT_FILE);
    task_warn(task, "cannot clear the records of dead sessions: %s", task->detail);
    task_forgive(task);
}
