/*
 * Properties that must hold for any DN, tried on seeded random ones. TEST_SEED picks another run.
 */
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mapper/credential/ossl.h"
#include "mapper/lease/name.h"
#include "mapper/trust/profile/profile.h"
#include "tests/factory/job.h"
#include "tests/factory/verdict.h"
#include "tests/harness/sandbox.h"

enum {
    LOGINS = 150,
    BANNED_NAMES = 1500,
    CLOSE_NAMES = 30000
};

/* clang-format off */
static const char *const hostile[] = {
    "a", "B", "7", "x", "41", " ", "  ", "/", "+", "=", "\\", "\"", "'", "#", "*", "?", "[", "]",
    "[!a]", ",", ":", ".", "../", "%", "%2f", "%s%n", "%%", "$(id)", "CN=", "e=", "Role=", "\n",
    "\r", "\t", "\x1b[2J", "\x7f", "\u00eb", "\u0416", "\u00a0", "\u2019", "\u201d", "\u2028",
    "\ufeff", "\U0001f600", "\" account=root x=\"", "\ndecision=permit", "\", \"uid\": 0, \"",
    "a part that is long enough for a few of them to outgrow the name of a file",
};
/* So few that many names come out nearly alike. */
static const char *const close_calls[] = {
    "a", "A", "/", "+", "\\", "OU=", "=", "%", "2f", ":", ",", "xC3", "\u00eb", " ",
};
/* clang-format on */

static uint64_t seed = 1;

static size_t pick(size_t count)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(seed >> 33) % count;
}

struct sample {
    X509 *cert;
    struct dn dn;
    const char *field;   /* for the factory */
    const char *typed;   /* in UTF-8, with nothing escaped */
    const char *meaning; /* equal only for the same attributes and values, but for case */
};

static void add_part(struct task *task, struct sample *sample, const char *type, const char *value,
                     bool joined)
{
    assert_true(X509_NAME_add_entry_by_txt(X509_get_subject_name(sample->cert), type,
                                           V_ASN1_UTF8STRING, (const unsigned char *)value, -1, -1,
                                           joined ? -1 : 0));
    sample->typed = task_printf(task, "%s%c%s=%s", sample->typed, joined ? '+' : '/', type, value);
    sample->field = task_printf(task, "%s%c%s:utf8=", sample->field, joined ? '+' : '/', type);
    sample->meaning = task_printf(task, "%s%s=", sample->meaning, type);

    struct text field = {.task = task};
    struct text meaning = {.task = task};
    for (; *value != '\0'; value++) {
        text_add(&field, task_printf(task, "\\x%02x", (unsigned char)*value));
        text_add(&meaning, task_printf(task, "%02x", (unsigned char)ascii_lower(*value)));
    }
    sample->field = task_printf(task, "%s%s", sample->field, text_string(&field));
    sample->meaning = task_printf(task, "%s%s;", sample->meaning, text_string(&meaning));
}

static struct sample draw(struct task *task, const char *const *pieces, size_t count, size_t most)
{
    struct sample sample = {own_cert(task, X509_new()), {0}, "dn=", "", ""};

    for (size_t part = 0, parts = 1 + pick(3); part < parts; part++) {
        struct text value = {.task = task};

        for (size_t left = 1 + pick(most); left > 0; left--)
            text_add(&value, pieces[pick(count)]);
        add_part(task, &sample, part == 0 ? "CN" : "OU", text_string(&value),
                 part == 1 && pick(8) == 0);
    }
    assert_true(dn_from_name(task, X509_get_subject_name(sample.cert), &sample.dn));
    return sample;
}

/* Whether any setting of `profile` lets this name in. */
static bool is_permitted(struct task *task, const struct sample *sample)
{
    struct profile_findings findings = {0};

    assert_true(profile_judge(task, sample->cert, ROLE_END_ENTITY, LEVEL_FORGES, &findings));
    return findings.count == 0;
}

static struct lease_names lease_of(struct task *task, const char *dn)
{
    const struct lease_request request = {
        .pool = "atlas", .dn = dn, .groups = {(const char *[]){"atlas"}, 1}};
    struct lease_names names;

    assert_true(lease_names_make(task, LEASE_DN_GROUP, &request, &names));
    return names;
}

