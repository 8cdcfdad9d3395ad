#include "mapper/cli/lcmaps/db.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/cli/lcmaps/token.h"

struct definition {
    struct lcmaps_module module;
    const char *alias; /* for `name = other`, which has no file of its own */
    struct definition *next;
};

struct node {
    struct lcmaps_state state; /* first, so that a state is its node */
    bool has_rule;
    enum {
        UNSEEN,
        ON_PATH,
        LOOP_FREE
    } mark;
    struct node *next;
};

struct parser {
    struct sitefile *file;
    struct task *task;
    struct lcmaps_db *db;
    const char *rest;
    struct token token; /* the next one */

    struct definition *definitions;
    size_t definition_count;
    const char *label;  /* of the current policy */
    struct node *nodes; /* and its states */
};

/* The tokens are read one ahead, so the file's own line number may be past the fault. */
#define reject(parser, at, ...)                                                                    \
    (!(parser)->file->failed &&                                                                    \
     ((parser)->file->line = (at), sitefile_reject((parser)->file, __VA_ARGS__)))

static struct token take(struct parser *parser)
{
    const struct token taken = parser->token;

    parser->token = token_next(parser->file, &parser->rest);
    return taken;
}

static bool expect(struct parser *parser, enum token_kind kind, const char *what, struct token *got)
{
    *got = take(parser);
    return got->kind == kind || reject(parser, got->line, "expected %s, not %s", what,
                                       got->kind == TOKEN_STRING ? "a string" : got->text);
}

static bool within_limit(struct parser *parser, size_t count, const char *what)
{
    return count <= LCMAPS_MAX_ITEMS ||
           deny(parser->task, REASON_TOO_LARGE, "%s:%zu: more than %d %s", parser->file->path,
                parser->file->line, LCMAPS_MAX_ITEMS, what);
}

static struct definition *find_definition(const struct parser *parser, const char *name)
{
    struct definition *found = parser->definitions;

    while (found != NULL && strcmp(found->module.name, name) != 0)
        found = found->next;
    return found;
}

static struct definition *add_definition(struct parser *parser, const char *name, size_t line)
{
    struct definition *added = task_alloc(parser->task, sizeof *added);

    if (added == NULL || !within_limit(parser, ++parser->definition_count, "definitions"))
        return NULL;
    *added = (struct definition){{.name = name, .line = line}, .next = parser->definitions};
    parser->definitions = added;
    return added;
}

/* After `name =`. */
static bool read_definition(struct parser *parser, struct token name)
{
    const struct definition *earlier = find_definition(parser, name.text);
    struct text value = {.task = parser->task};

    if (earlier != NULL)
        return reject(parser, name.line, "%s is already defined in line %zu", name.text,
                      earlier->module.line);
    struct definition *added = add_definition(parser, name.text, name.line);
    if (added == NULL)
        return false;
    if (parser->token.kind == TOKEN_NAME) {
        added->alias = take(parser).text;
        return true;
    }
    while (parser->token.kind == TOKEN_STRING) {
        text_add(&value, take(parser).text);
        text_add_char(&value, ' ');
    }
    const struct strings words = token_arguments(parser->task, text_string(&value));
    if (words.count == 0)
        return reject(parser, name.line, "%s names no plug-in", name.text);
    added->module.file = words.items[0];
    added->module.arguments = (struct strings){words.items + 1, words.count - 1};
    return within_limit(parser, words.count, "arguments");
}

static const struct lcmaps_module *find_module(struct parser *parser, struct token name)
{
    const char *wanted = name.text;

    for (size_t hops = 0; hops <= parser->definition_count; hops++) {
        struct definition *found = find_definition(parser, wanted);

        if (found == NULL && strchr(wanted, '.') == NULL) {
            (void)reject(parser, name.line, "%s is not defined", wanted);
            return NULL;
        }
        if (found == NULL) {
            found = add_definition(parser, wanted, name.line);
            if (found == NULL)
                return NULL;
            found->module.file = wanted;
        }
        if (found->alias == NULL)
            return &found->module;
        wanted = found->alias;
    }
    (void)reject(parser, name.line, "%s is defined as itself", name.text);
    return NULL;
}

