#include "mapper/trust/vo_ca_ap.h"

#include <string.h>

#include "mapper/base/statement.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/trust/ca_info.h"

static const char any_vo[] = "*";
static const char no_vo[] = "";

static bool parse_profiles(struct statement *statement, struct strings *profiles)
{
    static const char scheme[] = "file:";

    do {
        const char *start = statement->next;
        const char *entry = statement_until(statement, ",");
        const char *name = starts_with(entry, scheme) ? entry + strlen(scheme) : "";

        if (!ends_with(name, ".info") || strpbrk(name, "/ \t") != NULL) {
            statement->next = start;
            return statement_expected(statement, "file:NAME.info (a file in ca_dir, not a DN), "
                                                 "with commas between entries");
        }
        strings_add(statement->file->task, profiles, name);
    } while (statement_mark(statement, ',') && !statement_ended(statement));
    return true;
}

static bool parse_line(struct statement *statement, struct vo_ca_ap_line *line)
{
    const char *key = statement_until(statement, " \t=:");

    *line = (struct vo_ca_ap_line){.line = statement->line};
    if (strcmp(key, "\"-\"") == 0)
        line->vo = no_vo;
    else if (*key == '/' && (strcmp(key + 1, any_vo) == 0 || fqan_is_name(key + 1)))
        line->vo = key + 1;
    else
        return statement_reject(statement, "a line starts with /VO, /* or \"-\", not with: %.80s",
                                key);
    (void)(statement_mark(statement, '=') || statement_mark(statement, ':'));
    return parse_profiles(statement, &line->profiles);
}

bool vo_ca_ap_parse(struct sitefile *file, struct vo_ca_ap *table)
{
    struct statement statement = {.file = file};

    while (statement_read(&statement)) {
        struct vo_ca_ap_line *lines =
            task_grow(file->task, table->lines, table->count, sizeof *lines);

        if (lines == NULL || !parse_line(&statement, &lines[table->count]))
            return false;
        table->lines = lines;
        table->count++;
    }
    return !file->failed && !file->task->starved;
}

const struct vo_ca_ap_line *vo_ca_ap_find(const struct vo_ca_ap *table, const char *vo)
{
    for (size_t i = table->count; i > 0; i--)
        if (strcmp(table->lines[i - 1].vo, vo) == 0)
            return &table->lines[i - 1];
    return NULL;
}

static void add_profiles(struct task *task, struct strings *profiles,
                         const struct vo_ca_ap_line *line)
{
    for (size_t i = 0; line != NULL && i < line->profiles.count; i++)
        strings_add_once(task, profiles, line->profiles.items[i]);
}

static bool check_vo(struct task *task, const struct trust_policy *policy,
                     const struct vo_ca_ap *table, const struct dn *ca, const char *vo)
{
    struct strings profiles = {0};
    struct ca_info info = {0};

    /* As in Argus, a VO's own line adds to the line for any VO, and does not replace it. */
    add_profiles(task, &profiles, vo_ca_ap_find(table, vo));
    if (*vo != '\0')
        add_profiles(task, &profiles, vo_ca_ap_find(table, any_vo));
    for (size_t i = 0; i < profiles.count; i++)
        if (!ca_info_load(task, policy->ca_dir, profiles.items[i], &info))
            return false;
    for (size_t i = 0; i < info.subjects.count; i++)
        if (dn_equals(task, ca, info.subjects.items[i]))
            return !task->starved;
    return deny(task, REASON_UNTRUSTED,
                "the CA %s is in no assurance profile that %s allows %s%s (%s); use a certificate "
                "from another CA",
                ca->text, policy->vo_ca_ap, *vo != '\0' ? "for the VO " : "without VOMS attributes",
                vo, profiles.count > 0 ? strings_join(task, &profiles, ", ") : "it names none");
}

bool vo_ca_ap_check(struct task *task, const struct trust_policy *policy, const X509 *end_entity,
                    const struct strings *vos)
{
    struct vo_ca_ap table = {0};
    struct dn ca;

    if (policy->vo_ca_ap == NULL)
        return true;
    struct sitefile *file = sitefile_open(task, policy->vo_ca_ap, MUST_EXIST);
    if (file == NULL || !vo_ca_ap_parse(file, &table) ||
        !dn_from_name(task, X509_get_issuer_name(end_entity), &ca))
        return false;
    for (size_t i = 0; i < vos->count; i++)
        if (!check_vo(task, policy, &table, &ca, vos->items[i]))
            return false;
    return vos->count > 0 || check_vo(task, policy, &table, &ca, no_vo);
}
