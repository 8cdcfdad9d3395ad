/* Asking the front account which account is the user's, and delegating to that account. */
#ifndef VOMS_CLIENT_FRONT_H
#define VOMS_CLIENT_FRONT_H

#include "client/answer.h"
#include "client/connect.h"

/* Asks, and remembers what comes of it. The front account judges a request for `client->named`. */
enum outcome front_ask(struct client *client, struct answer *answer);

/* Says why the answer has no account, and gives the exit status. */
int front_explain(struct client *client, enum outcome outcome, const struct answer *answer);

/* Signs a proxy for the key in the answer, for the login to bring. NULL with a denial. */
const char *front_delegate(struct client *client, const struct answer *answer);

#endif
