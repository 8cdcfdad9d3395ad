/* Shell-style patterns, matched in time at most the product of the two lengths. */
#ifndef VOMS_WILDCARD_H
#define VOMS_WILDCARD_H

#include <stdbool.h>

bool wildcard_present(const char *pattern);

/*
 * Matches the whole string, byte by byte. `*` (which crosses `/`), `?` and `[..]` are special, and
 * a backslash is not. A pattern also matches its own text, since real names hold brackets.
 */
bool wildcard_match(const char *pattern, const char *string);

#endif
