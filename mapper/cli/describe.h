/* A certificate or an AC as a list of facts, which `info` prints as text or as JSON. */
#ifndef VOMS_DESCRIBE_H
#define VOMS_DESCRIBE_H

#include "mapper/credential/ac.h"

/* Values hold strangers' bytes. */
struct fact {
    const char *key;   /* for JSON; NULL if only the text shows it */
    const char *label; /* for the text; NULL if only JSON shows it */
    bool is_list;
    struct strings values; /* empty where the fact is unknown */
};

struct facts {
    struct task *task;
    struct fact *items;
    size_t count;
};

/* A NULL value is unknown. */
void facts_add(struct facts *facts, const char *key, const char *label, const char *value);
void facts_add_list(struct facts *facts, const char *key, const char *label, struct strings values);

/* "CA", "end entity", "proxy", "limited proxy" and so on. */
const char *describe_kind(struct task *task, const X509 *cert);

/* The first certificate that is no proxy, of the old kind or the new; or NULL. */
const X509 *describe_end_entity(struct task *task, const struct chain *chain);

/* "11 h left" or "expired 3 d ago". */
const char *describe_time_left(struct task *task, struct period period);

/* In short form; one outside the grammar stays as it is written. */
void describe_fqans(struct task *task, const struct ac *ac, struct strings *fqans);

struct facts describe_cert(struct task *task, const X509 *cert);
struct facts describe_ac(struct task *task, const struct ac *ac);

#endif
