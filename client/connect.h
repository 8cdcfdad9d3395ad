/* One connection with the proxy: the user's own, or a question to the front account. */
#ifndef VOMS_CLIENT_CONNECT_H
#define VOMS_CLIENT_CONNECT_H

#include "client/child.h"
#include "client/memory.h"
#include "client/settings.h"
#include "mapper/credential/ssh_cert.h"

struct client {
    struct task *task;
    struct arguments arguments;
    struct proxy proxy;
    const char *front_account;
    const char *named; /* the account that the user asks for, or NULL */
    struct memory memory;
    bool plain; /* we were started by plain ssh, so ssh handles jump hosts itself */
    int log_sink;

    /* Of the latest connection. */
    struct settings settings;
    struct child last;
    const char *refusal; /* ssh's message, held back; or "" */
};

enum purpose {
    QUESTION,
    LOGIN,
    ORDINARY_LOGIN /* as ssh would make it, with the proxy as one more key */
};

/* What to do about the chance that authentication fails, which may get our address blocked. */
enum caution {
    GO_AHEAD,
    WAIT_FOR_ROOM,
    ONLY_IF_ROOM
};

struct connection {
    enum purpose purpose;
    const char *account; /* NULL for an ordinary login */
    struct ssh_request request;
    enum caution caution;
};

enum outcome {
    OUTCOME_ENDED,   /* ssh has had its say, and the command may have run */
    OUTCOME_REFUSED, /* the server did not take the proxy, so nothing ran */
    OUTCOME_PUT_OFF, /* there was no room for a failure, so nothing was tried */
    OUTCOME_FAILED   /* the task has a denial */
};

/* If a signal kills ssh, the same signal ends voms-ssh here. */
enum outcome connect_with_proxy(struct client *client, const struct connection *connection);

/* Prints the refusal that was held back, or the task's denial, and gives the exit status. */
int connect_finish(struct client *client, enum outcome outcome);

/* Prints "voms-ssh: " and the message, and gives the exit status for no login. */
int complain(const char *format, ...) PRINTF_LIKE(1, 2);

/* The same for the task's denial. */
int complain_of(const struct task *task);

#endif
