/* Fully qualified attribute names, such as /atlas/Role=production, and their spellings. */
#ifndef VOMS_FQAN_H
#define VOMS_FQAN_H

#include "mapper/base/task.h"

enum {
    FQAN_MAX_COUNT = 1000
};

struct fqan {
    const char *text; /* the short form, with no Role=NULL or Capability=NULL */
    const char *vo;
    const char *group;        /* /atlas/higgs */
    const char *role;         /* "NULL" if it has none */
    struct strings spellings; /* short, long and in between */
};

struct fqans {
    struct fqan *items;
    size_t count;
};

/* Whether the text can name a VO, a group or a role. */
bool fqan_is_name(const char *text);

/* Takes any spelling. Anything outside the grammar is ac-invalid. */
bool fqan_parse(struct task *task, const char *text, struct fqan *fqan);

/* Parses and appends. */
bool fqans_add(struct task *task, struct fqans *fqans, const char *text);

/* The short forms. */
struct strings fqans_text(struct task *task, const struct fqans *fqans);

#endif
