/* How the lines start that the module prints for users, and that voms-ssh reads. */
#ifndef VOMS_FRONT_H
#define VOMS_FRONT_H

#define FRONT_PERMIT "pam_voms: your account is " /* atlas001 */
#define FRONT_DENY "pam_voms: "                   /* banned: the sentence */

/* These follow a permit, and only if the login's certificate asks for them. */
#define FRONT_METHODS "pam_voms: you logged in by "       /* publickey,password */
#define FRONT_KEY "pam_voms: delegate to the key "        /* a public key in DER, as base64 */
#define FRONT_DELEGATED "pam_voms: your proxy is in "     /* the path */
#define FRONT_NO_DELEGATION "pam_voms: cannot delegate: " /* the sentence */

#endif
