/* ca_dir: the CAs and their namespaces. */
#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/crls.h"
#include "mapper/cli/lint/expiry.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/crl.h"
#include "mapper/trust/namespaces/namespaces.h"
#include "mapper/trust/namespaces/rules.h"
#include "mapper/trust/path.h"
#include "mapper/trust/strength.h"

enum {
    HASH_LENGTH = 8
};

/* IGTF ships monthly. */
static const struct notice ca_notice = {14 * DAY, 30 * DAY};

static bool has_namespace_file(struct task *task, const char *ca_dir, const X509 *ca)
{
    static const char *const suffixes[] = {"namespaces", "signing_policy"};

    for (size_t i = 0; i < COUNT_OF(suffixes) * CA_HASH_COUNT; i++) {
        const char *path = ca_file(task, ca_dir, X509_get_subject_name(ca),
                                   (enum ca_hash)(i % CA_HASH_COUNT), suffixes[i / CA_HASH_COUNT]);

        if (path != NULL && access(path, F_OK) == 0)
            return true;
    }
    return false;
}

/* `path` leads from the CA to its root. A CA inherits the files of those above it. */
static void check_bounded(struct lint *lint, struct task *task, const char *file,
                          const struct path *path)
{
    for (size_t i = 0; i < path->count; i++)
        if (has_namespace_file(task, lint->config->trust.ca_dir, path->certs[i]))
            return;
    if (!lint_same_cause(lint, basename(file), "ca-unbounded"))
        lint_report(lint, LINT_WARNING, "ca-unbounded", file,
                    "%s: the CA \"%s\" has no namespaces or signing_policy file, so it may issue "
                    "any name; install one",
                    file, dn_subject(task, path->certs[0]));
}

static void check_parentage(struct lint *lint, struct trust *trust, const char *file, X509 *ca)
{
    struct task *task = trust->task;
    const struct chain chain = {.certs = {ca}, .count = 1};
    struct path path = {.certs = {ca}, .count = 1};

    if (!cert_is_self_issued(ca) && !path_build(trust, &chain, &path)) {
        lint_report(lint, LINT_ERROR, "ca-no-root", file, "%s leads to no root: %s", file,
                    task->detail);
        task_forgive(task);
        return;
    }
    check_bounded(lint, task, file, &path);
    if (!namespaces_check_one(task, trust->policy->ca_dir, &path, 0))
        lint_report(lint, LINT_ERROR, "ca-outside-namespace", file,
                    "%s: %s; permit the sub-CA there, or remove it", file, task->detail);
    else if (path.count > 1 && !crl_check(trust, &path) && task->reason == REASON_REVOKED)
        lint_report(lint, LINT_ERROR, "ca-revoked", file, "%s: the CA \"%s\" is revoked; remove it",
                    file, dn_subject(task, ca));
    task_forgive(task);
}

static bool is_findable(struct trust *trust, const X509 *ca)
{
    const struct ca_set *set = ca_find(trust, X509_get_subject_name(ca));

    for (size_t i = 0; set != NULL && i < set->cas.count; i++)
        if (X509_cmp(set->cas.certs[i], ca) == 0)
            return true;
    return false;
}

static void check_ca(struct lint *lint, struct trust *trust, const char *file, X509 *ca)
{
    struct task *task = trust->task;
    const char *name = dn_subject(task, ca);
    struct period period = {0};
    const char *fault = cert_period(ca, &period) ? period_fault(task, period, lint->now)
                                                 : "has dates that cannot be read";

    /* IGTF installs each under two hashes. */
    if (!lint_first(lint, "CA %s %s %lld", name, serial_text(task, X509_get0_serialNumber(ca)),
                    (long long)period.end))
        return;
    strings_add(lint->task, &lint->ca_keys, dn_key(lint->task, name));
    if (!is_findable(trust, ca)) {
        if (task->reason == REASON_NONE && !lint_same_cause(lint, basename(file), "ca-misnamed"))
            lint_report(
                lint, LINT_ERROR, "ca-misnamed", file,
                "%s: no login finds the CA \"%s\" under this name; rename it to %s, with "
                "the lowest free number",
                file, name,
                ca_file(task, trust->policy->ca_dir, X509_get_subject_name(ca), CA_HASH_NEW, "N"));
        return;
    }
    if (!ca_check_accepted(trust, ca)) {
        lint_report(lint, LINT_WARNING, "ca-rejected", file, "%s", task->detail);
        task_forgive(task);
        return;
    }
    if (fault != NULL) {
        if (!lint_same_cause(lint, basename(file), "ca-expired"))
            lint_report(lint, LINT_WARNING, "ca-expired", file,
                        "%s: the CA \"%s\" %s; update it or remove it", file, name, fault);
        return;
    }
    if (ends_soon(period, ca_notice, lint->now) &&
        !lint_same_cause(lint, basename(file), "ca-expiring"))
        lint_report(lint, LINT_WARNING, "ca-expiring", file,
                    "%s: the CA \"%s\" expires in %s; install its successor", file, name,
                    clock_span(task, period.end - lint->now));
    if (!strength_check_key(trust, ca, task_printf(task, "the CA \"%s\"", name)) &&
        !lint_same_cause(lint, basename(file), "ca-weak"))
        lint_report(lint, LINT_WARNING, "ca-weak", file, "%s: its users are denied, since %s", file,
                    task->detail);
    task_forgive(task);
    check_parentage(lint, trust, file, ca);
    const time_t crl_end = lint_crl(lint, trust, file, ca);

    struct checked_ca *cas = task_grow(lint->task, lint->cas, lint->ca_count, sizeof *cas);
    if (cas == NULL)
        return;
    cas[lint->ca_count++] = (struct checked_ca){task_printf(lint->task, "%s", name),
                                                task_printf(lint->task, "%s", file), crl_end};
    lint->cas = cas;
}

