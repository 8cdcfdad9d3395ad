/* Opening the file of pools. */
#include "mapper/nss/pools.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"

/*
 * In a user namespace, the files of the real root seem to be nobody's. /proc is one of them, so its
 * owner tells how they look here. The namespace may also have a true "nobody", who must not be able
 * to hand its root a file. O_NOATIME tells that case apart: it needs power over the file's owner.
 */
static bool belongs_to_real_root(int fd, const struct stat *status)
{
    struct stat proc;

    return stat("/proc", &proc) == 0 && proc.st_uid == status->st_uid &&
           fcntl(fd, F_SETFL, O_NOATIME) != 0;
}

/* Whoever can write the file can become any user. */
static const char *unsafe(int fd, const struct stat *status)
{
    if (!S_ISREG(status->st_mode))
        return "it is not a regular file";
    if (status->st_uid != 0 && status->st_uid != geteuid() && !belongs_to_real_root(fd, status))
        return "it does not belong to root; run chown root on it";
    if (status->st_mode & (S_IWGRP | S_IWOTH))
        return "it is writable by others than its owner; run chmod go-w on it";
    if (status->st_size > SITEFILE_MAX_SIZE)
        return "it is larger than 256 MiB";
    return NULL;
}

static int read_and_parse(int fd, size_t size, struct pools *pools,
                          const struct pools_listener *listener)
{
    char *bytes = malloc(size + 1);
    int error = bytes != NULL ? 0 : ENOMEM;

    for (size_t length = 0; error == 0 && length < size;) {
        const ssize_t got = read(fd, bytes + length, size - length);

        if (got > 0)
            length += (size_t)got;
        else if (got == 0)
            error = EAGAIN; /* it is being rewritten */
        else if (errno != EINTR)
            error = errno;
    }
    if (error == 0)
        error = pools_parse(bytes, size, pools, listener);
    free(bytes);
    return error;
}

int pools_read(const char *path, struct pools *pools, const struct pools_listener *listener)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    struct stat status;
    const char *cause = NULL;
    int error = 0;

    *pools = (struct pools){0};
    if (fd < 0 || fstat(fd, &status) != 0) {
        error = errno;
        if (error == ENOENT && lstat(path, &status) == 0) {
            error = ENOLINK;
            cause = "it is a link to a file that does not exist";
        }
    } else {
        cause = unsafe(fd, &status);
        error = cause != NULL ? EPERM : read_and_parse(fd, (size_t)status.st_size, pools, listener);
    }
    if (fd >= 0)
        (void)close(fd);

    if (error != 0 && error != ENOENT && listener != NULL) {
        const struct pools_fault fault = {.cause = cause != NULL ? cause : strerrordesc_np(error)};

        listener->report(listener->context, &fault);
    }
    return error;
}

int pools_have_account(const char *name)
{
    struct pools pools;
    uint32_t number = 0;
    const int error = pools_read(POOLS_PATH, &pools, NULL);

    if (error != 0)
        return error == ENOENT ? 0 : -1;

    const bool found = pools_find_name(&pools, name, &number) != NULL;
    pools_free(&pools);
    return found;
}
