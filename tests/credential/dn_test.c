/* Which spellings of a DN are one name, from the keys up to a login. */
#include <stdlib.h>
#include <string.h>

#include "tests/factory/verdict.h"

#define BASE "/DC=org/DC=example"
#define RULE(dn) "write.grid-mapfile=\"" dn "\" cmsprod"
#define MAPS(name, subject, rule)                                                                  \
    PERMIT(name, "dn=" BASE subject, RULE(BASE rule), "acs=0", "want.account=cmsprod")

/* The factory undoes one level of escapes in the files that it writes. */
/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    MAPS("service name, bare slash", "/CN=host/a.example.org", "/CN=host/a.example.org"),
    MAPS("service name, escaped slash", "/CN=host/a.example.org", "/CN=host\\\\/a.example.org"),
    MAPS("comma in a value", "/O=Lab, Inc./CN=A", "/O=Lab, Inc./CN=A"),
    MAPS("plus in a value", "/CN=C++ User", "/CN=C++ User"),
    MAPS("Email for emailAddress", "/CN=A/emailAddress=a@example.org", "/CN=A/Email=a@example.org"),
    MAPS("E for emailAddress", "/CN=A/emailAddress=a@example.org", "/CN=A/E=a@example.org"),
    MAPS("USERID for UID", "/UID=a/CN=A", "/USERID=a/CN=A"),
    MAPS("another letter case", "/CN=Test User", "/cn=TEST user"),
    MAPS("UTF8String, raw", "/CN=Caf\u00e9", "/CN=Caf\u00e9"),
    MAPS("UTF8String, escaped", "/CN=Caf\u00e9", "/CN=Caf\\\\xC3\\\\xA9"),
    MAPS("T61String", "/CN:t61=Caf\\xe9", "/CN=Caf\u00e9"),
    MAPS("BMPString", "/CN:bmp=Caf\u00e9", "/CN=Caf\u00e9"),
    MAPS("UniversalString", "/CN:universal=Caf\u00e9", "/CN=Caf\u00e9"),
    PERMIT("the DN is the end entity's", "proxies=3", "want.dn=" FACTORY_USER_DN),
    DENY("a longer name is another", "no-mapping", "", "dn=" FACTORY_USER_DN "0", "", "acs=0",
         "want.account=cmsprod"),
    DENY("a further CN is another name", "no-mapping", "", "dn=" FACTORY_USER_DN "/CN=proxy", "",
         "acs=0", "want.account=cmsprod"),
    DENY("a value cannot pose as two RDNs", "profile", "", "dn=/DC=org/DC=example\\/CN=Test User 1",
         "", "acs=0", "conf.profile=off", "want.account=cmsprod"),
    DENY("a NUL does not end a name", "profile", "", "dn=" FACTORY_USER_DN "\\x00b", "", "acs=0",
         "conf.profile=off", "want.account=cmsprod"),
    DENY("a value cannot pose as an escape", "profile", "", "dn=" BASE "/CN=Test User \\\\x31", "",
         "acs=0", "want.account=cmsprod"),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static void spellings_share_a_key(void **state)
{
    static const char *const pairs[][2] = {
        {"/CN=Test User", "/cn=test user"},
        {"/CN=host\\/a.example.org", "/cn=host/a.example.org"},
        {"/CN=a\\+b", "/cn=a+b"},
        {"/E=A@b/Email=c/EMAILADDRESS=d", "/emailaddress=a@b/emailaddress=c/emailaddress=d"},
        {"/USERID=a", "/uid=a"},
        {"/CN=\\xC3\\x89", "/cn=\u00e9"},
        {"/CN=\\xc9", "/cn=\u00e9"},
        {"/CN=\u0416\u03a9\u0141", "/cn=\u0436\u03c9\u0142"},
        {"/CN=\\xE2\\x82\\xAC", "/cn=\u20ac"},
        {"/CN=a\\x00b", "/cn=a\\x00b"},
        {"/CN=a\\*b\\", "/cn=a\\*b\\"},
        {"/CN=a\\x4", "/cn=a\\x4"},
        {"/CN=E=a/OE=b", "/cn=e=a/oe=b"},
        {"", ""},
    };
    struct task task = {0};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        assert_string_equal(dn_key(&task, pairs[i][0]), pairs[i][1]);
    task_free(&task);
}

static void a_key_fits_its_buffer(void **state)
{
    static const char *const growing[] = {"/E=/E=/E=/E=", "\xe9\xe9\xe9", "\xf0\x9f", "/"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(growing); i++) {
        const size_t size = DN_KEY_SIZE(strlen(growing[i]));
        char *key = test_malloc(size);

        assert_in_range(dn_key_into(key, growing[i]), 1, size - 1);
        test_free(key);
    }
}

static void typed_text_is_printed_as_a_certificate_would_be(void **state)
{
    static const char *const pairs[][2] = {
        {"/CN=host/a.example.org", "/CN=host\\/a.example.org"},
        {"/CN=host\\/a.example.org", "/CN=host\\/a.example.org"},
        {"/CN=C++/O=a", "/CN=C\\+\\+/O=a"},
        {"/CN=Caf\u00e9", "/CN=Caf\\xC3\\xA9"},
    };
    struct task task = {0};
    struct dn dn;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        assert_true(dn_from_text(&task, pairs[i][0], &dn));
        assert_string_equal(dn.text, pairs[i][1]);
        assert_true(dn_equals(&task, &dn, pairs[i][0]));
        assert_false(dn_equals(&task, &dn, "/CN=host"));
    }
    task_free(&task);
}

static void other_forms_are_named(void **state)
{
    static const char *const pairs[][2] = {
        {"CN=A,DC=example,DC=org", "comma order"},
        {"\u201c/CN=A\u201d", "curly"},
        {"CN=A", "slash form"},
        {"", "slash form"},
    };
    struct task task = {0};
    struct dn dn;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        assert_false(dn_from_text(&task, pairs[i][0], &dn));
        assert_int_equal(task.reason, REASON_MALFORMED);
        assert_non_null(strstr(task.detail, pairs[i][1]));
    }
    task_free(&task);
}

static void a_blurred_key_forgets_spacing_and_typography(void **state)
{
    char key[] = "/cn=o\u2019a \u00a0b\\+c\t";

    (void)state;
    assert_int_equal(dn_key_blur(key), strlen("/cn=o'a b/c"));
    assert_string_equal(key, "/cn=o'a b/c");
}

int main(void)
{
    const struct CMUnitTest others[] = {
        cmocka_unit_test(spellings_share_a_key),
        cmocka_unit_test(a_key_fits_its_buffer),
        cmocka_unit_test(typed_text_is_printed_as_a_certificate_would_be),
        cmocka_unit_test(other_forms_are_named),
        cmocka_unit_test(a_blurred_key_forgets_spacing_and_typography),
    };

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
