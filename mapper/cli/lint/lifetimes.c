/* Limits on lifetimes that an ordinary proxy is over. */
#include "mapper/base/clock.h"
#include "mapper/cli/lint/lint.h"

enum {
    USUAL_LIFETIME = 12 * HOUR /* what voms-proxy-init asks for */
};

static void check_limit(struct lint *lint, const char *key, time_t limit)
{
    if (limit > 0 && limit < USUAL_LIFETIME)
        lint_report(lint, LINT_WARNING, "lifetime-short", lint->config->path,
                    "%s: %s is %s, which refuses what voms-proxy-init makes by default; write 12h "
                    "or more",
                    lint->config->path, key, clock_span(lint->task, limit));
}

void lint_lifetimes(struct lint *lint)
{
    check_limit(lint, "max_proxy_lifetime", lint->config->trust.max_proxy_lifetime);
    check_limit(lint, "max_ac_lifetime", lint->config->trust.max_ac_lifetime);
}
