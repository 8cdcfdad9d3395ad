/* The lines of pam_voms.pools. One that is broken, or clashes with an earlier one, is skipped. */
#include "mapper/nss/pools.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/base/text.h"

#define DIGITS "0123456789"
#define LARGEST_ID (UINT32_MAX - 1) /* to setresuid(), -1 means "stay root" */

enum field {
    FIELD_POOL,
    FIELD_SIZE,
    FIELD_FIRST_UID,
    FIELD_GROUP,
    FIELD_GID,
    FIELD_HOME,
    FIELD_SHELL,
    FIELD_COUNT
};

struct parser {
    const struct pools_listener *listener;
    size_t line;
};

PRINTF_LIKE(3, 4)
static void report(const struct parser *parser, bool served, const char *format, ...)
{
    char cause[256] = "";
    va_list arguments;

    if (parser->listener == NULL)
        return;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    parser->listener->report(parser->listener->context,
                             &(struct pools_fault){parser->line, cause, served});
}

#define skip(parser, ...) (report(parser, false, __VA_ARGS__), never())

static char *trim(char *string)
{
    size_t length = strlen(string);

    while (length > 0 && ascii_blank(string[length - 1]))
        string[--length] = '\0';
    return string + strspn(string, " \t");
}

/* Leaves printable ASCII, without the byte-order mark, comment and line ending. */
static bool tidy(const struct parser *parser, char **line, size_t length)
{
    char *text = *line;

    while (length > 0 && text[length - 1] == '\r')
        length--;
    text[length] = '\0';
    if (strlen(text) != length)
        return skip(parser, "a NUL byte: the file is UTF-16 or damaged; save it as UTF-8");
    if (strchr(text, '\r') != NULL)
        return skip(parser, "a carriage return inside the line; end lines with LF or CRLF");
    /* On any line, since files get joined with cat. */
    while (strncmp(text, "\xef\xbb\xbf", 3) == 0)
        text += 3;
    text[strcspn(text, "#")] = '\0';
    for (char *next = text; *next != '\0'; next++) {
        if (*next == '\t')
            *next = ' ';
        if (*next < ' ' || *next > '~')
            return skip(parser, "byte 0x%02X in column %td is not printable ASCII; retype it",
                        (unsigned char)*next, next - text + 1);
    }
    *line = trim(text);
    return true;
}

static bool take_number(const struct parser *parser, const char *what, const char *field,
                        uint32_t most, uint32_t *number)
{
    const char *next = field;
    uint64_t value = 0;

    for (; ascii_digit(*next) && value <= most; next++)
        value = 10 * value + (uint64_t)(*next - '0');
    if (*next != '\0' || value == 0 || value > most)
        return skip(parser, "the %s \"%.40s\" is not a number from 1 to %" PRIu32, what, field,
                    most);
    *number = (uint32_t)value;
    return true;
}

/* A name of digits alone would read as an id, and one that starts with `-` as an option. */
static bool check_name(const struct parser *parser, const char *what, const char *name, int digits)
{
    bool good = (ascii_alnum(*name) || *name == '_') && name[strspn(name, DIGITS)] != '\0';

    for (const char *next = name; good && *next != '\0'; next++)
        good = ascii_alnum(*next) || strchr("_-.", *next) != NULL;
    if (!good)
        return skip(parser,
                    "the %s \"%.40s\" is not a name; start with a letter, and go on with letters, "
                    "digits, _, - and .",
                    what, name);
    if (strlen(name) + (size_t)digits >= POOL_NAME_SIZE)
        return skip(parser, "the %s \"%.40s\" gives a name of over %d characters; shorten it", what,
                    name, POOL_NAME_SIZE - 1);
    return true;
}

static bool check_paths(const struct parser *parser, const struct pool *pool)
{
    if (pool->home[0] != '/')
        return skip(parser, "the home \"%.80s\" is not an absolute path, such as /home/%%u",
                    pool->home);
    for (const char *next = pool->home; (next = strchr(next, '%')) != NULL; next += 2)
        if (next[1] != 'u' && next[1] != '%')
            return skip(parser, "the home has \"%.2s\"; write %%u for the account, or %%%% for %%",
                        next);
    if (pool->shell[0] != '/' || strpbrk(pool->shell, " \"',;") != NULL)
        return skip(parser, "the shell \"%.80s\" is not one absolute path, such as /bin/bash",
                    pool->shell);
    return true;
}

static int digits_of(uint32_t number)
{
    int digits = POOL_MIN_DIGITS;

    for (; number >= 1000; number /= 10)
        digits++;
    return digits;
}

