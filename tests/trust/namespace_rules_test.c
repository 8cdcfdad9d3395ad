/* The grammars of .namespaces and .signing_policy files, and what their rules say of a name. */
#include <stdio.h>

#include "mapper/trust/namespaces/rules.h"
#include "tests/mapper/task_fixture.h"

#define ISSUER "/O=Lab, Inc./CN=Let's Sign/emailAddress=ca@example.org"
#define TO_CA "TO Issuer \"" ISSUER "\" "
#define SELF "TO Issuer SELF "
#define PERMIT(subject) SELF "PERMIT Subject \"" subject "\"\n"
#define HEADING "access_id_CA X509 '" ISSUER "'\npos_rights globus CA:sign\n"
#define SUBJECTS(list) HEADING "cond_subjects globus " list "\n"

typedef bool parser(struct sitefile *file, struct namespace_rules *rules);

/* A file, a name that it permits, and one that it does not. */
struct reading {
    const char *name, *text, *inside, *outside;
};

struct fault {
    const char *name, *text, *message;
};

static const struct reading namespaces[] = {
    {"named issuer", TO_CA "PERMIT Subject \"/O=a/.*\"\n", "/O=a/CN=x", "/O=b/CN=x"},
    {"SELF", PERMIT("/O=a/.*"), "/O=a/CN=x", "/O=b/CN=x"},
    {"rule for another issuer", PERMIT("/O=a") "TO Issuer \"/O=Lab\" PERMIT Subject \".*\"", "/O=a",
     "/O=b"},
    {"issuer is no pattern", PERMIT("/O=a") "TO Issuer \"/.*\" PERMIT Subject \".*\"", "/O=a",
     "/O=b"},
    {"issuer in another spelling",
     "TO Issuer \"/o=LAB, inc./CN=Let\\'s Sign/E=ca@example.org\" PERMIT Subject \"/O=a\"", "/O=a",
     "/O=b"},
    {"DENY after PERMIT", PERMIT("/O=a/.*") SELF "DENY Subject \".*/CN=y\"", "/O=a/CN=x",
     "/O=a/CN=y"},
    {"DENY before PERMIT", SELF "DENY Subject \".*/CN=y\"\n" PERMIT("/O=a/.*"), "/O=a/CN=x",
     "/O=a/CN=Y"},
    {"no match of a prefix", PERMIT("/O=a"), "/O=a", "/O=a/CN=x"},
    {"no match of a suffix", PERMIT("/CN=x"), "/CN=x", "/O=a/CN=x"},
    {"keywords in any case", "to ISSUER self Permit sUBJECT \"/O=a\"", "/O=a", "/O=b"},
    {"continuation", "TO Issuer \\\n\t SELF \\\n  PERMIT Subject \\\n \"/O=a\"", "/O=a", "/O=b"},
    {"continuation alone parts tokens", "TO\\\nIssuer\\\nSELF\\\nPERMIT\\\nSubject\\\n\"/O=a\"",
     "/O=a", "/O=b"},
    {"continuation inside a word", SELF "PER\\\n  MIT Subject \"/O=a\"", "/O=a", "/O=b"},
    {"continuation inside a string", PERMIT("/O=a \\\n    b"), "/O=a b", "/O=ab"},
    {"continuation over empty lines", SELF "\\\n\n# why\n PERMIT Subject \"/O=a\" \\", "/O=a",
     "/O=b"},
    {"comments and empty lines",
     "\n # \"it's\n\n" SELF "PERMIT Subject \"/O=a\"#\"\n#" PERMIT("/O=b"), "/O=a", "/O=b"},
    {"comment is not continued", PERMIT("/O=.") "# why \\\n" SELF "DENY Subject \"/O=b\"", "/O=a",
     "/O=b"},
    {"comment in Latin-1", "# caf\xe9\n" PERMIT("/O=a"), "/O=a", "/O=b"},
    {"pound sign in a string", PERMIT("/O=#1 \\#2"), "/O=#1 #2", "/O="},
    {"escaped quote", PERMIT("/O=\\\"a\\\""), "/O=\"a\"", "/O=a"},
    {"escaped backslash", PERMIT("/O=a\\\\"), "/O=a\\", "/O=a"},
    {"BOM and CRLF", "\xef\xbb\xbf" SELF "\\ \r\n PERMIT Subject \"/O=a\"\t\r\n", "/O=a", "/O=b"},
    {"version line", "#NAMESPACES-VERSION: 1.0\r\n" PERMIT("/O=a"), "/O=a", "/O=b"},
    {"space after the pattern", PERMIT("/O=a/.* "), "/O=a/CN=x", "/O=b/CN=x "},
    {"basic regular expression", PERMIT("^/C=[a-z]\\{2\\}\\(/OU=[^/]*\\)*/CN=(x)$"),
     "/C=NL/OU=a/OU=b/CN=(x)", "/C=NL/CN=x"},
    {"pattern matches its own text", PERMIT("/CN=CA  [Run by the Issuer]"),
     "/CN=CA  [Run by the Issuer]", "/CN=CA  [Run]"},
    {"name in another case", PERMIT("/o=\u00c9cole/.*"), "/O=\\xC3\\xA9COLE/CN=x", "/O=ecole/CN=x"},
    {"escaped bytes", PERMIT("/O=\\xC3\\xA9\\\\xC3\\\\xA9\\x2A"), "/O=\u00e9\u00e9*", "/O=\u00e9"},
    {"attribute aliases", PERMIT("/Email=a/E=b\\/USERID=.*"),
     "/emailAddress=a/emailAddress=b/UID=c", "/emailAddress=a/CN=b/UID=c"},
    {"slash inside a value", PERMIT("/CN=a/b\\/c\\\\/d"), "/CN=a\\/b\\/c\\/d", "/CN=abcd"},
    {"plus inside a value", PERMIT("/CN=a+b\\+c\\\\+d"), "/CN=a\\+b\\+c\\+d", "/CN=abcd"},
};