static void any_dn_survives_the_lease_name(void **state)
{
    (void)state;
    for (size_t i = 0; i < BANNED_NAMES; i++) {
        struct task task = {0};
        const struct sample sample = draw(&task, hostile, COUNT_OF(hostile), 8);
        const struct lease_names names = lease_of(&task, sample.dn.text);
        const struct lease_holder holder = lease_name_read(&task, names.first);

        assert_true(ascii_same_nocase(holder.dn, sample.dn.text));
        assert_int_equal(holder.groups.count, 1);
        assert_null(holder.pool);
        for (size_t j = 0; j < names.all.count; j++) {
            const char *file = lease_file_name(&task, names.all.items[j]);

            assert_true(starts_with(file, "%2f") && strlen(file) <= NAME_MAX);
            assert_int_equal(strspn(file, "abcdefghijklmnopqrstuvwxyz0123456789%:,"), strlen(file));
        }
        task_free(&task);
    }
}

struct claim {
    const char *file, *meaning;
};

static int by_file(const void *left, const void *right)
{
    return strcmp(((const struct claim *)left)->file, ((const struct claim *)right)->file);
}

static void different_dns_never_share_a_lease(void **state)
{
    struct task kept = {0};
    struct claim *claims = task_alloc(&kept, sizeof *claims * 3 * CLOSE_NAMES);
    size_t count = 0;
    size_t shared = 0;

    (void)state;
    for (size_t i = 0; i < CLOSE_NAMES; i++) {
        struct task task = {0};
        const struct sample sample = draw(&task, close_calls, COUNT_OF(close_calls), 4);
        const struct lease_names names = lease_of(&task, sample.dn.text);

        for (size_t j = is_permitted(&task, &sample) ? names.all.count : 0; j > 0; j--)
            claims[count++] = (struct claim){
                task_printf(&kept, "%s", lease_file_name(&task, names.all.items[j - 1])),
                task_printf(&kept, "%s", sample.meaning)};
        task_free(&task);
    }
    qsort(claims, count, sizeof *claims, by_file);
    for (size_t i = 1; i < count; i++) {
        if (by_file(&claims[i - 1], &claims[i]) == 0) {
            assert_string_equal(claims[i - 1].meaning, claims[i].meaning);
            shared++;
        }
    }
    assert_in_range(shared, CLOSE_NAMES / 10, count - CLOSE_NAMES / 10);
    task_free(&kept);
}

static const char *printed_by_openssl(struct task *task, const X509 *cert, unsigned long flags)
{
    BIO *output = own_bio(task, BIO_new(BIO_s_mem()));
    char *bytes = NULL;

    assert_true(X509_NAME_print_ex(output, X509_get_subject_name(cert), 0, flags) >= 0);

    const long length = BIO_get_mem_data(output, &bytes);
    return task_strndup(task, bytes, (size_t)length);
}

static enum reason judge(const struct config *config, const struct dn *dn, const char *line)
{
    struct task task = {0};
    struct match match;
    FILE *file = fopen(config->rules.ban.items[0].path, "w");

    assert_true(file != NULL && fputs(line, file) >= 0 && fclose(file) == 0);
    (void)rules_check_bans(&task, &config->rules, &(struct identity){.dn = *dn}, &match);

    const enum reason reason = task.reason;
    if (reason != REASON_NONE)
        assert_non_null(strstr(task.detail, "ban-mapfile:1"));
    task_free(&task);
    return reason;
}

static void try_bans(struct task *task, const struct config *config, const struct sample *sample)
{
    struct text logged = {.task = task};
    const char *text = sample->dn.text;
    const bool no_quote = strchr(text, '"') == NULL;

    text_add_quoted(&logged, text);

    /* A line that need not hit must be an error instead. */
    const struct {
        const char *line;
        bool must_hit;
    } bans[] = {
        {text_string(&logged), true},
        {task_printf(task, "\"%s\"", text), no_quote},
        {task_printf(task, "\"%s/CN=12345678/CN=proxy\"", text), no_quote},
        {task_printf(task, "\"%s\"", sample->typed), no_quote && !ends_with(text, "/")},
        {task_printf(task, "\"%s\" # \"why\"", text), no_quote},
        {text, false},
        {task_printf(task, "%s # why", text), false},
        {task_printf(task, "subject=%s", text), false},
        {task_printf(task, "\"%s\"", printed_by_openssl(task, sample->cert, XN_FLAG_RFC2253)),
         false},
        {task_printf(task, "\"%s\"", printed_by_openssl(task, sample->cert, XN_FLAG_ONELINE)),
         false},
    };
    for (size_t i = 0; i < COUNT_OF(bans); i++) {
        const enum reason reason = judge(config, &sample->dn, bans[i].line);

        if (reason != REASON_BANNED && (bans[i].must_hit || reason != REASON_SITE_ERROR))
            fail_msg("the ban %s gives %d for %s", bans[i].line, reason, text);
    }
    assert_int_equal(judge(config, &sample->dn, "\"/CN=Someone Else\""), REASON_NONE);
}

