#include "mapper/rules/match.h"

#include "mapper/base/wildcard.h"

bool match_any(const char *pattern, const struct strings *spellings)
{
    for (size_t i = 0; i < spellings->count; i++)
        if (wildcard_match(pattern, spellings->items[i]))
            return true;
    return false;
}

bool match_printed(const struct rule *rule, const struct dn *dn)
{
    return wildcard_match(rule->verbatim != NULL ? rule->verbatim : rule->patterns[0], dn->text);
}

void add_fqan_spellings(struct task *task, const struct fqans *fqans, size_t count,
                        struct strings *spellings)
{
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < fqans->items[i].spellings.count; j++)
            strings_add(task, spellings, fqans->items[i].spellings.items[j]);
}
