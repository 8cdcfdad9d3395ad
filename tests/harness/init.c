#include "tests/harness/init.h"

#include "tests/harness/sandbox.h"

#include <glob.h>
#include <net/if.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#define SYSLOG_NAMES
#include <syslog.h>

#define NOLOGIN "/usr/sbin/nologin"

static void add_pool_with_homes(const char *pool, unsigned count, unsigned first_uid, unsigned gid)
{
    char name[32];

    sandbox_add_group(pool, gid);
    for (unsigned i = 0; i < count; i++) {
        snprintf(name, sizeof(name), "%s%03u", pool, i + 1);
        sandbox_add_account(name, first_uid + i, gid, "/bin/sh");
    }
}

static void add_accounts(void)
{
    add_pool_with_homes("atlas", 20, 41001, 4100);
    add_pool_with_homes("atlasprd", 20, 42001, 4200);
    sandbox_add_group("cms", 4300);
    sandbox_add_account("cmsprod", 43000, 4300, "/bin/sh");
    sandbox_add_group("admin", 1000);
    sandbox_add_account("admin", 1000, 1000, "/bin/sh");
    sandbox_add_group("grid", 4001);
    sandbox_add_account("grid", 4001, 4001, NOLOGIN);
    sandbox_add_group("voms-keys", 4002);
    sandbox_add_account("voms-keys", 4002, 4002, NOLOGIN);

    FILE *file = fopen("/etc/group", "ae");
    sandbox_require(file && fputs("voms-only:x:4000:grid,cmsprod\n", file) >= 0 && !fclose(file),
                    "/etc/group");
}

static void raise_loopback(void)
{
    struct ifreq request = {.ifr_name = "lo", .ifr_flags = IFF_UP | IFF_LOOPBACK | IFF_RUNNING};
    const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    sandbox_require(fd >= 0 && ioctl(fd, SIOCSIFFLAGS, &request) == 0, "lo");
    close(fd);
}

static const char *name_of(const CODE *table, long value)
{
    for (; table->c_name; table++)
        if (table->c_val == value)
            return table->c_name;
    return "unknown";
}

/* syslog(3) sends "<85>Jun  1 00:00:00 tag: message". */
static void write_line(FILE *file, const char *datagram)
{
    const size_t stamp = strlen(">Jun  1 00:00:00 ");
    char *rest;
    const long priority = strtol(datagram + 1, &rest, 10);

    rest += strnlen(rest, stamp);
    const size_t length = strlen(rest);
    fprintf(file, "%s.%s %s%s", name_of(facilitynames, priority & LOG_FACMASK),
            name_of(prioritynames, LOG_PRI(priority)), rest,
            length && rest[length - 1] == '\n' ? "" : "\n");
}

struct log {
    int socket;
    FILE *file;
};

static void *keep_log(void *argument)
{
    static char datagram[1 << 20];
    const struct log *log = argument;

    for (;;) {
        struct sockaddr_un peer;
        socklen_t size = sizeof(peer);
        const ssize_t length = recvfrom(log->socket, datagram, sizeof(datagram) - 1, 0,
                                        (struct sockaddr *)&peer, &size);
        if (length <= 0)
            continue;
        datagram[length] = '\0';
        if (strcmp(datagram, SANDBOX_LOG_SYNC) == 0)
            sendto(log->socket, "", 1, 0, (struct sockaddr *)&peer, size);
        else
            write_line(log->file, datagram);
        sandbox_require(fflush(log->file) == 0, SANDBOX_LOG_FILE);
    }
    return NULL;
}

static void start_log(void)
{
    static struct log log;
    const struct sockaddr_un address = {AF_UNIX, SANDBOX_LOG_SOCKET};
    pthread_t thread;

    log.file = fopen(SANDBOX_LOG_FILE, "ae");
    log.socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    sandbox_require(log.file && log.socket >= 0 &&
                        bind(log.socket, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
                        chmod(SANDBOX_LOG_SOCKET, 0666) == 0 &&
                        pthread_create(&thread, NULL, keep_log, &log) == 0,
                    SANDBOX_LOG_SOCKET);
}

/* Returns how many there were. */
static size_t print_sanitizer_reports(void)
{
    glob_t reports = {0};

    glob("/run/sandbox/reports/*", 0, NULL, &reports);
    for (size_t i = 0; i < reports.gl_pathc; i++) {
        FILE *file = fopen(reports.gl_pathv[i], "re");
        sandbox_require(file != NULL, reports.gl_pathv[i]);
        for (int c; (c = getc(file)) != EOF;)
            putc(c, stderr);
        fclose(file);
    }
    const size_t count = reports.gl_pathc;
    globfree(&reports);
    return count;
}

int sandbox_init(char *const *command)
{
    int status = 0;

    sandbox_require(getpid() == 1, "init is for tests/harness/sandbox alone");
    raise_loopback();
    start_log();
    add_accounts();

    const pid_t child = fork();
    sandbox_require(child >= 0, "fork");
    if (child == 0) {
        execvp(command[0], command);
        perror(command[0]);
        _exit(127);
    }
    /* Orphans come to us. */
    for (pid_t ended = 0; ended != child;) {
        ended = wait(&status);
        sandbox_require(ended > 0, "wait");
    }
    if (print_sanitizer_reports())
        return 99;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
