/*
 * Surrounds the calls in which libpq makes or ends a connection, and does two things for which it
 * has no setting: it hides some environment variables, and it wipes the passwords and keys that
 * libpq leaves in freed memory. The process is as before once the shield is lowered.
 */
#ifndef VOMS_POSTGRESQL_SHIELD_H
#define VOMS_POSTGRESQL_SHIELD_H

#include "mapper/lease/postgresql/uri.h"

/* One thread has the shield at a time, so nothing between these calls may wait. */
void shield_raise(const struct uri *uri);
void shield_lower(const struct uri *uri);

#endif
