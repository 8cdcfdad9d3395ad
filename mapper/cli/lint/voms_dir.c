/* voms_dir: the LSC files, and the servers' certificates that older sites keep there. */
#include <string.h>

#include "mapper/cli/lint/lint.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/ca.h"
#include "mapper/trust/lsc.h"

static bool is_installed_ca(const struct lint *lint, struct task *task, const char *name)
{
    return strings_contain(&lint->ca_keys, dn_key(task, name));
}

static bool names_a_host(const char *name)
{
    const char *common_name = strstr(name, "/CN=");

    return common_name != NULL && strchr(common_name, '.') != NULL &&
           strchr(common_name, ' ') == NULL;
}

/* A VO lists its next certificate early, so one chain from a CA that is installed is enough. */
static void check_chains(struct lint *lint, struct task *task, const char *path,
                         const struct lsc *lsc)
{
    const char *stranger = NULL;
    bool anchored = false;

    for (const struct strings *chain = lsc->chains; chain < lsc->chains + lsc->count; chain++) {
        const char *server = chain->items[0];
        const char *top = chain->items[chain->count - 1];

        if (is_installed_ca(lint, task, server) ||
            (names_a_host(top) && !names_a_host(server) && !is_installed_ca(lint, task, top))) {
            lint_report(lint, LINT_ERROR, "lsc-swapped", path,
                        "%s: \"%s\" is a CA, but stands where the server must; write the server's "
                        "subject first, and its issuer on the next line",
                        path, server);
            return;
        }
        anchored |= is_installed_ca(lint, task, top);
        if (names_a_host(server))
            stranger = top;
    }
    if (!anchored && stranger != NULL && !lint_has(lint, "ca-none") && !lint_has(lint, "ca-file") &&
        !lint_has(lint, "ca-no-root") && !lint_same_cause(lint, path, "issuer %s", stranger))
        lint_report(lint, LINT_WARNING, "lsc-unknown-ca", path,
                    "%s: the issuer \"%s\" is no CA in %s; correct the name, or install that CA",
                    path, stranger, lint->config->trust.ca_dir);
}

/* As in /CN=voms.example.org, or /CN=host/voms.example.org. */
static bool is_name_of_host(const char *name, const char *host)
{
    const char *found = strcasestr(name, host);

    return found != NULL && found > name && strchr("=/", found[-1]) != NULL &&
           strchr("/", found[strlen(host)]) != NULL;
}

/*
 * A login reads only the file that is named for the host in the attributes. Some VOs put another
 * host there than in their certificate, so only a name that can be no host's is a finding.
 */
static void check_file_name(struct lint *lint, struct task *task, const char *path,
                            const struct lsc *lsc)
{
    const char *name = basename(path);
    const char *host = task_strndup(task, name, strlen(name) - strlen(".lsc"));
    const char *server = NULL;

    for (const struct strings *chain = lsc->chains; chain < lsc->chains + lsc->count; chain++) {
        if (is_name_of_host(chain->items[0], host))
            return;
        if (names_a_host(chain->items[0]))
            server = chain->items[0];
    }
    const bool is_vo_name = ends_with(folder_of(task, path), task_printf(task, "/%s/", host));
    const enum lint_level level =
        is_vo_name || strchr(host, '.') == NULL ? LINT_WARNING : LINT_NOTE;

    if (server != NULL && !lint_same_cause(lint, path, "misnamed %d", (int)level))
        lint_report(
            lint, level, "lsc-misnamed", path,
            "%s is read only if the VOMS server calls itself %s, but the file is for \"%s\"; "
            "name it for the server's host, as the VO does",
            path, host, server);
}

