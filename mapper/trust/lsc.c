#include "mapper/trust/lsc.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"

/* "------ NEXT CHAIN ------", with any spacing. */
static bool is_separator(const char *line)
{
    const char *words = line + strspn(line, "- \t");

    return *line == '-' && ascii_starts_nocase(words, "next") &&
           ascii_starts_nocase(skip_blanks(words + strlen("next")), "chain");
}

/* Strips quotes or a trailing comment. A `#` starts one only after a blank: names may hold it. */
static const char *read_name(struct sitefile *file, char *line)
{
    char *end = line;

    if (*line == '"') {
        end = strchr(++line, '"');
        if (end == NULL || (*skip_blanks(end + 1) != '\0' && *skip_blanks(end + 1) != '#')) {
            sitefile_fail(file, "the quotes do not enclose the whole name; fix or remove them");
            return NULL;
        }
    } else {
        while (*end != '\0' && !(ascii_blank(*end) && *skip_blanks(end) == '#'))
            end = ascii_blank(*end) ? end + strspn(end, " \t") : end + 1;
    }
    *end = '\0';

    const char *fault = dn_form_fault(line);
    if (fault == NULL && strchr(line, '"') != NULL)
        fault = "a stray quote; remove it";
    if (sitefile_require_utf8(file, line) && fault != NULL)
        sitefile_fail(file, "%s", fault);
    return file->failed ? NULL : task_strndup(file->task, line, strlen(line));
}

static bool add_chain(struct task *task, struct strings *chain, struct lsc *lsc)
{
    struct strings *chains = task_grow(task, lsc->chains, lsc->count, sizeof *chains);

    if (chains == NULL)
        return false;
    chains[lsc->count++] = *chain;
    lsc->chains = chains;
    *chain = (struct strings){0};
    return true;
}

/*
 * Takes the names between two separators. An even number of names are pairs of subject and issuer,
 * and a pair whose subject is not the previous issuer starts a new chain. With an odd number, each
 * name is the issuer of the one before it.
 */
static bool end_block(struct sitefile *file, struct strings *names, struct lsc *lsc)
{
    struct task *task = file->task;
    const size_t step = names->count % 2 == 0 ? 2 : 1;
    struct strings chain = {0};

    if (names->count == 1)
        return sitefile_reject(file, "the subject \"%s\" has no issuer; add it on the next line",
                               names->items[0]);
    for (size_t i = 0; i + 1 < names->count; i += step) {
        if (i > 0 && step == 2 &&
            strcmp(dn_key(task, names->items[i - 1]), dn_key(task, names->items[i])) != 0 &&
            !add_chain(task, &chain, lsc))
            return false;
        strings_add(task, &chain, names->items[i]);
        strings_add(task, &chain, names->items[i + 1]);
    }
    *names = (struct strings){0};
    return chain.count == 0 || add_chain(task, &chain, lsc);
}

bool lsc_parse(struct sitefile *file, struct lsc *lsc)
{
    struct strings names = {0};
    char *line = NULL;

    *lsc = (struct lsc){0};
    while ((line = sitefile_line(file)) != NULL) {
        line += strspn(line, " \t");
        if (*line == '\0' || *line == '#')
            continue;
        if (is_separator(line)) {
            if (!end_block(file, &names, lsc))
                return false;
            continue;
        }
        const char *name = read_name(file, line);
        if (name != NULL)
            strings_add(file->task, &names, name);
    }
    return !file->failed && end_block(file, &names, lsc) && !file->task->starved;
}
