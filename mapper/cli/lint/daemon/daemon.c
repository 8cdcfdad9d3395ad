#include "mapper/cli/lint/daemon/daemon.h"

#include <string.h>

#include "mapper/cli/lint/daemon/start_options.h"
#include "mapper/cli/lint/program.h"

enum {
    MAX_ORIGINS = 8,
    MAX_FIXED = 20 /* accounts of each kind to ask about; a grid-mapfile may name thousands */
};

struct daemon daemon_find(struct task *task, const char *name, const char *config)
{
    struct daemon daemon = {.name = name,
                            .program = program_find(task, name),
                            .options = sshd_start_options(task, name)};

    for (size_t i = 0; i < daemon.options.count; i++) {
        const char *word = daemon.options.items[i];

        if (strcmp(word, "-f") == 0 && i + 1 < daemon.options.count)
            config = daemon.options.items[i + 1];
        else if (starts_with(word, "-f/"))
            config = word + strlen("-f");
    }
    daemon.config = sshd_config_read(task, config);
    return daemon;
}

/* Something that the first pattern in a Match line's list selects, or NULL. */
static const char *example_of(struct task *task, const struct sshd_setting *match,
                              const char *criterion)
{
    const char *list = sshd_match_value(match, criterion);
    struct text example = {.task = task};
    size_t dots = 0;

    if (list == NULL)
        return NULL;
    for (list += *list == '!'; *list != '\0' && *list != ',' && *list != '/'; list++) {
        text_add_bytes(&example, *list == '*' || *list == '?' ? "1" : list, 1);
        dots += *list == '.';
    }
    if (ends_with(criterion, "Address") && strchr(text_string(&example), ':') == NULL)
        for (; dots < 3; dots++)
            text_add(&example, ".1");
    return text_string(&example);
}

static size_t list_origins(struct task *task, const struct sshd_config *config,
                           struct sshd_origin origins[MAX_ORIGINS])
{
    const struct sshd_setting *port = sshd_config_find(config, "Port");
    size_t count = 1;

    origins[0] = (struct sshd_origin){.local_port = port != NULL ? port->words.items[0] : NULL};
    for (size_t i = 0; i < config->count && count < MAX_ORIGINS; i++) {
        const struct sshd_setting *match = &config->settings[i];
        struct sshd_origin origin = {
            example_of(task, match, "Address"), example_of(task, match, "Host"),
            example_of(task, match, "LocalAddress"), example_of(task, match, "LocalPort")};

        if (origin.address == NULL && origin.host == NULL && origin.local_address == NULL &&
            origin.local_port == NULL)
            continue;
        if (origin.local_port == NULL)
            origin.local_port = origins[0].local_port;
        origins[count++] = origin;
    }
    return count;
}

static void add_login(struct task *task, struct daemon *daemon, struct login login)
{
    struct login *logins = task_grow(task, daemon->logins, daemon->login_count, sizeof *logins);

    if (logins == NULL)
        return;
    logins[daemon->login_count++] = login;
    daemon->logins = logins;
}

/* An account that does not exist is another topic's finding. */
static void add_account(struct task *task, struct daemon *daemon, const char *name,
                        struct login login)
{
    for (size_t i = 0; i < daemon->login_count; i++)
        if (strcmp(daemon->logins[i].user->pw_name, name) == 0)
            return;
    if (user_by_name(task, name, &login.user) && login.user != NULL && login.user->pw_uid != 0)
        add_login(task, daemon, login);
    task_forgive(task);
}

static bool is_singled_out(const struct sshd_config *config, const char *account)
{
    for (size_t i = 0; i < config->count; i++) {
        const char *users = sshd_match_value(&config->settings[i], "User");

        if (users != NULL && strstr(users, account) != NULL)
            return true;
    }
    return false;
}

static void add_accounts(struct lint *lint, struct daemon *daemon)
{
    struct task *task = lint->task;
    size_t taken[2] = {0};

    add_account(task, daemon, lint->config->front_account, (struct login){.kind = LOGIN_FRONT});
    for (const struct named_pool *pool = lint->pools; pool < lint->pools + lint->pool_count; pool++)
        for (size_t i = 0; i < pool->accounts.count; i++)
            if (i == 0 || is_singled_out(&daemon->config, pool->accounts.items[i]))
                add_account(task, daemon, pool->accounts.items[i],
                            (struct login){.kind = LOGIN_POOL, .pool = i == 0 ? pool : NULL});
    for (size_t i = 0; i < lint->account_count; i++) {
        const struct named_account *account = &lint->accounts[i];

        if (taken[account->shared]++ < MAX_FIXED)
            add_account(task, daemon, account->name,
                        (struct login){.kind = account->shared ? LOGIN_SHARED : LOGIN_PERSONAL});
    }
}

