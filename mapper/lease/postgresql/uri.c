#include "mapper/lease/postgresql/uri.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

/* libpq reads an empty path as "look in $HOME". No one can make this file. */
#define NO_FILE "/dev/null/none"

static const char *const file_keywords[] = {"passfile", "sslcert", "sslkey", "sslrootcert",
                                            "sslcrl"};

/* The lists that have an item for each server. */
static const char *const server_keywords[] = {"host", "hostaddr", "port"};

static const struct {
    const char *keyword;
    const char *value;
} defaults[] = {
    {"application_name", "pam_voms"},
    {"client_encoding", "UTF8"},
    {"gssencmode", "disable"}, /* it would use the caller's Kerberos ticket */
    {"sslmode", "prefer"},     /* libpq's own default, unless PGREQUIRESSL is set */
    {"sslpassword", "none"},   /* OpenSSL would ask for one on the terminal */
};

/*
 * No setting stops libpq from opening the files that these name, which a user of su could choose.
 * Nor can we unset them, since the process may have threads.
 */
static const char *const untamed_variables[] = {"PGSERVICE", "PGLOCALEDIR"};

/* The value that the URI gives, or NULL. */
static const char *given(const PQconninfoOption *options, const char *keyword)
{
    for (; options->keyword != NULL; options++)
        if (strcmp(options->keyword, keyword) == 0)
            return options->val != NULL && *options->val != '\0' ? options->val : NULL;
    return NULL;
}

static const char *given_or(const PQconninfoOption *options, const char *keyword, const char *other)
{
    const char *value = given(options, keyword);

    return value != NULL ? value : other;
}

/* Of two settings with one keyword, libpq takes the later. */
static void add_setting(struct text *text, const char *keyword, const char *value)
{
    text_add(text, keyword);
    text_add_char(text, '=');
    text_add_enclosed(text, '\'', value);
    text_add_char(text, ' ');
}

/* No message quotes the URI, since a mistyped one may hold a password anywhere. */
static bool check(struct task *task, const PQconninfoOption *options)
{
    const char *ports = given_or(options, "port", "");

    for (const PQconninfoOption *option = options; option->keyword != NULL; option++)
        if (option->val != NULL && strcmp(option->dispchar, "*") == 0)
            return deny(task, REASON_SITE_ERROR,
                        "the URI of the lease store holds a password, which every user can read; "
                        "move it to a file of mode 0600 and add ?passfile=FILE");
    if (given(options, "service") != NULL)
        return deny(task, REASON_SITE_ERROR,
                    "the URI of the lease store names a service, whose file the environment "
                    "would pick; name the host in the URI");
    if (ports[strspn(ports, "0123456789,")] != '\0' ||
        strchr(given_or(options, "host", ""), '@') != NULL ||
        strchr(given_or(options, "dbname", ""), '@') != NULL)
        return deny(task, REASON_SITE_ERROR,
                    "the URI of the lease store has a bad port or a stray @; write "
                    "postgresql://USER@HOST:PORT/DATABASE?passfile=FILE");
    return true;
}

/* What the store counts on, however the server and the role are set up. */
static const char *session_options(struct task *task, const PQconninfoOption *options, int timeout)
{
    return task_printf(task,
                       "%s -c search_path=pam_voms -c synchronous_commit=on -c jit=off"
                       " -c default_transaction_isolation=read\\ committed"
                       " -c statement_timeout=%ds -c idle_in_transaction_session_timeout=%ds",
                       given_or(options, "options", ""), timeout, timeout);
}

static const char *common_settings(struct task *task, const PQconninfoOption *options, int timeout,
                                   bool writer)
{
    struct text text = {.task = task};

    for (const PQconninfoOption *option = options; option->keyword != NULL; option++)
        if (option->envvar != NULL && getenv(option->envvar) != NULL)
            add_setting(&text, option->keyword, option->compiled != NULL ? option->compiled : "");
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        add_setting(&text, defaults[i].keyword, defaults[i].value);
    for (size_t i = 0; i < COUNT_OF(file_keywords); i++)
        add_setting(&text, file_keywords[i], NO_FILE);
    add_setting(&text, "target_session_attrs", writer ? "read-write" : "any");
    for (const PQconninfoOption *option = options; option->keyword != NULL; option++)
        if (option->val != NULL && *option->val != '\0')
            add_setting(&text, option->keyword, option->val);
    add_setting(&text, "options", session_options(task, options, timeout));
    return text_string(&text);
}

