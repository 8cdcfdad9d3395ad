#include "mapper/trust/namespaces/bre.h"

#include <string.h>

#include "mapper/base/text.h"

enum {
    MAX_DEPTH = 32,
    MAX_REPEAT = 255, /* POSIX's RE_DUP_MAX */
    UNBOUNDED = MAX_REPEAT + 1,
    NONE = BRE_MAX_STEPS + 1 /* in place of a step's number */
};

static const char too_complex[] = "it is too long or repeats too much; split it";

/* A byte that is not UTF-8 stands for itself. */
static uint32_t take_character(const char **cursor)
{
    uint32_t character = 0;
    const size_t length = utf8_decode(*cursor, &character);

    *cursor += length > 0 ? length : 1;
    return character;
}

static uint32_t lower(uint32_t character)
{
    return character < 0x80 ? (uint32_t)ascii_lower((char)character) : character;
}

/* `character` is in lower case. */
static bool in_range(uint32_t character, uint32_t first, uint32_t last)
{
    const uint32_t upper =
        character >= 'a' && character <= 'z' ? character - ('a' - 'A') : character;

    return (character >= first && character <= last) || (upper >= first && upper <= last);
}

/* Tests against a class such as [:digit:], and steps over it. False if there is no such class. */
static bool take_class(const char **cursor, uint32_t character, bool *member)
{
    static const struct {
        const char *name;
        const char *ranges; /* first and last, in pairs */
    } classes[] = {
        {"[:alnum:]", "09az"},     {"[:alpha:]", "az"},
        {"[:blank:]", "  \t\t"},   {"[:cntrl:]", "\x01\x1f\x7f\x7f"},
        {"[:digit:]", "09"},       {"[:graph:]", "!~"},
        {"[:lower:]", "az"},       {"[:print:]", " ~"},
        {"[:punct:]", "!/:@[`{~"}, {"[:space:]", "  \t\r"},
        {"[:upper:]", "az"},       {"[:xdigit:]", "09af"},
    };

    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        if (!starts_with(*cursor, classes[i].name))
            continue;
        for (const char *range = classes[i].ranges; *range != '\0'; range += 2)
            *member |= in_range(character, (uint32_t)range[0], (uint32_t)range[1]);
        *cursor += strlen(classes[i].name);
        return true;
    }
    return false;
}

/* A character of a set, bare or as [.c.] or [=c=]. 0 if there is none. */
static uint32_t take_element(const char **cursor)
{
    if (**cursor == '\0' || starts_with(*cursor, "[:"))
        return 0;
    if (!starts_with(*cursor, "[.") && !starts_with(*cursor, "[="))
        return take_character(cursor);

    const char closing[] = {(*cursor)[1], ']', '\0'};
    *cursor += 2;
    const uint32_t character = **cursor != '\0' ? take_character(cursor) : 0;
    if (!starts_with(*cursor, closing))
        return 0;
    *cursor += 2;
    return character;
}

/* Tests against the set that opens at `set`. Returns what follows it; NULL if it is ill-formed. */
static const char *test_set(const char *set, uint32_t character, bool *member)
{
    const bool negated = set[1] == '^';
    const char *next = set + 1 + negated;
    bool found = false;

    do {
        if (take_class(&next, character, &found))
            continue;
        const uint32_t first = take_element(&next);
        uint32_t last = first;

        if (next[0] == '-' && next[1] != ']') {
            next++;
            last = take_element(&next);
        }
        if (first == 0 || last < first)
            return NULL;
        found |= in_range(character, first, last);
    } while (*next != ']');
    *member = found != negated;
    return next + 1;
}

struct group {
    size_t start;
    size_t open_jump; /* ends the previous alternative, and does not yet know where to go */
};

struct compiler {
    struct bre *bre;
    const char *next;
    const char *after_class; /* the end of the latest `.`, set or group */
    size_t atom;             /* where the steps that a `*` would repeat begin */
    size_t depth;
    struct group groups[MAX_DEPTH];
};

static const char *emit(struct bre *bre, enum bre_op op, int32_t value)
{
    if (bre->count == BRE_MAX_STEPS)
        return too_complex;
    bre->steps[bre->count++] = (struct bre_step){op, value};
    return NULL;
}