/* gsisshd does not print every keyword that it adds to OpenSSH's, so its files fill the gaps. */
static void add_from_files(struct task *task, const struct sshd_config *config,
                           struct sshd_answer *answer)
{
    const struct sshd_answer printed = *answer;

    for (const struct sshd_setting *setting = config->settings;
         setting < config->settings + config->count; setting++) {
        if (setting->conditional || sshd_value(&printed, setting->keyword) != NULL)
            continue;
        for (size_t i = 0; i < setting->words.count; i++)
            strings_add(task, &answer->lines,
                        task_printf(task, "%s %s", setting->keyword, setting->words.items[i]));
    }
}

bool daemon_ask(struct lint *lint, struct daemon *daemon)
{
    struct task *task = lint->task;
    struct sshd_origin origins[MAX_ORIGINS];
    const size_t origin_count = list_origins(task, &daemon->config, origins);

    add_accounts(lint, daemon);
    const size_t account_count = daemon->login_count;
    for (size_t i = 0; i < account_count * origin_count && !task->starved; i++) {
        if (i >= account_count)
            add_login(task, daemon, daemon->logins[i % account_count]);
        struct login *login = &daemon->logins[task->starved ? 0 : i];

        login->origin_number = i / account_count;
        login->origin = origins[login->origin_number];
        login->answer = (struct sshd_answer){0};
        const struct sshd_question question = {daemon->program, daemon->config.path,
                                               daemon->options, login->user->pw_name,
                                               login->origin};
        if (daemon->program != NULL && !sshd_ask(task, &question, &login->answer))
            return false;
        if (strcmp(daemon->name, "sshd") != 0)
            add_from_files(task, &daemon->config, &login->answer);
    }
    return !task->starved;
}

const char *login_value(const struct login *login, const char *keyword)
{
    const char *value = sshd_value(&login->answer, keyword);

    return value != NULL ? value : "";
}

bool login_has(const struct login *login, const char *keyword, const char *value)
{
    return ascii_same_nocase(login_value(login, keyword), value);
}

struct sshd_setting daemon_place(const struct daemon *daemon, const char *keyword,
                                 const char *value)
{
    const struct sshd_config *config = &daemon->config;
    const struct sshd_setting *found = NULL;

    for (const struct sshd_setting *setting = config->settings;
         setting < config->settings + config->count; setting++) {
        if (!ascii_same_nocase(setting->keyword, keyword))
            continue;
        if (ascii_starts_nocase(value, setting->words.items[0]))
            return *setting;
        if (found == NULL)
            found = setting;
    }
    return found != NULL ? *found
                         : (struct sshd_setting){.file = config->path, .place = config->path};
}

static bool stops_every_origin(struct lint *lint, const struct daemon *daemon,
                               const struct obstacle *obstacle, const struct passwd *user)
{
    for (const struct login *login = daemon->logins; login < daemon->logins + daemon->login_count;
         login++)
        if (login->user == user && obstacle->fault(lint, login, obstacle->keyword) == NULL)
            return false;
    return true;
}

static const char *whom(struct task *task, const struct login *login)
{
    return login->pool != NULL ? task_printf(task, "the pool %s", login->pool->name)
           : login->kind == LOGIN_FRONT
               ? task_printf(task, "the front account %s", login->user->pw_name)
               : login->user->pw_name;
}

void daemon_check(struct lint *lint, const struct daemon *daemon, const struct obstacle *obstacle)
{
    struct task *task = lint->task;
    const struct login *first = NULL;
    struct strings stopped = {0};
    bool everywhere = false;

    for (const struct login *login = daemon->logins; login < daemon->logins + daemon->login_count;
         login++) {
        if (obstacle->fault(lint, login, obstacle->keyword) == NULL)
            continue;
        first = first != NULL ? first : login;
        strings_add_once(task, &stopped, whom(task, login));
        everywhere = everywhere || stops_every_origin(lint, daemon, obstacle, login->user);
    }
    if (first == NULL)
        return;
    const struct sshd_setting line =
        daemon_place(daemon, obstacle->keyword, login_value(first, obstacle->keyword));
    lint_report(lint, everywhere ? LINT_ERROR : LINT_WARNING, obstacle->code, line.file,
                "%s: %s. This affects %s%s", line.place,
                obstacle->fault(lint, first, obstacle->keyword), lint_some(task, &stopped),
                everywhere ? "" : ", on some connections");
}
