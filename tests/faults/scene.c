#include "tests/faults/scene.h"

#include <fcntl.h>
#include <ftw.h>
#include <nss.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/account/no_proxy.h"
#include "mapper/lease/store.h"
#include "tests/factory/factory.h"
#include "tests/factory/load.h"
#include "tests/harness/sandbox.h"

#define CONFIG SCENE_SITE "/pam_voms.conf"
#define LEASES SCENE_SITE "/gridmapdir/"
#define USER_LEASE "%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201:atlas"
#define OTHER_LEASE "%2fcn%3dbystander:atlas"

enum {
    LAST_USE = 1700000000
};

static const char *const accounts[] = {LEASES "atlas001", LEASES "atlas002", LEASES "atlas003"};

static int remove_below(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    return place->level > 0 ? remove(path) : 0;
}

static void empty(const char *folder)
{
    (void)nftw(folder, remove_below, 8, FTW_DEPTH | FTW_PHYS);
}

void scene_settle(void)
{
    (void)usleep(60000);
}

void scene_build(const struct scene *scene)
{
    /* Otherwise glibc tries nscd at every 100th look-up, and a chance's number would wander. */
    sandbox_require(__nss_configure_lookup("passwd", "files") == 0 &&
                        __nss_configure_lookup("group", "files") == 0,
                    "nsswitch");
    empty(SCENE_SITE);
    factory_site(SCENE_SITE, scene->fields);
    scene_settle();
}

void scene_reset(const struct scene *scene)
{
    const struct timespec times[2] = {{.tv_sec = LAST_USE}, {.tv_sec = LAST_USE}};

    empty(LEASES);
    if (scene->cold)
        empty(SCENE_SITE "/cache");
    for (size_t i = 0; i < COUNT_OF(accounts); i++) {
        const int fd = creat(accounts[i], 0644);

        sandbox_require(
            fd >= 0 && (i != 1 || scene->tenancy != OUR_LEASE || write(fd, "atlas002\n", 9) > 0) &&
                futimens(fd, times) == 0 && close(fd) == 0,
            accounts[i]);
    }
    sandbox_require(link(accounts[0], LEASES OTHER_LEASE) == 0 &&
                        (scene->tenancy == NO_LEASE || link(accounts[1], LEASES USER_LEASE) == 0),
                    "link");
    if (scene->orphan != NULL) {
        char path[256];

        (void)snprintf(path, sizeof path, LEASES "%s", scene->orphan);
        sandbox_require(mknod(path, S_IFREG | 0644, 0) == 0, path);
    }
}

static void log_line(void *context, int priority, const char *line)
{
    ((struct outcome *)context)->audit_lines += starts_with(line, "decision=");
    syslog(LOG_AUTHPRIV | priority, "%s", line);
}

/* With no allocation, since the fault is still armed. */
static void note_grant(const struct decision *decision, struct outcome *outcome)
{
    const struct account *account = &decision->account;
    const struct fqans *fqans = &decision->identity.fqans;
    char *const text = outcome->grant;
    const size_t size = sizeof outcome->grant;

    (void)snprintf(outcome->account, sizeof outcome->account, "%s", account->name);
    outcome->uid = account->uid;
    (void)snprintf(text, size, "%s line %zu gid %u", decision->identity.dn.text,
                   decision->match.line, account->gid);
    for (size_t i = 0; i < account->groups.count; i++)
        (void)snprintf(text + strlen(text), size - strlen(text), " %u",
                       account->groups.items[i].gid);
    for (size_t i = 0; i < fqans->count; i++)
        (void)snprintf(text + strlen(text), size - strlen(text), " %s", fqans->items[i].text);
}

static bool agree(struct task *task, const struct lease *lease, void *context)
{
    (void)lease;
    (void)context;
    return !task->starved;
}

static bool release(struct task *task)
{
    const struct lease lease = {"atlas002", USER_LEASE, LAST_USE};
    struct store *store = gridmapdir_open(task, LEASES);
    struct leases leases = {0};

    if (store == NULL || !store->methods->list(store, &leases))
        return false;
    return store->methods->release(store, &lease, agree, NULL) == STORE_DONE ||
           deny(task, REASON_SITE_ERROR, "the lease stays: %s", task->detail);
}

