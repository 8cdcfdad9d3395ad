#include "client/answer.h"

#include <string.h>

#include "client/files.h"
#include "mapper/base/text.h"
#include "pam_voms/front.h"

enum {
    NAME_SIZE = 256
};

static bool is_word(const char *word, const char *punctuation)
{
    return ascii_word(word, punctuation) && *word != '\0' && *word != '-';
}

static bool is_name(const char *name, const char *punctuation)
{
    return is_word(name, punctuation) && *name != '.' && *name != '@' && strlen(name) < NAME_SIZE;
}

bool is_host_pattern(const char *pattern)
{
    return is_word(pattern, "._-:*?!,");
}

bool is_account_name(const char *name)
{
    return is_name(name, "._-@");
}

bool is_host_name(const char *name)
{
    return is_name(name, "._-:");
}

static const char *sentence(struct task *task, const char *output, const char *prefix)
{
    const char *line = find_line(task, output, prefix);

    return line != NULL ? text_printable(task, line) : NULL;
}

struct answer answer_parse(struct task *task, const char *output, const char *wanted)
{
    const char *account = find_line(task, output, FRONT_PERMIT);

    if (account == NULL)
        return (struct answer){.denial = sentence(task, output, FRONT_DENY)};
    if (!is_account_name(account) || (wanted != NULL && strcmp(account, wanted) != 0))
        return (struct answer){0};
    return (struct answer){
        .account = account,
        .methods = find_line(task, output, FRONT_METHODS),
        .key = find_line(task, output, FRONT_KEY),
        .delegated = find_line(task, output, FRONT_DELEGATED) != NULL,
        .no_delegation = sentence(task, output, FRONT_NO_DELEGATION),
    };
}
