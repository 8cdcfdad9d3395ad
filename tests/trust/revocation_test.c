/* The verdict on an earlier login, from its record. */
#include "mapper/base/clock.h"
#include "mapper/trust/revocation.h"
#include "tests/factory/verdict.h"

#define STALE "this_update=-9d", "next_update=-2d"

struct login {
    const char *site;
    struct decision decision;
    const char *record;
};

static int log_in(void **state)
{
    static struct login login;

    login.site = fresh_site(FIELDS("subca=yes"));
    decide_on_site(login.site, &login.decision);
    assert_true(login.decision.permit);
    login.record = revocation_record(&login.decision.task, &login.decision.path);
    *state = &login;
    return 0;
}

static int log_out(void **state)
{
    decision_free(&((struct login *)*state)->decision);
    return 0;
}

static enum revocation judge(const struct login *login, time_t later)
{
    struct task task = {0};
    const enum revocation verdict =
        revocation_judge(&task, &login->decision.config->trust, login->record, time(NULL) + later);

    assert_int_equal(task.reason == REASON_NONE, verdict == REVOCATION_CLEAR);
    task_free(&task);
    return verdict;
}

static void a_new_crl_revokes_the_user_or_a_ca(void **state)
{
    const struct login *login = *state;

    assert_int_equal(judge(login, 0), REVOCATION_CLEAR);
    factory_crl(login->site, "subca", FIELDS("revoke=user"));
    assert_int_equal(judge(login, 0), REVOCATION_REVOKED);
    factory_crl(login->site, "subca", FIELDS("revoke=host"));
    assert_int_equal(judge(login, 0), REVOCATION_CLEAR);
    factory_crl(login->site, "ca", FIELDS("revoke=subca"));
    assert_int_equal(judge(login, 0), REVOCATION_REVOKED);
}

static void expiry_neither_revokes_nor_shields(void **state)
{
    const struct login *login = *state;

    assert_int_equal(judge(login, (time_t)2 * DAY), REVOCATION_CLEAR);
    assert_int_equal(judge(login, (time_t)4000 * DAY), REVOCATION_UNKNOWN);
    factory_crl(login->site, "subca", FIELDS("revoke=user", STALE));
    assert_int_equal(judge(login, (time_t)4000 * DAY), REVOCATION_REVOKED);
}

static void a_forged_crl_neither_revokes_nor_shields(void **state)
{
    const struct login *login = *state;

    factory_crl(login->site, "ca", FIELDS("signature=forged"));
    factory_crl(login->site, "subca", FIELDS("revoke=user", "signature=forged"));
    assert_int_equal(judge(login, 0), REVOCATION_UNKNOWN);
    factory_crl(login->site, "subca", FIELDS("revoke=user", "file=r1"));
    assert_int_equal(judge(login, 0), REVOCATION_REVOKED);
}

static void a_damaged_record_revokes_no_one(void **state)
{
    struct login *login = *state;
    const char *const records[] = {"", "3", "zz", "3000", login->record + 2};

    for (size_t i = 0; i < COUNT_OF(records); i++) {
        login->record = records[i];
        assert_int_equal(judge(login, 0), REVOCATION_UNKNOWN);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_new_crl_revokes_the_user_or_a_ca, log_in, log_out),
        cmocka_unit_test_setup_teardown(expiry_neither_revokes_nor_shields, log_in, log_out),
        cmocka_unit_test_setup_teardown(a_forged_crl_neither_revokes_nor_shields, log_in, log_out),
        cmocka_unit_test_setup_teardown(a_damaged_record_revokes_no_one, log_in, log_out),
    };

    return run_verdicts(NULL, 0, tests, COUNT_OF(tests));
}
