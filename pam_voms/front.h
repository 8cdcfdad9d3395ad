/*
 * How the lines start that the module prints for users, and voms-ssh reads from the front account.
 */
#ifndef VOMS_FRONT_H
#define VOMS_FRONT_H

#define FRONT_PERMIT "pam_voms: your account is " /* atlas001 */
#define FRONT_DENY "pam_voms: "                   /* banned: the sentence */

#endif
