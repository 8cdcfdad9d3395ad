#include "mapper/config/keys.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/base/clock.h"
#include "mapper/base/text.h"

#define GRID "/etc/grid-security"

static int choice_number(const char *choices, const char *word, size_t length)
{
    for (int number = 0; *choices != '\0'; number++) {
        const size_t choice_length = strcspn(choices, ",");

        if (choice_length == length && strncmp(choices, word, length) == 0)
            return number;
        choices += choice_length + strspn(choices + choice_length, ", ");
    }
    return -1;
}

static const char *choose(const struct setting *setting, int *number)
{
    *number = choice_number(setting->key->choices, setting->value, strlen(setting->value));
    return *number >= 0 ? NULL : task_printf(setting->task, "one of %s", setting->key->choices);
}

static const char *set_enum(const struct setting *setting)
{
    _Static_assert(sizeof(enum crl_mode) == sizeof(int), "enums are stored as ints");
    return choose(setting, setting->field);
}

static const char *set_either(const struct setting *setting)
{
    int number = 0;
    const char *fault = choose(setting, &number);

    *(bool *)setting->field = number == 1;
    return fault;
}

static const char *set_bool(const struct setting *setting)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};

    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (ascii_same_nocase(setting->value, words[i])) {
            *(bool *)setting->field = i % 2;
            return NULL;
        }
    }
    return "true or false";
}

static const char *set_number(const struct setting *setting, int least, int most)
{
    char *end = NULL;
    const long number = strtol(setting->value, &end, 10);

    if (!ascii_digit(*setting->value) || *end != '\0' || number < least || number > most)
        return task_printf(setting->task, "a number from %d to %d", least, most);
    *(int *)setting->field = (int)number;
    return NULL;
}

static const char *set_bits(const struct setting *setting)
{
    return set_number(setting, 512, 16384);
}

static const char *set_seconds(const struct setting *setting)
{
    return set_number(setting, 1, 3600);
}

static const char *set_span(const struct setting *setting)
{
    return clock_parse_span(setting->value, setting->field) ? NULL
                                                            : "seconds, or a time such as 12h";
}

static const char *set_path(const struct setting *setting)
{
    *(const char **)setting->field = setting->value;
    return *setting->value == '/' ? NULL : "an absolute path";
}

static const char *set_path_or_none(const struct setting *setting)
{
    return *setting->value != '\0' ? set_path(setting) : NULL;
}

static const char *set_account(const struct setting *setting)
{
    *(const char **)setting->field = setting->value;
    return *setting->value != '\0' && strpbrk(setting->value, " \t:/") == NULL ? NULL
                                                                               : "an account name";
}

static const char *set_uri(const struct setting *setting)
{
    if (strcmp(setting->value, "gridmapdir") == 0)
        return NULL;
    *(const char **)setting->field = setting->value;
    return starts_with(setting->value, "postgresql://") ||
                   starts_with(setting->value, "postgres://")
               ? NULL
               : "gridmapdir or a postgresql:// URI";
}

static const char *add_string(const struct setting *setting)
{
    strings_add(setting->task, setting->field, setting->value);
    return *setting->value != '\0' ? NULL : "a value that is not empty";
}

static const char *add_dn(const struct setting *setting)
{
    strings_add(setting->task, setting->field, setting->value);
    return dn_form_fault(setting->value) == NULL
               ? NULL
               : "a DN in slash form, such as /DC=org/DC=example/CN=Example CA";
}

