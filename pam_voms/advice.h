/* What a denied user is told. The log keeps the admin's version, with its paths and its cure. */
#ifndef VOMS_ADVICE_H
#define VOMS_ADVICE_H

#include "mapper/base/task.h"

/* "pam_voms: REASON: what is wrong; what the user can do", in printable ASCII. */
const char *denial_message(struct task *scratch, const struct task *denial);

#endif
