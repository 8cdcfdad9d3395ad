/*
 * The credential factory of all tests: sites, certificates, CRLs, ACs and proxy files, good by
 * default, with any one field bent. The command `factory` has the same calls:
 *
 *     factory site  SITE             [FIELD=VALUE]...
 *     factory proxy SITE FILE        [FIELD=VALUE]...
 *     factory crowd SITE FOLDER N    [FIELD=VALUE]...
 *     factory cert  SITE NAME        [FIELD=VALUE]...
 *     factory crl   SITE CA          [FIELD=VALUE]...
 *
 * A mistake ends the program with status 99, and so does a field that nothing read: a typo cannot
 * make a test that bends nothing. The last of two equal fields wins, but those marked * add up.
 *
 * VALUES
 *   TIME   -90s, +5m, -3h, +30d from now; or the very text, 230601000000Z or 20230601000000Z.
 *          The field now=SECONDS, with no prefix, sets what "now" is.
 *   TEXT   takes \n, \r, \t, \\ and \xHH.
 *   DN     /DC=org/CN=host/a.example.org, with TEXT's escapes and \/ and \+. /O=a+OU=b is one RDN.
 *          /CN:utf8=a picks printable, utf8, ia5, t61, bmp or universal. The type may be an OID.
 *   KEY    rsa2048 (any size), P-256 (any curve), ed25519 or dsa1024, then perhaps :LABEL.
 *          Equal KEYs are one key, made once and kept under $TEST_BUILDDIR, or else in the site.
 *   NAME   a certificate in SITE/pki: ca, subca, user, voms, host, or one from factory_cert().
 *
 * CERTIFICATES, CRLS AND ACS
 *   signer=NAME  issuer=DN  signing_key=KEY  signature=forged
 *   digest=sha256|sha1|md5|pss-sha256...  version=N (as people count; 3 for a certificate)
 *   ext.EXTENSION=VALUE  by OpenSSL's name or an OID, with a value as in x509v3_config(5):
 *                        ext.keyUsage=critical,digitalSignature  ext.1.2.3.4=DER:0500
 *                        ext.1.2.3.4=ASN1:UTF8:text  ext.keyUsage=none
 *   extra.EXTENSION=VALUE*  adds one even if it is there already;  extensions=none drops them all
 *   der.PART=HEX         replaces a part whole (see part() in cert.c, crl.c and ac.c), or drops it
 *
 * CERTIFICATES
 *   subject=DN  serial=N|0xHEX  not_before=TIME  not_after=TIME  key=KEY  signer=self
 *   issuer_uid=HEX  subject_uid=HEX
 *   CAs:      install=no  permit=PREFIX (of the names that it may issue; / by default)
 *             namespaces=TEXT|none  signing_policy=TEXT|none
 *   hosts:    hostname=NAME
 *   proxies:  policy=inherit|limited|independent|OID  path_length=N  legacy=yes
 *             append=DN (what follows the issuer's name)
 *
 * CRLS
 *   revoke=NAME|N|0xHEX*  revoked_at=TIME  bulk=N (other entries, serials 0x10000001 and up)
 *   entry.ext.EXTENSION=VALUE (for those in revoke)  this_update=TIME  next_update=TIME|none
 *   file=r1|none (by default the CA's own number)  format=der
 *
 * ACS
 *   fqan=TEXT*|none  bulk=N (more FQANs)  vo=TEXT (by default the first FQAN's)  host=TEXT
 *   authority=TEXT|none (all of vo://host:port)  fqan_type=utf8  attribute=none|twice|two-values
 *   other_attribute=OID  serial=N  not_before=TIME  not_after=TIME  issuer_uid=HEX|none
 *   holder=subject|issuer|DN  holder_of=NAME  holder_serial=N  holder_uid=HEX|none
 *   holder_form=entity|both  issuer_form=v1|two-names|with-serial
 *   target=TEXT*  target_type=uri|dns|group  targets_critical=no
 *   tag=NAME,VALUE,QUALIFIER*  tag_authority=TEXT  certs=NAME,NAME...|none
 *   bare=certs,tags,targets (as the specification has them, less a SEQUENCE than in the field)
 *   in=N (which proxy carries it; 1 is the one that the user signed, and 0 the user's certificate)
 *
 * PROXY FILES take these, and the fields above behind a prefix: user. for the end entity;
 * proxy., proxy2... in order of delegation; ac., ac2... in order of appearance.
 *   dn=DN and fqan=TEXT* are short for user.subject and ac.fqan;  user=NAME picks an end entity
 *   proxies=N and acs=N  (0 for none; by default 1, or the highest prefix)
 *   proxy.acs=bare|critical|twice  (the extension that carries the ACs)  file.user_acs=critical
 *   file.order=leaf,key,chain  (also root, reversed for the chain backwards, and any NAME)
 *   file.key=pkcs1|pkcs8|encrypted|encrypted-pkcs1|bogus|KEY  (bogus: right modulus, wrong secret)
 *   file.format=pem|crlf|der  file.mode=0600
 *
 * SITES take all that proxy files do, and the prefixes ca., crl., voms. and host. With subca=yes
 * or any subca. or subcrl. field, a sub-CA issues the user's certificate.
 *   conf.KEY=VALUE  sets a key of pam_voms.conf, or with no value drops it;  conf=TEXT* adds lines
 *   pool.NAME=N     that many account files in gridmapdir
 *   write.PATH=TEXT and remove=PATH* change the finished site. @SITE@ there and in conf is its
 * path.
 *
 * A site holds:
 *   pam_voms.conf   names the files below. The cache is unusable if VOMS_TEST_CACHE is "off".
 *   proxy.pem       for FACTORY_USER_DN with the FQAN /atlas
 *   pki/            NAME.pem and NAME.key (mode 0600); the host is localhost
 *   certificates/   HASH.0, HASH.r0, HASH.namespaces, HASH.signing_policy
 *   vomsdir/        atlas/voms.example.org.lsc, cms/voms.example.org.lsc
 *   voms-mapfile    /atlas/Role=production .atlasprd; the rest of atlas .atlas;
 *                   /cms/Role=production cmsprod; the rest of cms has no rule
 *   grid-mapfile    FACTORY_ROBOT_DN cmsprod
 *   group-mapfile   atlasprd, atlas and cms likewise
 *   ban-mapfile, ban-voms-mapfile (empty), gridmapdir/ (atlas001-020, atlasprd001-005), cache/
 */
