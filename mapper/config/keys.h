/* The keys of pam_voms.conf: their defaults, and what each value means. */
#ifndef VOMS_CONFIG_KEYS_H
#define VOMS_CONFIG_KEYS_H

#include "mapper/config/config.h"

struct setting {
    struct task *task;
    const struct config_key *key;
    const char *value; /* one item, for a list */
    bool is_default;
    void *field;
};

struct config_key {
    const char *name;
    bool in_section; /* inside auth_context { } */
    bool is_list;
    const char *fallback; /* the default, as it would be written; may be NULL */
    size_t offset;        /* of its field in struct config */

    /* Gives NULL, or what the value should have been. */
    const char *(*set)(const struct setting *setting);
    const char *choices; /* "a, b, c", in the order of the field's enum */
};

enum {
    CONFIG_KEY_COUNT = 28
};

extern const struct config_key config_keys[CONFIG_KEY_COUNT];

#endif
