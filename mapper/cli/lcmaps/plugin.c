#include "mapper/cli/lcmaps/plugin.h"

#include <string.h>

#include "mapper/base/text.h"

#define REMOTE                                                                                     \
    "it asks a remote service, and we decide from local files; write its rules as mapfiles"

static const struct {
    const char *name;
    enum plugin_role role;
    const char *kind; /* or, for PLUGIN_UNKNOWN, why not */
} plugins[] = {
    {"localaccount", PLUGIN_ACCOUNT, "dn-fixed"},
    {"poolaccount", PLUGIN_ACCOUNT, "dn-pool"},
    {"voms_localaccount", PLUGIN_ACCOUNT, "fqan-fixed"},
    {"voms_poolaccount", PLUGIN_ACCOUNT, "fqan-pool"},
    {"voms_localgroup", PLUGIN_GROUPS, ""},
    {"ban_dn", PLUGIN_BAN, "dn"},
    {"ban_fqan", PLUGIN_BAN, "fqan"},
    {"verify_proxy", PLUGIN_VERIFY, ""},
    {"voms", PLUGIN_PASS, ""},
    {"posix_enf", PLUGIN_PASS, ""},
    {"dummy_good", PLUGIN_PASS, ""},
    {"dummy_bad", PLUGIN_FAIL, ""},
    {"voms_poolgroup", PLUGIN_UNKNOWN,
     "groups are not leased, and leases with such a group in their name will not be found"},
    {"ldap_enf", PLUGIN_UNKNOWN, "we set the groups of the login and write nothing to LDAP"},
    {"scas_client", PLUGIN_UNKNOWN, REMOTE},
    {"gums_client", PLUGIN_UNKNOWN, REMOTE},
    {"c_pep", PLUGIN_UNKNOWN, REMOTE},
};

#define NO_VALUE VALUE_COUNT

/* Names are matched without their dashes and underscores, and in any case. */
static const struct option {
    const char *name;
    bool has_value;
    enum plugin_value value;
    unsigned flags;
    const char *harmless; /* the value that means what we do anyway */
    const char *instead;  /* what we do, if it cannot be expressed */
} options[] = {
    {"gridmapfile", true, .value = VALUE_FILE},
    {"gridmap", true, .value = VALUE_FILE},
    {"groupmapfile", true, .value = VALUE_FILE},
    {"groupmap", true, .value = VALUE_FILE},
    {"banmapfile", true, .value = VALUE_FILE},
    {"gridmapdir", true, .value = VALUE_GRIDMAPDIR},
    {"certdir", true, .value = VALUE_CA_DIR},
    {"cadir", true, .value = VALUE_CA_DIR},
    {"capath", true, .value = VALUE_CA_DIR},
    {"maxvomsttl", true, .value = VALUE_AC_LIFETIME},
    {"maxproxylevelttl", true, .value = VALUE_PROXY_LIFETIME},
    {"donotusesecondarygids", false, NO_VALUE, .flags = FLAG_NO_SECONDARIES},
    {"allowlimitedproxy", false, NO_VALUE, .flags = FLAG_ALLOW_LIMITED},
    {"disallowlimitedproxy", false, NO_VALUE, .flags = FLAG_REFUSE_LIMITED},
    {"allfqans", false, NO_VALUE, .flags = FLAG_ALL_FQANS},
    {"usevomsgid", false, NO_VALUE, .flags = FLAG_VO_GROUPS},
    {"donotaddsecondarygidsfrommappedaccount", false, NO_VALUE, .flags = FLAG_VO_GROUPS},
    {"useaccountgid", false, NO_VALUE, .flags = FLAG_OWN_GROUPS},
    {"addsecondarygidsfrommappedaccount", false, NO_VALUE, .flags = FLAG_OWN_GROUPS},

    /* Each way in proves the key by its own means, and a login has one uid and one gid. */
    {"discardprivatekeyabsence", false, .value = NO_VALUE},
    {"neverdiscardprivatekeyabsence", false, .value = NO_VALUE},
    {"maxuid", true, .value = NO_VALUE},
    {"maxpgid", true, .value = NO_VALUE},
    {"addprimarygidfrommappedaccount", false, .value = NO_VALUE},
    {"donotaddprimarygidfrommappedaccount", false, .value = NO_VALUE},
    {"donotrequireprimarygid", false, .value = NO_VALUE},

    {"addprimarygidassecondarygidfrommappedaccount", false, NO_VALUE,
     .instead = "the VO's groups take the place of the account's own"},
    {"requireprimarygid", false, NO_VALUE,
     .instead = "a user with no group rule gets the account's own group"},
    {"maxsgid", true, NO_VALUE, .instead = "a user gets every group that the rules give"},
    {"mapmin", true, NO_VALUE, .harmless = "0",
     .instead = "an FQAN with no group rule is no fault"},
    {"mapall", false, NO_VALUE, .instead = "an FQAN with no group rule is no fault"},
    {"maptosecondarygroups", false, NO_VALUE, FLAG_NO_PRIMARY,
     .instead = "the mapped FQAN gives the primary group"},
    {"overrideinconsistency", false, NO_VALUE,
     .instead = "a user who comes for another pool gets a second lease and keeps the first"},
    {"maxmappingspercredential", true, NO_VALUE, .harmless = "1",
     .instead = "a user has one account in a pool, and leases named mapcount= are not used"},
    {"strictpoolprefixmatch", true, NO_VALUE, .harmless = "yes",
     .instead = "a pool takes only accounts named as the pool plus digits"},
    {"nowildcard", false, NO_VALUE, .instead = "*, ? and [ in this file are wildcards"},
    {"disablewildcard", false, NO_VALUE, .instead = "*, ? and [ in this file are wildcards"},
    {"disablewildcards", false, NO_VALUE, .instead = "*, ? and [ in this file are wildcards"},
    {"requirelimitedproxy", false, NO_VALUE, FLAG_ALLOW_LIMITED,
     .instead = "a full proxy is taken wherever a limited one is"},
    {"onlyenforcelifetimechecks", false, NO_VALUE, .instead = "the whole chain is always verified"},
    {"dummyusername", true, NO_VALUE,
     .instead = "there is no account of last resort; end a mapfile with \"/*\" and a pool"},
};

