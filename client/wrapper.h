/* voms-ssh in the place of ssh. Each function gives the exit status. */
#ifndef VOMS_CLIENT_WRAPPER_H
#define VOMS_CLIENT_WRAPPER_H

#include "client/connect.h"

/* `argv` is as for ssh. */
int wrapper_run(struct client *client, int argc, char **argv);

/* The same for a jump host, which may as well be one that knows nothing of proxies. */
int wrapper_jump(struct client *client, int argc, char **argv);

#endif
