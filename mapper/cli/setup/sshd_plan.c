#include "mapper/cli/setup/sshd_plan.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/cli/lint/daemon/sshd_rules.h"
#include "mapper/cli/lint/facts.h"
#include "mapper/cli/lint/keys_command.h"
#include "mapper/cli/setup/sshd_pam.h"
#include "mapper/cli/setup/sshd_snippet.h"
#include "mapper/cli/setup/sshd_trial.h"
#include "mapper/nss/pools.h"

/*
 * sshd keeps the first value that it reads. The second name sorts before other snippets. The third
 * is outside the usual *.conf, and is for an Include of our own on the first line of sshd_config.
 */
#define OWN_INCLUDE SNIPPET_DIR "/pam_voms.include"
#define INCLUDE_LINE "Include " OWN_INCLUDE
static const char *const places[SNIPPET_PLACES] = {SNIPPET_DIR "/pam_voms.conf",
                                                   SNIPPET_DIR "/00-pam_voms.conf", OWN_INCLUDE};

/* The order of the users that sshd is asked about. */
enum {
    ANYONE, /* a name that no Match line has */
    FRONT,
    FIRST_ADMIN
};

struct search {
    struct task *task;
    const char *sshd;
    struct sshd_plan *plan;
    struct snippet snippet;
    struct strings users;
    size_t first_pool;          /* the users from here on are pool accounts */
    struct trial bare;          /* the configuration with nothing of ours */
    struct sshd_answer *before; /* what sshd says to that */
};

static bool open_files(struct task *task, struct sshd_plan *plan)
{
    *plan = (struct sshd_plan){.main = draft_open(task, SSHD_CONFIG),
                               .script = chain_script_open(task)};
    for (size_t i = 0; i < SNIPPET_PLACES; i++)
        if ((plan->snippets[i] = snippet_open(task, places[i])) == NULL)
            return false;
    return plan->main != NULL && plan->script != NULL;
}

/* The index of our Include, or the number of lines. */
static size_t find_include(const struct draft *main)
{
    size_t index = 0;

    while (index < main->lines.count && strcmp(draft_line(main, index), INCLUDE_LINE) != 0)
        index++;
    return index;
}

static void drop_include(struct draft *main)
{
    if (find_include(main) < main->lines.count)
        draft_remove(main, find_include(main));
}

bool plan_removal(struct task *task, struct sshd_plan *plan)
{
    if (!open_files(task, plan))
        return false;
    drop_include(plan->main);
    for (size_t i = 0; i < SNIPPET_PLACES; i++)
        draft_delete(plan->snippets[i]);
    if (plan->script->foreign == NULL)
        draft_delete(plan->script);
    return true;
}

static void list_users(struct search *search)
{
    struct task *task = search->task;
    const char *admin = getenv("SUDO_USER");
    struct pools pools;

    strings_add(task, &search->users, "voms-map-setup");
    strings_add(task, &search->users, search->snippet.front_account);
    strings_add(task, &search->users, "root");
    if (admin != NULL && fqan_is_name(admin))
        strings_add_once(task, &search->users, admin);
    search->first_pool = search->users.count;
    (void)pools_read(POOLS_PATH, &pools, NULL);
    for (size_t i = 0; i < pools.count; i++) {
        char name[POOL_NAME_SIZE];

        pool_account(&pools.items[i], 1, name);
        strings_add(task, &search->users, task_printf(task, "%s", name));
    }
    pools_free(&pools);
}

/* NULL if sshd has no such setting, or says "none". */
static const char *setting(const struct sshd_answer *answer, const char *keyword)
{
    const char *value = sshd_value(answer, keyword);

    return value != NULL && strcmp(value, "none") != 0 ? value : NULL;
}

static bool says(const struct sshd_answer *answer, const char *keyword, const char *value)
{
    const char *found = setting(answer, keyword);

    return found != NULL && strcmp(found, value) == 0;
}

