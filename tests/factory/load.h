/* Hands a proxy file to mapper_decide(), for tests that call it themselves. */
#ifndef VOMS_TESTS_FACTORY_LOAD_H
#define VOMS_TESTS_FACTORY_LOAD_H

#include <fcntl.h>
#include <unistd.h>

#include "mapper/credential/chain.h"

/* A request's `load`, for a `source` that is the file's path. It does not prove the key. */
static inline bool load_proxy_file(struct task *task, const void *path, struct chain *chain)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0)
        return deny(task, REASON_NO_CREDENTIAL, "cannot open %s", (const char *)path);

    const bool loaded = chain_read(task, fd, path, chain);
    (void)close(fd);
    return loaded;
}

#endif
