/* Distinguished names: their slash form, and the keys under which their spellings compare equal. */
#ifndef VOMS_DN_H
#define VOMS_DN_H

#include <openssl/x509.h>

#include "mapper/base/task.h"

struct dn {
    const char *text;    /* as OpenSSL 3 prints it: /DC=org/CN=host\/a.example.org, in ASCII */
    struct strings keys; /* the key of `text`; then, for a name in a wide encoding, of its UTF-8 */

    /* NULL, unless this host's OpenSSL is configured to print an attribute by another name. */
    const char *local_text;
};

bool dn_from_name(struct task *task, const X509_NAME *name, struct dn *dn);

/* Takes any spelling of the slash form. */
bool dn_from_text(struct task *task, const char *text, struct dn *dn);

/* The text alone, for messages. */
const char *dn_subject(struct task *task, const X509 *cert);
const char *dn_issuer(struct task *task, const X509 *cert);

/*
 * The key of a DN or of a pattern for DNs: lower case, in UTF-8, with \xHH, \/ and \+ undone, and
 * with each attribute by the name that OpenSSL prints. Other backslashes stay.
 */
const char *dn_key(struct task *task, const char *text);

/* The same without allocating. Returns the length. `key` holds DN_KEY_SIZE(strlen(text)) bytes. */
size_t dn_key_into(char *key, const char *text);
#define DN_KEY_SIZE(length) (5 * (length) + 1)

/*
 * Blurs a key in place, for bans, where matching too little is the danger. Backslashes and stray
 * spaces go, typographic quotes become plain ones, brackets lose their meaning, and `+` and `/` are
 * alike. Returns the length.
 */
size_t dn_key_blur(char *key);

/* Whether the text, from a site's file, spells this DN. */
bool dn_equals(struct task *task, const struct dn *dn, const char *text);

/* NULL if the text starts as a DN in slash form; otherwise what is wrong and how to cure it. */
const char *dn_form_fault(const char *text);

#endif
