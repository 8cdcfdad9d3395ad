/* The vo_ca_ap file, and the profiles that it names. */
#include "mapper/cli/lint/lint.h"
#include "mapper/trust/ca_info.h"
#include "mapper/trust/vo_ca_ap.h"

static void check_profile(struct lint *lint, const struct vo_ca_ap_line *line, const char *name)
{
    const struct trust_policy *policy = &lint->config->trust;
    struct task scratch = {0};

    if (!lint_first(lint, "profile %s", name))
        return;
    lint_site_file(lint, task_printf(&scratch, "%s/%s", policy->ca_dir, name));
    if (!ca_info_load(&scratch, policy->ca_dir, name, &(struct ca_info){0}))
        task_deny(&scratch, REASON_SITE_ERROR,
                  "%s:%zu: install the profile %s again, or drop it: %s", policy->vo_ca_ap,
                  line->line, name, scratch.detail);
    lint_finish(lint, &scratch, "assurance-profile", policy->vo_ca_ap);
}

void lint_assurance(struct lint *lint)
{
    const char *path = lint->config->trust.vo_ca_ap;
    struct sitefile *file = path != NULL ? sitefile_open(lint->task, path, MUST_EXIST) : NULL;
    struct vo_ca_ap table = {0};

    if (file == NULL || !vo_ca_ap_parse(file, &table)) {
        lint_drain(lint, lint->task, "assurance-file", path);
        return;
    }
    if (table.count == 0)
        lint_report(lint, LINT_ERROR, "assurance-empty", path,
                    "%s allows no CA at all; add a line such as /* file:policy-igtf-classic.info",
                    path);
    for (const struct vo_ca_ap_line *line = table.lines;
         line != NULL && line < table.lines + table.count; line++) {
        const struct vo_ca_ap_line *last = vo_ca_ap_find(&table, line->vo);

        if (last != line)
            lint_report(lint, LINT_WARNING, "assurance-repeated", path,
                        "%s:%zu: line %zu replaces this one; join the two", path, line->line,
                        last->line);
        for (size_t i = 0; i < line->profiles.count; i++)
            check_profile(lint, line, line->profiles.items[i]);
    }
}