static void check_ca_file(struct lint *lint, struct task *task, const char *path)
{
    struct trust trust = {.task = task, .policy = &lint->config->trust, .now = lint->now};
    struct chain cas = {0};

    if (!ca_read_file(task, path, &cas))
        return;
    for (size_t i = 0; i < cas.count; i++) {
        check_ca(lint, &trust, path, cas.certs[i]);
        lint_drain(lint, task, "ca-file", path);
    }
}

static void check_namespace_file(struct lint *lint, struct task *task, const char *path)
{
    struct sitefile *file = sitefile_open(task, path, MUST_EXIST);
    struct namespace_rules rules = {0};
    struct chain cas = {0};
    struct dn ca;

    if (file == NULL ||
        !lint_first(lint, "inode %ju %ju", (uintmax_t)file->status.st_dev,
                    (uintmax_t)file->status.st_ino) ||
        !(ends_with(path, ".namespaces") ? namespaces_parse : signing_policy_parse)(file, &rules))
        return;

    for (size_t i = 0; ends_with(path, ".namespaces") && i < rules.count; i++) {
        const char *sign = namespace_extended_operator(&rules.items[i]);

        if (sign != NULL)
            lint_report(
                lint, LINT_WARNING, "namespace-extended", path,
                "%s:%zu: this DENY looks like an extended regular expression, but %s is "
                "plain text here, so it may deny no one; write \\| \\( \\) \\+ \\? \\{ \\} for "
                "the operators",
                path, rules.items[i].line, sign);
    }

    const char *ca_path = task_printf(task, "%.*s.0", (int)(strrchr(path, '.') - path), path);
    if (ca_read_file(task, ca_path, &cas) &&
        dn_from_name(task, X509_get_subject_name(cas.certs[0]), &ca) &&
        !namespace_judge(task, &rules, &ca, true, &ca).covered)
        lint_report(lint, LINT_ERROR, "namespace-no-rule", path,
                    "%s has no rule for its CA \"%s\", which can thus issue nothing; add one, or "
                    "correct the issuer's name",
                    path, ca.text);
    task_forgive(task);
}

/* With no MD5, a login looks only under a CA's new hash, and would miss a DENY or a CRL. */
static void check_found(struct lint *lint, const char *path, const char *suffix)
{
    struct task scratch = {0};
    const char *stem = task_strndup(&scratch, path, strlen(path) - strlen(suffix));
    struct chain cas = {0};

    if (ca_read_file(&scratch, task_printf(&scratch, "%s0", stem), &cas)) {
        const char *found = ca_file(&scratch, lint->config->trust.ca_dir,
                                    X509_get_subject_name(cas.certs[0]), CA_HASH_NEW, suffix);

        if (access(found, F_OK) != 0 && !lint_same_cause(lint, basename(path), "old hash"))
            lint_report(lint, LINT_ERROR, "ca-old-hash", path,
                        "%s is named by an MD5 hash, which this host cannot compute, so no login "
                        "reads it; link it to %s",
                        path, found);
    }
    task_free(&scratch);
}

void lint_cas(struct lint *lint)
{
    const char *ca_dir = lint->config->trust.ca_dir;
    struct strings names = {0};
    bool has_ca = false;

    if (!sitedir_list(lint->task, ca_dir, &names)) {
        lint_drain(lint, lint->task, "ca-none", ca_dir);
        return;
    }
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];

        if (strspn(name, "0123456789abcdef") != HASH_LENGTH || name[HASH_LENGTH] != '.')
            continue;
        const char *suffix = name + HASH_LENGTH + 1;
        const bool is_policy =
            strcmp(suffix, "namespaces") == 0 || strcmp(suffix, "signing_policy") == 0;
        if (!is_policy && !ascii_number(suffix + (*suffix == 'r')))
            continue;

        struct task scratch = {0};
        const char *path = task_printf(&scratch, "%s/%s", ca_dir, name);
        lint_site_file(lint, path);
        has_ca |= ascii_number(suffix);
        if (!ascii_number(suffix) && !ca_has_old_hash())
            check_found(lint, path, suffix);
        if (ascii_number(suffix))
            check_ca_file(lint, &scratch, path);
        else if (is_policy)
            check_namespace_file(lint, &scratch, path);
        lint_finish(lint, &scratch, is_policy ? "namespace-file" : "ca-file", path);
    }
    if (!has_ca)
        lint_report(lint, LINT_ERROR, "ca-none", ca_dir,
                    "%s holds no CA named HASH.0; install the IGTF's, or run openssl rehash there",
                    ca_dir);
}