static void check_lsc(struct lint *lint, struct task *task, const char *path)
{
    struct sitefile *file = sitefile_open(task, path, MUST_EXIST);
    struct lsc lsc;

    if (file == NULL || !lsc_parse(file, &lsc))
        return;
    if (lsc.count == 0) {
        task_warn(task, "%s is empty; write the server's subject and issuer in it, or remove it",
                  path);
        return;
    }
    check_chains(lint, task, path, &lsc);
    check_file_name(lint, task, path, &lsc);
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

/* Tells whether a login may read the file to learn of a server. */
static bool check_file(struct lint *lint, const char *path, bool in_vo)
{
    struct task scratch = {0};
    const bool is_lsc = ends_with(path, ".lsc");
    const bool vouches = is_lsc ? in_vo : check_stored_cert(lint, &scratch, path);

    if (is_lsc && in_vo)
        check_lsc(lint, &scratch, path);
    else if (is_lsc)
        task_warn(&scratch, "%s is never read; move it into a folder named for its VO", path);
    else if (vouches && !in_vo && !lint_same_cause(lint, basename(path), "at the top"))
        lint_report(lint, LINT_WARNING, "voms-cert-at-top", path,
                    "%s lets its server speak for every VO that has no folder; replace it with an "
                    "LSC file in the folder of its own VO",
                    path);
    if (vouches)
        lint_site_file(lint, path);
    lint_finish(lint, &scratch, is_lsc ? "lsc-file" : "voms-cert", path);
    return vouches;
}

static void check_vo(struct lint *lint, const char *folder)
{
    struct strings names = {0};
    bool has_server = false;

    lint_site_file(lint, folder);
    if (!sitedir_list(lint->task, folder, &names)) {
        lint_drain(lint, lint->task, "voms-dir", folder);
        return;
    }
    for (size_t i = 0; i < names.count; i++)
        has_server |=
            check_file(lint, task_printf(lint->task, "%s/%s", folder, names.items[i]), true);
    if (!has_server)
        lint_report(lint, LINT_WARNING, "vo-no-lsc", folder,
                    "%s holds no file named HOST.lsc, so that VO's users are denied; install its "
                    "LSC files",
                    folder);
}

static bool has_holders(const struct lint *lint, const struct named_vo *vo)
{
    for (size_t i = 0; vo->pool != NULL && i < lint->pool_count; i++)
        if (strcmp(lint->pools[i].name, vo->pool) == 0)
            return lint->pools[i].leased > 0;
    return false;
}

/*
 * Shared mapfiles have rules for VOs that a site does not serve. So this is only a note, unless the
 * VO's users have been here, or it leaves the site with no VO at all.
 */
static void check_ruled_vos(struct lint *lint, const struct strings *folders)
{
    const struct named_vo *end = lint->vos + lint->vo_count;
    bool serves_any = lint->has_any_vo_rule;

    for (const struct named_vo *vo = lint->vos; vo < end; vo++)
        serves_any |= strings_contain(folders, vo->name);
    for (const struct named_vo *vo = lint->vos; vo < end; vo++) {
        const enum lint_level level =
            !serves_any || has_holders(lint, vo) ? LINT_WARNING : LINT_NOTE;

        if (!strings_contain(folders, vo->name) &&
            !lint_same_cause(lint, vo->name, "no folder %d", (int)level))
            lint_report(lint, level, "vo-no-lsc", lint->config->trust.voms_dir,
                        "%s:%zu: the VO %s has no folder in %s, so its users are denied; install "
                        "its LSC files, or remove its rules",
                        vo->rule.file, vo->rule.line, vo->name, lint->config->trust.voms_dir);
    }
}

void lint_voms_dir(struct lint *lint)
{
    const char *voms_dir = lint->config->trust.voms_dir;
    struct strings names = {0}, folders = {0};
    bool missing = false, serves_all = false;

    if (!sitedir_check(lint->task, voms_dir, &missing) ||
        (!missing && !sitedir_list(lint->task, voms_dir, &names))) {
        lint_drain(lint, lint->task, "voms-dir", voms_dir);
        return;
    }
    if (names.count == 0 && lint->has_fqan_rules)
        lint_report(lint, LINT_ERROR, "voms-dir", voms_dir,
                    "%s is %s, so no FQAN rule can match; install the VOs' LSC files", voms_dir,
                    missing ? "missing" : "empty");
    for (size_t i = 0; i < names.count; i++) {
        const char *path = task_printf(lint->task, "%s/%s", voms_dir, names.items[i]);
        struct stat status;

        if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            strings_add(lint->task, &folders, names.items[i]);
            check_vo(lint, path);
        } else {
            serves_all |= check_file(lint, path, false);
        }
    }
    if (names.count > 0 && !serves_all && lint->vo_count > 0)
        check_ruled_vos(lint, &folders);
}
