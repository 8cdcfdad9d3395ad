/*
 * POSIX basic regular expressions over UTF-8, matched whole and without regard to ASCII case.
 *
 * The C library's will not do: they can take exponential time and memory, follow the host
 * process's locale, and report a failed allocation as "no match", which would void a DENY. These
 * allocate nothing, and take time at most the product of the two lengths.
 */
#ifndef VOMS_BRE_H
#define VOMS_BRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BRE_MAX_STEPS = 2048
};

enum bre_op {
    BRE_CHARACTER, /* takes the character `value` */
    BRE_ANY,
    BRE_SET,   /* takes a member of the set that opens at pattern[value] */
    BRE_FORK,  /* goes on both at the next step and `value` steps away */
    BRE_JUMP,  /* goes on `value` steps away */
    BRE_START, /* ^ */
    BRE_END    /* $ */
};

struct bre_step {
    enum bre_op op;
    int32_t value;
};

struct bre {
    const char *pattern;
    size_t count;
    struct bre_step steps[BRE_MAX_STEPS];
};

/*
 * NULL, or what is wrong with the pattern, which must outlive `bre`. Back-references are refused.
 * GNU's \| and \? work. So does its \+ after `.`, a set or a group; elsewhere that is a plus sign,
 * as OpenSSL prints one.
 */
const char *bre_compile(struct bre *bre, const char *pattern);

bool bre_match(const struct bre *bre, const char *string);

#endif
