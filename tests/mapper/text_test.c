/* Strings, and strangers' bytes on their way out. */
#include "mapper/base/text.h"

#include "tests/mapper/task_fixture.h"

static void text_grows(void **state)
{
    struct text text = {.task = *state};

    assert_string_equal(text_string(&text), "");
    for (int i = 0; i < 5000; i++)
        text_add(&text, "ab");
    assert_int_equal(strlen(text_string(&text)), 10000);
    assert_int_equal(strspn(text_string(&text), "ab"), 10000);
}

static void quoting_escapes_only_what_could_forge(void **state)
{
    static const char *const rows[][2] = {
        {"", "\"\""},
        {"/DC=org/CN=Test User 1", "\"/DC=org/CN=Test User 1\""},
        {"a\" b=\"c", "\"a\\\" b=\\\"c\""},
        {"a\\", "\"a\\\\\""},
        {"\n\x1b\x7f\xc3\xa9", "\"\\x0A\\x1B\\x7F\\xC3\\xA9\""},
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct text text = {.task = *state};

        text_add_quoted(&text, rows[i][0]);
        assert_string_equal(text_string(&text), rows[i][1]);
    }
}

static void no_byte_steers_a_terminal(void **state)
{
    for (int byte = 1; byte < 256; byte++) {
        const char value[] = {(char)byte, '\0'};

        assert_string_equal(text_printable(*state, value),
                            byte >= ' ' && byte <= '~' ? value
                                                       : task_printf(*state, "\\x%02X", byte));
    }
}

static void utf8_is_decoded_strictly(void **state)
{
    static const struct {
        const char *bytes;
        size_t length;
        uint32_t character;
    } rows[] = {
        {"a", 1, 'a'},
        {"\xc3\xa9", 2, 0xe9},
        {"\xe2\x82\xac", 3, 0x20ac},
        {"\xf4\x8f\xbf\xbf", 4, 0x10ffff},
        {"\xf4\x90\x80\x80", 0, 0}, /* past the last character */
        {"\xc0\xaf", 0, 0},         /* an overlong slash */
        {"\xed\xa0\x80", 0, 0},     /* a surrogate */
        {"\xe2\x82", 0, 0},
        {"\x80", 0, 0},
        {"\xe9 ", 0, 0},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        uint32_t character = 0;

        assert_int_equal(utf8_decode(rows[i].bytes, &character), rows[i].length);
        if (rows[i].length > 0)
            assert_int_equal(character, rows[i].character);
    }
}

static void comparisons_know_ascii_alone(void **state)
{
    (void)state;
    assert_true(ascii_same_nocase("EmailAddress", "emailaddress"));
    assert_false(ascii_same_nocase("email", "emailaddress"));
    assert_false(ascii_same_nocase("\xc9", "\xe9"));
    assert_false(ascii_same_nocase("[", "{"));
    assert_false(ascii_starts_nocase("ab", "abc"));
    assert_true(ends_with("host.lsc", ".lsc"));
    assert_false(ends_with("sc", ".lsc"));
}

static void hex_pairs_need_two_digits(void **state)
{
    (void)state;
    assert_int_equal(hex_pair("2f"), '/');
    assert_int_equal(hex_pair("FFx"), 0xff);
    assert_int_equal(hex_pair("2g"), -1);
    assert_int_equal(hex_pair("2"), -1);
    assert_int_equal(hex_pair(""), -1);
}

static void percent_escapes_are_undone_within_the_length(void **state)
{
    assert_string_equal(percent_decoded(*state, "a%2fb%2F", 8), "a/b/");
    assert_string_equal(percent_decoded(*state, "a%2fb", 3), "a%2");
    assert_string_equal(percent_decoded(*state, "%zz%", 4), "%zz%");
    assert_string_equal(percent_decoded(*state, "a%00b", 5), "a%00b");
}

static void an_enclosed_value_cannot_close_its_quotes(void **state)
{
    struct text text = {.task = *state};

    text_add_enclosed(&text, '\'', "a'b\\\"");
    assert_string_equal(text_string(&text), "'a\\'b\\\\\"'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(text_grows),
        task_test(quoting_escapes_only_what_could_forge),
        task_test(no_byte_steers_a_terminal),
        task_test(utf8_is_decoded_strictly),
        task_test(comparisons_know_ascii_alone),
        task_test(hex_pairs_need_two_digits),
        task_test(percent_escapes_are_undone_within_the_length),
        task_test(an_enclosed_value_cannot_close_its_quotes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
