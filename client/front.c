#include "client/front.h"

#include <string.h>

#include "client/delegate.h"

static enum outcome ask(struct client *client, struct ssh_request request, struct answer *answer)
{
    const bool doubtful = !client->memory.found || client->memory.refused;
    const struct connection question = {
        .purpose = QUESTION,
        .account = client->front_account,
        .request = request,
        .caution = doubtful ? WAIT_FOR_ROOM : GO_AHEAD,
    };
    const enum outcome outcome = connect_with_proxy(client, &question);

    *answer = answer_parse(client->task, outcome == OUTCOME_ENDED ? client->last.output : "",
                           request.account);
    return outcome;
}

enum outcome front_ask(struct client *client, struct answer *answer)
{
    const bool delegates = client->arguments.delegation != DELEGATE_NOTHING;
    const struct ssh_request request = {.account = client->named,
                                        .ask = delegates ? SSH_ASK_KEY : SSH_ASK_METHODS};
    struct memory *memory = &client->memory;

    memory->account = NULL;

    const enum outcome outcome = ask(client, request, answer);
    if (outcome != OUTCOME_REFUSED && answer->account == NULL && answer->denial == NULL)
        return outcome; /* the server was not reached, or said nothing */
    memory->found = true;
    memory->account = answer->account;
    memory->refused = outcome == OUTCOME_REFUSED;
    /* An account may want a second factor where the front account does not. */
    if (answer->methods != NULL && memory->factors != MORE_FACTORS)
        memory->factors = strcmp(answer->methods, "publickey") == 0 ? ONE_FACTOR : MORE_FACTORS;
    memory_store(client->task, memory, &client->proxy);
    return outcome;
}

int front_explain(struct client *client, enum outcome outcome, const struct answer *answer)
{
    const char *front = text_printable(client->task, client->front_account);

    (void)connect_finish(client, outcome);
    if (answer->denial != NULL)
        return complain("%s", answer->denial);
    if (outcome == OUTCOME_REFUSED)
        return complain("refused: sshd did not take the proxy for the account %s, and does not say "
                        "why; ask the server's admins, whose log has the reason",
                        front);
    if (outcome == OUTCOME_ENDED && client->last.status != EXIT_NO_LOGIN)
        return complain("site-error: the account %s did not name yours; tell the server's admins",
                        front);
    return EXIT_NO_LOGIN;
}

static const char *refuse(struct task *task, const struct answer *answer, const char *otherwise)
{
    task_deny(task, REASON_SITE_ERROR, "cannot delegate: %s",
              answer->no_delegation != NULL ? answer->no_delegation
              : answer->denial != NULL      ? answer->denial
                                            : otherwise);
    return NULL;
}

const char *front_delegate(struct client *client, const struct answer *answer)
{
    struct task *task = client->task;
    struct answer receipt;

    if (answer->key == NULL)
        return refuse(task, answer,
                      "this server cannot take a delegated proxy; log in without --delegate, or "
                      "ask its admins to upgrade pam_voms");

    const char *cert = delegate_sign(task, &client->proxy, answer->key,
                                     client->arguments.delegation == DELEGATE_LIMITED);
    if (cert == NULL || client->settings.control_path == NULL)
        return cert;

    /* Over a shared connection there is no new login to bring the proxy. */
    const enum outcome outcome =
        ask(client, (struct ssh_request){.account = answer->account, .delegated = cert}, &receipt);
    if (outcome == OUTCOME_FAILED)
        return NULL;
    (void)connect_finish(client, outcome);
    return receipt.delegated ? cert : refuse(task, &receipt, "the server did not take the proxy");
}
