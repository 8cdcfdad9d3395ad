/* The few things that the callout needs of Globus, found in the daemon that has loaded it. */
#ifndef VOMS_GLOBUS_H
#define VOMS_GLOBUS_H

#include <stdint.h>

#include "mapper/base/text.h"

/* The client's certificates as DER, end to end and leaf first, from a finished GSI handshake. */
bool globus_peer_chain(struct task *task, void *context, struct text *der);

/* A globus_result_t that is never success. GridFTP shows its message to the client. */
uint32_t globus_refusal(const char *message);

#endif
