#include "client/arguments.h"

#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

/* POSIX's getopt() stops at the first operand. With the +, so does GNU's. */
#define SSH_OPTIONS "+1246ab:c:e:fgi:kl:m:no:p:qstvxAB:CD:E:F:GI:J:KL:MNO:P:Q:R:S:TVw:W:XYyZ"
#define CONNECTING "46BbcFIimoPpv"
#define NO_LOGIN "GOQVZ"
#define OF_THE_LOG "Ey"
#define TAKEN_OVER OF_THE_LOG "Jq"
#define PLACE "FJPp"

/* The value in "Keyword=value" or "Keyword value", or NULL if the keyword is another. */
static const char *setting(struct task *task, const char *option, const char *keyword)
{
    option = skip_blanks(option);
    if (!ascii_starts_nocase(option, keyword) || ascii_alnum(option[strlen(keyword)]))
        return NULL;
    option += strlen(keyword);
    option += strspn(option, " \t=\"");
    return task_strndup(task, option, strcspn(option, " \t\""));
}

static void add_option(struct task *task, struct strings *list, int letter, const char *value)
{
    strings_add(task, list, task_printf(task, "-%c", letter));
    if (value != NULL)
        strings_add(task, list, value);
}

static void note_option(struct task *task, int letter, const char *value,
                        struct arguments *arguments)
{
    const char *keywords = letter == 'o' && value != NULL ? value : "";

    /* As in ssh, the first name wins. */
    if (arguments->user == NULL)
        arguments->user = letter == 'l' ? value : setting(task, keywords, "User");
    if (strchr(PLACE, letter) != NULL || setting(task, keywords, "Port") != NULL ||
        setting(task, keywords, "HostName") != NULL)
        strings_add(task, &arguments->place, value);
    if (strchr(CONNECTING, letter) != NULL)
        add_option(task, &arguments->connecting, letter, value);
    arguments->no_login |= strchr(NO_LOGIN, letter) != NULL;
    arguments->log_to_syslog |= letter == 'y';
    arguments->log_file = letter == 'E' ? value : arguments->log_file;
    arguments->config_file = letter == 'F' ? value : arguments->config_file;
    arguments->control = letter == 'O' ? value : arguments->control;
    if (strchr(TAKEN_OVER, letter) == NULL)
        add_option(task, &arguments->options, letter, value);
    else if (strchr(OF_THE_LOG, letter) == NULL)
        add_option(task, &arguments->taken_over, letter, value);
}

bool arguments_take_delegation(const char *word, enum delegation *delegation)
{
    if (strcmp(word, "--delegate") == 0)
        *delegation = DELEGATE_FULL;
    else if (strcmp(word, "--delegate=limited") == 0)
        *delegation = DELEGATE_LIMITED;
    else
        return false;
    return true;
}

/* Reads options up to the next operand. `ended` tells whether "--" stood before that. */
static bool read_options(struct task *task, int argc, char **argv, struct arguments *arguments,
                         bool *ended)
{
    for (;;) {
        const int before = optind;

        if (before < argc && arguments_take_delegation(argv[before], &arguments->delegation)) {
            optind++;
            continue;
        }
        if (before < argc && starts_with(argv[before], "--delegate"))
            return deny(task, REASON_SITE_ERROR, "%s is neither --delegate nor --delegate=limited",
                        argv[before]);

        const int letter = getopt(argc, argv, SSH_OPTIONS);

        *ended = optind > before;
        if (letter == -1 || letter == '?' || letter == '+')
            return letter == -1;
        note_option(task, letter, strchr(SSH_OPTIONS, letter)[1] == ':' ? optarg : NULL, arguments);
    }
}

/* Takes [user@]host and ssh://[user[;parameters]@]host[:port]. */
static void note_destination(struct task *task, const char *destination,
                             struct arguments *arguments)
{
    static const char scheme[] = "ssh://";
    const bool uri = starts_with(destination, scheme);
    const char *start = uri ? destination + strlen(scheme) : destination;
    const char *at = strrchr(start, '@');

    if (at != NULL && arguments->user == NULL)
        arguments->user =
            task_strndup(task, start, uri ? strcspn(start, ";@") : (size_t)(at - start));
    strings_add(task, &arguments->place, at != NULL ? at + 1 : start);
}

void arguments_parse(struct task *task, int argc, char **argv, struct arguments *arguments)
{
    bool ended = false;

    opterr = 0; /* ssh will say what is wrong */
    if (!read_options(task, argc, argv, arguments, &ended) || optind == argc)
        return;

    const char *destination = argv[optind++];
    note_destination(task, destination, arguments);
    /* Options may follow the destination too. */
    if (!ended && !read_options(task, argc, argv, arguments, &ended))
        return;
    arguments->destination = destination;
    for (; optind < argc; optind++)
        strings_add(task, &arguments->command, argv[optind]);
}
