#include "mapper/lease/gridmapdir/spans.h"

#include <string.h>

#include "mapper/base/text.h"

#define FREE "free"
#define LATEST 99999999999LL

enum {
    TIME_WIDTH = 11,
    NAME_COLUMN = 2 * (TIME_WIDTH + 1)
};

static void add(struct task *task, struct spans *spans, struct span span)
{
    struct span *items = task_grow(task, spans->items, spans->count, sizeof *items);

    if (items == NULL)
        return;
    items[spans->count++] = span;
    spans->items = items;
}

static bool parse_time(const char *field, time_t *when)
{
    long long seconds = 0;

    for (size_t i = 0; i < TIME_WIDTH; i++) {
        if (!ascii_digit(field[i]))
            return false;
        seconds = 10 * seconds + (field[i] - '0');
    }
    *when = (time_t)seconds;
    return field[TIME_WIDTH] == ' ';
}

static bool parse_line(struct task *task, const char *line, size_t length, struct span *span)
{
    if (length <= NAME_COLUMN || memchr(line, '\0', length) != NULL ||
        !parse_time(line, &span->from) || !parse_time(line + TIME_WIDTH + 1, &span->until))
        return false;

    const char *name = task_strndup(task, line + NAME_COLUMN, length - NAME_COLUMN);
    span->name = *name == '%' ? name : NULL;
    return span->from <= span->until && (span->name != NULL || strcmp(name, FREE) == 0);
}

void spans_parse(struct task *task, const char *bytes, size_t length, struct spans *spans)
{
    const char *end = NULL;

    *spans = (struct spans){0};
    while ((end = memchr(bytes + spans->length, '\n', length - spans->length)) != NULL) {
        const char *line = bytes + spans->length;
        struct span span = {.offset = spans->length};

        if (parse_line(task, line, (size_t)(end - line), &span))
            add(task, spans, span);
        spans->length = (size_t)(end - bytes) + 1;
    }
}

static long long printable(time_t when)
{
    return when < 0 ? 0 : when > LATEST ? LATEST : when;
}

const char *span_line(struct task *task, const struct span *span)
{
    const char *name = span->name != NULL ? span->name : FREE;

    return task_printf(task, "%0*lld %0*lld %.*s\n", TIME_WIDTH, printable(span->from), TIME_WIDTH,
                       printable(span->until), (int)strcspn(name, "\n"), name);
}

static time_t later(time_t one, time_t other)
{
    return one > other ? one : other;
}

/* Whether the account has been in the last span's state all along. */
static bool goes_on(const struct span *last, const struct sighting *sighting)
{
    if (last->name == NULL || sighting->name == NULL)
        return last->name == sighting->name && sighting->changed <= last->until;
    return strcmp(last->name, sighting->name) == 0;
}

void spans_observe(struct task *task, struct spans *spans, struct sighting sighting)
{
    struct span none = {0};
    struct span *last = spans->count > 0 ? &spans->items[spans->count - 1] : &none;
    const bool used_since = sighting.used > last->until;

    if (last != &none && goes_on(last, &sighting)) {
        last->until = later(last->until, sighting.now);
        return;
    }
    /* A clean-up job removed the lease, and no one has held the account since. */
    if (last->name != NULL && sighting.name == NULL && !used_since)
        last->until = later(last->until, sighting.changed);

    /* A lease that another program made is known from its last use on. */
    const bool from_use = sighting.name != NULL && used_since && sighting.used < sighting.changed;
    const time_t from = later(from_use ? sighting.used : sighting.changed, last->until);
    add(task, spans,
        (struct span){.from = from, .until = later(from, sighting.now), .name = sighting.name});
}

void spans_continue(struct task *task, struct spans *spans, const char *name)
{
    const time_t now = spans->count > 0 ? spans->items[spans->count - 1].until : 0;

    add(task, spans, (struct span){.from = now, .until = now, .name = name});
}
