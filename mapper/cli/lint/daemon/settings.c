#include "mapper/cli/lint/daemon/settings.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/daemon/admission.h"
#include "mapper/cli/lint/daemon/pam.h"

enum {
    PROXY_BITS = 2048 /* of the key that voms-proxy-init makes */
};

static const char *no_pam(struct lint *lint, const struct login *login, const char *keyword)
{
    (void)lint;
    return login_has(login, keyword, "yes")
               ? NULL
               : "the daemon does not use PAM, so pam_voms.so never runs; set UsePAM yes";
}

static const char *shut_by(struct lint *lint, const struct login *login, const char *keyword,
                           const char *value)
{
    return login_has(login, keyword, value)
               ? task_printf(lint->task, "%s %s allows no login with a proxy; remove it", keyword,
                             value)
               : NULL;
}

static const char *is_yes(struct lint *lint, const struct login *login, const char *keyword)
{
    return shut_by(lint, login, keyword, "yes");
}

static const char *is_no(struct lint *lint, const struct login *login, const char *keyword)
{
    return shut_by(lint, login, keyword, "no");
}

static const char *is_zero(struct lint *lint, const struct login *login, const char *keyword)
{
    return shut_by(lint, login, keyword, "0");
}

static const char *runs_nothing(struct lint *lint, const struct login *login, const char *keyword)
{
    const char *command = login_value(login, keyword);

    return login->kind != LOGIN_FRONT && is_dead_end(command)
               ? task_printf(lint->task,
                             "ForceCommand %s runs in place of every command; keep it to a Match "
                             "block for the front account alone",
                             command)
               : NULL;
}

/* Replaces the tokens that sshd takes in a path: %h, %u, %U and %%. */
static const char *expand(struct task *task, const char *pattern, const struct passwd *user)
{
    struct text path = {.task = task};

    for (const char *next = pattern; *next != '\0'; next++) {
        if (*next != '%' || next[1] == '\0')
            text_add_char(&path, *next);
        else if (*++next == 'U')
            text_add(&path, task_printf(task, "%u", user->pw_uid));
        else
            text_add(&path, *next == 'h' ? user->pw_dir : *next == 'u' ? user->pw_name : "%");
    }
    return text_string(&path);
}

static const char *bad_chroot(struct lint *lint, const struct login *login, const char *keyword)
{
    const char *pattern = login_value(login, keyword);

    if (login->kind == LOGIN_FRONT || *pattern == '\0' || login_has(login, keyword, "none"))
        return NULL;
    const char *unsafe = sshd_unsafe_part(lint->task, expand(lint->task, pattern, login->user));
    return unsafe != NULL ? task_printf(lint->task,
                                        "sshd refuses the ChrootDirectory, since %s is missing or "
                                        "is not root's alone; name a folder that is",
                                        unsafe)
                          : NULL;
}

void check_login_settings(struct lint *lint, const struct daemon *daemon)
{
    static const struct obstacle obstacles[] = {
        {"sshd-no-pam", "UsePAM", no_pam},
        {"sshd-not-admitted", "DenyUsers", admission_fault},
        {"sshd-not-admitted", "AllowUsers", admission_fault},
        {"sshd-not-admitted", "DenyGroups", admission_fault},
        {"sshd-not-admitted", "AllowGroups", admission_fault},
        {"sshd-no-session", "RefuseConnection", is_yes},
        {"sshd-no-session", "MaxAuthTries", is_zero},
        {"sshd-no-session", "MaxSessions", is_zero},
        {"sshd-no-session", "ForceCommand", runs_nothing},
        {"sshd-no-session", "ChrootDirectory", bad_chroot},
    };

    for (size_t i = 0; i < COUNT_OF(obstacles); i++)
        daemon_check(lint, daemon, &obstacles[i]);
}

static const char *no_cert_type(struct lint *lint, const struct login *login, const char *keyword)
{
    const char *list = login_value(login, keyword);

    (void)lint;
    return *list == '\0' || sshd_list_matches(list, "rsa-sha2-512-cert-v01@openssh.com") ||
                   sshd_list_matches(list, "rsa-sha2-256-cert-v01@openssh.com")
               ? NULL
               : "PubkeyAcceptedAlgorithms has no type of RSA certificate, and a proxy comes as "
                 "one; add rsa-sha2-512-cert-v01@openssh.com";
}

