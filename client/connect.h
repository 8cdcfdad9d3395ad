/* The two connections that voms-ssh makes: the user's own, and a question to the front account. */
#ifndef VOMS_CLIENT_CONNECT_H
#define VOMS_CLIENT_CONNECT_H

#include "client/arguments.h"
#include "client/child.h"
#include "client/proxy.h"

struct client {
    struct task *task;
    struct arguments arguments;
    struct proxy proxy;
    const char *front_account;
    int log_sink;
    bool second_factor; /* the server wants more than the proxy */
    struct child last;  /* the latest run of ssh */
};

enum outcome {
    OUTCOME_ENDED,   /* ssh has had its say, and the command may have run */
    OUTCOME_REFUSED, /* the server did not let us in, so nothing ran */
    OUTCOME_FAILED   /* the task has a denial */
};

enum outcome connect_as(struct client *client, const char *account);

/*
 * Logs in to the front account, and gives what it printed. With `wanted`, the server judges a
 * request for that account, and so leases no other.
 */
enum outcome connect_to_front(struct client *client, const char *wanted, const char **output);

#endif
