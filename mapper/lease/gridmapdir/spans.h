/*
 * The history of one account, as the spans of time in which its state is certain. Other programs
 * lease and free accounts without telling us, so there may be gaps between the spans.
 *
 * Each span is a line "FROM UNTIL NAME". The times are seconds since 1970 in eleven digits. NAME is
 * the lease's whole name, or "free".
 */
#ifndef VOMS_GRIDMAPDIR_SPANS_H
#define VOMS_GRIDMAPDIR_SPANS_H

#include <time.h>

#include "mapper/base/task.h"

struct span {
    time_t from, until; /* both included */
    const char *name;   /* NULL while the account was free */
    size_t offset;      /* of its line, if it was read */
};

struct spans {
    struct span *items;
    size_t count;
    size_t length; /* of the whole lines that were read */
};

/* Passes over a line that is damaged or unfinished, which then counts as a gap. */
void spans_parse(struct task *task, const char *bytes, size_t length, struct spans *spans);

/* A span's line. Its length does not depend on the times. */
const char *span_line(struct task *task, const struct span *span);

/* How an account's file was found. */
struct sighting {
    const char *name; /* of its lease, or NULL */
    time_t used;      /* the file's mtime, which every program sets when it uses the lease */
    time_t changed;   /* the file's ctime: no link was added or removed since */
    time_t now;
};

/* Adds what a sighting proves. Of the earlier spans, only the last one's `until` may change. */
void spans_observe(struct task *task, struct spans *spans, struct sighting sighting);

/* Starts a new span at the end of the last, for a change that we made ourselves. */
void spans_continue(struct task *task, struct spans *spans, const char *name);

#endif
