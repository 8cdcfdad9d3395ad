#include "mapper/credential/dn_loose.h"

#include <string.h>

#include "mapper/base/text.h"

const char *dn_blurred(struct task *task, const char *key)
{
    char *copy = task_alloc(task, strlen(key) + 1);

    if (copy == NULL)
        return "";
    (void)dn_key_blur(memcpy(copy, key, strlen(key) + 1));
    return copy;
}

static bool is_proxy_part(const char *part)
{
    if (!starts_with(part, "/cn="))
        return false;

    const char *value = part + strlen("/cn=");
    const char *end = starts_with(value, "proxy")           ? value + strlen("proxy")
                      : starts_with(value, "limited proxy") ? value + strlen("limited proxy")
                                                            : value + strspn(value, "0123456789");
    return end > value && (*end == '\0' || *end == '/');
}

size_t dn_stem_length(const char *blurred)
{
    /* The first common name is the user's own, even if it is a number. */
    const char *first = strstr(blurred, "/cn=");
    size_t length = strlen(blurred);

    while (first != NULL) {
        const char *part = memrchr(blurred, '/', length);

        if (part == NULL || part <= first || !is_proxy_part(part))
            break;
        /* As blurring does at a name's end. */
        while (part[-1] == '/')
            part--;
        length = (size_t)(part - blurred);
    }
    return length;
}

static const char *backwards(struct task *task, const char *blurred)
{
    struct text text = {.task = task};
    size_t end = strlen(blurred);

    for (size_t at = end; at-- > 0;) {
        if (blurred[at] == '/' && blurred[at + 1 + strcspn(blurred + at + 1, "/=")] == '=') {
            text_add_bytes(&text, blurred + at, end - at);
            end = at;
        }
    }
    return text_string(&text);
}

struct loose_dn dn_loosen(struct task *task, const struct dn *dn)
{
    struct loose_dn loose = {0};

    for (size_t i = 0; i < dn->keys.count; i++) {
        const char *blurred = dn_blurred(task, dn->keys.items[i]);

        strings_add(task, &loose.blurred, blurred);
        strings_add(task, &loose.backwards, backwards(task, blurred));
    }
    return loose;
}

bool dn_resembles(const struct loose_dn *dn, const char *blurred)
{
    for (size_t i = 0; i < dn->blurred.count; i++) {
        const char *own = dn->blurred.items[i];

        if (starts_with(blurred, own) && strchr("/", blurred[strlen(own)]) != NULL &&
            dn_stem_length(blurred) <= strlen(own))
            return true;
    }
    return strings_contain(&dn->backwards, blurred);
}
