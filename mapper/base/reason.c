#include "mapper/base/reason.h"

static const char *const codes[REASON_COUNT] = {
    [REASON_NO_CREDENTIAL] = "no-credential",
    [REASON_MALFORMED] = "malformed",
    [REASON_TOO_LARGE] = "too-large",
    [REASON_NO_KEY_PROOF] = "no-key-proof",
    [REASON_UNTRUSTED] = "untrusted",
    [REASON_EXPIRED] = "expired",
    [REASON_REVOKED] = "revoked",
    [REASON_CRL_UNAVAILABLE] = "crl-unavailable",
    [REASON_PROXY_INVALID] = "proxy-invalid",
    [REASON_PROXY_RESTRICTED] = "proxy-restricted",
    [REASON_TOO_LONG_LIVED] = "too-long-lived",
    [REASON_WEAK_CRYPTO] = "weak-crypto",
    [REASON_NAMESPACE] = "namespace",
    [REASON_PROFILE] = "profile",
    [REASON_AUTH_CONTEXT] = "auth-context",
    [REASON_AC_UNTRUSTED] = "ac-untrusted",
    [REASON_AC_EXPIRED] = "ac-expired",
    [REASON_AC_INVALID] = "ac-invalid",
    [REASON_AC_TARGET] = "ac-target",
    [REASON_BANNED] = "banned",
    [REASON_NO_MAPPING] = "no-mapping",
    [REASON_POOL_FULL] = "pool-full",
    [REASON_WRONG_ACCOUNT] = "wrong-account",
    [REASON_ACCOUNT_REFUSED] = "account-refused",
    [REASON_SITE_ERROR] = "site-error",
};

const char *reason_code(enum reason reason)
{
    return codes[reason];
}
