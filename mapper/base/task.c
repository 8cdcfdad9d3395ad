#include "mapper/base/task.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* One malloc a block, so that a sanitizer sees the end of each. */
struct task_block {
    struct task_block *next;
    void (*release)(void *);
    void *object;
    max_align_t data[];
};

void task_free(struct task *task)
{
    while (task->blocks != NULL) {
        struct task_block *block = task->blocks;

        task->blocks = block->next;
        if (block->release != NULL)
            block->release(block->object);
        free(block);
    }
    *task = (struct task){0};
}

static struct task_block *new_block(struct task *task, size_t size)
{
    struct task_block *block = size < SIZE_MAX / 2 ? calloc(1, sizeof *block + size) : NULL;

    if (block == NULL) {
        task_starve(task);
        return NULL;
    }
    block->next = task->blocks;
    task->blocks = block;
    return block;
}

void *task_alloc(struct task *task, size_t size)
{
    struct task_block *block = new_block(task, size);

    return block != NULL ? block->data : NULL;
}

void *task_grow(struct task *task, void *items, size_t count, size_t item_size)
{
    enum {
        FIRST_CAPACITY = 4
    };
    /* The capacity is implied: the count, rounded up to a power of two. */
    const bool full = count == 0 || (count >= FIRST_CAPACITY && (count & (count - 1)) == 0);

    if (!full)
        return items;
    void *larger = task_alloc(task, (count == 0 ? FIRST_CAPACITY : 2 * count) * item_size);
    if (larger != NULL && count > 0)
        memcpy(larger, items, count * item_size);
    return larger;
}

void *task_own(struct task *task, void *object, void (*release)(void *))
{
    if (object == NULL)
        return NULL;
    struct task_block *block = new_block(task, 0);
    if (block == NULL) {
        release(object);
        return NULL;
    }
    block->release = release;
    block->object = object;
    return object;
}

static void close_descriptor(void *object)
{
    int *fd = object;

    if (*fd >= 0)
        (void)close(*fd);
    *fd = -1;
}

bool task_own_descriptor(struct task *task, int *fd)
{
    return task_own(task, fd, close_descriptor) != NULL;
}

void task_close_descriptors(struct task *task)
{
    for (const struct task_block *block = task->blocks; block != NULL; block = block->next)
        if (block->release == close_descriptor)
            close_descriptor(block->object);
}

const char *task_strndup(struct task *task, const char *bytes, size_t length)
{
    char *copy = task_alloc(task, length + 1);

    if (copy == NULL || length == 0)
        return "";
    return memcpy(copy, bytes, length);
}

PRINTF_LIKE(2, 0)
static const char *task_vprintf(struct task *task, const char *format, va_list arguments)
{
    va_list copy;

    va_copy(copy, arguments);
    const int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);

    char *string = length >= 0 ? task_alloc(task, (size_t)length + 1) : NULL;
    if (string == NULL || vsnprintf(string, (size_t)length + 1, format, arguments) < 0) {
        task_starve(task);
        return "";
    }
    return string;
}

const char *task_printf(struct task *task, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *string = task_vprintf(task, format, arguments);
    va_end(arguments);
    return string;
}

const char *task_strerror(struct task *task, int error)
{
    char buffer[128];

    /* The client is built for POSIX alone, whose strerror_r() differs from GNU's. */
#if defined(__GLIBC__) && defined(_GNU_SOURCE)
    return task_printf(task, "%s", strerror_r(error, buffer, sizeof buffer));
#else
    return strerror_r(error, buffer, sizeof buffer) == 0 ? task_printf(task, "%s", buffer)
                                                         : task_printf(task, "error %d", error);
#endif
}

void strings_add(struct task *task, struct strings *list, const char *item)
{
    const char **items = task_grow(task, list->items, list->count, sizeof *items);

    if (items == NULL)
        return;
    items[list->count++] = item;
    list->items = items;
}

bool strings_contain(const struct strings *list, const char *item)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], item) == 0)
            return true;
    return false;
}

void strings_add_once(struct task *task, struct strings *list, const char *item)
{
    if (!strings_contain(list, item))
        strings_add(task, list, item);
}

void task_warn(struct task *task, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const char *warning = task_vprintf(task, format, arguments);
    va_end(arguments);
    strings_add_once(task, &task->warnings, warning);
}

void task_deny(struct task *task, enum reason reason, const char *format, ...)
{
    char detail[DETAIL_SIZE];
    va_list arguments;

    if (task->starved)
        return;
    va_start(arguments, format);
    if (vsnprintf(detail, sizeof detail, format, arguments) < 0)
        detail[0] = '\0';
    va_end(arguments);
    memcpy(task->detail, detail, strlen(detail) + 1);
    task->reason = reason;
}

void task_starve(struct task *task)
{
    task_deny(task, REASON_SITE_ERROR, "this host ran out of memory; try again");
    task->starved = true;
}

void task_forgive(struct task *task)
{
    if (task->starved)
        return;
    task->reason = REASON_NONE;
    task->detail[0] = '\0';
}
