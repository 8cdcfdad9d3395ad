/* The IGTF distribution, as Debian's igtf-policy-* packages install it, loads whole. */
#include <glob.h>
#include <unistd.h>

#include "mapper/credential/ossl.h"
#include "mapper/trust/ca.h"
#include "mapper/trust/ca_info.h"
#include "mapper/trust/namespaces/namespaces.h"
#include "mapper/trust/namespaces/rules.h"
#include "tests/mapper/task_fixture.h"

#define IGTF "/usr/share/igtf-policy/*/"

static struct strings files(struct task *task, const char *pattern)
{
    struct strings paths = {0};
    glob_t found;

    assert_int_equal(glob(pattern, GLOB_BRACE, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        strings_add(task, &paths, task_printf(task, "%s", found.gl_pathv[i]));
    globfree(&found);
    return paths;
}

/* Links the files of all the packages into one ca_dir, as their installation does. */
static void install(struct task *task, const char *ca_dir, const char *pattern)
{
    const struct strings paths = files(task, pattern);

    (void)mkdir(ca_dir, 0755);
    for (size_t i = 0; i < paths.count; i++) {
        const char *link = task_printf(task, "%s%s", ca_dir, strrchr(paths.items[i], '/'));

        assert_true(access(link, F_OK) == 0 || symlink(paths.items[i], link) == 0);
    }
}

static void every_file_parses(void **state)
{
    struct task *task = *state;
    const struct strings paths = files(task, IGTF "*.{info,namespaces,signing_policy}");

    for (size_t i = 0; i < paths.count; i++) {
        struct sitefile *file = sitefile_open(task, paths.items[i], MUST_EXIST);
        struct namespace_rules rules = {0};

        assert_non_null(file);
        if (ends_with(file->path, ".info"))
            (void)ca_info_parse(file, &(struct ca_info){0});
        else if (ends_with(file->path, ".namespaces") ? namespaces_parse(file, &rules)
                                                      : signing_policy_parse(file, &rules))
            assert_int_not_equal(rules.count, 0);
        assert_string_equal(task->detail, "");
        sitefile_close(file);
    }
    assert_true(paths.count > 100);
}

static void check_sub_cas(struct task *task, const char *ca_dir)
{
    const struct trust_policy policy = {.ca_dir = ca_dir};
    struct trust trust = {.task = task, .policy = &policy};
    const struct strings paths = files(task, IGTF "*.pem");
    size_t sub_cas = 0;

    for (size_t i = 0; i < paths.count; i++) {
        struct chain chain = {0};
        struct path path = {0};

        assert_true(ca_read_file(task, paths.items[i], &chain));
        path.certs[path.count++] = chain.certs[0];
        while (!cert_is_self_issued(path.certs[path.count - 1])) {
            const struct ca_set *parents =
                ca_find(&trust, X509_get_issuer_name(path.certs[path.count - 1]));

            assert_true(parents != NULL && parents->cas.count > 0);
            path.certs[path.count++] = parents->cas.certs[0];
        }
        if (!namespaces_check(task, ca_dir, &path))
            fail_msg("%s", task->detail);
        if (path.count == 1)
            continue;
        sub_cas++;

        /* The files do bind: the same parent may not issue some other name. */
        X509 *stranger = path.certs[0] = own_cert(task, X509_new());
        assert_true(X509_NAME_add_entry_by_txt(X509_get_subject_name(stranger), "L", MBSTRING_ASC,
                                               (const unsigned char *)"Nowhere", -1, -1, 0));
        assert_false(namespaces_check(task, ca_dir, &path));
        assert_task_denied(task, REASON_NAMESPACE, "/L=Nowhere is outside");
    }
    assert_true(sub_cas > 10);
}

static void sub_cas_lie_inside_namespaces(void **state)
{
    install(*state, "whole", IGTF "*");
    check_sub_cas(*state, "whole");
}

static void sub_cas_lie_inside_signing_policies(void **state)
{
    install(*state, "globus", IGTF "*.[0-9]");
    install(*state, "globus", IGTF "*.signing_policy");
    check_sub_cas(*state, "globus");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(every_file_parses),
        task_test(sub_cas_lie_inside_namespaces),
        task_test(sub_cas_lie_inside_signing_policies),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