static const struct fault bad_namespaces[] = {
    {"not a statement", PERMIT(".*") "words\n", ":2: expected TO Issuer, but found: words"},
    {"unknown keyword", SELF "\\\n DENYF Subject \".*\"", ":2: expected PERMIT or DENY"},
    {"issuer not quoted", "TO Issuer /O=a PERMIT Subject \".*\"",
     ":1: expected the issuer in straight"},
    {"no space after Subject", SELF "PERMIT Subject\".*\"", ":1: expected Subject and a space"},
    {"two statements on a line", SELF "DENY Subject \"/O=a\" " PERMIT(".*"),
     ":1: expected the end"},
    {"lost backslash", SELF "\n PERMIT Subject \".*\"", "but the line ends"},
    {"unclosed quote", SELF "DENY Subject \"/O=a\n" PERMIT(".*"),
     ":1: the subject has no closing quote"},
    {"curly quotes", SELF "DENY Subject \u201c/O=a\u201d", ":1: expected the subject in straight"},
    {"issuer in comma order", "TO Issuer \"CN=a,O=b\" DENY Subject \".*\"", "comma order"},
    {"subject in comma order", SELF "DENY Subject \"CN=.*,O=b\"", "comma order"},
    {"Latin-1", "\n" PERMIT("/O=caf\xe9"), ":2: byte 0xE9 is not UTF-8"},
    {"carriage return inside a line", "# old Mac\r" PERMIT(".*"), ":1: a carriage return"},
    {"leading star", PERMIT("*"), "write .* for any text"},
    {"back-reference", PERMIT("/\\(a\\)\\1"), "back-references"},
    {"bad rule for another issuer", PERMIT(".*") "TO Issuer \"/O=b\" DENY Subject \"/[\"",
     ":2: the subject"},
    {"unknown version", "#NAMESPACES-VERSION: 1.01\n" PERMIT(".*"), ":1: format version 1.01"},
};

static const struct reading policies[] = {
    {"list of subjects", SUBJECTS("'\"/O=a/*\" \"/O=b/*\"'"), "/O=b/OU=c/CN=x", "/O=c/CN=x"},
    {"double quotes alone", SUBJECTS("\"/O=a/*\""), "/O=a/CN=x", "/O=b/O=a/CN=x"},
    {"single quotes alone", SUBJECTS("'/O=a #1'"), "/O=a #1", "/O=a"},
    {"no quotes", SUBJECTS("/O=a b/*  # why"), "/O=a b/CN=x", "/O=a/CN=x"},
    {"question mark", SUBJECTS("/C=?\?"), "/C=NL", "/C=NLD"},
    {"nothing else is special", SUBJECTS("\"/O=[a].$/*\""), "/O=[a].$/CN=x", "/O=a.$/CN=x"},
    {"apostrophes", SUBJECTS("'\"/O=a\\'s b's\"' # it's"), "/O=a's b's", "/O=as bs"},
    {"aliases and case", SUBJECTS("'\"/e=A/*\"'"), "/emailAddress=a/CN=x", "/CN=a/CN=x"},
    {"continued list", SUBJECTS("'\"/O=a\" \\\r\n\t\"/O=b\"'"), "/O=b", "/O=c"},
    {"entry of another CA",
     "access_id_CA X509 /O=b\npos_rights globus CA:sign\ncond_subjects globus *\n" SUBJECTS("/O=a"),
     "/O=a", "/O=b"},
    {"banned subjects", SUBJECTS("*") "cond_banned_subjects globus '\"/O=b\"'", "/O=a", "/O=b"},
};