static struct strings split(struct task *task, const char *list)
{
    struct strings items = {0};

    do {
        const size_t length = strcspn(list, ",");

        strings_add(task, &items, task_strndup(task, list, length));
        list += length;
    } while (*list++ == ',');
    return items;
}

/* Without blocking, libpq would wait for ever on a host that hangs; so each gets its own string. */
static bool list_servers(struct task *task, const PQconninfoOption *options, const char *common,
                         struct strings *servers)
{
    struct strings lists[COUNT_OF(server_keywords)];
    size_t count = 0;

    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        lists[i] = split(task, given_or(options, server_keywords[i], ""));
        count = lists[i].count > count ? lists[i].count : count;
    }
    for (size_t server = 0; server < count; server++) {
        struct text text = {.task = task};

        text_add(&text, common);
        for (size_t i = 0; i < COUNT_OF(lists); i++) {
            if (lists[i].count != 1 && lists[i].count != count)
                return deny(task, REASON_SITE_ERROR,
                            "the URI of the lease store has %zu servers and %zu of %s", count,
                            lists[i].count, server_keywords[i]);
            add_setting(&text, server_keywords[i],
                        lists[i].items[lists[i].count == 1 ? 0 : server]);
        }
        strings_add(task, servers, text_string(&text));
    }
    return !task->starved;
}

static void describe(struct task *task, const PQconninfoOption *options, struct uri *uri)
{
    uri->label = task_printf(task, "PostgreSQL at %s",
                             given_or(options, "host", given_or(options, "hostaddr", "localhost")));
    uri->user = task_printf(task, "%s", given_or(options, "user", ""));
    for (size_t i = 0; i < COUNT_OF(file_keywords); i++) {
        const char *path = given(options, file_keywords[i]);

        /* Since version 16, sslrootcert=system stands for the host's own CAs. */
        if (path == NULL ||
            (strcmp(file_keywords[i], "sslrootcert") == 0 && strcmp(path, "system") == 0))
            continue;
        path = task_printf(task, "%s", path);
        strings_add(task, &uri->files, path);
        if (strcmp(file_keywords[i], "passfile") == 0)
            uri->passfile = path;
    }
}

bool uri_read(struct task *task, const struct libpq *libpq, const char *string, int timeout,
              bool writer, struct uri *uri)
{
    PQconninfoOption *options = libpq->PQconninfoParse(string, NULL);

    *uri = (struct uri){0};
    if (options == NULL)
        return deny(task, REASON_SITE_ERROR,
                    "libpq cannot read the URI of the lease store; write "
                    "postgresql://USER@HOST:PORT/DATABASE?KEYWORD=VALUE&KEYWORD=VALUE");
    const bool valid =
        check(task, options) &&
        list_servers(task, options, common_settings(task, options, timeout, writer), &uri->servers);
    if (valid)
        describe(task, options, uri);
    libpq->PQconninfoFree(options);
    return valid && !task->starved;
}

static bool file_usable(struct task *task, const char *path, bool secret)
{
    if (*path != '/')
        return deny(task, REASON_SITE_ERROR,
                    "the URI of the lease store names the file %s; give its whole path", path);

    struct sitefile *file = sitefile_open(task, path, MUST_EXIST);
    if (file == NULL)
        return false;
    sitefile_close(file);
    /* libpq would say so on the standard error, and go on without the password. */
    if (secret && (file->status.st_mode & (S_IRWXG | S_IRWXO)) != 0)
        return deny(task, REASON_SITE_ERROR,
                    "%s holds a password and is open to others; run chmod 600 on it", path);
    return true;
}

bool uri_usable(struct task *task, const struct uri *uri)
{
    for (size_t i = 0; i < COUNT_OF(untamed_variables); i++)
        if (getenv(untamed_variables[i]) != NULL)
            return deny(task, REASON_SITE_ERROR,
                        "%s is set, and the environment may not steer the lease store; unset it",
                        untamed_variables[i]);
    for (size_t i = 0; i < uri->files.count; i++)
        if (!file_usable(task, uri->files.items[i], uri->files.items[i] == uri->passfile))
            return false;
    return true;
}
