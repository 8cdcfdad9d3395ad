/* The options on a line of the PAM stack. */
#include <string.h>
#include <syslog.h>

#include "pam_voms/module.h"

static bool set_source(struct options *options, const char *value)
{
    static const struct proxy_source *const sources[] = {&source_env, &source_ssh, &source_gsi};

    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        if (strcmp(value, sources[i]->name) == 0) {
            options->source = sources[i];
            return true;
        }
    }
    return false;
}

static bool set_config(struct options *options, const char *value)
{
    options->config = value;
    return *value == '/';
}

static bool set_proxy_only(struct options *options, const char *value)
{
    options->proxy_only = value;
    return *value != '\0';
}

static bool set_debug(struct options *options, const char *value)
{
    options->debug = true;
    return *value == '\0';
}

static const struct {
    const char *prefix;
    bool (*set)(struct options *options, const char *value);
} known[] = {
    {"source=", set_source},
    {"config=", set_config},
    {"proxy_only=", set_proxy_only},
    {"debug", set_debug},
};

static bool set_option(struct options *options, const char *argument)
{
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (starts_with(argument, known[i].prefix))
            return known[i].set(options, argument + strlen(known[i].prefix));
    return false;
}

bool options_parse(pam_handle_t *pamh, int argc, const char **argv, struct options *options)
{
    *options = (struct options){.source = &source_env, .proxy_only = PROXY_ONLY_DEFAULT};
    for (int i = 0; i < argc; i++) {
        if (!set_option(options, argv[i])) {
            pam_syslog(
                pamh, LOG_ERR,
                "wrong option \"%s\"; use source=env|ssh|gsi, config=/FILE, proxy_only=GROUP "
                "or debug",
                argv[i]);
            return false;
        }
    }
    return true;
}