static const char *add_source(const struct setting *setting, bool ban)
{
    enum {
        KINDS = SOURCE_SAML + 1
    };
    const size_t length = strcspn(setting->value, ":");
    const int number = choice_number(setting->key->choices, setting->value, length);
    struct sources *sources = setting->field;

    if (number < 0 || !starts_with(setting->value + length, ":/"))
        return task_printf(setting->task, "KIND:/absolute/path, where KIND is one of %s",
                           setting->key->choices);

    struct source *items = task_grow(setting->task, sources->items, sources->count, sizeof *items);
    if (items != NULL) {
        items[sources->count++] = (struct source){
            .kind = (enum source_kind)(number % KINDS),
            .lines = (enum source_lines)(number / KINDS),
            .path = setting->value + length + 1,
            .presence = setting->is_default ? MAY_BE_MISSING : MUST_EXIST,
            .ban = ban,
        };
        sources->items = items;
    }
    return NULL;
}

static const char *add_map(const struct setting *setting)
{
    return add_source(setting, false);
}

static const char *add_ban(const struct setting *setting)
{
    return add_source(setting, true);
}

#define FIELD(field) offsetof(struct config, field)
#define ONE(name, field, fallback, ...)                                                            \
    {                                                                                              \
        name, false, false, fallback, FIELD(field), .set = __VA_ARGS__                             \
    }
#define LIST(name, field, fallback, ...)                                                           \
    {                                                                                              \
        name, false, true, fallback, FIELD(field), .set = __VA_ARGS__                              \
    }
#define AUTH(field, is_list, setter)                                                               \
    {                                                                                              \
#field, true, is_list, NULL, FIELD(trust.auth_context.field), setter, NULL                 \
    }

const struct config_key config_keys[CONFIG_KEY_COUNT] = {
    ONE("ca_dir", trust.ca_dir, GRID "/certificates", set_path),
    ONE("voms_dir", trust.voms_dir, GRID "/vomsdir", set_path),
    ONE("gridmapdir", lease.gridmapdir, GRID "/gridmapdir", set_path),
    LIST("map", rules.map, "{'fqan:" GRID "/voms-mapfile', 'dn:" GRID "/grid-mapfile'}", add_map,
         "fqan, dn, saml, fqan-fixed, dn-fixed, saml-fixed, fqan-pool, dn-pool, saml-pool"),
    LIST("ban", rules.ban, "{'dn:" GRID "/ban-mapfile', 'fqan:" GRID "/ban-voms-mapfile'}", add_ban,
         "fqan, dn"),
    ONE("group_mapfile", rules.group_mapfile.path, NULL, set_path_or_none),
    ONE("fqans", rules.all_fqans, "first", set_either, "first, all"),
    ONE("crl", trust.crl, "require", set_enum, "require, if-present, off"),
    ONE("profile", trust.profile, "enforce", set_enum, "enforce, strict, warn, off"),
    ONE("allow_sha1", trust.allow_sha1, "false", set_bool),
    ONE("min_rsa_bits", trust.min_rsa_bits, "2048", set_bits),
    ONE("max_proxy_lifetime", trust.max_proxy_lifetime, NULL, set_span),
    ONE("max_ac_lifetime", trust.max_ac_lifetime, NULL, set_span),
    LIST("limited_proxy_services", trust.limited_proxy_services, "{file}", add_string),
    LIST("hostnames", trust.hostnames, NULL, add_string),
    ONE("vo_ca_ap", trust.vo_ca_ap, NULL, set_path_or_none),
    ONE("front_account", front_account, FRONT_ACCOUNT_DEFAULT, set_account),
    ONE("lease_name", lease.form, "dn:group", set_enum,
        "dn, dn:group, dn:groups, dn:sorted-groups"),
    ONE("lease_store", lease.store, "gridmapdir", set_uri),
    ONE("lease_store_reader", lease.store_reader, NULL, set_uri),
    ONE("lease_store_timeout", lease.timeout, "5", set_seconds),
    ONE("release_hook", lease.release_hook, NULL, set_path_or_none),
    ONE("cache_dir", cache.dir, "/var/cache/pam_voms", set_path_or_none),
    AUTH(required, false, set_bool),
    AUTH(issuers, true, add_dn),
    AUTH(identity_providers, true, add_string),
    AUTH(class_refs, true, add_string),
    AUTH(max_age, false, set_span),
};