/* An option may end in "=LEVEL" or "@LEVEL". */
static const struct option *find_option(struct task *task, const char *argument)
{
    struct text name = {.task = task};

    for (const char *next = argument; *next != '\0' && *next != '=' && *next != '@'; next++)
        if (*next != '-' && *next != '_')
            text_add_char(&name, ascii_lower(*next));
    for (size_t i = 0; *argument == '-' && i < COUNT_OF(options); i++)
        if (strcmp(options[i].name, text_string(&name)) == 0)
            return &options[i];
    return NULL;
}

/* A plug-in loads once, so sites that need it twice copy it: lcmaps_voms_localaccount2.mod. */
static bool is_plugin(const char *file, const char *name)
{
    const char *slash = strrchr(file, '/');

    file = slash != NULL ? slash + 1 : file;
    file += starts_with(file, "lib") ? strlen("lib") : 0;
    file += starts_with(file, "lcmaps_") ? strlen("lcmaps_") : 0;
    if (!starts_with(file, name))
        return false;
    file += strlen(name);
    file += strspn(file, "0123456789_-");
    return *file == '.' || *file == '\0';
}

/* Reads up to two digits, and moves past them. Gives -1 if there is none. */
static int take_number(const char **cursor)
{
    int number = -1;

    for (int i = 0; i < 2 && ascii_digit(**cursor); i++, ++*cursor)
        number = (number < 0 ? 0 : 10 * number) + (**cursor - '0');
    return number;
}

/* The minutes of [DDd-]HH:MM, or -1. */
static int minutes_of(const char *value)
{
    int days = 0, hours = take_number(&value);

    if (ascii_lower(*value) == 'd' && value[1] == '-') {
        value += 2;
        days = hours;
        hours = take_number(&value);
    }
    if (days < 0 || hours < 0 || *value++ != ':' || strlen(value) != 2 || !ascii_number(value))
        return -1;
    return (days * 24 + hours) * 60 + take_number(&value);
}

/* LCMAPS can limit each step of delegation apart. We limit the last, which it calls level L. */
static void read_lifetime(struct task *task, const char *place, const char *name, const char *value,
                          enum plugin_value which, struct plugin *plugin)
{
    const char *level = name + strcspn(name, "=@");
    const int minutes = minutes_of(value);

    if (minutes < 0)
        task_warn(task, "%s: cannot express %s %s: write a time as 2d-13:37", place, name, value);
    else if (which == VALUE_PROXY_LIFETIME &&
             (*level == '\0' || !ascii_same_nocase(level + 1, "l")))
        task_warn(task,
                  "%s: cannot express %s %s: max_proxy_lifetime limits only the last proxy of a "
                  "chain, level L",
                  place, name, value);
    else if (minutes > 0) /* 0 is no limit */
        plugin->values[which] = minutes % 60 == 0 ? task_printf(task, "%dh", minutes / 60)
                                                  : task_printf(task, "%dm", minutes);
}

static void read_options(struct task *task, const char *place, const struct strings *arguments,
                         struct plugin *plugin)
{
    static const struct option unknown = {.value = NO_VALUE,
                                          .instead = "it is not an option we know"};

    for (size_t i = 0; i < arguments->count; i++) {
        const char *name = arguments->items[i];
        const struct option *found = find_option(task, name);
        const struct option *option = found != NULL ? found : &unknown;
        const bool more = i + 1 < arguments->count && arguments->items[i + 1][0] != '-';
        const char *value = more && (option->has_value || !found) ? arguments->items[++i] : "";

        plugin->flags |= option->flags;
        if (option->has_value && *value == '\0')
            task_warn(task, "%s: cannot express %s: its value is missing", place, name);
        else if (option->value == VALUE_PROXY_LIFETIME || option->value == VALUE_AC_LIFETIME)
            read_lifetime(task, place, name, value, option->value, plugin);
        else if (option->value != NO_VALUE)
            plugin->values[option->value] =
                *value == '/' ? value : task_printf(task, "/etc/grid-security/%s", value);
        else if (option->instead != NULL &&
                 (option->harmless == NULL || strcmp(value, option->harmless) != 0))
            task_warn(task, "%s: cannot express %s%s%s: %s", place, name, *value ? " " : "", value,
                      option->instead);
    }
}

struct plugin plugin_understand(struct task *task, const char *db_path,
                                const struct lcmaps_module *module)
{
    const char *place = task_printf(task, "%s:%zu: %s", db_path, module->line, module->name);
    struct plugin plugin = {.role = PLUGIN_UNKNOWN, .kind = ""};
    size_t i = 0;

    while (i < COUNT_OF(plugins) && !is_plugin(module->file, plugins[i].name))
        i++;
    if (i == COUNT_OF(plugins) || plugins[i].role == PLUGIN_UNKNOWN) {
        task_warn(task, "%s: cannot express %s: %s", place, module->file,
                  i < COUNT_OF(plugins)
                      ? plugins[i].kind
                      : "it is not a plug-in we know, so its checks are left out");
        return plugin;
    }
    plugin.role = plugins[i].role;
    plugin.kind = plugins[i].kind;
    read_options(task, place, &module->arguments, &plugin);
    return plugin;
}
