/*
 * source=gsi: the chain is the one that the Globus callout permitted, earlier in this process.
 *
 * X509_USER_PROXY is never read: gsisshd sets it late, only if the client delegated, and to a leaf
 * that nothing has checked.
 */
#include <string.h>

#include "pam_voms/callout.h"
#include "pam_voms/module.h"

/* After a refusal, gsisshd goes on to keys and passwords, so that is a login with no proxy. */
static enum sighting look(const struct call *call)
{
    (void)call;
    return callout_permit() != NULL ? PROXY_SEEN : PROXY_ABSENT;
}

static bool load(struct task *task, const void *call, struct chain *chain)
{
    (void)call;
    return callout_chain(task, chain);
}

/* The callout knows only the default configuration. A line that names another decides again. */
static const struct decision *earlier_permit(const struct call *call)
{
    const char *config = call->options.config;

    return config == NULL || strcmp(config, CONFIG_DEFAULT_PATH) == 0 ? callout_permit() : NULL;
}

const struct proxy_source source_gsi = {
    .name = "gsi",
    .look = look,
    .load = load,
    .earlier_permit = earlier_permit,
};
