/* voms_dir: the LSC files, and the servers' certificates of an older one. */
#include <string.h>

#include "mapper/cli/lint/lint.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/ca.h"
#include "mapper/trust/lsc.h"

/* Each issuer is the next subject, or no path can match. */
static void check_chain(struct task *task, const char *path, const struct strings *chain)
{
    for (size_t i = 2; i < chain->count; i += 2)
        if (strcmp(dn_key(task, chain->items[i - 1]), dn_key(task, chain->items[i])) != 0)
            task_warn(task,
                      "%s: \"%s\" is not the issuer on the line before, so the chain matches no "
                      "server; part two chains with ------ NEXT CHAIN ------",
                      path, chain->items[i]);
}

static void check_lsc(struct task *task, const char *path)
{
    struct sitefile *file = sitefile_open(task, path, MUST_EXIST);
    struct lsc lsc;

    if (file == NULL || !lsc_parse(file, &lsc))
        return;
    if (lsc.count == 0)
        task_warn(task, "%s is empty; write the server's subject and issuer in it, or remove it",
                  path);
    for (size_t i = 0; i < lsc.count; i++)
        check_chain(task, path, &lsc.chains[i]);
}

/* A login passes over any other file that holds no certificate, and so does this. */
static bool check_stored_cert(struct lint *lint, struct task *task, const char *path)
{
    struct chain chain = {0};
    struct period period;

    if (!ca_read_file(task, path, &chain) || !cert_period(chain.certs[0], &period)) {
        task_forgive(task);
        return false;
    }
    const char *fault = period_fault(task, period, lint->now);
    if (fault != NULL)
        task_warn(task, "%s: the certificate \"%s\" %s; replace it with an LSC file", path,
                  dn_subject(task, chain.certs[0]), fault);
    return true;
}

static void check_file(struct lint *lint, const char *path, bool in_vo)
{
    struct task scratch = {0};
    const bool is_lsc = ends_with(path, ".lsc");

    if (is_lsc && in_vo)
        check_lsc(&scratch, path);
    else if (is_lsc)
        task_warn(&scratch, "%s is never read; move it into a folder named for its VO", path);
    if (is_lsc ? in_vo : check_stored_cert(lint, &scratch, path))
        lint_site_file(lint, path);
    lint_finish(lint, &scratch, "lsc-file", path);
}

static void check_vo(struct lint *lint, const char *folder)
{
    struct strings names = {0};

    lint_site_file(lint, folder);
    (void)sitedir_list(lint->task, folder, &names);
    lint_drain(lint, lint->task, "voms-dir", folder);
    for (size_t i = 0; i < names.count; i++)
        check_file(lint, task_printf(lint->task, "%s/%s", folder, names.items[i]), true);
}

void lint_voms_dir(struct lint *lint)
{
    const char *voms_dir = lint->config->trust.voms_dir;
    struct strings names = {0};
    bool missing = false;

    (void)sitedir_check(lint->task, voms_dir, &missing);
    lint_drain(lint, lint->task, "voms-dir", voms_dir);
    if (!missing && !sitedir_list(lint->task, voms_dir, &names))
        return;
    if (names.count == 0 && lint->has_fqan_rules)
        lint_report(lint, LINT_ERROR, "voms-dir", voms_dir,
                    "%s is %s, so no FQAN rule can match; install the VOs' LSC files", voms_dir,
                    missing ? "missing" : "empty");
    for (size_t i = 0; i < names.count; i++) {
        const char *path = task_printf(lint->task, "%s/%s", voms_dir, names.items[i]);
        struct stat status;

        if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
            check_vo(lint, path);
        else
            check_file(lint, path, false);
    }
}
