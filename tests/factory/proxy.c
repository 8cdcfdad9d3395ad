/* Proxy files: the delegations, the ACs in them, and the order and encoding of the blocks. */
#include <openssl/pem.h>
#include <string.h>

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

static const struct party *delegate(struct job *job, const struct party *user)
{
    const long proxies = how_many(job, "proxies", "proxy");
    const long acs = how_many(job, "acs", "ac");
    const struct party *leaf = user;

    for (long level = 1; level <= proxies; level++) {
        struct bytes carried = NOTHING;

        for (long number = 1; number <= acs; number++) {
            const struct scope ac = numbered_scope(job, "ac", number);
            const long carrier = field_number(ac, "in", 1);

            MUST(carrier >= 1 && carrier <= proxies);
            if (carrier == level) {
                const struct bytes made = ac_make(ac, user);

                carried = DER(job, 0, carried, made);
            }
        }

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
