/* The XML of RFC 7773. The extension around it is tested with the policy, in trust/. */
#include "tests/credential/saml.h"
#include "tests/mapper/task_fixture.h"

#define WITH_VALUE(text) CONTEXT(MAPPINGS(MAPPING(ATTRIBUTE("urn:a", VALUE(text)))))
#define WITH_MAPPING(attributes)                                                                   \
    CONTEXT(MAPPINGS("<AttributeMapping " attributes "><s:Attribute/></AttributeMapping>"))

static struct auth_context parse(struct task *task, const char *xml)
{
    struct auth_context context = {0};

    if (!auth_context_parse_xml(task, xml, strlen(xml), &context))
        fail_msg("%s: %s", task->detail, xml);
    return context;
}

static void assert_refused(struct task *task, enum reason reason, const char *part, const char *xml)
{
    struct auth_context context = {0};

    if (auth_context_parse_xml(task, xml, strlen(xml), &context))
        fail_msg("accepted: %s", xml);
    assert_task_denied(task, reason, part);
}

static void assert_bad(void **state, const char *part, const char *xml)
{
    assert_refused(*state, REASON_AUTH_CONTEXT, part, xml);
}

static const char *values_of(struct task *task, const char *xml)
{
    const struct auth_context context = parse(task, xml);

    assert_int_equal(context.attribute_count, 1);
    return strings_join(task, &context.attributes[0].values, "|");
}

static void every_field_is_read_under_prefixes(void **state)
{
    const struct auth_context context = parse(
        *state,
        "<c:SAMLAuthContext xmlns:c='" AUTH_CONTEXT_SAML "'\n xmlns:s='" SAML_NAMESPACE "'>\n"
        " <c:AuthContextInfo ServiceID='portal' AssertionRef='_1f' IdentityProvider='" SAML_IDP "'"
        "  AuthenticationInstant='2024-01-01T01:00:00.250+01:00' AuthnContextClassRef='" SAML_CLASS
        "'/>\n"
        " <c:IdAttributes>\n"
        "  <c:AttributeMapping Type='sda' Ref='2.5.4.6'>" ATTRIBUTE(
            "urn:c", VALUE("SE")) "</c:AttributeMapping>\n"
                                  "  <c:AttributeMapping Type='san' Ref='1'>\n"
                                  "   <s:Attribute Name='urn:mail' FriendlyName='E-mail'>" VALUE(
                                      "a@b") VALUE("c@d") "</s:Attribute>\n"
                                                          "  </c:AttributeMapping>\n"
                                                          " </c:IdAttributes>\n"
                                                          "</c:SAMLAuthContext>\n");

    assert_string_equal(context.identity_provider, SAML_IDP);
    assert_string_equal(context.class_ref, SAML_CLASS);
    assert_string_equal(context.assertion_ref, "_1f");
    assert_string_equal(context.service_id, "portal");
    assert_int_equal(context.instant, 1704067200);
    assert_int_equal(context.attribute_count, 2);
    assert_null(context.attributes[0].friendly_name);
    assert_string_equal(context.attributes[1].name, "urn:mail");
    assert_string_equal(context.attributes[1].friendly_name, "E-mail");
    assert_string_equal(context.attributes[1].type, "san");
    assert_string_equal(context.attributes[1].ref, "1");
    assert_string_equal(strings_join(*state, &context.attributes[1].values, "|"), "a@b|c@d");
}

static void the_namespace_counts_and_the_prefix_does_not(void **state)
{
    assert_string_equal(
        values_of(*state,
                  CONTEXT(MAPPINGS(MAPPING("<Attribute xmlns='" SAML_NAMESPACE
                                           "'><AttributeValue>a</AttributeValue></Attribute>")))),
        "a");
    assert_bad(state, "allows none", "<SAMLAuthContext/>");
    assert_bad(state, "allows none", "<SAMLAuthContext xmlns='urn:other'/>");
    assert_bad(state, "no SAML Attribute",
               CONTEXT(MAPPINGS(MAPPING("<s:Attribute xmlns:s='urn:other' Name='a'/>"))));
    assert_bad(state, "unbound prefix", "<saci:SAMLAuthContext/>");
}

static void both_parts_are_optional(void **state)
{
    assert_null(parse(*state, CONTEXT("")).identity_provider);
    assert_null(parse(*state, CONTEXT(INFO(""))).assertion_ref);
    assert_string_equal(values_of(*state, CONTEXT(MAPPINGS(MAPPING(ATTRIBUTE("urn:a", ""))))), "");
}

static void an_attribute_may_lack_its_name(void **state)
{
    assert_null(parse(*state, WITH_MAPPING("Type='rdn' Ref='2.5.4.3'")).attributes[0].name);
}

static void the_login_needs_its_three_attributes(void **state)
{
    assert_bad(state, "lacks its IdentityProvider",
               CONTEXT("<AuthContextInfo AuthnContextClassRef='a' "
                       "AuthenticationInstant='2024-01-01T00:00:00Z'/>"));
    assert_bad(state, "lacks its AuthnContextClassRef",
               CONTEXT("<AuthContextInfo IdentityProvider='a' "
                       "AuthenticationInstant='2024-01-01T00:00:00Z'/>"));
    assert_bad(state, "lacks its AuthenticationInstant",
               CONTEXT("<AuthContextInfo IdentityProvider='a' AuthnContextClassRef='a'/>"));
}

static void the_instant_is_a_date_and_time(void **state)
{
    assert_int_equal(parse(*state, CONTEXT(INFO_AT("2024-01-01T00:00:00", ""))).instant,
                     1704067200);
    assert_int_equal(parse(*state, CONTEXT(INFO_AT("2023-12-31T24:00:00Z", ""))).instant,
                     1704067200);
    assert_bad(state, "not a date and time", CONTEXT(INFO_AT("2023-12-31T24:00:01Z", "")));
    assert_bad(state, "not a date and time", CONTEXT(INFO_AT("2024-01-01", "")));
    assert_bad(state, "not a date and time", CONTEXT(INFO_AT("2024-02-30T00:00:00Z", "")));
}

