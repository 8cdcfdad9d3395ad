/*
 * Plain ssh with the proxy. Each function gives the exit status.
 *
 * The lines for ~/.ssh/config run `--ssh-prepare`, which asks the front account and writes a small
 * file of settings, and then include all such files. Include takes no token before OpenSSH 9.9, so
 * each file has a Match line of its own, where `--ssh-check` tells whether it is for this proxy.
 */
#ifndef VOMS_CLIENT_PLAIN_H
#define VOMS_CLIENT_PLAIN_H

#include "client/connect.h"

/* `argv` is [--delegate[=limited]] PATTERN..., after the program's or the flag's name. */
int plain_print_config(struct client *client, int argc, char **argv);

/* KIND ALIAS HOST PORT USER. It succeeds if there is a file for ssh to read. */
int plain_prepare(struct client *client, int argc, char **argv);

/* MARK PORT. */
int plain_check(struct client *client, int argc, char **argv);

#endif
