#include "mapper/lease/postgresql/uri.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

/* libpq reads an empty path as "look in $HOME". No one can make this file. */
#define NO_FILE "/dev/null/none"

enum {
    FIRST_WITH_SYSTEM_CAS = 160000 /* as PQlibVersion() counts */
};

static const char *const file_keywords[] = {"passfile", "sslcert", "sslkey", "sslrootcert",
                                            "sslcrl"};

/* The lists that have an item for each server. */
enum {
    HOST,
    ADDRESS,
    PORT
};
static const char *const server_keywords[] = {
    [HOST] = "host", [ADDRESS] = "hostaddr", [PORT] = "port"};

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

/* No setting stops libpq from opening the files that these name, and a user of su can set them. */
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

static bool trusts_system(const PQconninfoOption *options)
{
    return strcmp(given_or(options, "sslrootcert", ""), "system") == 0;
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
static bool check(struct task *task, const struct libpq *libpq, const PQconninfoOption *options)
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
    /* An older libpq would trust a file named "system" in the working folder. */
    if (trusts_system(options) && libpq->PQlibVersion() < FIRST_WITH_SYSTEM_CAS)
        return deny(task, REASON_SITE_ERROR,
                    "sslrootcert=system needs libpq 16 or later; in the URI of the lease store, "
                    "give the whole path of the CA's certificate");
    return true;
}

/* The value that has libpq behave as if the option's environment variable were not set. */
static const char *neutral_value(const PQconninfoOption *option)
{
    if (strcmp(option->keyword, "sslcertmode") == 0)
        return "allow";
    if (strcmp(option->keyword, "require_auth") == 0)
        return "none,password,md5,scram-sha-256,gss";
    return option->compiled != NULL ? option->compiled : "";
}

static const char *common_settings(struct task *task, const PQconninfoOption *options, bool writer)
{
    struct text text = {.task = task};

    for (const PQconninfoOption *option = options; option->keyword != NULL; option++)
        if (option->envvar != NULL && getenv(option->envvar) != NULL)
            add_setting(&text, option->keyword, neutral_value(option));
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        add_setting(&text, defaults[i].keyword, defaults[i].value);
    for (size_t i = 0; i < COUNT_OF(file_keywords); i++)
        add_setting(&text, file_keywords[i], NO_FILE);
    /* If libpq cannot load the file of CRLs, it silently ignores the folder too. */
    if (given(options, "sslcrldir") != NULL)
        add_setting(&text, "sslcrl", "");
    if (trusts_system(options))
        add_setting(&text, "sslmode", "verify-full");
    add_setting(&text, "target_session_attrs", writer ? "read-write" : "any");
    for (const PQconninfoOption *option = options; option->keyword != NULL; option++)
        if (option->val != NULL && *option->val != '\0')
            add_setting(&text, option->keyword, option->val);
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

static bool needs_look_up(const char *host)
{
    struct in6_addr address;

    /* The first two start the name of a Unix socket, and only an IPv6 address has a colon. */
    return *host != '/' && *host != '@' && *host != '\0' && strchr(host, ':') == NULL &&
           inet_pton(AF_INET, host, &address) != 1;
}

/* Without blocking, libpq would wait for ever on a host that hangs; so each gets its own string. */
static bool list_servers(struct task *task, const PQconninfoOption *options, const char *common,
                         struct uri *uri)
{
    struct strings lists[COUNT_OF(server_keywords)];
    size_t count = 0;

    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        lists[i] = split(task, given_or(options, server_keywords[i], ""));
        count = lists[i].count > count ? lists[i].count : count;
    }
    if ((uri->servers = task_alloc(task, count * sizeof *uri->servers)) == NULL)
        return false;
    for (size_t server = 0; server < count; server++) {
        struct text text = {.task = task};
        const char *values[COUNT_OF(lists)];

        text_add(&text, common);
        for (size_t i = 0; i < COUNT_OF(lists); i++) {
            if (lists[i].count != 1 && lists[i].count != count)
                return deny(task, REASON_SITE_ERROR,
                            "the URI of the lease store has %zu servers and %zu of %s", count,
                            lists[i].count, server_keywords[i]);
            values[i] = lists[i].items[lists[i].count == 1 ? 0 : server];
            add_setting(&text, server_keywords[i], values[i]);
        }
        uri->servers[uri->server_count++] = (struct server){
            text_string(&text),
            *values[ADDRESS] == '\0' && needs_look_up(values[HOST]) ? values[HOST] : NULL};
    }
    return !task->starved;
}

