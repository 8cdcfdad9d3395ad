#include "mapper/account/admission.h"

#include <errno.h>
#include <unistd.h>

#include "mapper/account/clash.h"
#include "mapper/account/holder.h"
#include "mapper/account/leftovers.h"
#include "mapper/account/session/process.h"

static bool find_any(struct task *task, const struct passwd *user, const char **found)
{
    struct processes running = {0};

    if (!processes_of(task, user->pw_uid, &running))
        return false;
    if (running.count == 0)
        return leftovers_find(task, user, LEFTOVER_ALL, found);
    *found = task_printf(task, "a running process, %d", running.items[0].pid);
    return true;
}

/*
 * A node that remembers no one, as after an upgrade, cannot tell whose things it sees. Those of a
 * held account count as the holder's. For a new lease it looks only for jobs, mail and proxies,
 * since a search of /tmp would slow every first login.
 */
static enum fitness vet_holder(struct task *task, struct admission *admission,
                               const struct passwd *user, bool new_lease)
{
    const char *found = NULL;
    struct holder last;

    if (!holder_read(task, user->pw_name, &last))
        return ACCOUNT_UNKNOWN;
    if (last.dn != NULL && holder_is(task, last.dn, admission->dn))
        return ACCOUNT_FIT;
    /* If the last holder stayed on record, this user's own files would lock them out next time. */
    if (last.dn != NULL && access(HOLDERS_DIR, W_OK) != 0) {
        task_deny(task, REASON_SITE_ERROR,
                  "cannot note the new holder of %s in " HOLDERS_DIR ": %s", user->pw_name,
                  task_strerror(task, errno));
        return ACCOUNT_UNFIT;
    }
    if (last.dn != NULL ? !find_any(task, user, &found)
                        : new_lease && !leftovers_find(task, user, LEFTOVER_QUICK, &found))
        return ACCOUNT_UNKNOWN;
    if (found == NULL) {
        admission->newcomer_to = user;
        return ACCOUNT_FIT;
    }

    /* Another login of this user may have got in meanwhile, and made what was found. */
    if (!holder_read(task, user->pw_name, &last))
        return ACCOUNT_UNKNOWN;
    if (last.dn != NULL && holder_is(task, last.dn, admission->dn))
        return ACCOUNT_FIT;
    task_deny(
        task, REASON_ACCOUNT_REFUSED,
        "the last holder of %s has left something on this host (%s); the site's admins must end "
        "any process of that account, and run voms-map enforce",
        user->pw_name, found);
    return ACCOUNT_UNFIT;
}

enum fitness admission_vet(struct task *task, struct admission *admission,
                           const struct passwd *user, bool new_lease)
{
    const enum fitness fitness = clash_vet(task, user);

    admission->newcomer_to = NULL;
    return fitness == ACCOUNT_FIT && geteuid() == 0 ? vet_holder(task, admission, user, new_lease)
                                                    : fitness;
}

void admission_grant(struct task *task, const struct admission *admission)
{
    const struct passwd *user = admission->newcomer_to;
    struct task scratch = {0};

    if (admission->mode != LEASE_TAKE || user == NULL)
        return;
    /* Even without the lock, it is better to write than to keep the last holder's name. */
    if (!holder_lock(&scratch, user))
        task_forgive(&scratch);
    if (!holder_write(&scratch, user, admission->dn))
        task_warn(task, "this node will not remember who holds %s: %s", user->pw_name,
                  scratch.detail);
    task_free(&scratch);
}
