#include "mapper/cli/lint/crls.h"

#include <string.h>

#include "mapper/cli/lint/expiry.h"
#include "mapper/trust/crl.h"
#include "mapper/trust/crl_file.h"

/* IGTF's CAs renew a CRL three days early, and fetch-crl runs every six hours. */
static const struct notice crl_notice = {18 * HOUR, 3 * DAY};

/* The file of the CA's CRL that ends at this time, or NULL. */
static const char *crl_ending(struct trust *trust, X509 *ca, const struct strings *paths,
                              struct period *period)
{
    const struct chain signers = {.certs = {ca}, .count = 1};

    for (size_t i = 0; i < paths->count; i++) {
        struct crl_file crl = {0};
        const bool found = crl_file_open(trust, paths->items[i], &signers, &crl) &&
                           crl.signer == ca && crl.period.end == period->end;

        /* All that can fail here is the CRL of the CA's other key, which has its own turn. */
        task_forgive(trust->task);
        if (found) {
            *period = crl.period;
            return paths->items[i];
        }
    }
    return NULL;
}

/* When fetch-crl stops, every CA's CRL suffers, so all of one kind make one finding. */
time_t lint_crl(struct lint *lint, struct trust *trust, const char *file, X509 *ca)
{
    struct task *task = trust->task;
    const char *ca_dir = trust->policy->ca_dir;
    const X509_NAME *name = X509_get_subject_name(ca);
    struct strings paths = {0};
    struct period period = {0};

    if (!ca_numbered_files(task, ca_dir, name, "r", &paths))
        return 0;
    if (!crl_check_ca(trust, ca, &period.end)) {
        const char *code = task->reason == REASON_REVOKED               ? "ca-revoked"
                           : paths.count == 0                           ? "crl-missing"
                           : period.end != 0 && period.end <= lint->now ? "crl-expired"
                                                                        : "crl-unusable";

        if (!lint_same_cause(lint, basename(file), "%s", code))
            lint_report(lint, LINT_ERROR, code,
                        paths.count > 0 ? paths.items[0]
                                        : ca_file(task, ca_dir, name, CA_HASH_NEW, "r0"),
                        "%s", task->detail);
        task_forgive(task);
    } else if (period.end != 0 && period.end - lint->now < crl_notice.usual) {
        const char *path = crl_ending(trust, ca, &paths, &period);

        if (path != NULL && ends_soon(period, crl_notice, lint->now) &&
            !lint_same_cause(lint, basename(path), "crl-expiring"))
            lint_report(lint, LINT_WARNING, "crl-expiring", path,
                        "%s: the CRL of \"%s\" expires in %s; run fetch-crl", path,
                        dn_subject(task, ca), clock_span(task, period.end - lint->now));
    }
    return period.end;
}
