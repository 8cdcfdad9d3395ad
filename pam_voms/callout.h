/* Globus's mapping callout, for GridFTP and gsisshd, and what it hands over to source=gsi. */
#ifndef VOMS_CALLOUT_H
#define VOMS_CALLOUT_H

#include <stdarg.h>

#include "mapper/mapper.h"

/*
 * The arguments are the GSI context, the service, the desired name or NULL, and a buffer with its
 * size. Returns a globus_result_t.
 */
uint32_t pam_voms_gsi_map(va_list arguments);

/* The decision, if the callout's latest answer to this gsisshd was a permit; otherwise NULL. */
const struct decision *callout_permit(void);

/* Adds the chain behind that permit. */
bool callout_chain(struct task *task, struct chain *chain);

#endif