static const char *emit_atom(struct compiler *compiler, enum bre_op op, int32_t value)
{
    compiler->atom = compiler->bre->count;
    return emit(compiler->bre, op, value);
}

/* Writes the atom out `least` times, then as optional up to `most`. Jumps are relative. */
static const char *repeat(struct compiler *compiler, size_t least, size_t most)
{
    struct bre *bre = compiler->bre;

    if (compiler->atom == NONE)
        return "there is nothing before the * or \\{ to repeat; write .* for any text";
    const size_t length = bre->count - compiler->atom;
    const size_t copies = most == UNBOUNDED ? least + 1 : most;
    const size_t size = length * sizeof *bre->steps;

    /* The far end of the array holds the original meanwhile. */
    if (compiler->atom + copies * (length + 1) + 1 + length > BRE_MAX_STEPS)
        return too_complex;
    const struct bre_step *original =
        memmove(bre->steps + BRE_MAX_STEPS - length, bre->steps + compiler->atom, size);
    bre->count = compiler->atom;
    for (size_t i = 0; i < copies; i++) {
        if (i >= least)
            (void)emit(bre, BRE_FORK, (int32_t)length + (most == UNBOUNDED ? 2 : 1));
        memcpy(bre->steps + bre->count, original, size);
        bre->count += length;
    }
    return most == UNBOUNDED ? emit(bre, BRE_JUMP, -(int32_t)length - 1) : NULL;
}

/* Leaves `number` alone if there is none, or if it is too large. */
static void take_number(const char **cursor, size_t *number)
{
    const char *next = *cursor;
    size_t value = 0;

    while (ascii_digit(*next) && value <= MAX_REPEAT)
        value = 10 * value + (size_t)(*next++ - '0');
    if (next > *cursor && value <= MAX_REPEAT) {
        *cursor = next;
        *number = value;
    }
}

static const char *compile_interval(struct compiler *compiler)
{
    size_t least = UNBOUNDED;

    take_number(&compiler->next, &least);
    size_t most = least;
    if (*compiler->next == ',') {
        compiler->next++;
        most = UNBOUNDED;
        take_number(&compiler->next, &most);
    }
    if (least == UNBOUNDED || most < least || !starts_with(compiler->next, "\\}"))
        return "write a count as \\{2\\}, \\{2,\\} or \\{2,5\\}, up to 255";
    compiler->next += 2;
    return repeat(compiler, least, most);
}

static void end_alternative(struct bre *bre, const struct group *group)
{
    if (group->open_jump != NONE)
        bre->steps[group->open_jump].value = (int32_t)(bre->count - group->open_jump);
}

/* Puts a fork before all that the group holds so far, and a jump after it. */
static const char *compile_alternative(struct compiler *compiler)
{
    struct bre *bre = compiler->bre;
    struct group *group = &compiler->groups[compiler->depth];
    struct bre_step *start = bre->steps + group->start;
    const size_t length = bre->count - group->start;

    if (bre->count + 2 > BRE_MAX_STEPS)
        return too_complex;
    end_alternative(bre, group);
    memmove(start + 1, start, length * sizeof *start);
    *start = (struct bre_step){BRE_FORK, (int32_t)length + 2};
    group->open_jump = ++bre->count;
    compiler->atom = NONE;
    return emit(bre, BRE_JUMP, 0);
}

static const char *compile_escape(struct compiler *compiler)
{
    struct bre *bre = compiler->bre;
    const bool plus_repeats = compiler->next - 1 == compiler->after_class;

    if (*compiler->next == '\0')
        return "it ends in a backslash";
    if (ascii_alnum(*compiler->next))
        return "back-references and escapes such as \\d are not supported; use a set such as [0-9]";
    const uint32_t character = take_character(&compiler->next);
    switch (character) {
    case '(':
        if (++compiler->depth == MAX_DEPTH)
            return too_complex;
        compiler->groups[compiler->depth] = (struct group){bre->count, NONE};
        compiler->atom = NONE;
        return NULL;
    case ')':
        if (compiler->depth == 0)
            return "a \\) has no \\(; a bracket in a name takes no backslash";
        end_alternative(bre, &compiler->groups[compiler->depth]);
        compiler->atom = compiler->groups[compiler->depth--].start;
        compiler->after_class = compiler->next;
        return NULL;
    case '|':
        return compile_alternative(compiler);
    case '{':
        return compile_interval(compiler);
    case '?':
        return repeat(compiler, 0, 1);
    default:
        return character == '+' && plus_repeats
                   ? repeat(compiler, 1, UNBOUNDED)
                   : emit_atom(compiler, BRE_CHARACTER, (int32_t)character);
    }
}