static bool is_for_proxies(const struct search *search, size_t user)
{
    return user == FRONT || user >= search->first_pool;
}

/* sshd runs a keys command only if root alone can change it and every folder above it. */
static bool check_command_path(struct task *task, const char *path)
{
    const char *unsafe = sshd_unsafe_part(task, path);

    return unsafe == NULL ||
           deny(task, REASON_SITE_ERROR,
                "sshd would refuse the keys command, because %s is missing or is not root's alone; "
                "mend that with chown root and chmod go-w",
                unsafe);
}

/* Their command keeps its user, since it may need that user's files to let the admins in. */
static bool fit_snippet(struct search *search)
{
    struct task *task = search->task;
    struct snippet *snippet = &search->snippet;
    const struct sshd_answer *before = &search->before[ANYONE];
    const char *user = setting(before, "AuthorizedKeysCommandUser");
    const char *theirs = setting(before, "AuthorizedKeysCommand");

    snippet->turns_pam_on = !says(before, "UsePAM", "yes");
    snippet->keys_user = user != NULL ? user : KEYS_USER;
    snippet->their_command = theirs;
    if (!check_command_path(task, snippet->program))
        return false;
    if (theirs == NULL)
        return true;
    draft_set(search->plan->script, chain_script_text(task, snippet));
    return check_command_path(task, search->plan->script->exists ? CHAIN_SCRIPT
                                                                 : folder_of(task, CHAIN_SCRIPT)) &&
           check_command_path(task, task_strndup(task, theirs, strcspn(theirs, " \t")));
}

/* NULL, or how the snippet fails this user. */
static const char *fault_for(const struct search *search, size_t user,
                             const struct sshd_answer *after)
{
    struct task *task = search->task;
    const char *name = search->users.items[user];
    const struct strings *old_lines = &search->before[user].lines;

    if (!says(after, "UsePAM", "yes"))
        return "UsePAM stays off";
    if (user == ANYONE && search->snippet.turns_pam_on &&
        !says(after, "KbdInteractiveAuthentication", "no"))
        return "with UsePAM on, KbdInteractiveAuthentication would start to take passwords";
    if (is_for_proxies(search, user) &&
        !says(after, "AuthorizedKeysCommand", snippet_command(task, &search->snippet)))
        return task_printf(task, "%s gets another AuthorizedKeysCommand than ours", name);
    if (user == FRONT && !says(after, "ForceCommand", "/bin/false"))
        return task_printf(task, "%s gets another ForceCommand than ours", name);
    for (size_t i = 0; !is_for_proxies(search, user) && i < old_lines->count; i++)
        if (!snippet_sets(old_lines->items[i]) &&
            !strings_contain(&after->lines, old_lines->items[i]))
            return task_printf(task, "%s would lose the setting \"%s\"", name, old_lines->items[i]);
    return NULL;
}

/* Sets `fault` to NULL if the snippet works from this place. */
static bool try_place(const struct search *search, size_t place, const char **fault)
{
    struct task *task = search->task;
    struct trial trial = search->bare;

    *fault = search->plan->snippets[place]->foreign;
    if (*fault != NULL)
        return true;
    trial.path = places[place];
    trial.text = snippet_text(task, &search->snippet);
    if (strcmp(trial.path, OWN_INCLUDE) == 0)
        trial.main_text = task_printf(task, INCLUDE_LINE "\n%s", trial.main_text);

    const struct sshd_answer *after = trial_ask(task, search->sshd, &trial, &search->users);
    for (size_t user = 0; after != NULL && user < search->users.count && *fault == NULL; user++)
        *fault = fault_for(search, user, &after[user]);
    return after != NULL;
}