static bool take_pool(const struct parser *parser, char *line, struct pool *pool)
{
    const char *fields[FIELD_COUNT];
    size_t count = 0;

    for (; line != NULL; count++) {
        const char *field = trim(strsep(&line, ":"));

        if (count < FIELD_COUNT)
            fields[count] = field;
    }
    if (count != FIELD_COUNT)
        return skip(parser, "%zu field%s, not %d; write pool:size:first-uid:group:gid:home:shell",
                    count, count == 1 ? "" : "s", FIELD_COUNT);

    *pool = (struct pool){.name = fields[FIELD_POOL],
                          .group = fields[FIELD_GROUP],
                          .home = fields[FIELD_HOME],
                          .shell = fields[FIELD_SHELL],
                          .line = parser->line};
    return take_number(parser, "size", fields[FIELD_SIZE], POOL_MAX_SIZE, &pool->size) &&
           check_name(parser, "pool", pool->name, digits_of(pool->size)) &&
           take_number(parser, "first uid", fields[FIELD_FIRST_UID], LARGEST_ID - (pool->size - 1),
                       &pool->first_uid) &&
           check_name(parser, "group", pool->group, 0) &&
           take_number(parser, "gid", fields[FIELD_GID], LARGEST_ID, &pool->gid) &&
           check_paths(parser, pool);
}

/* Whether the inner pool's name is the outer's and then nothing but digits: cms and cms1. */
static bool nested(const struct pool *outer, const struct pool *inner)
{
    const char *rest = inner->name;

    for (const char *next = outer->name; *next != '\0'; next++, rest++)
        if (*next != *rest)
            return false;
    return rest[strspn(rest, DIGITS)] == '\0';
}

/* The inner pool's first account has the lowest number in the outer one, so it alone tells. */
static bool share_account(const struct pool *outer, const struct pool *inner,
                          char name[POOL_NAME_SIZE])
{
    if (!nested(outer, inner))
        return false;
    pool_account(inner, 1, name);
    return pool_number(outer, name) != 0;
}

static bool check_against(const struct parser *parser, const struct pool *pool,
                          const struct pool *earlier)
{
    const uint32_t last_uid = earlier->first_uid + (earlier->size - 1);
    char name[POOL_NAME_SIZE];

    if (share_account(earlier, pool, name) || share_account(pool, earlier, name))
        return skip(parser, "the pool %s overlaps %s on line %zu: both have %s; rename it",
                    pool->name, earlier->name, earlier->line, name);
    if (pool->first_uid <= last_uid && earlier->first_uid <= pool->first_uid + (pool->size - 1))
        return skip(parser,
                    "the pool %s overlaps %s on line %zu, which has uids %" PRIu32 " to %" PRIu32
                    "; choose other uids",
                    pool->name, earlier->name, earlier->line, earlier->first_uid, last_uid);
    if ((pool->gid == earlier->gid) != (strcmp(pool->group, earlier->group) == 0))
        return skip(parser,
                    "the pool %s has the group %s with gid %" PRIu32 ", but line %zu has %s with "
                    "gid %" PRIu32 "; give a group one name and one gid",
                    pool->name, pool->group, pool->gid, earlier->line, earlier->group,
                    earlier->gid);
    return true;
}

/* Their accounts differ, but a mapfile's .cms takes cms and any digits, as under LCMAPS. */
static void warn_if_nested(const struct parser *parser, const struct pool *outer,
                           const struct pool *inner)
{
    if (nested(outer, inner))
        report(parser, true,
               "a rule for .%s (line %zu) also leases the accounts of %s (line %zu); rename one",
               outer->name, outer->line, inner->name, inner->line);
}

static bool check_fit(const struct parser *parser, const struct pools *pools,
                      const struct pool *pool)
{
    if (pools->count == POOLS_MAX_COUNT)
        return skip(parser, "more than %d pools", POOLS_MAX_COUNT);
    for (size_t i = 0; i < pools->count; i++)
        if (!check_against(parser, pool, &pools->items[i]))
            return false;
    for (size_t i = 0; parser->listener != NULL && i < pools->count; i++) {
        warn_if_nested(parser, &pools->items[i], pool);
        warn_if_nested(parser, pool, &pools->items[i]);
    }
    return true;
}

int pools_parse(const void *bytes, size_t length, struct pools *pools,
                const struct pools_listener *listener)
{
    static const char shortest_line[] = "a:1:1:a:1:/:/";
    const size_t most = length / sizeof shortest_line + 1;
    struct parser parser = {.listener = listener};

    *pools = (struct pools){
        .items = malloc((most < POOLS_MAX_COUNT ? most : POOLS_MAX_COUNT) * sizeof *pools->items),
        .text = malloc(length + 1)};
    if (pools->items == NULL || pools->text == NULL) {
        pools_free(pools);
        return ENOMEM;
    }
    if (length > 0)
        memcpy(pools->text, bytes, length);

    for (size_t offset = 0; offset < length;) {
        char *line = pools->text + offset;
        const char *newline = memchr(line, '\n', length - offset);
        const size_t line_length = newline != NULL ? (size_t)(newline - line) : length - offset;
        struct pool pool;

        parser.line++;
        offset += line_length + 1;
        if (tidy(&parser, &line, line_length) && *line != '\0' && take_pool(&parser, line, &pool) &&
            check_fit(&parser, pools, &pool))
            pools->items[pools->count++] = pool;
    }
    return 0;
}
