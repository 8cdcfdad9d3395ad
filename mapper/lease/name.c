#include "mapper/lease/name.h"

#include <limits.h>
#include <openssl/evp.h>
#include <string.h>

#include "mapper/base/text.h"

/* dn.c accepts more. Accepting more here would change the names under which leases are found. */
static bool starts_attribute(const char *text)
{
    const size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");

    return length > 0 && text[length] == '=';
}

/* OpenSSL 1 printed `/` and `+` inside a value bare, and parted a multi-valued RDN with `/`. */
static const char *encode(struct task *task, const char *dn, bool as_openssl_1, const char *suffix)
{
    struct text name = {.task = task};

    for (; *dn != '\0'; dn++) {
        char byte = *dn;

        if (as_openssl_1 && byte == '\\' && (dn[1] == '/' || dn[1] == '+'))
            byte = *++dn;
        else if (as_openssl_1 && byte == '+' && starts_attribute(dn + 1))
            byte = '/';
        if (ascii_alnum(byte)) {
            text_add_char(&name, ascii_lower(byte));
        } else {
            text_add_char(&name, '%');
            text_add_hex(&name, &byte, 1);
        }
    }
    text_add(&name, suffix);
    return text_string(&name);
}

bool lease_names_make(struct task *task, enum lease_form form, const struct lease_request *request,
                      struct lease_names *names)
{
    const size_t most = form == LEASE_DN ? 0 : form == LEASE_DN_GROUP ? 1 : SIZE_MAX;
    struct text suffix = {.task = task};

    if (*request->dn != '/' || strpbrk(request->pool, "/:,") != NULL)
        return deny(task, REASON_SITE_ERROR, "no lease can be named for \"%s\" in the pool %s",
                    request->dn, request->pool);
    for (size_t i = 0; i < request->groups.count && i < most; i++) {
        const char *group = request->groups.items[i];

        if (strpbrk(group, "/:,\n") != NULL)
            return deny(task, REASON_SITE_ERROR,
                        "the group \"%s\" cannot be part of a lease's name; rename it", group);
        text_add(&suffix, *group != '\0' ? ":" : "");
        text_add(&suffix, group);
    }

    const char *older = encode(task, request->dn, true, text_string(&suffix));
    *names = (struct lease_names){.first = encode(task, request->dn, false, text_string(&suffix))};
    names->second = task_printf(task, "%s,%s", names->first, request->pool);
    strings_add(task, &names->all, names->second);
    strings_add(task, &names->all, names->first);
    if (strcmp(older, names->first) != 0)
        strings_add(task, &names->all, older);
    if (most > 1 && suffix.length > 0)
        for (size_t i = 1; i < names->all.count; i++)
            strings_add(
                task, &names->stems,
                task_strndup(task, names->all.items[i], strcspn(names->all.items[i], ":") + 1));
    return !task->starved;
}

struct lease_holder lease_name_read(struct task *task, const char *name)
{
    const size_t dn_length = strcspn(name, ":,");
    struct lease_holder holder = {.dn = percent_decoded(task, name, dn_length)};

    name += dn_length;
    while (*name == ':') {
        const size_t length = strcspn(++name, ":,");

        strings_add(task, &holder.groups, task_strndup(task, name, length));
        name += length;
    }
    holder.pool = *name == ',' ? name + 1 : NULL;
    return holder;
}

static bool has_all(const struct strings *list, const struct strings *items)
{
    for (size_t i = 0; i < items->count; i++)
        if (!strings_contain(list, items->items[i]))
            return false;
    return true;
}

bool lease_names_share_groups(struct task *task, const char *left, const char *right)
{
    const struct strings first = lease_name_read(task, left).groups;
    const struct strings second = lease_name_read(task, right).groups;

    return has_all(&first, &second) && has_all(&second, &first);
}

const char *lease_file_name(struct task *task, const char *name)
{
    enum {
        KEPT = 160
    };
    unsigned char digest[EVP_MAX_MD_SIZE];
    unsigned length = 0;
    struct text hashed = {.task = task};

    if (strlen(name) <= NAME_MAX)
        return name;
    if (EVP_Digest(name, strlen(name), digest, &length, EVP_sha256(), NULL) != 1)
        task_starve(task);
    text_add_bytes(&hashed, name, KEPT);
    text_add(&hashed, "%%");
    text_add_hex(&hashed, digest, length);
    return task->starved ? "" : text_string(&hashed);
}
