/* Reading a DN as its writer may have meant it, for bans and DENY rules, which must not miss. */
#ifndef VOMS_DN_LOOSE_H
#define VOMS_DN_LOOSE_H

#include "mapper/credential/dn.h"

/* A copy of the key, after dn_key_blur(). */
const char *dn_blurred(struct task *task, const char *key);

/* The length of a blurred key without the names that proxies add: /cn=12345678, /cn=proxy. */
size_t dn_stem_length(const char *blurred);

/* The DN's keys, blurred, and in `backwards` each with its parts in the opposite order. */
struct loose_dn {
    struct strings blurred, backwards;
};

struct loose_dn dn_loosen(struct task *task, const struct dn *dn);

/* Whether a blurred key, taken literally, is this DN, this DN backwards, or one of its proxies. */
bool dn_resembles(const struct loose_dn *dn, const char *blurred);

/*
 * dn_key() knows an attribute's name only between a slash and an equals sign. For a pattern that
 * has one elsewhere, as *givenName=Jo* does, this gives the keys with the pattern's names for their
 * attributes. The list is empty if the pattern has no such name.
 */
struct strings dn_respell(struct task *task, const struct strings *keys, const char *pattern);

#endif
