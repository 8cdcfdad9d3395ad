/* The lines of grid-mapfiles, voms-mapfiles, group mapfiles and ban files. */
#ifndef VOMS_MAPFILE_H
#define VOMS_MAPFILE_H

#include "mapper/base/sitefile.h"

enum source_kind {
    SOURCE_FQAN,
    SOURCE_DN,
    SOURCE_SAML
};

enum source_lines {
    LINES_ALL,
    LINES_FIXED,
    LINES_POOL
};

/* One entry of `map` or `ban`, or the group mapfile. */
struct source {
    enum source_kind kind;
    enum source_lines lines;
    const char *path;
    enum presence presence;
    bool ban;
};

struct sources {
    struct source *items;
    size_t count;
};

/* Older versions take the word for a remark, and so ban at least as much. */
#define EXACT_BAN "exact-dn"

enum {
    SAML_PATTERNS = 3 /* identity provider, attribute name, value */
};

/*
 * It points into the file's current line, unless rule_keep() copied it. The task owns `verbatim`
 * and `uncut`.
 */
struct rule {
    size_t line;
    bool exact; /* a ban whose pattern is followed by EXACT_BAN: it names one DN and no other */
    const char *patterns[SAML_PATTERNS]; /* unquoted */
    size_t pattern_count;                /* 1, or SAML_PATTERNS */
    const char *verbatim; /* patterns[0] with all its backslashes; NULL if it lost none */
    const char *uncut;    /* a ban's whole line, if its remark could be more of a DN; else NULL */
    const char *targets;  /* "jdoe,.atlas": no spaces; "" in a ban file */

    /*
     * NULL, or why a line outside a ban file cannot be read, with its place and the cure. Then
     * patterns[0] is the rest of the line from where a name may start, and `targets` is "".
     */
    const char *fault;
};

/* Reads the next rule. False at the end, or if the file `failed`. */
bool mapfile_next(struct sitefile *file, const struct source *source, struct rule *rule);

struct rule rule_keep(struct task *task, const struct rule *rule);

/* Whether a map source of this kind uses the line. A ban counts in a file of either kind. */
bool rule_is_for(const struct rule *rule, enum source_kind kind);

/*
 * The accounts, pools (with their dot) or groups that the rule names, as far as `lines` sees them.
 */
struct strings rule_targets(struct task *task, const struct rule *rule, enum source_lines lines);

/*
 * What a pattern is for, judged by its first component. One that starts wild may be for either,
 * unless it spells a role or a common name.
 */
enum shape {
    SHAPE_DN,
    SHAPE_FQAN,
    SHAPE_EITHER
};

enum shape pattern_shape(const char *pattern);

#endif
