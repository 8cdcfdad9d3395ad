#include "client/memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/answer.h"
#include "client/files.h"
#include "mapper/base/text.h"
#include "mapper/credential/ssh_delegation.h"

enum {
    FILE_MAX_BYTES = 1024
};

const char *memory_file(struct task *task, const char *key)
{
    const char *cache = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");

    if (cache == NULL || *cache != '/')
        cache = home != NULL && access(home, F_OK) == 0 ? task_printf(task, "%s/.cache", home) : "";
    if (*cache != '/')
        return NULL;

    const char *folder = task_printf(task, "%s/voms-ssh", cache);
    const char *path = task_printf(task, "%s/%s", folder, short_hash(task, key, strlen(key)));
    folder_make(task, folder);
    return task->starved ? NULL : path;
}

static struct memory recall(struct task *task, const struct strings *place, const char *named,
                            const struct proxy *proxy)
{
    const char *key = task_printf(task, "%s\n%s\n%s", proxy->identity, named != NULL ? named : "",
                                  strings_join(task, place, "\n"));
    struct memory memory = {.path = memory_file(task, key), .factors = FACTORS_UNKNOWN};
    const int fd = memory.path != NULL ? open(memory.path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;

    if (fd < 0)
        return memory;
    const char *text = read_all(task, fd, FILE_MAX_BYTES);
    (void)close(fd);

    const char *mark = find_line(task, text, "proxy ");
    const char *account = find_line(task, text, "account ");
    const char *factors = find_line(task, text, "factors ");
    memory.found = mark != NULL;
    memory.same_proxy = mark != NULL && strcmp(mark, proxy->mark) == 0 && time(NULL) < proxy->end;
    memory.account = account != NULL && is_account_name(account) ? account : NULL;
    memory.refused = find_line(task, text, "refused yes") != NULL;
    if (factors != NULL && (*factors == ONE_FACTOR || *factors == MORE_FACTORS))
        memory.factors = (enum factors)factors[0];
    return memory;
}

struct memory memory_recall(struct task *task, const struct strings *place, const char *named,
                            const struct proxy *proxy)
{
    const struct memory own = recall(task, place, NULL, proxy);

    /* Naming the account that the server gave is the same as naming none. */
    if (named == NULL || (own.account != NULL && strcmp(own.account, named) == 0))
        return own;
    return recall(task, place, named, proxy);
}

void memory_store(struct task *task, const struct memory *memory, const struct proxy *proxy)
{
    struct task scratch = {0};
    const char *text = task_printf(task, "proxy %s\naccount %s\nfactors %c\nrefused %s\n",
                                   proxy->mark, memory->account != NULL ? memory->account : "",
                                   memory->factors, memory->refused ? "yes" : "no");

    if (memory->path != NULL)
        (void)file_write(&scratch, memory->path, text);
    task_free(&scratch);
}
