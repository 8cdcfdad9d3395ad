/*
 * A policy is a graph, and `map` is a list. The list is the way through the graph of a user who
 * passes every check and whom no mapfile knows; whatever else the graph does is warned of.
 */
#include "mapper/cli/lcmaps/translate.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/cli/lcmaps/plugin.h"

const char *const setting_keys[SETTING_COUNT] = {
    [SETTING_CA_DIR] = "ca_dir",
    [SETTING_GROUP_MAPFILE] = "group_mapfile",
    [SETTING_FQANS] = "fqans",
    [SETTING_GRIDMAPDIR] = "gridmapdir",
    [SETTING_LEASE_NAME] = "lease_name",
    [SETTING_LIMITED] = "limited_proxy_services",
    [SETTING_PROXY_LIFETIME] = "max_proxy_lifetime",
    [SETTING_AC_LIFETIME] = "max_ac_lifetime",
};

struct step {
    const struct lcmaps_state *state; /* NULL until a walk meets it */
    struct plugin plugin;
    const char *entry; /* in `map` or `ban` */
    bool walked;
    bool is_source;
    bool has_groups;       /* for a source: its users get groups from the group mapfile */
    struct strings guards; /* and these bans are held against them */
};

/* What has happened on the way to a step. */
struct route {
    bool grouped;
    bool has_primary; /* among those groups */
    const struct step *ban;
    const struct route *before; /* for the earlier bans */
};

struct translator {
    struct task *task;
    const struct lcmaps_db *db;
    struct step *steps; /* by the states' numbers */
    struct translation *result;
};

static void warn(struct translator *self, const struct step *step, const char *message)
{
    task_warn(self->task, "%s:%zu: %s: cannot express %s", self->db->path, step->state->line,
              step->state->module->name, message);
}

/* LCMAPS has these for each plug-in, and we have them once. */
static void set(struct translator *self, const struct step *step, enum setting setting,
                const char *value)
{
    const char **held = &self->result->settings[setting];

    if (*held == NULL)
        *held = value;
    else if (value != NULL && strcmp(*held, value) != 0)
        warn(self, step,
             task_printf(self->task, "a second %s, \"%s\": \"%s\" holds for all",
                         setting_keys[setting], value, *held));
}

static struct step *meet(struct translator *self, const struct lcmaps_state *state)
{
    struct step *step = &self->steps[state->number];

    if (step->state != NULL)
        return step;
    step->state = state;
    step->plugin = plugin_understand(self->task, self->db->path, state->module);

    const char *file = step->plugin.values[VALUE_FILE];
    if (file == NULL && step->plugin.role == PLUGIN_ACCOUNT)
        file = "/etc/grid-security/grid-mapfile";
    if (file != NULL)
        step->entry = task_printf(self->task, "%s:%s", step->plugin.kind, file);
    else if (step->plugin.role == PLUGIN_BAN || step->plugin.role == PLUGIN_GROUPS)
        warn(self, step, "a plug-in that names no file");
    return step;
}

/* Whether the policy can only fail from here. */
static bool is_dead_end(struct translator *self, const struct lcmaps_state *state)
{
    while (state != NULL && meet(self, state)->plugin.role == PLUGIN_FAIL)
        state = state->on_failure;
    return state == NULL;
}

static void take_limited(struct translator *self, const struct step *step)
{
    if (step->plugin.flags & FLAG_REFUSE_LIMITED)
        set(self, step, SETTING_LIMITED, "");
    else if (step->plugin.flags & FLAG_ALLOW_LIMITED)
        set(self, step, SETTING_LIMITED, "*");
    else
        warn(self, step,
             "that limited proxies are left to the service: only GridFTP takes them, unless "
             "limited_proxy_services names more");
}

/* Takes in a plug-in that maps no account, and returns the route past it. */
static struct route pass(struct translator *self, const struct step *step, struct route route)
{
    const enum plugin_role role = step->plugin.role;
    const struct lcmaps_state *otherwise = step->state->on_failure;

    if (role == PLUGIN_VERIFY) {
        set(self, step, SETTING_CA_DIR, step->plugin.values[VALUE_CA_DIR]);
        set(self, step, SETTING_PROXY_LIFETIME, step->plugin.values[VALUE_PROXY_LIFETIME]);
        set(self, step, SETTING_AC_LIFETIME, step->plugin.values[VALUE_AC_LIFETIME]);
        take_limited(self, step);
    } else if (role == PLUGIN_GROUPS && step->entry != NULL) {
        set(self, step, SETTING_GROUP_MAPFILE, step->plugin.values[VALUE_FILE]);
        route.grouped = true;
        route.has_primary |= !(step->plugin.flags & FLAG_NO_PRIMARY);
    } else if (role == PLUGIN_BAN && step->entry != NULL) {
        struct route *before = task_alloc(self->task, sizeof *before);

        if (before != NULL)
            *before = route;
        strings_add_once(self->task, &self->result->ban, step->entry);
        route.ban = step;
        route.before = before;
    }
    if ((role == PLUGIN_VERIFY || role == PLUGIN_BAN) && !is_dead_end(self, otherwise))
        warn(self, step,
             task_printf(self->task, "going on to %s with a user whom it refuses: they are denied",
                         otherwise->module->name));
    return route;
}