static void a_mapping_needs_type_ref_and_attribute(void **state)
{
    assert_bad(state, "lacks its Type", WITH_MAPPING("Ref='1'"));
    assert_bad(state, "lacks its Ref", WITH_MAPPING("Type='san'"));
    assert_bad(state, "Type other than", WITH_MAPPING("Type='dn' Ref='1'"));
    assert_bad(state, "neither an OID", WITH_MAPPING("Type='rdn' Ref='urn:oid:2.5.4.3'"));
    assert_bad(state, "no SAML Attribute", CONTEXT(MAPPINGS(MAPPING(""))));
}

static void local_additions_are_ignored(void **state)
{
    assert_string_equal(parse(*state, CONTEXT(INFO("<x>" INFO_AT("never", "") "</x>"))).class_ref,
                        SAML_CLASS);
    assert_string_equal(
        values_of(*state, CONTEXT(MAPPINGS(MAPPING(ATTRIBUTE("urn:a", VALUE("a")) "<x>" ATTRIBUTE(
                              "urn:b", VALUE("b")) "</x>")))),
        "a");
}

static void nothing_is_said_twice_or_out_of_place(void **state)
{
    assert_bad(state, "AuthContextInfo", CONTEXT(INFO("") INFO("")));
    assert_bad(state, "Attribute\" where",
               CONTEXT(MAPPINGS(MAPPING(ATTRIBUTE("a", "") ATTRIBUTE("b", "")))));
    assert_bad(state, "AttributeMapping\" where", CONTEXT(MAPPING(ATTRIBUTE("a", ""))));
    assert_bad(state, "AttributeValue\" where", CONTEXT(MAPPINGS(VALUE("a"))));
}

static void a_value_is_read_whole_or_not_at_all(void **state)
{
    assert_string_equal(values_of(*state, WITH_VALUE("admin<!-- -->.evil")), "admin.evil");
    assert_string_equal(values_of(*state, WITH_VALUE("&lt;&#229;<![CDATA[&]]>")), "<\u00e5&");
    assert_string_equal(values_of(*state, WITH_VALUE("admin<x>.evil</x>")), "");
}

static void dtds_and_entities_are_refused(void **state)
{
    assert_bad(state, "DTD", "<!DOCTYPE SAMLAuthContext>" CONTEXT(""));
    assert_bad(state, "DTD", "<!DOCTYPE a [<!ENTITY b 'c'>]>" WITH_VALUE("&b;"));
    assert_bad(state, "DTD", "<!DOCTYPE a [<!ENTITY b SYSTEM 'file:secret'>]>" WITH_VALUE("&b;"));
    assert_bad(state, "DTD", "<!DOCTYPE a SYSTEM 'a.dtd'>" CONTEXT(""));
    assert_bad(state, "undefined entity", WITH_VALUE("&b;"));
}

static void a_declaration_is_refused(void **state)
{
    assert_bad(state, "XML declaration", "<?xml version='1.0'?>" CONTEXT(""));
}

static void only_whole_utf8_documents_are_read(void **state)
{
    static const char good[] = CONTEXT(INFO("") MAPPINGS(MAPPING(ATTRIBUTE("a", VALUE("b")))));
    char wide[2 * sizeof good] = "";

    assert_bad(state, "bad XML", WITH_VALUE("\xe5"));
    assert_bad(state, "bad XML", CONTEXT("") CONTEXT(""));
    for (size_t i = 0; i < strlen(good); i++) {
        assert_bad(state, "XML", task_strndup(*state, good, i));
        wide[2 * i] = good[i];
    }
    assert_false(auth_context_parse_xml(*state, wide, 2 * strlen(good), &(struct auth_context){0}));
    assert_task_denied(*state, REASON_AUTH_CONTEXT, "UTF-8");
}

static void the_limit_is_64_kib(void **state)
{
    (void)parse(*state, task_printf(*state, "%-65536s", CONTEXT("")));
    assert_refused(*state, REASON_TOO_LARGE, "64 KiB",
                   task_printf(*state, "%-65537s", CONTEXT("")));
}

static const char *nested(struct task *task, int levels)
{
    const char *xml = "";

    while (levels-- > 0)
        xml = task_printf(task, "<x>%s</x>", xml);
    return xml;
}

static void the_limit_is_32_levels(void **state)
{
    struct task *task = *state;

    (void)parse(task, task_printf(task, CONTEXT(INFO("%s")), nested(task, 30)));
    assert_refused(task, REASON_TOO_LARGE, "32 levels",
                   task_printf(task, CONTEXT(INFO("%s")), nested(task, 31)));
    assert_refused(task, REASON_TOO_LARGE, "32 levels", nested(task, 33));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(every_field_is_read_under_prefixes),
        task_test(the_namespace_counts_and_the_prefix_does_not),
        task_test(both_parts_are_optional),
        task_test(an_attribute_may_lack_its_name),
        task_test(the_login_needs_its_three_attributes),
        task_test(the_instant_is_a_date_and_time),
        task_test(a_mapping_needs_type_ref_and_attribute),
        task_test(local_additions_are_ignored),
        task_test(nothing_is_said_twice_or_out_of_place),
        task_test(a_value_is_read_whole_or_not_at_all),
        task_test(dtds_and_entities_are_refused),
        task_test(a_declaration_is_refused),
        task_test(only_whole_utf8_documents_are_read),
        task_test(the_limit_is_64_kib),
        task_test(the_limit_is_32_levels),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