static const char *copy_given(struct task *task, const PQconninfoOption *options,
                              const char *keyword)
{
    const char *value = given(options, keyword);

    return value != NULL ? task_printf(task, "%s", value) : NULL;
}

static void describe(struct task *task, const PQconninfoOption *options, struct uri *uri)
{
    uri->label = task_printf(task, "PostgreSQL at %s",
                             given_or(options, "host", given_or(options, "hostaddr", "localhost")));
    uri->user = task_printf(task, "%s", given_or(options, "user", ""));
    uri->passfile = copy_given(task, options, "passfile");
    uri->crl_file = copy_given(task, options, "sslcrl");
    uri->crl_folder = copy_given(task, options, "sslcrldir");
    uri->key_file = copy_given(task, options, "sslkey");
    uri->trusts_system = trusts_system(options);
    uri->has_ca_file = given(options, "sslrootcert") != NULL && !uri->trusts_system;
    for (size_t i = 0; i < COUNT_OF(file_keywords); i++) {
        const char *path = copy_given(task, options, file_keywords[i]);

        if (path != NULL && !(uri->trusts_system && strcmp(file_keywords[i], "sslrootcert") == 0))
            strings_add(task, &uri->files, path);
    }
}

bool uri_read(struct task *task, const struct libpq *libpq, const char *string, bool writer,
              struct uri *uri)
{
    PQconninfoOption *options = libpq->PQconninfoParse(string, NULL);

    *uri = (struct uri){0};
    if (options == NULL)
        return deny(task, REASON_SITE_ERROR,
                    "libpq cannot read the URI of the lease store; write "
                    "postgresql://USER@HOST:PORT/DATABASE?KEYWORD=VALUE&KEYWORD=VALUE");
    const bool valid = check(task, libpq, options) &&
                       list_servers(task, options, common_settings(task, options, writer), uri);
    if (valid)
        describe(task, options, uri);
    libpq->PQconninfoFree(options);
    return valid && !task->starved;
}

static bool is_whole(struct task *task, const char *path)
{
    return *path == '/' || deny(task, REASON_SITE_ERROR,
                                "the URI of the lease store names %s; give its whole path", path);
}

static bool is_file(const char *path, const char *file)
{
    return file != NULL && strcmp(path, file) == 0;
}

static bool file_usable(struct task *task, struct uri *uri, const char *path)
{
    struct sitefile *file = is_whole(task, path) ? sitefile_open(task, path, MUST_EXIST) : NULL;

    if (file == NULL)
        return false;
    sitefile_close(file);
    if ((is_file(path, uri->passfile) || is_file(path, uri->key_file)) &&
        (size_t)file->status.st_size > uri->secret_size)
        uri->secret_size = (size_t)file->status.st_size;
    /* libpq would say so on the standard error, and go on without the password. */
    if (is_file(path, uri->passfile) && (file->status.st_mode & (S_IRWXG | S_IRWXO)) != 0)
        return deny(task, REASON_SITE_ERROR,
                    "%s holds a password and is open to others; run chmod 600 on it", path);
    return true;
}

bool uri_usable(struct task *task, struct uri *uri)
{
    for (size_t i = 0; i < COUNT_OF(untamed_variables); i++)
        if (getenv(untamed_variables[i]) != NULL)
            return deny(task, REASON_SITE_ERROR,
                        "%s is set, and the environment may not steer the lease store; unset it",
                        untamed_variables[i]);
    for (size_t i = 0; i < uri->files.count; i++)
        if (!file_usable(task, uri, uri->files.items[i]))
            return false;
    return uri->crl_folder == NULL ||
           (is_whole(task, uri->crl_folder) && sitedir_check(task, uri->crl_folder, NULL));
}
