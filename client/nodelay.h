/*
 * Spares a login one idle wait.
 *
 * ssh 9.2 sets TCP_NODELAY only once its session starts. Until then, its first message after the
 * key exchange is held back for an acknowledgement that the server's kernel delays by 40 ms. No
 * option of ssh's sets it sooner, so we borrow the socket and do that ourselves.
 */
#ifndef VOMS_CLIENT_NODELAY_H
#define VOMS_CLIENT_NODELAY_H

#include <sys/types.h>

/* For a child that has connected. Where the kernel refuses, the login only keeps its wait. */
void nodelay_set(pid_t ssh);

#endif