static void a_pasted_ban_hits(void **state)
{
    struct task kept = {0};
    const struct config *config =
        config_load(&kept, task_printf(&kept, "%s/pam_voms.conf", fresh_site(NULL)));

    (void)state;
    assert_non_null(config);
    for (size_t tried = 0; tried < BANNED_NAMES;) {
        struct task task = {0};
        const struct sample sample = draw(&task, hostile, COUNT_OF(hostile), 5);

        if (is_permitted(&task, &sample)) {
            try_bans(&task, config, &sample);
            tried++;
        }
        task_free(&task);
    }
    task_free(&kept);
}

/* Reads a line as docs/audit.md describes it. Gives its DN, and adds its keys to `keys`. */
static const char *read_audit(const char *next, struct text *keys)
{
    const char *dn = NULL;

    for (; *next != '\n'; next += *next == ' ') {
        const char *key = next;
        struct text value = {.task = keys->task};

        next += strcspn(next, "=") + 1;
        text_add_bytes(keys, key, (size_t)(next - key));

        const bool quoted = *next == '"';
        for (next += quoted; quoted ? *next != '"' : *next != ' ' && *next != '\n'; next++) {
            assert_in_range(*next, ' ', '~');
            next += *next == '\\' && next[1] != 'x';
            text_add_char(&value, *next);
        }
        next += quoted;
        dn = starts_with(key, "dn=") ? text_string(&value) : dn;
    }
    return dn;
}

static int run_into(const char *path, const char *const *command)
{
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int status = 0;

    MUST(posix_spawn_file_actions_init(&actions) == 0 &&
         posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, path,
                                          O_WRONLY | O_CREAT | O_APPEND, 0600) == 0 &&
         posix_spawnp(&child, command[0], &actions, NULL, (char *const *)command, environ) == 0 &&
         posix_spawn_file_actions_destroy(&actions) == 0 && waitpid(child, &status, 0) == child &&
         WIFEXITED(status));
    return WEXITSTATUS(status);
}

/* Returns what jq must make of the answer. */
static const char *log_in(struct job *job, const struct sample *sample)
{
    struct task *task = &job->task;
    const bool permitted = is_permitted(task, sample);
    struct text keys = {.task = task};

    factory_proxy("site", "proxy.pem", FIELDS(sample->field));
    sandbox_log_clear();
    assert_int_equal(run_into("answers", FIELDS("voms-map", "map", "--json", "--config",
                                                "site/pam_voms.conf", "proxy.pem")),
                     !permitted);

    const char *line = strstr(sandbox_log(), "decision=");
    assert_non_null(line);
    assert_string_equal(strchr(line, '\n'), "\n");
    assert_string_equal(read_audit(line, &keys), sample->dn.text);
    assert_string_equal(
        text_string(&keys),
        permitted ? "decision=account=uid=lease=dn=issuer=serial=vo=fqan=rule=service=groups="
                  : "decision=reason=detail=dn=issuer=serial=service=");
    if (permitted)
        assert_return_code(
            unlink(job_printf(job, "site/gridmapdir/%s",
                              lease_file_name(task, lease_of(task, sample->dn.text).first))),
            0);
    return job_printf(job, "%s 16 %s\n", permitted ? "permit" : "deny", sample->dn.text);
}

static void any_dn_survives_the_audit_line_and_the_json(void **state)
{
    struct job job;
    struct text wanted = {.task = &job.task};

    (void)state;
    job_start(&job, ".", NULL);
    factory_site("site", FIELDS("conf.profile=off"));
    for (size_t i = 0; i < LOGINS;) {
        const struct sample sample = draw(&job.task, hostile, COUNT_OF(hostile), 5);

        /* DER sorts the parts of one RDN, so the certificate would hold another text. */
        if (strstr(sample.field, "+") == NULL) {
            text_add(&wanted, log_in(&job, &sample));
            i++;
        }
    }
    assert_int_equal(
        run_into("read",
                 FIELDS("jq", "-rR", "fromjson | \"\\(.decision) \\(length) \\(.dn)\"", "answers")),
        0);
    assert_string_equal((const char *)read_file(&job, "read").data, text_string(&wanted));
    job_end(&job);
}

int main(void)
{
    const char *chosen = getenv("TEST_SEED");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_dn_survives_the_lease_name),
        cmocka_unit_test(different_dns_never_share_a_lease),
        cmocka_unit_test(a_pasted_ban_hits),
        cmocka_unit_test(any_dn_survives_the_audit_line_and_the_json),
    };

    if (chosen != NULL)
        seed = strtoull(chosen, NULL, 10);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
