/* What a permit gives a login: its user name, its variables and its groups. */
#ifndef VOMS_GRANT_H
#define VOMS_GRANT_H

#include "pam_voms/module.h"

/* Sets PAM_USER and the VOMS_* variables. Each gives a PAM return code, and logs a failure. */
int grant_identity(const struct call *call, const struct decision *decision);

/* Sets VOMS_LOGIN, by which voms-map knows the processes that outlive their session. */
int grant_login(const struct call *call, const char *id);

/* Adds the mapped groups to those that the process has. */
int grant_groups(const struct call *call, const struct account *account);

#endif
