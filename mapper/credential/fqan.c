#include "mapper/credential/fqan.h"

#include <string.h>

#include "mapper/base/text.h"

static size_t name_length(const char *text)
{
    size_t length = 0;

    if (!ascii_alnum(*text))
        return 0;
    while (ascii_alnum(text[length]) || (text[length] != '\0' && strchr("_.-", text[length])))
        length++;
    return length;
}

bool fqan_is_name(const char *text)
{
    return *text != '\0' && text[name_length(text)] == '\0';
}

/* Takes "/Role=NAME" or the like, and gives the name; "NULL" if that does not come next. */
static const char *take_part(struct task *task, const char **cursor, const char *label)
{
    if (!starts_with(*cursor, label))
        return "NULL";

    const char *name = *cursor + strlen(label);
    const size_t length = name_length(name);
    if (length > 0)
        *cursor = name + length;
    return task_strndup(task, name, length);
}

static void add_spellings(struct task *task, struct fqan *fqan, const char *capability)
{
    const bool has_role = strcmp(fqan->role, "NULL") != 0;
    const bool has_capability = strcmp(capability, "NULL") != 0;
    const char *const stems[] = {fqan->group,
                                 task_printf(task, "%s/Role=%s", fqan->group, fqan->role)};

    /* A part that is NULL may be left out or written. The shortest spelling comes first. */
    for (size_t i = has_role; i < COUNT_OF(stems); i++) {
        if (!has_capability)
            strings_add(task, &fqan->spellings, stems[i]);
        strings_add(task, &fqan->spellings,
                    task_printf(task, "%s/Capability=%s", stems[i], capability));
    }
}

bool fqan_parse(struct task *task, const char *text, struct fqan *fqan)
{
    const char *next = text;

    while (*next == '/') {
        const size_t length = name_length(next + 1);

        if (length == 0 || next[1 + length] == '=')
            break;
        next += 1 + length;
    }
    *fqan = (struct fqan){.group = task_strndup(task, text, (size_t)(next - text))};
    fqan->role = take_part(task, &next, "/Role=");

    const char *capability = take_part(task, &next, "/Capability=");
    if (*fqan->group == '\0' || *next != '\0')
        return deny(task, REASON_AC_INVALID,
                    "\"%.200s\" is not an FQAN of the form /vo[/group]...[/Role=role]", text);
    fqan->vo = task_strndup(task, text + 1, name_length(text + 1));
    add_spellings(task, fqan, capability);
    if (task->starved)
        return false;
    fqan->text = fqan->spellings.items[0];
    return true;
}

bool fqans_add(struct task *task, struct fqans *fqans, const char *text)
{
    if (fqans->count == FQAN_MAX_COUNT)
        return deny(task, REASON_TOO_LARGE, "there are more than %d FQANs", FQAN_MAX_COUNT);

    struct fqan *items = task_grow(task, fqans->items, fqans->count, sizeof *items);
    if (items == NULL || !fqan_parse(task, text, &items[fqans->count]))
        return false;
    fqans->items = items;
    fqans->count++;
    return true;
}

struct strings fqans_text(struct task *task, const struct fqans *fqans)
{
    struct strings texts = {0};

    for (size_t i = 0; i < fqans->count; i++)
        strings_add(task, &texts, fqans->items[i].text);
    return texts;
}
