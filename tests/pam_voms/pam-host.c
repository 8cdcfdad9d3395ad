/*
 * A PAM application that goes on after a failure, and shows what pamtester cannot.
 *
 * usage: pam-host SERVICE STEP...     Each step that has something to say prints one line.
 *
 *   auth setcred account open close   call that phase and print "auth=SUCCESS"
 *   user groups $NAME                 print PAM_USER, the process's groups, a PAM variable
 *   user=NAME rhost=NAME ruid=UID     set PAM_USER, PAM_RHOST, the real uid
 *   env=NAME=VALUE env=NAME           set or remove a PAM variable
 *   silent                            pass PAM_SILENT from here on
 *   sh=COMMAND                        change the site between two phases
 */
#include <grp.h>
#include <security/pam_appl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "tests/harness/sandbox.h"

#define CODE(name) [PAM_##name] = #name

static const char *const codes[] = {
    CODE(SUCCESS),     CODE(SERVICE_ERR),    CODE(SYSTEM_ERR),       CODE(BUF_ERR),
    CODE(PERM_DENIED), CODE(AUTH_ERR),       CODE(AUTHINFO_UNAVAIL), CODE(USER_UNKNOWN),
    CODE(SESSION_ERR), CODE(CRED_ERR),       CODE(CRED_UNAVAIL),     CODE(CRED_EXPIRED),
    CODE(IGNORE),      CODE(MODULE_UNKNOWN),
};

static const struct {
    const char *name;
    int (*call)(pam_handle_t *, int);
    int flags;
} phases[] = {
    {"auth", pam_authenticate, 0},
    {"setcred", pam_setcred, PAM_ESTABLISH_CRED},
    {"delcred", pam_setcred, PAM_DELETE_CRED},
    {"account", pam_acct_mgmt, 0},
    {"open", pam_open_session, 0},
    {"close", pam_close_session, 0},
};

static int converse(int count, const struct pam_message **messages, struct pam_response **replies,
                    void *context)
{
    (void)context;
    for (int i = 0; i < count; i++) {
        printf("message=%s\n", messages[i]->msg);
        if (messages[i]->msg_style != PAM_ERROR_MSG && messages[i]->msg_style != PAM_TEXT_INFO)
            return PAM_CONV_ERR;
    }
    *replies = calloc((size_t)count, sizeof **replies);
    return PAM_SUCCESS;
}

static bool call_phase(pam_handle_t *pamh, const char *step, int flags)
{
    for (size_t i = 0; i < COUNT_OF(phases); i++) {
        if (strcmp(step, phases[i].name) != 0)
            continue;
        const size_t code = (size_t)phases[i].call(pamh, phases[i].flags | flags);
        printf("%s=%s\n", step, code < COUNT_OF(codes) && codes[code] ? codes[code] : "OTHER");
        return true;
    }
    return false;
}

static void print_groups(void)
{
    gid_t gids[64];
    const int count = getgroups(COUNT_OF(gids), gids);

    printf("groups=");
    for (int i = 0; i < count; i++)
        printf("%s%u", i > 0 ? "," : "", gids[i]);
    printf("\n");
}

static bool show(pam_handle_t *pamh, const char *step)
{
    const void *value = NULL;

    if (strcmp(step, "groups") == 0) {
        print_groups();
        return true;
    }
    if (step[0] == '$')
        value = pam_getenv(pamh, ++step);
    else if (strcmp(step, "user") != 0 || pam_get_item(pamh, PAM_USER, &value) != PAM_SUCCESS)
        return false;
    printf("%s=%s\n", step, value != NULL ? (const char *)value : "(unset)");
    return true;
}

static bool change(pam_handle_t *pamh, const char *step)
{
    const char *value = step + strcspn(step, "=") + 1;

    if (starts_with(step, "user="))
        return pam_set_item(pamh, PAM_USER, value) == PAM_SUCCESS;
    if (starts_with(step, "rhost="))
        return pam_set_item(pamh, PAM_RHOST, value) == PAM_SUCCESS;
    if (starts_with(step, "env="))
        return pam_putenv(pamh, value) == PAM_SUCCESS;
    if (starts_with(step, "ruid="))
        return setreuid((uid_t)strtoul(value, NULL, 10), (uid_t)-1) == 0;
    /* NOLINTNEXTLINE(cert-env33-c): the command is the test's own. */
    return starts_with(step, "sh=") && system(value) == 0;
}

int main(int argc, char **argv)
{
    const struct pam_conv conversation = {converse, NULL};
    pam_handle_t *pamh = NULL;
    int flags = 0;

    sandbox_require(argc > 1 && pam_start(argv[1], NULL, &conversation, &pamh) == PAM_SUCCESS,
                    "pam_start");
    for (char **step = argv + 2; *step != NULL; step++) {
        if (strcmp(*step, "silent") == 0)
            flags = PAM_SILENT;
        else
            sandbox_require(
                call_phase(pamh, *step, flags) || show(pamh, *step) || change(pamh, *step), *step);
    }
    /* LeakSanitizer must be able to trace this process. */
    sandbox_require(setreuid(geteuid(), (uid_t)-1) == 0, "setreuid");
    return pam_end(pamh, PAM_SUCCESS);
}
