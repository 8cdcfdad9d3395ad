#include "pam_voms/callout.h"

#include <stdlib.h>
#include <string.h>

#include "pam_voms/front.h"
#include "pam_voms/globus.h"
#include "pam_voms/module.h"

enum {
    REPEAT_SECONDS = 120 /* sshd's LoginGraceTime */
};

/* One call from Globus, and its answer. */
struct question {
    struct task task; /* its denial is why there is no chain */
    struct text der;
    const char *desired; /* "" for none */
    struct decision decision;
};

/*
 * gsisshd has a process for each login, asks several times in it, and then runs PAM there. Other
 * daemons may serve many logins at once, so nothing is kept for them.
 */
static _Thread_local struct question *kept;

static void question_free(struct question *question)
{
    if (question == NULL)
        return;
    decision_free(&question->decision);
    task_free(&question->task);
    free(question);
}

static bool load(struct task *task, const void *source, struct chain *chain)
{
    const struct question *question = source;

    if (question->task.reason != REASON_NONE)
        return deny(task, question->task.reason, "%s", question->task.detail);
    return chain_add_der(task, question->der.bytes, question->der.length, chain);
}

const struct decision *callout_permit(void)
{
    return kept != NULL && kept->decision.permit ? &kept->decision : NULL;
}

bool callout_chain(struct task *task, struct chain *chain)
{
    if (callout_permit() == NULL)
        return deny(task, REASON_NO_CREDENTIAL, "the Globus callout has permitted no proxy");
    return load(task, kept, chain);
}

static bool already_answered(const struct question *question)
{
    if (kept == NULL || kept->task.reason != question->task.reason ||
        time(NULL) - kept->decision.now > REPEAT_SECONDS ||
        kept->der.length != question->der.length ||
        memcmp(text_string(&kept->der), text_string(&question->der), kept->der.length) != 0)
        return false;
    return strcmp(question->desired, kept->desired) == 0 ||
           (kept->decision.permit && strcmp(question->desired, kept->decision.account.name) == 0);
}

static void read_question(struct question *question, void *context, const char *service,
                          const char *desired, size_t size)
{
    struct task *task = &question->task;

    question->der.task = task;
    question->desired = task_printf(task, "%s", desired != NULL ? desired : "");
    /* There the context is a sharing service's, and the user's certificate only an argument. */
    if (strcmp(service, "sharing") == 0)
        task_deny(task, REASON_NO_KEY_PROOF, "sharing does not prove the user's key");
    else if (size < 2 || strlen(question->desired) >= size)
        task_deny(task, REASON_SITE_ERROR, "the name does not fit the daemon's %zu bytes", size);
    else
        (void)globus_peer_chain(task, context, &question->der);
}

/* Success with an empty buffer would let the client be anyone. */
static uint32_t answer(const struct decision *decision, const char *name, char *buffer, size_t size)
{
    struct task scratch = {0};

    if (decision->permit && *name != '\0' && strlen(name) < size) {
        memcpy(buffer, name, strlen(name) + 1);
        return 0;
    }
    const uint32_t refusal = globus_refusal(denial_message(&scratch, &decision->task));
    task_free(&scratch);
    return refusal;
}

/*
 * gsisshd and GridFTP are known by their services, "ssh" and "file". The GRAM gatekeeper passes on
 * whatever service its client names, so it is told by a variable that it sets for each request.
 */
static const char *trusted_service(const char *service)
{
    if (service == NULL || getenv("GATEKEEPER_JM_ID") == NULL)
        return service;
    return strcmp(service, "ssh") == 0    ? "gatekeeper:ssh"
           : strcmp(service, "file") == 0 ? "gatekeeper:file"
                                          : service;
}

uint32_t pam_voms_gsi_map(va_list arguments)
{
    void *context = va_arg(arguments, void *);
    const char *service = trusted_service(va_arg(arguments, char *));
    const char *desired = va_arg(arguments, char *);
    char *buffer = va_arg(arguments, char *);
    const size_t size = va_arg(arguments, unsigned int);
    const bool gsisshd = service != NULL && strcmp(service, "ssh") == 0;
    const bool gridftp = service != NULL && strcmp(service, "file") == 0;
    struct question *question = calloc(1, sizeof *question);

    if (question != NULL)
        read_question(question, context, service != NULL ? service : "", desired,
                      buffer != NULL ? size : 0);
    if (question != NULL && gsisshd && already_answered(question)) {
        question_free(question);
        question = kept;
    } else if (gsisshd) {
        question_free(kept);
        kept = question;
    }
    if (question == NULL)
        return globus_refusal(FRONT_DENY "site-error: out of memory");
    if (question->decision.now == 0)
        mapper_decide(&(struct request){.load = load,
                                        .source = question,
                                        .user = question->desired,
                                        .name_limit = size > 0 ? size - 1 : 0,
                                        .keeps_any_name = !gsisshd && !gridftp,
                                        .needs_name = gsisshd,
                                        .has_no_session = !gsisshd,
                                        .mode = LEASE_TAKE,
                                        .origin.service = service},
                      &question->decision);

    /* gsisshd takes no name but the one it asked for. PAM turns the front account into the real. */
    const struct decision *decision = &question->decision;
    const bool echo = gsisshd && desired != NULL && *desired != '\0';
    const uint32_t result = answer(decision, echo ? desired : decision->account.name, buffer, size);
    if (!gsisshd)
        question_free(question);
    return result;
}
