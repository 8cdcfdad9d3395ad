/* The words of lcmaps.db. Lines mean nothing there, except to end a comment, string or path. */
#ifndef VOMS_LCMAPS_TOKEN_H
#define VOMS_LCMAPS_TOKEN_H

#include "mapper/base/sitefile.h"

enum token_kind {
    TOKEN_END, /* of the file, or it `failed` */
    TOKEN_NAME,
    TOKEN_LABEL,
    TOKEN_STRING,
    TOKEN_EQUALS,
    TOKEN_ARROW,
    TOKEN_BAR,
    TOKEN_TILDE
};

struct token {
    enum token_kind kind;
    const char *text; /* without a label's colon or a string's quotes */
    size_t line;
};

/* `rest` is what is left of the current line; start with "". */
struct token token_next(struct sitefile *file, const char **rest);

/* Parts a definition at blanks. Double quotes hold an argument together. */
struct strings token_arguments(struct task *task, const char *definition);

#endif
