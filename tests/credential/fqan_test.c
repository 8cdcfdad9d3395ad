/* The grammar of FQANs, and their spellings. */
#include "mapper/base/text.h"
#include "mapper/credential/fqan.h"
#include "tests/harness/unit.h"

static void every_spelling_gives_the_same_parts(void **state)
{
    static const struct {
        const char *written, *text, *vo, *group, *role;
    } rows[] = {
        {"/cms", "/cms", "cms", "/cms", "NULL"},
        {"/cms/Role=NULL", "/cms", "cms", "/cms", "NULL"},
        {"/cms/Capability=NULL", "/cms", "cms", "/cms", "NULL"},
        {"/cms/Role=NULL/Capability=NULL", "/cms", "cms", "/cms", "NULL"},
        {"/cms/Role=VO-Admin/Capability=NULL", "/cms/Role=VO-Admin", "cms", "/cms", "VO-Admin"},
        {"/cms/a/b_1/Role=writer", "/cms/a/b_1/Role=writer", "cms", "/cms/a/b_1", "writer"},
        {"/www.example.org/a", "/www.example.org/a", "www.example.org", "/www.example.org/a",
         "NULL"},
        {"/0/Role", "/0/Role", "0", "/0/Role", "NULL"},
        {"/cms/Role=null", "/cms/Role=null", "cms", "/cms", "null"},
        {"/cms/Role=NULLS", "/cms/Role=NULLS", "cms", "/cms", "NULLS"},
        {"/cms/Role=NULL/Capability=x", "/cms/Capability=x", "cms", "/cms", "NULL"},
    };
    struct task task = {0};
    struct fqan fqan;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_true(fqan_parse(&task, rows[i].written, &fqan));
        assert_string_equal(fqan.text, rows[i].text);
        assert_string_equal(fqan.vo, rows[i].vo);
        assert_string_equal(fqan.group, rows[i].group);
        assert_string_equal(fqan.role, rows[i].role);
        assert_true(strings_contain(&fqan.spellings, rows[i].written));
    }
    task_free(&task);
}

static void no_spelling_drops_a_role(void **state)
{
    static const char *const rows[][2] = {
        {"/cms", "/cms /cms/Capability=NULL /cms/Role=NULL /cms/Role=NULL/Capability=NULL"},
        {"/cms/Role=sgm", "/cms/Role=sgm /cms/Role=sgm/Capability=NULL"},
        {"/cms/Role=sgm/Capability=NULL", "/cms/Role=sgm /cms/Role=sgm/Capability=NULL"},
    };
    struct task task = {0};
    struct fqan fqan;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_true(fqan_parse(&task, rows[i][0], &fqan));
        assert_string_equal(strings_join(&task, &fqan.spellings, " "), rows[i][1]);
    }
    task_free(&task);
}

static void text_outside_the_grammar_is_refused(void **state)
{
    /* clang-format off */
    static const char *const rows[] = {
        "", "/", "cms", "/cms/", "//cms", "/cms//a", "/cms/..", "/../cms", "/.cms", "/-cms",
        "/cms/_a", "/cms a", " /cms", "/cms ", "/cms\n", "/cms\t/a", "/cms/*", "/cms/\"a\"",
        "/cms,/atlas", "/cms/caf\xc3\xa9", "/Role=a", "/cms/Role=", "/cms/role=a", "/cms/Role=a/b",
        "/cms/Role=a/Role=b", "/cms/Role=a=b", "/cms/Role= a", "/cms/Capability=",
        "/cms/Capability=a/Role=b", "/cms/Role=a/Capability=NULL/b", "/cms/Group=a",
    };
    /* clang-format on */

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct task task = {0};
        struct fqan fqan;

        if (fqan_parse(&task, rows[i], &fqan))
            fail_msg("took \"%s\"", rows[i]);
        assert_int_equal(task.reason, REASON_AC_INVALID);
        task_free(&task);
    }
}

static void a_name_cannot_leave_its_folder(void **state)
{
    static const char *const rows[] = {"", ".", "..", "a/b", "/a", "a b", "a\n", "-a"};

    (void)state;
    assert_true(fqan_is_name("vo.example-1_a.org"));
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        assert_false(fqan_is_name(rows[i]));
}

static void a_list_keeps_its_order_up_to_the_limit(void **state)
{
    struct task task = {0};
    struct fqans fqans = {0};

    (void)state;
    for (int i = 1000; i > 0; i--)
        assert_true(fqans_add(&task, &fqans, task_printf(&task, "/cms/g%d/Role=NULL", i)));

    const struct strings texts = fqans_text(&task, &fqans);
    assert_int_equal(texts.count, 1000);
    assert_string_equal(texts.items[0], "/cms/g1000");
    assert_string_equal(texts.items[999], "/cms/g1");
    assert_false(fqans_add(&task, &fqans, "/cms"));
    assert_int_equal(task.reason, REASON_TOO_LARGE);
    task_free(&task);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_parts),
        cmocka_unit_test(no_spelling_drops_a_role),
        cmocka_unit_test(text_outside_the_grammar_is_refused),
        cmocka_unit_test(a_name_cannot_leave_its_folder),
        cmocka_unit_test(a_list_keeps_its_order_up_to_the_limit),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
