/* Proxy files: the delegations, the ACs in them, and the order and encoding of the blocks. */
#include <openssl/pem.h>
#include <string.h>

#include "mapper/credential/ossl.h"
#include "tests/factory/factory.h"
#include "tests/factory/party.h"

enum {
    MOST_NUMBERED = 40 /* beyond the product's limits on certificates and ACs */
};

static const char *numbered(struct job *job, const char *stem, long number)
{
    return number == 1 ? stem : job_printf(job, "%s%ld", stem, number);
}

static struct scope numbered_scope(struct job *job, const char *stem, long number)
{
    return (struct scope){job, job_printf(job, "%s.", numbered(job, stem, number))};
}

static long how_many(struct job *job, const char *name, const char *stem)
{
    long highest = MOST_NUMBERED;

    while (highest > 1 && !scope_used(numbered_scope(job, stem, highest)))
        highest--;
    return field_number((struct scope){job, ""}, name, highest);
}

/* The ACs that the certificate at this level carries. Level 0 is the user's own. */
static struct bytes acs_at(struct job *job, const struct party *user, long level, long proxies)
{
    const long acs = how_many(job, "acs", "ac");
    struct bytes carried = NOTHING;

    for (long number = 1; number <= acs; number++) {
        const struct scope ac = numbered_scope(job, "ac", number);
        const long carrier =
            proxies > 0 || field(ac, "in", NULL) != NULL ? field_number(ac, "in", 1) : -1;

        MUST(carrier <= proxies);
        if (carrier == level) {
            const struct bytes made = ac_make(ac, user);

            carried = DER(job, 0, carried, made);
        }
    }
    return carried;
}

/* An AC names its holder's serial, so the certificate is made first and then signed again. */
static const struct party *with_acs(struct job *job, const struct party *user, struct bytes acs)
{
    const unsigned char *der = user->cert.data;
    X509 *cert = own_cert(&job->task, d2i_X509(NULL, &der, (long)user->cert.length));
    const bool critical = field_is((struct scope){job, "file."}, "user_acs", "critical");
    X509_EXTENSION *extension = X509V3_EXT_nconf(
        NULL, NULL, VOMS_OID(5), extension_der(job, critical, SEQUENCE(job, SEQUENCE(job, acs))));
    struct party *party = job_alloc(job, sizeof *party);

    MUST(X509_add_ext(cert, extension, -1) == 1 &&
         X509_sign(cert, user->signer->key->pair, EVP_sha256()) > 0);
    X509_EXTENSION_free(extension);
    *party = *user;
    party->cert = der_item(job, cert, ASN1_ITEM_rptr(X509));
    return party;
}

static const struct party *delegate(struct job *job, const struct party *user)
{
    const long proxies = how_many(job, "proxies", "proxy");
    const struct bytes own = acs_at(job, user, 0, proxies);
    const struct party *leaf = own.length > 0 ? with_acs(job, user, own) : user;

    for (long level = 1; level <= proxies; level++) {
        const struct bytes carried = acs_at(job, user, level, proxies);
        struct party *proxy = cert_make_proxy(numbered_scope(job, "proxy", level),
                                              numbered(job, "proxy", level), leaf, carried);
        /* So that later fields can name it. */
        proxy->next = job->parties;
        job->parties = proxy;
        leaf = proxy;
    }
    return leaf;
}

static struct bytes cert_block(struct scope file, const struct party *party)
{
    return field_is(file, "format", "der") ? party->cert
                                           : pem_block(file.job, PEM_STRING_X509, party->cert);
}

static struct bytes blocks(struct scope file, const struct party *leaf, const char *what)
{
    struct job *job = file.job;
    const bool reversed = strcmp(what, "reversed") == 0;
    const struct party *above = leaf->signer != NULL ? leaf->signer : leaf;
    struct bytes chain = NOTHING;

    if (strcmp(what, "leaf") == 0)
        return cert_block(file, leaf);
    if (strcmp(what, "key") == 0)
        return field_is(file, "format", "der")
                   ? NOTHING
                   : key_pem(job, leaf->key, field(file, "key", "pkcs1"));
    if (!reversed && strcmp(what, "chain") != 0 && strcmp(what, "root") != 0)
        return cert_block(file, party_find(job, what));
    for (; above->signer != NULL; above = above->signer) {
        const struct bytes block = cert_block(file, above);

        chain = reversed ? DER(job, 0, block, chain) : DER(job, 0, chain, block);
    }
    return strcmp(what, "root") == 0 ? cert_block(file, above) : chain;
}

void proxy_write(struct job *job, const struct party *user, const char *path)
{
    const struct scope file = {job, "file."};
    const struct party *leaf = delegate(job, user);
    const struct strings order = split_commas(job, field(file, "order", "leaf,key,chain"));
    struct text content = {.task = &job->task};

    field_choice(file, "format", FIELDS("pem", "crlf", "der"));
    for (size_t i = 0; i < order.count; i++)
        der_append(&content, blocks(file, leaf, order.items[i]));
    write_file(job, path,
               field_is(file, "format", "crlf")
                   ? bytes_of(replace_all(job, text_string(&content), "\n", "\r\n"))
                   : der_list(&content),
               (mode_t)field_number(file, "mode", 0600));
}
