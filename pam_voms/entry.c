/* The entry points that PAM calls. */
#include "pam_voms/module.h"

int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return login_run(pamh, PHASE_AUTH, flags, argc, argv);
}

int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    const bool deleting = (unsigned)flags & PAM_DELETE_CRED;

    return login_run(pamh, deleting ? PHASE_DELETE_CRED : PHASE_SETCRED, flags, argc, argv);
}

int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return login_run(pamh, PHASE_ACCOUNT, flags, argc, argv);
}

int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return login_run(pamh, PHASE_SESSION, flags, argc, argv);
}

int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv)
{
    return login_run(pamh, PHASE_CLOSE, flags, argc, argv);
}
