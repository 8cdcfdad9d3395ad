/* Has nscd watch the file of pools, so that an edit empties its cache of users. */
#include <gnu/libc-version.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "mapper/nss/module.h"

/*
 * glibc installs no header for this record, and does not promise to keep it. So it is used only
 * with the releases that are known to lay it out like this.
 */
#define OLDEST_GLIBC "2.22"
#define NEWEST_GLIBC "2.41"

struct watched_file {
    time_t changed;
    struct watched_file *next;
    int restarts_resolver;
    int file_watch, folder_watch;
    char folder[PATH_MAX];
    const char *name;
    char path[sizeof POOLS_PATH];
};

enum {
    NSCD_PASSWD /* nscd empties only one cache for each event, so groups cannot share the watch */
};

void _nss_voms_init(void (*watch)(size_t database, struct watched_file *file))
{
    const char *glibc = gnu_get_libc_version();

    /* On 32-bit systems, nscd's time_t may not be ours. */
    if (sizeof(long) < sizeof(int64_t) || strverscmp(glibc, OLDEST_GLIBC) < 0 ||
        strverscmp(glibc, NEWEST_GLIBC) > 0)
        return;

    /* nscd keeps the record for as long as it runs. */
    struct watched_file *file = malloc(sizeof *file);
    if (file == NULL)
        return;
    *file = (struct watched_file){.file_watch = -1, .folder_watch = -1, .path = POOLS_PATH};
    file->name = strrchr(file->path, '/') + 1;
    memcpy(file->folder, file->path, (size_t)(file->name - 1 - file->path));
    watch(NSCD_PASSWD, file);
}
