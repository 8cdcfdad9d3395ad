/*
 * The syntax that the files which come with CAs share: `#` comments, lines continued by a
 * backslash, keywords in any case, and quoted strings.
 */
#ifndef VOMS_STATEMENT_H
#define VOMS_STATEMENT_H

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

/* Start from `{.file = file}`. */
struct statement {
    struct sitefile *file;
    bool spans_empty_lines;                                     /* after a backslash */
    bool (*comment)(struct sitefile *file, const char *remark); /* sees each comment; may be NULL */

    size_t line;      /* where it begins */
    struct text text; /* a newline stands for each continuation */
    const char *next; /* the part not yet taken */
};

/* False at the end of the file, or if the file has failed. */
bool statement_read(struct statement *statement);

/* Steps over blanks, and tells whether that was all. */
bool statement_ended(struct statement *statement);

/* Takes the word if it comes next, and stands alone. */
bool statement_keyword(struct statement *statement, const char *word);

/* Takes the character if it comes next. */
bool statement_mark(struct statement *statement, char mark);

/* Takes all up to the end or one of `stops`, less the blanks around it. */
const char *statement_until(struct statement *statement, const char *stops);

/* Takes a string in double quotes. Escapes stay, but for \" \' and \#. NULL if the file fails. */
const char *statement_quoted(struct statement *statement, const char *what);

/* Fail the file at the line that the statement has reached, and are false. */
bool statement_expected(struct statement *statement, const char *what);
#define statement_reject(statement, ...) sitefile_reject(statement_place(statement), __VA_ARGS__)
struct sitefile *statement_place(struct statement *statement);

#endif