/* `chosen` is SNIPPET_PLACES if sshd needs no snippet of ours. */
static void settle_on(const struct search *search, size_t chosen)
{
    struct sshd_plan *plan = search->plan;

    for (size_t i = 0; i < SNIPPET_PLACES; i++) {
        if (i == chosen)
            draft_set(plan->snippets[i], snippet_text(search->task, &search->snippet));
        else if (plan->snippets[i]->foreign == NULL)
            draft_delete(plan->snippets[i]);
    }
    if (chosen == SNIPPET_PLACES || strcmp(places[chosen], OWN_INCLUDE) != 0) {
        if (plan->snippets[SNIPPET_PLACES - 1]->foreign == NULL)
            drop_include(plan->main);
    } else if (find_include(plan->main) > 0 || plan->main->lines.count == 0) {
        drop_include(plan->main);
        draft_insert(plan->main, 0, INCLUDE_LINE);
    }
}

static bool choose_place(struct search *search)
{
    const struct sshd_answer *front = &search->before[FRONT];
    const char *fault = NULL;

    /* The admin has done by hand what the snippet would do. */
    if (keys_command_runs_us(setting(front, "AuthorizedKeysCommand"))) {
        if (!says(front, "UsePAM", "yes"))
            return deny(search->task, REASON_SITE_ERROR,
                        "%s has our keys command but not UsePAM yes; add that line", SSHD_CONFIG);
        settle_on(search, SNIPPET_PLACES);
        return true;
    }
    if (!fit_snippet(search))
        return false;
    for (size_t place = 0; place < SNIPPET_PLACES; place++) {
        if (!try_place(search, place, &fault))
            return false;
        if (fault == NULL) {
            settle_on(search, place);
            return true;
        }
    }
    return deny(search->task, REASON_SITE_ERROR,
                "nothing was changed, because our snippet does not work here: %s; mend the Match "
                "lines of %s, or set sshd up by hand, as install.md shows",
                fault, SSHD_CONFIG);
}

static const char *service_of(const struct search *search, size_t user)
{
    const char *service = setting(&search->before[user], "PAMServiceName");

    return service != NULL ? service : "sshd";
}

static bool keeps_admins_in(const struct search *search)
{
    for (size_t user = FIRST_ADMIN; search->snippet.turns_pam_on && user < search->first_pool;
         user++)
        if (!require_stack_to_admit(search->task, service_of(search, user),
                                    search->users.items[user]))
            return false;
    return true;
}

static void note_settings(const struct search *search)
{
    static const char *const lists[] = {"AllowUsers", "AllowGroups"};

    for (size_t user = 0; user < search->users.count; user++)
        if (is_for_proxies(search, user))
            strings_add_once(search->task, &search->plan->pam_services, service_of(search, user));
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        if (setting(&search->before[FRONT], lists[i]) != NULL)
            task_warn(search->task,
                      "sshd has %s, which must admit %s and the pool accounts; voms-map lint tells "
                      "whether it does",
                      lists[i], search->snippet.front_account);
}

bool plan_sshd(const struct setup *setup, const char *sshd, const char *config,
               struct sshd_plan *plan)
{
    struct task *task = setup->task;
    struct search search = {task, sshd, plan,
                            .snippet = {setup->config->front_account,
                                        task_own(task, realpath("/proc/self/exe", NULL), free),
                                        config}};

    if (search.snippet.program == NULL)
        return deny(task, REASON_SITE_ERROR, "cannot tell where voms-map is; mount /proc");
    if (!open_files(task, plan))
        return false;
    list_users(&search);
    search.bare.main_text = draft_text(plan->main);
    for (size_t i = 0; i < SNIPPET_PLACES; i++)
        if (plan->snippets[i]->foreign == NULL)
            strings_add(task, &search.bare.left_out, places[i]);
    search.before = task->starved ? NULL : trial_ask(task, sshd, &search.bare, &search.users);
    if (search.before == NULL || !choose_place(&search) || !keeps_admins_in(&search))
        return false;
    note_settings(&search);
    return !task->starved;
}
