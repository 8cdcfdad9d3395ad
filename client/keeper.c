#include "client/keeper.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

#include "client/files.h"
#include "mapper/base/text.h"

enum {
    LINE_SIZE = 4096 /* ssh cuts its lines at 1 KiB */
};

struct relay {
    char line[LINE_SIZE];
    size_t length;
    char refusal[LINE_SIZE];
};

void log_write(int sink, const char *line)
{
    if (sink == LOG_TO_SYSLOG)
        syslog(LOG_INFO, "%.*s", (int)strcspn(line, "\r\n"), line);
    else if (sink != LOG_TO_NOWHERE)
        (void)dprintf(sink, "%s", line);
}

void replace_with_null(int fd)
{
    const int null = open("/dev/null", O_RDWR | O_CLOEXEC);

    (void)dup2(null, fd);
    (void)close(null);
}

/* "user@host: Permission denied (...", or the disconnection that a user with many keys gets. */
static bool is_refusal(const char *line)
{
    const char *denied = strstr(line, REFUSAL);

    if (denied != NULL)
        return line + strcspn(line, " ") == denied + 1 && strchr(line, '@') != NULL;
    return starts_with(line, "Received disconnect ") &&
           strstr(line, ": Too many authentication failures") != NULL;
}

/* Reads once. False if there was nothing. */
static bool pass_on(const struct keeper *keeper, struct relay *relay)
{
    char bytes[LINE_SIZE];
    const ssize_t count = read(keeper->reader, bytes, sizeof bytes);

    for (ssize_t i = 0; i < count; i++) {
        relay->line[relay->length++] = bytes[i];
        if (bytes[i] != '\n' && relay->length < LINE_SIZE - 1)
            continue;
        relay->line[relay->length] = '\0';
        if (is_refusal(relay->line))
            memcpy(relay->refusal, relay->line, relay->length + 1);
        else
            log_write(keeper->sink, relay->line);
        relay->length = 0;
    }
    return count > 0;
}

static void remove_folder(struct task *task, const struct keeper *keeper)
{
    folder_prune(task, keeper->folder, 0);
    (void)rmdir(keeper->folder);
}

/* A byte on the line means that ssh has ended. The end of the line means that voms-ssh has. */
static void keep(struct task *task, const struct keeper *keeper, int line, pid_t ssh)
{
    /* With a writer of our own, the FIFO has no end before ssh has opened it. */
    const int writer = open(keeper->fifo, O_WRONLY | O_NONBLOCK);
    struct relay relay = {0};
    struct pollfd sources[] = {{.fd = line, .events = POLLIN},
                               {.fd = keeper->reader, .events = POLLIN}};
    char byte = 0;

    replace_with_null(STDIN_FILENO);
    replace_with_null(STDOUT_FILENO);
    do {
        (void)poll(sources, COUNT_OF(sources), -1);
        while (pass_on(keeper, &relay))
            continue;
    } while (sources[0].revents == 0);
    if (read(line, &byte, 1) != 1)
        (void)kill(ssh, SIGTERM);
    remove_folder(task, keeper);
    (void)dprintf(line, "%s", relay.refusal);
    (void)close(line);
    if (!keeper->background)
        return;

    task_free(task); /* it holds the key */
    (void)setsid();
    (void)close(writer);
    (void)fcntl(keeper->reader, F_SETFL, 0);
    while (pass_on(keeper, &relay))
        continue;
}

bool keeper_prepare(struct task *task, struct keeper *keeper)
{
    const char *place = getenv("TMPDIR");
    struct text name = {.task = task};

    /* ssh would read these as tokens, or as the end of the path. */
    if (place == NULL || *place != '/' || strpbrk(place, "%$\"'\\ \t\n") != NULL ||
        access(place, W_OK) != 0)
        place = "/tmp";
    text_add(&name, task_printf(task, "%s/voms-ssh-XXXXXX", place));
    keeper->folder = task->starved ? NULL : mkdtemp(name.bytes);
    if (keeper->folder == NULL)
        return deny_errno(task, "make a folder in", place);

    keeper->pid = -1;
    keeper->fifo = task_printf(task, "%s/log", keeper->folder);
    keeper->reader = mkfifo(keeper->fifo, S_IRUSR | S_IWUSR) == 0
                         ? open(keeper->fifo, O_RDONLY | O_NONBLOCK | O_CLOEXEC)
                         : -1;
    if (keeper->reader >= 0)
        return true;
    (void)deny_errno(task, "make", keeper->fifo);
    (void)keeper_end(task, keeper);
    return false;
}

void keeper_start(struct task *task, struct keeper *keeper, pid_t ssh, int spare)
{
    int ends[2] = {-1, -1};

    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0)
        keeper->pid = fork();
    if (keeper->pid == 0) {
        /* Signals stay blocked, so that one to the whole process group leaves it to clean up. */
        (void)close(spare);
        (void)close(ends[0]);
        keep(task, keeper, ends[1], ssh);
        _exit(0);
    }
    if (keeper->pid < 0) {
        (void)deny_errno(task, "start", "a process");
        (void)kill(ssh, SIGTERM);
    }
    keeper->line = ends[0];
    (void)close(ends[1]);
}

const char *keeper_end(struct task *task, struct keeper *keeper)
{
    const char *refusal = "";

    if (keeper->pid > 0) {
        if (send(keeper->line, "", 1, MSG_NOSIGNAL) == 1)
            refusal = read_all(task, keeper->line, LINE_SIZE);
        (void)close(keeper->line);
        (void)waitpid(keeper->pid, NULL, keeper->background ? WNOHANG : 0);
    }
    (void)close(keeper->reader);
    remove_folder(task, keeper);
    return refusal;
}
