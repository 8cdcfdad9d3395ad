#include "mapper/cli/lint/subids.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

/* newuidmap also takes octal and hexadecimal. */
static bool read_id(const char *text, uint64_t *id)
{
    char *end = NULL;

    if (text == NULL || !ascii_digit(*text))
        return false;
    *id = strtoull(text, &end, 0);
    return *end == '\0' && *id <= UINT32_MAX;
}

bool subids_read(struct task *task, const char *path, struct subids *subids)
{
    struct sitefile *file = sitefile_open(task, path, MAY_BE_MISSING);
    char *line = NULL;

    *subids = (struct subids){0};
    while (file != NULL && (line = sitefile_line(file)) != NULL) {
        const char *owner = strsep(&line, ":");
        struct subid_range range = {task_strndup(task, owner, strlen(owner)), .line = file->line};

        if (*owner == '#' || !read_id(strsep(&line, ":"), &range.first) ||
            !read_id(strsep(&line, ":"), &range.count) || range.count == 0)
            continue;
        struct subid_range *items = task_grow(task, subids->items, subids->count, sizeof *items);
        if (items == NULL)
            return false;
        items[subids->count++] = range;
        subids->items = items;
    }
    return file != NULL && !file->failed;
}

const struct subid_range *subids_find(const struct subids *subids, uint64_t first, uint64_t count)
{
    for (size_t i = 0; i < subids->count; i++) {
        const struct subid_range *range = &subids->items[i];

        if (range->first < first + count && first < range->first + range->count)
            return range;
    }
    return NULL;
}
