/*
 * Stands in for gsisshd: a real GSI handshake with itself, then the steps that its arguments name,
 * through the real Globus and PAM. Each step prints a line.
 *
 *   client=PROXY   shakes hands anew;  halfway=PROXY stops before the end
 *   service=NAME   for the callout (ssh);  buffer=N for its answer (256)
 *   map[=NAME]     globus_gss_assist_map_and_authorize()
 *   start=USER     pam_start();  then authenticate, account, setcred and session
 *   show           PAM_USER, the groups and the PAM environment
 */
#include <globus_gss_assist.h>
#include <grp.h>
#include <security/pam_appl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    IMPORT_BY_NAME = 1 /* GFD.24: the buffer names a file */
};

static gss_ctx_id_t server;
static pam_handle_t *pamh;
static char *service = (char[]){"ssh"};
static unsigned buffer_size = 256;

static void require(bool condition, const char *what)
{
    if (!condition) {
        (void)fprintf(stderr, "gsi-host: %s failed\n", what);
        exit(2);
    }
}

static void shake_hands(const char *proxy, bool to_the_end)
{
    gss_cred_id_t host = GSS_C_NO_CREDENTIAL;
    gss_cred_id_t user = GSS_C_NO_CREDENTIAL;
    gss_ctx_id_t client = GSS_C_NO_CONTEXT;
    gss_buffer_desc reply = GSS_C_EMPTY_BUFFER;
    char *setting = NULL;
    OM_uint32 minor = 0;
    OM_uint32 major = 0;

    const int length = asprintf(&setting, "X509_USER_PROXY=%s", proxy);
    require(length > 0 &&
                gss_acquire_cred(&minor, NULL, 0, NULL, GSS_C_ACCEPT, &host, NULL, NULL) == 0 &&
                gss_import_cred(&minor, &user, NULL, IMPORT_BY_NAME,
                                &(gss_buffer_desc){(size_t)length + 1, setting}, 0, NULL) == 0,
            "reading the credentials");
    free(setting);
    server = GSS_C_NO_CONTEXT;
    do {
        gss_buffer_desc token = GSS_C_EMPTY_BUFFER;

        require(!GSS_ERROR(gss_init_sec_context(&minor, user, &client, NULL, NULL, 0, 0, NULL,
                                                &reply, NULL, &token, NULL, NULL)),
                "the client's handshake");
        major = gss_accept_sec_context(&minor, &server, host, &token, NULL, NULL, NULL, &reply,
                                       NULL, NULL, NULL);
        require(!GSS_ERROR(major), "the server's handshake");
    } while (to_the_end && major == GSS_S_CONTINUE_NEEDED);
}

static void map(char *desired)
{
    char *name = calloc(1, buffer_size);

    require(name != NULL, "calloc");
    const globus_result_t result =
        globus_gss_assist_map_and_authorize(server, service, desired, name, buffer_size);
    if (result == GLOBUS_SUCCESS) {
        printf("map: %s\n", name);
    } else {
        printf("map: refused\n");
        (void)fputs(globus_error_print_chain(globus_error_get(result)), stderr);
    }
    free(name);
}

static int converse(int count, const struct pam_message **messages, struct pam_response **responses,
                    void *data)
{
    (void)data;
    for (int i = 0; i < count; i++)
        (void)fprintf(stderr, "%s\n", messages[i]->msg);
    *responses = calloc((size_t)count, sizeof **responses);
    return *responses != NULL ? PAM_SUCCESS : PAM_BUF_ERR;
}

static void show(void)
{
    const void *user = NULL;
    gid_t groups[64];
    const int count = getgroups(sizeof groups / sizeof *groups, groups);

    require(pam_get_item(pamh, PAM_USER, &user) == PAM_SUCCESS, "pam_get_item");
    printf("user: %s\ngroups:", (const char *)user);
    for (int i = 0; i < count; i++)
        printf(" %lu", (unsigned long)groups[i]);
    putchar('\n');
    for (char **variable = pam_getenvlist(pamh); *variable != NULL; variable++)
        puts(*variable);
}

static void run_phase(const char *name)
{
    static const struct {
        const char *name;
        int (*call)(pam_handle_t *, int);
        int flags;
    } phases[] = {
        {"authenticate", pam_authenticate, 0},
        {"account", pam_acct_mgmt, 0},
        {"setcred", pam_setcred, PAM_ESTABLISH_CRED},
        {"session", pam_open_session, 0},
    };
    size_t i = 0;

    while (strcmp(phases[i].name, name) != 0)
        require(++i < sizeof phases / sizeof *phases, name);
    printf("%s: %s\n", name,
           phases[i].call(pamh, phases[i].flags) == PAM_SUCCESS ? "ok" : "refused");
}

static void run_step(const char *step, char *value)
{
    static const struct pam_conv conversation = {.conv = converse};

    if (strcmp(step, "map") == 0)
        map(value);
    else if (strcmp(step, "show") == 0)
        show();
    else if (value == NULL)
        run_phase(step);
    else if (strcmp(step, "service") == 0)
        service = value;
    else if (strcmp(step, "buffer") == 0)
        buffer_size = (unsigned)strtoul(value, NULL, 10);
    else if (strcmp(step, "start") == 0)
        require(pam_start("gsisshd", value, &conversation, &pamh) == PAM_SUCCESS, "pam_start");
    else
        shake_hands(value, strcmp(step, "client") == 0);
}

int main(int argc, char **argv)
{
    require(setgroups(0, NULL) == 0, "setgroups");
    require(globus_module_activate(GLOBUS_GSI_GSS_ASSIST_MODULE) == GLOBUS_SUCCESS, "Globus");
    for (int i = 1; i < argc; i++) {
        char *value = argv[i];
        const char *step = strsep(&value, "=");

        run_step(step, value);
    }
    return pamh != NULL && pam_end(pamh, PAM_SUCCESS) != PAM_SUCCESS;
}
