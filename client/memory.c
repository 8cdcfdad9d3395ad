#include "client/memory.h"

#include <fcntl.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/credential/ac.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/credential/wire.h"

enum {
    NAME_SIZE = 256,
    HASH_BYTES_USED = 16
};

bool is_account_name(const char *name)
{
    for (const char *next = name; *next != '\0'; next++)
        if (!ascii_alnum(*next) && strchr("._-@", *next) == NULL)
            return false;
    return (ascii_alnum(*name) || *name == '_') && strlen(name) < NAME_SIZE;
}

/* What stays the same when the proxy is renewed. */
static void add_identity(struct text *key, const struct chain *chain)
{
    struct task *task = key->task;
    struct acs *acs = task_alloc(task, sizeof *acs);
    size_t proxies = 0;

    while (proxies + 1 < chain->count && cert_is_proxy(chain->certs[proxies]))
        proxies++;
    wire_add_string(key, dn_subject(task, chain->certs[proxies]));
    if (acs != NULL && acs_of_chain(task, chain->certs, proxies, acs))
        for (size_t i = 0; i < acs->count; i++)
            wire_add_string(key, strings_join(task, &acs->items[i].fqans, "\n"));
    task_forgive(task); /* the server will say what is wrong with an AC */
}

const char *memory_path(struct task *task, const struct strings *place, const struct chain *chain)
{
    const char *cache = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    struct text key = {.task = task};
    struct text name = {.task = task};
    unsigned char hash[SHA256_DIGEST_LENGTH];

    if (cache == NULL || *cache != '/')
        cache = home != NULL && *home == '/' ? task_printf(task, "%s/.cache", home) : NULL;
    wire_add_string(&key, strings_join(task, place, "\n"));
    add_identity(&key, chain);
    if (cache == NULL || SHA256((const unsigned char *)text_string(&key), key.length, hash) == NULL)
        return NULL;
    text_add_hex(&name, hash, HASH_BYTES_USED);

    const char *path = task_printf(task, "%s/voms-ssh/%s", cache, text_string(&name));
    return task->starved ? NULL : path;
}

const char *memory_recall(struct task *task, const char *path)
{
    char line[NAME_SIZE + 1] = "";
    const int fd = path != NULL ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;

    if (fd < 0)
        return NULL;
    const ssize_t length = read(fd, line, sizeof line - 1);
    (void)close(fd);
    /* With no newline, another voms-ssh is still writing it. */
    if (length <= 0 || line[length - 1] != '\n')
        return NULL;
    line[length - 1] = '\0';
    return is_account_name(line) ? task_printf(task, "%s", line) : NULL;
}

static const char *parent(struct task *task, const char *path)
{
    const char *slash = strrchr(path, '/');

    return task_strndup(task, path, slash != NULL ? (size_t)(slash - path) : 0);
}

void memory_store(struct task *task, const char *path, const char *account)
{
    if (path == NULL)
        return;
    (void)unlink(path);
    if (account == NULL)
        return;
    (void)mkdir(parent(task, parent(task, path)), S_IRWXU);
    (void)mkdir(parent(task, path), S_IRWXU);

    const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (fd >= 0) {
        (void)dprintf(fd, "%s\n", account);
        (void)close(fd);
    }
}