static struct node *find_node(struct parser *parser, struct token name)
{
    const struct lcmaps_module *module = find_module(parser, name);
    struct node *node = parser->nodes;

    if (module == NULL)
        return NULL;
    while (node != NULL && node->state.module != module)
        node = node->next;
    if (node != NULL)
        return node;
    node = task_alloc(parser->task, sizeof *node);
    if (node == NULL || !within_limit(parser, parser->db->state_count + 1, "steps in policies"))
        return NULL;
    node->state = (struct lcmaps_state){module, NULL, NULL, name.line, parser->db->state_count++};
    node->next = parser->nodes;
    parser->nodes = node;
    return node;
}

static bool read_branch(struct parser *parser, const struct lcmaps_state **branch)
{
    struct token name;

    if (!expect(parser, TOKEN_NAME, "the name of a plug-in", &name))
        return false;
    const struct node *node = find_node(parser, name);
    *branch = node != NULL ? &node->state : NULL;
    return node != NULL;
}

static bool add_policy(struct parser *parser, const struct lcmaps_state *start)
{
    struct lcmaps_db *db = parser->db;
    struct lcmaps_policy *grown =
        task_grow(parser->task, db->policies, db->policy_count, sizeof *grown);

    if (grown == NULL)
        return false;
    db->policies = grown;
    grown[db->policy_count++] = (struct lcmaps_policy){parser->label, start};
    return true;
}

/* After `name` or `~name`. */
static bool read_rule(struct parser *parser, struct token name, bool negated)
{
    const bool first = parser->nodes == NULL;
    struct token arrow;

    if (!expect(parser, TOKEN_ARROW, "= or ->", &arrow))
        return false;
    if (parser->label == NULL)
        return reject(parser, name.line, "a rule needs a policy; put a line \"name:\" before it");
    struct node *node = find_node(parser, name);
    if (node == NULL || (first && !add_policy(parser, &node->state)))
        return false;
    if (node->has_rule)
        return reject(parser, name.line, "%s already has a rule in line %zu", name.text,
                      node->state.line);
    node->has_rule = true;
    node->state.line = name.line;
    if (!read_branch(parser, negated ? &node->state.on_failure : &node->state.on_success))
        return false;
    if (negated || parser->token.kind != TOKEN_BAR)
        return true;
    (void)take(parser);
    return read_branch(parser, &node->state.on_failure);
}

/* NOLINTNEXTLINE(misc-no-recursion): at most LCMAPS_MAX_ITEMS deep. */
static bool check_loops(struct parser *parser, const struct lcmaps_state *state)
{
    struct node *node = (struct node *)state;

    if (node == NULL || node->mark == LOOP_FREE)
        return true;
    if (node->mark == ON_PATH)
        return reject(parser, state->line, "the rules lead back to %s", state->module->name);
    node->mark = ON_PATH;
    const bool sound =
        check_loops(parser, state->on_success) && check_loops(parser, state->on_failure);
    node->mark = LOOP_FREE;
    return sound;
}

static bool read_statement(struct parser *parser)
{
    struct token name;

    if (parser->token.kind == TOKEN_LABEL) {
        parser->label = take(parser).text;
        parser->nodes = NULL;
        return true;
    }
    const bool negated = parser->token.kind == TOKEN_TILDE;
    if (negated)
        (void)take(parser);
    if (!expect(parser, TOKEN_NAME, "a definition, a policy or a rule", &name))
        return false;
    if (negated || parser->token.kind != TOKEN_EQUALS)
        return read_rule(parser, name, negated);
    (void)take(parser);
    return read_definition(parser, name);
}

bool lcmaps_db_read(struct sitefile *file, struct lcmaps_db *db)
{
    struct parser parser = {.file = file, .task = file->task, .db = db, .rest = ""};

    *db = (struct lcmaps_db){.path = file->path};
    (void)take(&parser);
    while (parser.token.kind != TOKEN_END)
        if (!read_statement(&parser) || file->task->starved)
            return false;
    if (file->failed)
        return false;
    for (size_t i = 0; i < db->policy_count; i++)
        if (!check_loops(&parser, db->policies[i].start))
            return false;
    return db->policy_count > 0 ||
           deny(file->task, REASON_SITE_ERROR,
                "%s holds no policy with a rule; is it an lcmaps.db?", file->path);
}