static bool enter(struct task *task, struct outcome *outcome)
{
    struct store *store = gridmapdir_open(task, LEASES);
    struct occupancies found = {0};

    if (store == NULL || store->methods->enter(store, USER_LEASE, "atlas002", "gate") != STORE_DONE)
        return deny(task, REASON_SITE_ERROR, "no session is recorded: %s", task->detail);
    if (!store->methods->list_occupancies(store, "atlas002", &found))
        return false;
    if (found.count == 1)
        (void)snprintf(outcome->grant, sizeof outcome->grant, "%s", found.items[0].node);
    return true;
}

static struct decision playing;
static enum step first_step;

bool scene_under_way(void)
{
    return playing.step >= first_step;
}

void scene_play(const struct scene *scene, struct outcome *outcome)
{
    const struct request request = {
        .config_path = CONFIG,
        .load = scene->act == ACT_PROXY ? load_proxy_file : NULL,
        .source = SCENE_SITE "/proxy.pem",
        .dn = FACTORY_USER_DN,
        .fqans = {(const char *[]){"/atlas"}, 1},
        .user = scene->user,
        .mode = LEASE_TAKE,
        .origin = {.service = "sshd", .write = log_line, .context = outcome},
    };

    first_step = scene->from;
    *outcome = (struct outcome){0};
    if (scene->act == ACT_NO_PROXY) {
        outcome->permit = no_proxy_check(&playing.task, CONFIG, scene->user, PROXY_ONLY_DEFAULT);
    } else if (scene->act == ACT_RELEASE) {
        outcome->permit = release(&playing.task);
    } else if (scene->act == ACT_ENTER) {
        outcome->permit = enter(&playing.task, outcome);
    } else {
        mapper_decide(&request, &playing);
        outcome->permit = playing.permit;
        if (playing.permit)
            note_grant(&playing, outcome);
    }
    outcome->reason = playing.task.reason;
    memcpy(outcome->detail, playing.task.detail, sizeof outcome->detail);
    decision_free(&playing);
}

const char *outcome_word(const struct outcome *outcome)
{
    return outcome->permit ? "permit" : outcome->reason ? reason_code(outcome->reason) : "nothing";
}

/* The number of the account that a lease is on, or 0. Also counts the leases on all accounts. */
static unsigned holding(const char *lease, nlink_t *leases)
{
    struct stat wanted = {0};
    struct stat status;
    unsigned number = 0;

    (void)stat(lease, &wanted);
    *leases = 0;
    for (unsigned i = 0; i < COUNT_OF(accounts); i++) {
        sandbox_require(stat(accounts[i], &status) == 0, accounts[i]);
        *leases += status.st_nlink - 1;
        if (status.st_ino == wanted.st_ino)
            number = i + 1;
    }
    return number;
}

static const char *judge_permit(const struct outcome *right, const struct outcome *outcome,
                                unsigned held)
{
    if (!right->permit)
        return "a wrong permit";
    if (strcmp(outcome->grant, right->grant) != 0)
        return "a permit with other names or groups";
    if (!starts_with(right->account, "atlas"))
        return outcome->uid == right->uid ? NULL : "a wrong account";
    return held > 0 && outcome->uid == 41000 + held &&
                   strcmp(outcome->account, strrchr(accounts[held - 1], '/') + 1) == 0
               ? NULL
               : "an account that is not the leased one";
}

const char *scene_judge(const struct scene *scene, const struct outcome *right,
                        const struct outcome *outcome, bool unfinished)
{
    nlink_t leases = 0;
    const unsigned held = holding(LEASES USER_LEASE, &leases);

    if (holding(LEASES OTHER_LEASE, &leases) != 1 || held == 1 || leases != 1U + (held > 0))
        return "a stray link, or harm to the bystander's lease";
    if (scene->act == ACT_RELEASE)
        return held == (outcome->permit ? 0 : 2) || (unfinished && held == 0)
                   ? NULL
                   : "a release that did not do as it said";
    if (scene->tenancy != NO_LEASE && held != 2)
        return "a lost lease";
    if (scene->act == ACT_ENTER && outcome->permit)
        return strcmp(outcome->grant, "gate") == 0 ? NULL : "a session that was not listed";
    if (outcome->permit)
        return judge_permit(right, outcome, held);
    if (scene->tenancy == NO_LEASE && held > 0 && !(unfinished && right->permit))
        return "a lease left by a denial";
    return NULL;
}
