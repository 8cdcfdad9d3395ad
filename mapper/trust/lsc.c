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

static bool end_chain(struct sitefile *file, struct strings *chain, struct lsc *lsc)
{
    if (chain->count == 0)
        return true;
    if (chain->count % 2 != 0)
        return sitefile_reject(file, "the subject \"%s\" has no issuer; add it on the next line",
                               chain->items[chain->count - 1]);

    struct strings *chains = task_grow(file->task, lsc->chains, lsc->count, sizeof *chains);
    if (chains == NULL)
        return false;
    chains[lsc->count++] = *chain;
    lsc->chains = chains;
    *chain = (struct strings){0};
    return true;
}

bool lsc_parse(struct sitefile *file, struct lsc *lsc)
{
    struct strings chain = {0};
    char *line = NULL;

    *lsc = (struct lsc){0};
    while ((line = sitefile_line(file)) != NULL) {
        line += strspn(line, " \t");
        if (*line == '\0' || *line == '#')
            continue;
        if (is_separator(line)) {
            if (!end_chain(file, &chain, lsc))
                return false;
            continue;
        }
        const char *name = read_name(file, line);
        if (name != NULL)
            strings_add(file->task, &chain, name);
    }
    return !file->failed && end_chain(file, &chain, lsc) && !file->task->starved;
}
