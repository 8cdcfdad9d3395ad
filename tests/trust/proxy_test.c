/* The rules of RFC 3820 for proxies, and the site's for restricted ones. */
#include "tests/factory/verdict.h"

#define UNKNOWN "1.3.6.1.4.1.32473.1"
#define LIMITED "proxy.policy=limited"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    PERMIT("delegated twice", "proxies=2", "want.fqans=/atlas"),
    PERMIT("delegated ten times", "proxies=10", "want.fqans=/atlas"),
    PERMIT("nonRepudiation", "proxy.ext.keyUsage=critical,digitalSignature,nonRepudiation",
           "user.ext.keyUsage=critical,digitalSignature,nonRepudiation,keyEncipherment"),
    PERMIT("nonRepudiation in a parent proxy", "proxies=2",
           "proxy.ext.keyUsage=critical,digitalSignature,nonRepudiation"),
    PERMIT("a proxy with no keyUsage", "proxy.ext.keyUsage=none", "proxies=2"),
    PERMIT("a proxy that outlives its issuer", "proxy.not_after=+400d"),
    PERMIT("a proxy with its issuer's serial", "proxy.serial=7", "user.serial=7"),
    PERMIT("a proxy with its issuer's key", "proxy.key=rsa2048:user"),
    PERMIT("CA:FALSE in a proxy", "proxy.ext.basicConstraints=critical,CA:FALSE"),

    DENY("forged proxy", "untrusted", "", "proxy.signature=forged", "", NULL),
    DENY("forged parent proxy", "untrusted", "", "proxy.signature=forged", "", "proxies=2"),
    DENY("proxy signed by another key", "untrusted", "", "proxy.signing_key=rsa2048", "", NULL),
    DENY("another user's name", "proxy-invalid", "", "proxy.subject=" FACTORY_ROBOT_DN "/CN=1",
         "proxy.subject=" FACTORY_USER_DN "/CN=1", NULL),
    DENY("another user's name, second proxy", "proxy-invalid", "",
         "proxy2.subject=" FACTORY_ROBOT_DN "/CN=1/CN=2", "", "proxies=2"),
    DENY("no further CN", "untrusted", "self-signed", "proxy.append=", "proxy.append=/CN=1", NULL),
    DENY("two further CNs", "proxy-invalid", "", "proxy.append=/CN=1/CN=2", "", NULL),
    DENY("a further OU", "proxy-invalid", "", "proxy.append=/OU=1", "", NULL),
    DENY("a multi-valued last RDN", "proxy-invalid", "", "proxy.append=/CN=1+CN=2", "", NULL),
    DENY("subjectAltName in a proxy", "proxy-invalid", "",
         "proxy.ext.subjectAltName=DNS:example.org", "", NULL),
    DENY("issuerAltName in a proxy", "proxy-invalid", "", "proxy.ext.issuerAltName=DNS:example.org",
         "", NULL),
    DENY("a proxy that is a CA", "proxy-invalid", "", "proxy.ext.basicConstraints=critical,CA:TRUE",
         "", NULL),
    DENY("a proxy signed by a CA", "proxy-invalid", "", "proxy.signer=ca", "", NULL),
    DENY("a proxy signed by a sub-CA", "proxy-invalid", "may not sign a proxy",
         "proxy.signer=subca", "", "subca=yes", "conf.profile=off"),
    DENY("an end entity signed by a proxy", "proxy-invalid", "", "proxy2.ext.proxyCertInfo=none",
         "", "proxies=2"),
    DENY("a parent without digitalSignature", "proxy-invalid", "",
         "proxy.ext.keyUsage=critical,keyEncipherment", "", "proxies=2"),
    DENY("proxyCertInfo not critical", "proxy-invalid", "",
         "proxy.ext.proxyCertInfo=language:id-ppl-inheritAll",
         "proxy.ext.proxyCertInfo=critical,language:id-ppl-inheritAll", NULL),
    DENY("damaged proxyCertInfo", "proxy-invalid", "", "proxy.ext.proxyCertInfo=critical,DER:0500",
         "", NULL),
    DENY("proxyCertInfo twice", "proxy-invalid", "",
         "proxy.extra.proxyCertInfo=critical,language:id-ppl-independent", "", NULL),
    DENY("unknown critical extension, proxy", "proxy-invalid", "",
         "proxy.ext." UNKNOWN "=critical,DER:0500", "proxy.ext." UNKNOWN "=DER:0500", NULL),
    DENY("legacy proxy", "proxy-invalid", "", "proxy.legacy=yes", "proxy.append=/CN=proxy", NULL),
    DENY("legacy limited proxy", "proxy-invalid", "", "proxy.legacy=yes", "proxy.append=/CN=1",
         "proxy.append=/CN=limited proxy"),
    DENY("RFC proxy of a legacy one", "proxy-invalid", "", "proxy.legacy=yes", "", "proxies=2"),

    DENY("path length 0", "proxy-invalid", "", "proxies=2", "proxies=1", "proxy.path_length=0"),
    DENY("path length 1", "proxy-invalid", "", "proxies=3", "proxies=2", "proxy.path_length=1"),
    DENY("a child cannot raise the path length", "proxy-invalid", "path length",
         "proxy2.path_length=9", "proxy2.path_length=1", "proxies=3", "proxy.path_length=2"),
    DENY("negative path length", "proxy-invalid", "", "proxy.path_length=-1", "proxy.path_length=1",
         "proxies=2"),

    DENY("independent proxy", "proxy-restricted", "", "proxy.policy=independent", "", NULL),
    DENY("child of an independent proxy", "proxy-restricted", "", "proxy.policy=independent", "",
         "proxies=2"),
    DENY("unknown policy language", "proxy-restricted", "", "proxy.policy=" UNKNOWN, "", NULL),
    DENY("any language", "proxy-restricted", "", "proxy.policy=1.3.6.1.5.5.7.21.0", "", NULL),
    DENY("no service takes an independent proxy", "proxy-restricted", "",
         "proxy.policy=independent", LIMITED, "conf.limited_proxy_services={\"*\"}"),
    DENY("limited proxy", "proxy-restricted", "", "service=sshd", "service=file", LIMITED),
    DENY("child of a limited proxy", "proxy-restricted", "", "service=sshd", "service=file",
         LIMITED, "proxies=2"),
    DENY("limited child", "proxy-restricted", "", "service=sshd", "service=file",
         "proxy2.policy=limited"),
    DENY("the site's list of services", "proxy-restricted", "", "service=file", "service=sshd",
         LIMITED, "conf.limited_proxy_services={\"login\", \"sshd\"}"),
    DENY("an empty list of services", "proxy-restricted", "", "conf.limited_proxy_services={}", "",
         LIMITED, "service=file"),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

int main(void)
{
    return run_verdicts(rows, COUNT_OF(rows), NULL, 0);
}
