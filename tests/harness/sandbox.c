#include "tests/harness/sandbox.h"

#include <arpa/inet.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

void sandbox_die(const char *what)
{
    perror(what);
    exit(EXIT_FAILURE);
}

/* A test that is started by hand must not reach the real /etc. */
static FILE *open_inside(const char *path, const char *mode)
{
    sandbox_require(access(SANDBOX_LOG_FILE, F_OK) == 0, "not in the sandbox; use make check");
    FILE *file = fopen(path, mode);
    sandbox_require(file != NULL, path);
    return file;
}

static void close_file(FILE *file)
{
    sandbox_require(!ferror(file) && fclose(file) == 0, "fclose");
}

/* The socket is one queue, so the answer to our datagram comes after all earlier ones are kept. */
static void log_sync(void)
{
    const struct sockaddr_un log = {AF_UNIX, SANDBOX_LOG_SOCKET};
    const struct sockaddr unnamed = {.sa_family = AF_UNIX};
    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    char answer;

    sandbox_require(fd >= 0 && bind(fd, &unnamed, sizeof(sa_family_t)) == 0 &&
                        sendto(fd, SANDBOX_LOG_SYNC, strlen(SANDBOX_LOG_SYNC), 0,
                               (const struct sockaddr *)&log, sizeof(log)) > 0 &&
                        TEMP_FAILURE_RETRY(recv(fd, &answer, 1, 0)) == 1,
                    SANDBOX_LOG_SOCKET);
    close(fd);
}

const char *sandbox_log(void)
{
    static char *text;
    static size_t size;
    FILE *file = open_inside(SANDBOX_LOG_FILE, "re");

    log_sync();
    const ssize_t length = getdelim(&text, &size, '\0', file);
    close_file(file);
    return length > 0 ? text : "";
}

void sandbox_log_clear(void)
{
    FILE *file = open_inside(SANDBOX_LOG_FILE, "ae");

    log_sync();
    sandbox_require(ftruncate(fileno(file), 0) == 0, SANDBOX_LOG_FILE);
    close_file(file);
}

void sandbox_add_group(const char *name, unsigned gid)
{
    FILE *file = open_inside("/etc/group", "ae");

    fprintf(file, "%s:x:%u:\n", name, gid);
    close_file(file);
}

void sandbox_add_account(const char *name, unsigned uid, unsigned gid, const char *shell)
{
    char home[PATH_MAX] = "/";
    FILE *file = open_inside("/etc/passwd", "ae");

    if (strstr(shell, "nologin") == NULL) {
        snprintf(home, sizeof(home), "/home/%s", name);
        sandbox_require((mkdir(home, 0700) == 0 || errno == EEXIST) && chown(home, uid, gid) == 0,
                        home);
    }
    fprintf(file, "%s:*:%u:%u::%s:%s\n", name, uid, gid, home, shell);
    close_file(file);
}

void sandbox_add_pool(const char *name, unsigned count, unsigned first_uid, unsigned gid)
{
    FILE *file = open_inside("/etc/passwd", "ae");

    for (unsigned i = 0; i < count; i++)
        fprintf(file, "%s%03u:*:%u:%u::/:/bin/sh\n", name, i + 1, first_uid + i, gid);
    close_file(file);
}

unsigned sandbox_free_port(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof(address);
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

    sandbox_require(fd >= 0 && bind(fd, (struct sockaddr *)&address, size) == 0 &&
                        getsockname(fd, (struct sockaddr *)&address, &size) == 0,
                    "bind");
    close(fd);
    return ntohs(address.sin_port);
}