static const char *no_signature(struct lint *lint, const struct login *login, const char *keyword)
{
    const char *list = login_value(login, keyword);

    (void)lint;
    return *list == '\0' || sshd_list_matches(list, "rsa-sha2-512")
               ? NULL
               : "CASignatureAlgorithms refuses the signature that voms-ssh makes; add "
                 "rsa-sha2-512";
}

/* A site that raises min_rsa_bits as well means to refuse such proxies. */
static const char *key_too_short(struct lint *lint, const struct login *login, const char *keyword)
{
    const long bits = strtol(login_value(login, keyword), NULL, 10);

    return bits > PROXY_BITS && bits > lint->config->trust.min_rsa_bits
               ? task_printf(lint->task,
                             "RequiredRSASize %ld refuses the keys of %d bits that voms-proxy-init "
                             "makes; lower it to %d",
                             bits, PROXY_BITS, PROXY_BITS)
               : NULL;
}

/* The front account and a pool's accounts have no password, and no key but the proxy. */
static bool can_complete(struct lint *lint, const struct login *login, const char *methods)
{
    const struct strings steps = sshd_split(lint->task, methods, ",");
    size_t keys = 0;
    bool others_work = true;

    for (size_t i = 0; i < steps.count; i++) {
        if (strcmp(steps.items[i], "publickey") == 0)
            keys++;
        else if (starts_with(steps.items[i], "keyboard-interactive"))
            others_work &= pam_has_second_factor(pam_of_login(lint->task, login, "sshd"));
        else
            others_work &= strcmp(steps.items[i], "password") != 0;
    }
    return login->kind == LOGIN_PERSONAL || login->kind == LOGIN_SHARED ? keys > 0
                                                                        : keys == 1 && others_work;
}

static const char *no_method(struct lint *lint, const struct login *login, const char *keyword)
{
    const char *value = login_value(login, keyword);
    const struct strings lists = sshd_split(lint->task, value, " ");

    for (size_t i = 0; i < lists.count; i++)
        if (strcmp(lists.items[i], "any") == 0 || can_complete(lint, login, lists.items[i]))
            return NULL;
    return lists.count == 0 ? NULL
                            : task_printf(lint->task,
                                          "AuthenticationMethods %s asks for what a user with a "
                                          "proxy lacks; allow publickey, alone or with a second "
                                          "factor that PAM checks",
                                          value);
}

static const char *no_revoked_keys(struct lint *lint, const struct login *login,
                                   const char *keyword)
{
    const char *path = login_value(login, keyword);

    return *path == '/' && geteuid() == 0 && access(path, R_OK) != 0
               ? task_printf(lint->task,
                             "sshd takes every key for revoked, since it cannot read the "
                             "RevokedKeys file %s; create it",
                             path)
               : NULL;
}

void check_key_settings(struct lint *lint, const struct daemon *daemon)
{
    static const struct obstacle obstacles[] = {
        {"sshd-methods", "PubkeyAuthentication", is_no},
        {"sshd-methods", "AuthenticationMethods", no_method},
        {"sshd-methods", "RevokedKeys", no_revoked_keys},
        {"sshd-algorithms", "PubkeyAcceptedAlgorithms", no_cert_type},
        {"sshd-algorithms", "CASignatureAlgorithms", no_signature},
        {"sshd-rsa-size", "RequiredRSASize", key_too_short},
    };

    for (size_t i = 0; i < COUNT_OF(obstacles); i++)
        daemon_check(lint, daemon, &obstacles[i]);
}

/* Only a file in the home is the user's to write. */
static bool reads_own_keys(const struct login *login)
{
    struct task scratch = {0};
    const struct strings files =
        sshd_split(&scratch, login_value(login, "AuthorizedKeysFile"), " ");
    const char *home = task_printf(&scratch, "%s/", login->user->pw_dir);
    bool own = files.count == 0;

    for (size_t i = 0; i < files.count; i++) {
        const char *path = expand(&scratch, files.items[i], login->user);

        own |= strcmp(path, "none") != 0 &&
               (*path != '/' || starts_with(path, home) || strstr(path, "/.ssh/") != NULL);
    }
    task_free(&scratch);
    return own;
}

bool takes_planted_key(const struct login *login)
{
    return !login_has(login, "PubkeyAuthentication", "no") &&
           !login_has(login, "RefuseConnection", "yes") && reads_own_keys(login) &&
           is_admitted(login);
}