#ifndef VOMS_TESTS_FACTORY_H
#define VOMS_TESTS_FACTORY_H

#include <stddef.h>

#define FACTORY_CA_DN "/DC=org/DC=example/CN=Test CA"
#define FACTORY_SUBCA_DN "/DC=org/DC=example/CN=Test Sub-CA"
#define FACTORY_USER_DN "/DC=org/DC=example/CN=Test User 1"
#define FACTORY_ROBOT_DN "/DC=org/DC=example/CN=Test Robot"
#define FACTORY_VOMS_DN "/DC=org/DC=example/CN=voms.example.org"

/* A list of fields, which ends in NULL. NULL itself is the empty list. */
#define FIELDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Makes the folder, if need be, and a whole site in it. */
void factory_site(const char *site, const char *const *fields);

/* Writes a proxy file. With dn or any user. field, the end entity is a new one from the CA. */
void factory_proxy(const char *site, const char *file, const char *const *fields);

/* Writes FOLDER/1.pem to FOLDER/COUNT.pem, for Test User 1 and up, or for a dn with %d in it. */
void factory_crowd(const char *site, const char *folder, size_t count, const char *const *fields);

/*
 * Writes pki/NAME.pem and pki/NAME.key. kind=user (the default), host or ca; a CA signs itself
 * unless it has a signer, and is installed under the next free number, with no CRL. The folder
 * need not hold a site.
 */
void factory_cert(const char *site, const char *name, const char *const *fields);

/* Writes or replaces a CA's CRL. */
void factory_crl(const char *site, const char *ca, const char *const *fields);

#endif
