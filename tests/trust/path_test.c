/* The certification path: anchors, signatures, validity, and the floors on digests and keys. */
#include "tests/factory/verdict.h"

#define UNKNOWN "ext.1.3.6.1.4.1.32473.1"
#define SHA1 "conf.allow_sha1=true"
#define LOOSE "conf.profile=off"
#define WITH_ROOT "file.order=leaf,key,chain,root"
/* A second CA under the first one's name, and so its hash. */
#define NAMESAKE "> cert next", "kind=ca", "subject=" FACTORY_CA_DN

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    PERMIT("the default", "want.dn=" FACTORY_USER_DN, "want.fqans=/atlas"),
    PERMIT("an end entity alone is a proxy with no AC", "proxies=0", "want.account=cmsprod"),
    PERMIT("installed sub-CA, not presented", "subca=yes", "file.order=leaf,key,user"),
    PERMIT("installed sub-CA, presented", "subca=yes"),
    PERMIT("uninstalled sub-CA, presented", UNINSTALLED_SUBCA),
    PERMIT("issuer in another string type", "user.issuer=/DC=org/DC=example/CN:utf8=TEST CA"),
    PERMIT("no key identifiers", "user.ext.authorityKeyIdentifier=none",
           "user.ext.subjectKeyIdentifier=none"),
    PERMIT("unique IDs", "user.subject_uid=0102", "user.issuer_uid=0304"),
    PERMIT("twenty-byte serial", "user.serial=0x7f0102030405060708090a0b0c0d0e0f10111213"),
    PERMIT("a CA that outlives 2050", "ca.not_after=20600101000000Z"),

    DENY("unknown CA", "untrusted", "", "ca.install=no", "", NULL),
    DENY("a presented root is no anchor", "untrusted", "", "ca.install=no", "", WITH_ROOT),
    DENY("a presented root with an installed root's name", "untrusted", "", "install=no", "",
         "conf.crl=off", NAMESAKE, "?", "> proxy", "user.signer=next", WITH_ROOT),
    DENY("self-signed end entity", "untrusted", "", "user.signer=self", "", WITH_ROOT),
    DENY("sub-CA neither installed nor presented", "untrusted", "Sub-CA",
         "file.order=leaf,key,user", "", UNINSTALLED_SUBCA),
    DENY("installed sub-CA without its root", "untrusted", "", "ca.install=no", "", "subca=yes"),
    DENY("end entity missing", "untrusted", "", "file.order=leaf,key", "", NULL),
    DENY("a proxy missing in between", "untrusted", "", "file.order=leaf,key,user", "",
         "proxies=2"),
    DENY("a CA is no user", "untrusted", "is a CA's", "user=subca", "user=user", "subca=yes", LOOSE,
         "> proxy", "proxies=0", "want.account=cmsprod"),
    DENY("an end entity is no CA", "untrusted", "", "user.signer=host", "user.signer=ca", LOOSE,
         "conf.crl=off", "> proxy"),
    DENY("sub-CA with CA:FALSE", "untrusted", "", "subca.ext.basicConstraints=critical,CA:FALSE",
         "", "subca=yes", LOOSE),
    DENY("sub-CA without basicConstraints", "untrusted", "", "subca.ext.basicConstraints=none", "",
         "subca=yes", LOOSE),
    DENY("sub-CA without keyCertSign", "untrusted", "", "subca.ext.keyUsage=critical,cRLSign", "",
         "subca=yes", LOOSE),
    DENY("a CA's path length", "untrusted", "",
         "ca.ext.basicConstraints=critical,CA:TRUE,pathlen:0",
         "ca.ext.basicConstraints=critical,CA:TRUE,pathlen:1", "subca=yes", "proxies=2"),
    DENY("name constraints", "untrusted", "", "user.ext.subjectAltName=DNS:a.example.net",
         "user.ext.subjectAltName=DNS:a.example.org",
         "subca.ext.nameConstraints=critical,permitted;DNS:example.org"),

    DENY("forged end entity", "untrusted", "", "user.signature=forged", "", NULL),
    DENY("end entity signed by another key", "untrusted", "", "user.signing_key=rsa2048", "", NULL),
    DENY("forged sub-CA", "untrusted", "signature", "subca.signature=forged", "",
         UNINSTALLED_SUBCA),
    DENY("forged ECDSA signature", "untrusted", "", "user.signature=forged", "", "ca.key=P-256"),
    DENY("two signature algorithms", "untrusted", "",
         "user.der.inner_algorithm=300d06092a864886f70d01010d0500", "", NULL),
    DENY("forged and expired is forged", "untrusted", "", "user.signature=forged",
         "user.not_after=+1d", "user.not_after=-1d"),

    DENY("unknown critical extension, end entity", "untrusted", "",
         "user." UNKNOWN "=critical,DER:0500", "user." UNKNOWN "=DER:0500", NULL),
    DENY("unknown critical extension, sub-CA", "untrusted", "",
         "subca." UNKNOWN "=critical,DER:0500", "subca." UNKNOWN "=DER:0500", NULL),
    DENY("an extension twice", "malformed", "damaged extension",
         "user.extra.keyUsage=critical,keyCertSign", "", LOOSE),
    DENY("a damaged extension", "malformed", "damaged extension",
         "user.ext.basicConstraints=DER:0500", "", LOOSE),

    DENY("expired proxy", "expired", "", "proxy.not_after=-1s", "proxy.not_after=+1s", NULL),
    DENY("expired parent proxy", "expired", "", "proxy.not_after=-1s", "", "proxies=2"),
    DENY("expired end entity", "expired", "", "user.not_after=-1s", "user.not_after=+1s", NULL),
    DENY("expired sub-CA", "expired", "", "subca.not_after=-1s", "subca.not_after=+1s", NULL),
    DENY("expired root", "expired", "", "ca.not_after=-1s", "ca.not_after=+1s", NULL),
    DENY("early proxy", "expired", "", "proxy.not_before=+301s", "proxy.not_before=+300s", NULL),
    DENY("early end entity", "expired", "", "user.not_before=+301s", "user.not_before=+300s", NULL),
    DENY("early root", "expired", "", "ca.not_before=+301s", "ca.not_before=+300s", NULL),
    DENY("a time that is none", "malformed", "", "user.not_after=991340000000Z", "", NULL),

    DENY("SHA-1 on the proxy", "weak-crypto", "", "", SHA1, "proxy.digest=sha1"),
    DENY("SHA-1 on the end entity", "weak-crypto", "", "", SHA1, "user.digest=sha1"),
    DENY("SHA-1 with ECDSA", "weak-crypto", "", "", SHA1, "user.digest=sha1", "ca.key=P-256"),
    DENY("SHA-1 inside PSS", "weak-crypto", "", "user.digest=pss-sha1", "user.digest=pss-sha256",
         NULL),
    DENY("SHA-1 on an uninstalled sub-CA", "weak-crypto", "", "subca.install=no", "",
         "subca.digest=sha1"),
    DENY("MD5 on the proxy", "weak-crypto", "", "proxy.digest=md5", "proxy.digest=sha1", SHA1),
    DENY("MD5 on the end entity", "weak-crypto", "", "user.digest=md5", "user.digest=sha1", SHA1),
    PERMIT("root self-signed with SHA-1", "ca.digest=sha1"),
    PERMIT("root self-signed with SHA-1, and presented", "ca.digest=sha1", WITH_ROOT),
    PERMIT("root self-signed with MD5", "ca.digest=md5"),
    PERMIT("SHA-384 and SHA-512", "user.digest=sha384", "proxy.digest=sha512"),

    DENY("short proxy key", "weak-crypto", "", "", "conf.min_rsa_bits=1024", "proxy.key=rsa1024"),
    DENY("short key of a parent proxy", "weak-crypto", "", "proxy.key=rsa1024", "", "proxies=2"),
    DENY("a key one bit short", "weak-crypto", "", "user.key=rsa2047", "", NULL),
    DENY("short CA key", "weak-crypto", "", "ca.key=rsa1024", "", NULL),
    DENY("512-bit key", "weak-crypto", "", "proxy.key=rsa512", "proxy.key=rsa1024",
         "conf.min_rsa_bits=1024"),
    DENY("a raised floor", "weak-crypto", "", "conf.min_rsa_bits=3072", "", NULL),
    DENY("small curve", "weak-crypto", "", "user.key=secp160r1", "user.key=P-256", NULL),
    DENY("short DSA key", "weak-crypto", "", "user.key=dsa1024", "", NULL),
    PERMIT("ECDSA throughout", "ca.key=P-384", "user.key=P-256", "voms.key=P-256",
           "proxy.key=P-521"),

    PERMIT("rollover, the old key", NAMESAKE, "> crl next"),
    PERMIT("rollover, the new key", NAMESAKE, "> crl next", "> proxy", "user.signer=next"),
    PERMIT("rollover with no key identifiers", NAMESAKE, "> crl next", "> proxy",
           "user.signer=next", "user.ext.authorityKeyIdentifier=none"),
    PERMIT("a root renewed with its key", "ca.not_after=-1d", NAMESAKE, "key=rsa2048:ca"),
    PERMIT("an expired copy of the root comes second", NAMESAKE, "key=rsa2048:ca", "not_after=-1d"),
    PERMIT("an expired sub-CA is presented, its renewal installed", "subca.not_after=-1d",
           "subca.install=no", "> cert next", "kind=ca", "signer=ca", "subject=" FACTORY_SUBCA_DN,
           "key=rsa2048:subca"),
    PERMIT("a cross-certificate from an unknown CA is presented", "> cert other", "kind=ca",
           "install=no", "> cert cross", "kind=ca", "install=no", "signer=other", "key=rsa2048:ca",
           "subject=" FACTORY_CA_DN, "> proxy", "file.order=leaf,key,user,cross,other"),
    DENY("two CAs that sign each other", "untrusted", "", "user.signer=next", "user.signer=ca",
         "> cert other", "kind=ca", "> cert next", "kind=ca", "signer=other", "subject=/CN=A",
         "issuer=/CN=B", "> cert cross", "kind=ca", "signer=next", "subject=/CN=B",
         "key=rsa2048:other", "> proxy"),
    PERMIT("another CA's broken file", "write.certificates/00000000.0=broken"),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

int main(void)
{
    return run_verdicts(rows, COUNT_OF(rows), NULL, 0);
}
