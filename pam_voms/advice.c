#include "pam_voms/advice.h"

#include <string.h>

#include "mapper/base/text.h"
#include "pam_voms/front.h"

#define SITE_FAULT "this site has a fault; ask its admins to read its log"
#define ASK_SITE "ask this site's admins"
#define OTHER_CA "use a certificate from another CA, or " ASK_SITE

/*
 * The first row that fits a denial applies. The user reads the detail up to `cut`, and then the
 * `ending`. With no row, the detail is meant for the user as it is.
 */
static const struct {
    enum reason reason;
    const char *cut;  /* "" drops the whole detail */
    const char *sign; /* if set, the detail must hold this too */
    const char *ending;
} rows[] = {
    {REASON_TOO_LARGE, "; a new proxy comes from ", NULL, "; run voms-proxy-init"},
    {REASON_TOO_LARGE, "", "/", SITE_FAULT}, /* any other file is the site's */
    {REASON_UNTRUSTED, ": the trust settings in ", NULL, "; " OTHER_CA},
    {REASON_UNTRUSTED, "; to trust it", NULL, "; " OTHER_CA},
    {REASON_UNTRUSTED, "", "update the CA",
     "this site has an old copy of your CA; tell its admins"},
    {REASON_UNTRUSTED, "", "assurance profile",
     "this site does not take your CA for this login; use a certificate from another CA"},
    {REASON_EXPIRED, "; update the site's", NULL, "; tell this site's admins"},
    {REASON_REVOKED, ", says ", "remove this CA", "; use a certificate from another CA"},
    {REASON_REVOKED, ", says ", "hold", "; ask the CA"},
    {REASON_REVOKED, ", says ", NULL, "; ask the CA for a new one"},
    {REASON_CRL_UNAVAILABLE, "", NULL,
     "this site has no current revocation list for your CA; try later, or tell its admins"},
    {REASON_PROXY_RESTRICTED, ", and the service ", NULL,
     ", and this service takes only full ones; run voms-proxy-init without -limited"},
    {REASON_WEAK_CRYPTO, " (tried ", NULL,
     ", because a key or a signature behind it is too weak; tell the VO's admins"},
    {REASON_WEAK_CRYPTO, "", "the CRL /",
     "this site does not accept your CA's revocation list; tell your CA or this site's admins"},
    {REASON_WEAK_CRYPTO, ", or set ", NULL, ""},
    {REASON_WEAK_CRYPTO, ", or let ", NULL, ""},
    {REASON_NAMESPACE, "", NULL,
     "this site does not let your CA issue your certificate's name; tell your CA or this site's "
     "admins"},
    {REASON_AC_UNTRUSTED, " (tried ", NULL,
     "; run voms-proxy-init again, and if that does not help, tell this site's admins"},
    {REASON_AC_UNTRUSTED, "", NULL, "this site does not trust your VO's server; tell its admins"},
    {REASON_AC_INVALID, " (tried ", NULL, "; tell the VO's admins"},
    {REASON_BANNED, "", NULL, "this site has banned you, or your VO group or role; ask its admins"},
    {REASON_NO_MAPPING, "", "no VOMS attributes",
     "your proxy has no VOMS attributes, and this site has no account for your DN; run "
     "voms-proxy-init -voms VO, or " ASK_SITE},
    {REASON_NO_MAPPING, "", NULL,
     "this site has no account for your VO, role or DN; run voms-proxy-init with another VO or "
     "role, or " ASK_SITE},
    {REASON_POOL_FULL, "; ", NULL, "; " ASK_SITE " for more"},
    {REASON_ACCOUNT_REFUSED, "", "the last holder of ",
     "this host has not yet cleaned your account after its last user; try later, or tell the "
     "site's admins"},
    {REASON_ACCOUNT_REFUSED, "", NULL,
     "this site maps you to an account that it may not give out; tell its admins"},
    {REASON_SITE_ERROR, "", NULL, SITE_FAULT},
};

static const char *advice(struct task *scratch, const struct task *denial)
{
    /* Any denial of VOMS attributes may end by naming the site's file for their signer. */
    const char *signer = strstr(denial->detail, " (their signer matches ");
    const char *detail =
        signer != NULL ? task_strndup(scratch, denial->detail, (size_t)(signer - denial->detail))
                       : denial->detail;

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const char *cut = rows[i].reason == denial->reason ? strstr(detail, rows[i].cut) : NULL;

        if (cut != NULL && (rows[i].sign == NULL || strstr(detail, rows[i].sign) != NULL))
            return task_printf(scratch, "%.*s%s", (int)(cut - detail), detail, rows[i].ending);
    }
    return detail;
}

const char *denial_message(struct task *scratch, const struct task *denial)
{
    const char *message =
        denial->reason == REASON_NONE
            ? ""
            : task_printf(scratch, FRONT_DENY "%s: %s", reason_code(denial->reason),
                          text_printable(scratch, advice(scratch, denial)));

    return *message != '\0' && !scratch->starved ? message : FRONT_DENY "site-error: " SITE_FAULT;
}