static const char *compile_next(struct compiler *compiler)
{
    struct bre *bre = compiler->bre;
    const char *here = compiler->next;
    const uint32_t character = take_character(&compiler->next);
    const char *after = compiler->next;
    bool member = false;

    if (character == '\\')
        return compile_escape(compiler);
    if (character == '*')
        return repeat(compiler, 0, UNBOUNDED);
    if (character == '.') {
        compiler->after_class = after;
        return emit_atom(compiler, BRE_ANY, 0);
    }
    if (character == '[') {
        compiler->next = compiler->after_class = test_set(here, 0, &member);
        if (compiler->next == NULL)
            return "a [ is not closed, or holds a bad range or class; write \\[ for the character";
        return emit_atom(compiler, BRE_SET, (int32_t)(here - bre->pattern));
    }
    if (character == '^' && compiler->atom == NONE && (here == bre->pattern || here[-1] != '^'))
        return emit(bre, BRE_START, 0);
    if (character == '$' &&
        (*after == '\0' || starts_with(after, "\\)") || starts_with(after, "\\|")))
        return emit(bre, BRE_END, 0);
    return emit_atom(compiler, BRE_CHARACTER, (int32_t)lower(character));
}

const char *bre_compile(struct bre *bre, const char *pattern)
{
    struct compiler compiler = {.bre = bre, .next = pattern, .atom = NONE, .groups = {{0, NONE}}};
    const char *fault = strlen(pattern) > BRE_MAX_STEPS ? too_complex : NULL;

    bre->pattern = pattern;
    bre->count = 0;
    while (fault == NULL && *compiler.next != '\0')
        fault = compile_next(&compiler);
    if (fault == NULL && compiler.depth > 0)
        fault = "a \\( is not closed; a bracket in a name takes no backslash";
    end_alternative(bre, &compiler.groups[0]);
    return fault;
}

/* The steps that the match may have reached, each once. The one after the last is success. */
struct reach {
    size_t count;
    uint16_t steps[BRE_MAX_STEPS + 1];
    bool has[BRE_MAX_STEPS + 1];
};

static void add(struct reach *reach, int32_t step)
{
    if (!reach->has[step]) {
        reach->has[step] = true;
        reach->steps[reach->count++] = (uint16_t)step;
    }
}

/* Adds every step that can be reached without taking a character. */
static void spread(const struct bre *bre, struct reach *reach, bool at_start, bool at_end)
{
    for (size_t i = 0; i < reach->count; i++) {
        const uint16_t at = reach->steps[i];

        if (at == bre->count)
            continue;
        const enum bre_op op = bre->steps[at].op;
        if (op == BRE_FORK || op == BRE_JUMP)
            add(reach, at + bre->steps[at].value);
        if (op == BRE_FORK || (op == BRE_START && at_start) || (op == BRE_END && at_end))
            add(reach, at + 1);
    }
}

static bool takes(const struct bre *bre, const struct bre_step *step, uint32_t character)
{
    bool member = false;

    if (step->op == BRE_SET)
        return test_set(bre->pattern + step->value, character, &member) != NULL && member;
    return step->op == BRE_ANY || (step->op == BRE_CHARACTER && (uint32_t)step->value == character);
}

bool bre_match(const struct bre *bre, const char *string)
{
    struct reach reaches[2] = {{0}, {0}};
    struct reach *now = &reaches[0];

    add(now, 0);
    spread(bre, now, true, *string == '\0');
    while (*string != '\0' && now->count > 0) {
        struct reach *next = &reaches[now == reaches];
        const uint32_t character = lower(take_character(&string));

        while (now->count > 0) {
            const uint16_t at = now->steps[--now->count];

            now->has[at] = false;
            if (at < bre->count && takes(bre, &bre->steps[at], character))
                add(next, at + 1);
        }
        now = next;
        spread(bre, now, false, *string == '\0');
    }
    return now->has[bre->count];
}
