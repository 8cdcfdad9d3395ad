/*
 * One piece of work: the memory it owns, the warnings it met, and why it was denied.
 *
 * Start from `struct task task = {0}` and end with task_free(); nothing in between is freed by
 * hand. A function that takes a task and returns false or NULL has recorded a denial in it.
 *
 * Running out of memory starves a task for good: its denial is site-error, and no later call
 * replaces or forgives that. So functions that make strings return "" rather than NULL, lists
 * drop what they cannot hold, and callers need only test `starved` before they change or grant
 * anything.
 */
#ifndef VOMS_TASK_H
#define VOMS_TASK_H

#include <stdbool.h>
#include <stddef.h>

#include "mapper/base/reason.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

enum {
    DETAIL_SIZE = 1536
};

struct strings {
    const char **items;
    size_t count;
};

struct task {
    struct task_block *blocks;
    bool starved;
    enum reason reason;
    char detail[DETAIL_SIZE]; /* holds strangers' bytes: escape it on the way out */
    struct strings warnings;
};

/* Releases all that the task owns, newest first, and leaves it as new. */
void task_free(struct task *task);

/* Zeroed memory, or NULL. */
void *task_alloc(struct task *task, size_t size);

/*
 * Makes room for one more item in an array that holds `count`, and returns the array, which may
 * have moved. Start with NULL and 0. Returns NULL, leaving the old array whole, on failure.
 */
void *task_grow(struct task *task, void *items, size_t count, size_t item_size);

/*
 * Has task_free() call `release`. Returns the object. A NULL object gives NULL with no denial,
 * since only the caller knows what it means.
 */
void *task_own(struct task *task, void *object, void (*release)(void *));

/* Has the task close the descriptor and set it to -1, unless it is -1 by then. */
bool task_own_descriptor(struct task *task, int *fd);

/* Closes those descriptors now, for a task whose memory must last longer. */
void task_close_descriptors(struct task *task);

/* Defines `type *name(task, type *)`, a typed task_own(). */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type name takes no parentheses. */
#define TASK_OWNER(name, type, release)                                                            \
    static inline void name##_release(void *object)                                                \
    {                                                                                              \
        release((type *)object);                                                                   \
    }                                                                                              \
    static inline type *name(struct task *task, type *object)                                      \
    {                                                                                              \
        return (type *)task_own(task, object, name##_release);                                     \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

const char *task_strndup(struct task *task, const char *bytes, size_t length);
const char *task_printf(struct task *task, const char *format, ...) PRINTF_LIKE(2, 3);
const char *task_strerror(struct task *task, int error);

/* The list keeps the pointer, not a copy. */
void strings_add(struct task *task, struct strings *list, const char *item);
void strings_add_once(struct task *task, struct strings *list, const char *item);
bool strings_contain(const struct strings *list, const char *item);

/* Something for the admin's log that does not deny. */
void task_warn(struct task *task, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * Records a denial, replacing any earlier one, and is false. The arguments may include
 * task->detail. It is a macro so that static analysis sees the value.
 */
#define deny(task, ...) (task_deny(task, __VA_ARGS__), never())
void task_deny(struct task *task, enum reason reason, const char *format, ...) PRINTF_LIKE(3, 4);

static inline bool never(void)
{
    return false;
}

/* For an allocation that failed outside the task, such as in a library. */
#define starve(task) (task_starve(task), never())
void task_starve(struct task *task);

/* Drops the denial, in order to try something else. */
void task_forgive(struct task *task);

#endif
