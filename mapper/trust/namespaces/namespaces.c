#include "mapper/trust/namespaces/namespaces.h"

#include "mapper/credential/ossl.h"
#include "mapper/trust/ca.h"
#include "mapper/trust/namespaces/rules.h"

struct format {
    const char *suffix;
    bool (*parse)(struct sitefile *file, struct namespace_rules *rules);
};

static const struct format namespaces = {"namespaces", namespaces_parse};
static const struct format signing_policy = {"signing_policy", signing_policy_parse};

/* One certificate's name, and what the files read so far had to say of it. */
struct question {
    struct task *task;
    const char *ca_dir;
    struct dn issuer, subject;
    bool permitted;
    const char *silent_file; /* binds the issuer, but holds no rule for it */
};

static bool ask_file(struct question *question, const struct format *format, struct sitefile *file,
                     bool own_file)
{
    struct task *task = question->task;
    struct namespace_rules rules = {0};

    if (!format->parse(file, &rules))
        return deny(task, task->reason == REASON_TOO_LARGE ? REASON_TOO_LARGE : REASON_NAMESPACE,
                    "%s (until the site mends this, nothing issued by %s is accepted)",
                    task->detail, question->issuer.text);

    const struct namespace_verdict verdict =
        namespace_judge(task, &rules, &question->issuer, own_file, &question->subject);
    if (!verdict.covered && !own_file) {
        question->silent_file = file->path;
        return true;
    }
    if (verdict.rule == NULL)
        return deny(task, REASON_NAMESPACE,
                    "%s is outside the namespace of its CA %s: %s has no rule %s",
                    question->subject.text, question->issuer.text, file->path,
                    verdict.covered ? "that permits it" : "for that CA");
    if (!verdict.rule->permit)
        return deny(task, REASON_NAMESPACE,
                    "%s is outside the namespace of its CA %s: %s:%zu denies it",
                    question->subject.text, question->issuer.text, file->path, verdict.rule->line);
    question->permitted = true;
    return true;
}

/* Asks the CA's file under each hash. They are links to one file as a rule; if not, both bind. */
static bool ask_ca(struct question *question, const struct format *format, const X509 *ca,
                   bool own_file)
{
    struct task *task = question->task;
    const struct stat *seen = NULL;

    for (enum ca_hash hash = 0; hash < CA_HASH_COUNT; hash++) {
        const char *path =
            ca_file(task, question->ca_dir, X509_get_subject_name(ca), hash, format->suffix);

        if (path == NULL)
            continue;

        struct sitefile *file = sitefile_open(task, path, MAY_BE_MISSING);
        if (file == NULL)
            return false;
        const bool same = seen != NULL && seen->st_dev == file->status.st_dev &&
                          seen->st_ino == file->status.st_ino;
        if (!file->missing && !same && !ask_file(question, format, file, own_file))
            return false;
        seen = &file->status;
        sitefile_close(file);
    }
    return true;
}

/* Asks the CAs from this place upwards, until the file of one has rules for the issuer. */
static bool ask_superiors(struct question *question, const struct format *format,
                          const struct path *path, size_t place)
{
    for (; place < path->count && !question->permitted; place++)
        if (!ask_ca(question, format, path->certs[place], false))
            return false;
    return true;
}

bool namespaces_check_one(struct task *task, const char *ca_dir, const struct path *path,
                          size_t place)
{
    struct question question = {.task = task, .ca_dir = ca_dir};

    if (place + 1 >= path->count)
        return true;
    const X509 *ca = path->certs[place + 1];
    if (!dn_from_name(task, X509_get_subject_name(path->certs[place]), &question.subject) ||
        !dn_from_name(task, X509_get_subject_name(ca), &question.issuer) ||
        !ask_ca(&question, &namespaces, ca, true))
        return false;
    /*
     * With no namespaces file of its own, a CA is bound by what it inherits and by Globus's file.
     */
    if (!question.permitted && (!ask_superiors(&question, &namespaces, path, place + 2) ||
                                !ask_ca(&question, &signing_policy, ca, true) ||
                                !ask_superiors(&question, &signing_policy, path, place + 2)))
        return false;
    if (!question.permitted && question.silent_file != NULL)
        return deny(task, REASON_NAMESPACE,
                    "%s is outside the namespace of its CA %s: that CA has no file of its own, and "
                    "%s, which it inherits, has no rule for it",
                    question.subject.text, question.issuer.text, question.silent_file);
    return !task->starved;
}

bool namespaces_check(struct task *task, const char *ca_dir, const struct path *path)
{
    for (size_t place = path->end_entity; place + 1 < path->count; place++) {
        /* A CA that certifies its own next key hands out no new name. */
        if (place > path->end_entity && cert_is_self_issued(path->certs[place]))
            continue;
        if (!namespaces_check_one(task, ca_dir, path, place))
            return false;
    }
    return true;
}