/* Follows a user whom `source` has mapped. False if the policy then refuses them after all. */
static bool follow_mapped(struct translator *self, const struct step *source, struct route *route)
{
    for (const struct lcmaps_state *state = source->state->on_success; state != NULL;) {
        const struct step *step = meet(self, state);
        const bool fails = step->plugin.role == PLUGIN_FAIL;

        if (fails && is_dead_end(self, state)) {
            warn(self, source, "a mapfile whose users are refused; list it under ban");
            return false;
        }
        if (step->plugin.role == PLUGIN_ACCOUNT)
            warn(self, step,
                 task_printf(self->task, "a second mapping after %s: the first decides alone",
                             source->state->module->name));
        else if (!fails)
            *route = pass(self, step, *route);
        state = fails ? state->on_failure : state->on_success;
    }
    return true;
}

/* A lease is named for the groups that are known by then. */
static const char *lease_form(const struct step *step, const struct route *before)
{
    if (step->plugin.flags & FLAG_NO_SECONDARIES)
        return before->has_primary ? "dn:group" : "dn";
    return before->has_primary ? "dn:groups" : before->grouped ? "dn:sorted-groups" : "dn";
}

static void take_pool(struct translator *self, const struct step *step, const struct route *before)
{
    if (step->plugin.values[VALUE_GRIDMAPDIR] == NULL)
        warn(self, step, "$GRIDMAPDIR, which it reads for lack of -gridmapdir; set gridmapdir");
    set(self, step, SETTING_GRIDMAPDIR, step->plugin.values[VALUE_GRIDMAPDIR]);
    /* A DN's pool never uses groups. */
    if (starts_with(step->plugin.kind, "fqan"))
        set(self, step, SETTING_LEASE_NAME, lease_form(step, before));
}

static void take_source(struct translator *self, struct step *step, struct route route)
{
    const struct route before = route;
    const bool is_pool = ends_with(step->plugin.kind, "-pool");

    if (!follow_mapped(self, step, &route))
        return;
    strings_add_once(self->task, &self->result->map, step->entry);
    step->is_source = true;
    step->has_groups = route.grouped;
    for (const struct route *past = &route; past != NULL && past->ban != NULL; past = past->before)
        strings_add(self->task, &step->guards, past->ban->entry);
    if (is_pool)
        take_pool(self, step, &before);
    if (starts_with(step->plugin.kind, "dn")) {
        if (before.grouped)
            warn(self, step, "that only users with VOMS groups get here: all do");
        return;
    }
    set(self, step, SETTING_FQANS, "all");
    /* Unless told otherwise, LCMAPS adds a fixed account's own groups and not a pool account's. */
    if (route.grouped &&
        (is_pool ? step->plugin.flags & FLAG_OWN_GROUPS : !(step->plugin.flags & FLAG_VO_GROUPS)))
        warn(self, step, "adding the account's own groups: the VO's groups take their place");
    if (strstr(step->entry, ":/usr/share/osg/") && !(step->plugin.flags & FLAG_ALL_FQANS))
        warn(self, step,
             "which LCMAPS this is: OSG's build tries only the first FQAN without -all-fqans, so "
             "there set fqans = \"first\"");
}

/* NOLINTNEXTLINE(misc-no-recursion): at most LCMAPS_MAX_ITEMS deep. */
static void walk(struct translator *self, const struct lcmaps_state *state, struct route route)
{
    struct step *step = state != NULL ? meet(self, state) : NULL;

    if (step == NULL || step->walked)
        return;
    step->walked = true;
    const enum plugin_role role = step->plugin.role;
    if (role == PLUGIN_ACCOUNT)
        take_source(self, step, route);
    else if (role != PLUGIN_FAIL)
        walk(self, state->on_success, pass(self, step, route));
    if (role == PLUGIN_VERIFY || role == PLUGIN_BAN)
        return;

    const size_t sources = self->result->map.count;
    walk(self, state->on_failure, route);
    if (role != PLUGIN_ACCOUNT && role != PLUGIN_FAIL && self->result->map.count > sources)
        warn(self, step,
             task_printf(self->task,
                         "that %s runs only if this fails: it gets all who are not yet mapped",
                         state->on_failure->module->name));
}

/* Our bans and our group mapfile hold for every source. */
static void check_source(struct translator *self, const struct step *step)
{
    const struct translation *result = self->result;

    for (size_t i = 0; i < result->ban.count; i++)
        if (!strings_contain(&step->guards, result->ban.items[i]))
            warn(self, step,
                 task_printf(self->task, "that its users escape the ban %s: it holds for all",
                             result->ban.items[i]));
    if (result->settings[SETTING_GROUP_MAPFILE] != NULL && !step->has_groups &&
        starts_with(step->plugin.kind, "fqan"))
        warn(self, step, "that its users keep the account's groups: group_mapfile holds for all");
}

bool lcmaps_translate(struct task *task, const struct lcmaps_db *db, struct translation *result)
{
    struct translator self = {task, db, task_alloc(task, db->state_count * sizeof *self.steps),
                              result};

    *result = (struct translation){0};
    if (self.steps == NULL)
        return false;
    for (size_t i = 0; i < db->policy_count; i++)
        walk(&self, db->policies[i].start, (struct route){0});
    for (size_t i = 0; i < db->state_count; i++)
        if (self.steps[i].is_source)
            check_source(&self, &self.steps[i]);
    if (result->settings[SETTING_GRIDMAPDIR] != NULL &&
        result->settings[SETTING_LEASE_NAME] == NULL)
        result->settings[SETTING_LEASE_NAME] = "dn";
    if (result->map.count == 0)
        task_warn(task, "%s: no plug-in maps from a mapfile, so map is empty and all are denied",
                  db->path);
    return !task->starved;
}