static const struct fault bad_policies[] = {
    {"not X509", "access_id_CA X609 '/O=a'\n", ":1: expected X509"},
    {"no heading", "cond_subjects globus *\n", ":1: expected access_id_CA"},
    {"no pos_rights", "access_id_CA X509 '/O=a'\ncond_subjects globus *\n",
     ":2: expected the line pos_rights"},
    {"cut after the name", "access_id_CA X509 '/O=a'\n", "ends before the CA's pos_rights"},
    {"cut after the rights", HEADING, "ends before the CA's cond_subjects"},
    {"entry with no subjects", HEADING SUBJECTS("*"), ":3: expected cond_subjects"},
    {"not globus", HEADING "cond_subjects globusek *\n", ":3: expected globus"},
    {"neg_rights", SUBJECTS("*") "neg_rights globus CA:sign\n", ":4: expected cond_subjects"},
    {"empty list", SUBJECTS("''"), ":3: expected the subject"},
    {"unclosed single quote", SUBJECTS("'\"/O=a\""), ":3: the line has no closing single quote"},
    {"unclosed double quote", SUBJECTS("'\"/O=a'"), ":3: the subject has no closing quote"},
    {"unopened quote", SUBJECTS("'/O=a\"'"), ":3: the subject has no opening quote"},
    {"subjects run together", SUBJECTS("\"/O=a\"\"/O=b\""), ":3: expected a space"},
};

static bool parse(struct task *task, parser *format, const char *text,
                  struct namespace_rules *rules)
{
    FILE *stream = fopen("rules", "w");

    assert_non_null(stream);
    fputs(text, stream);
    assert_int_equal(fclose(stream), 0);
    return format(sitefile_open(task, "rules", MUST_EXIST), rules);
}

static bool permits(struct task *task, const struct namespace_rules *rules, const char *name)
{
    struct dn issuer, subject;

    assert_true(dn_from_text(task, ISSUER, &issuer) && dn_from_text(task, name, &subject));
    const struct namespace_rule *rule = namespace_judge(task, rules, &issuer, true, &subject).rule;
    return rule != NULL && rule->permit;
}

static void check_readings(struct task *task, parser *format, const struct reading *rows,
                           size_t count)
{
    for (const struct reading *row = rows; row < rows + count; row++) {
        struct namespace_rules rules = {0};

        if (!parse(task, format, row->text, &rules))
            fail_msg("%s: %s", row->name, task->detail);
        if (!permits(task, &rules, row->inside) || permits(task, &rules, row->outside))
            fail_msg("%s: should permit %s and not %s", row->name, row->inside, row->outside);
    }
}

static void check_faults(struct task *task, parser *format, const struct fault *rows, size_t count)
{
    for (const struct fault *row = rows; row < rows + count; row++) {
        if (parse(task, format, row->text, &(struct namespace_rules){0}))
            fail_msg("%s: was taken", row->name);
        assert_task_denied(task, REASON_SITE_ERROR, row->message);
    }
}

static void namespaces_are_read(void **state)
{
    check_readings(*state, namespaces_parse, namespaces, COUNT_OF(namespaces));
}

static void bad_namespaces_are_refused(void **state)
{
    check_faults(*state, namespaces_parse, bad_namespaces, COUNT_OF(bad_namespaces));
}

static void signing_policies_are_read(void **state)
{
    check_readings(*state, signing_policy_parse, policies, COUNT_OF(policies));
}

static void bad_signing_policies_are_refused(void **state)
{
    check_faults(*state, signing_policy_parse, bad_policies, COUNT_OF(bad_policies));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(namespaces_are_read),
        task_test(bad_namespaces_are_refused),
        task_test(signing_policies_are_read),
        task_test(bad_signing_policies_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
