#include "tests/rules/table.h"

#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/mapper.h"
#include "tests/harness/sandbox.h"
#include "tests/harness/unit.h"

static void save(struct task *task, const char *folder, const char *name, const char *text,
                 const char *encoding)
{
    if (text == NULL)
        return;

    FILE *file = fopen(task_printf(task, "%s/%s", folder, name), "we");
    size_t length = strlen(text);

    if (encoding != NULL) {
        iconv_t converter = iconv_open(encoding, "UTF-8");
        size_t room = 2 * length + 2;
        char *from = (char *)text;
        char *to = task_alloc(task, room);

        text = to;
        sandbox_require(iconv(converter, &from, &length, &to, &room) == 0, encoding);
        (void)iconv_close(converter);
        length = (size_t)(to - text);
    }
    sandbox_require(file && fwrite(text, 1, length, file) == length && fclose(file) == 0, name);
}

static void write_site(struct task *task, const char *folder, const struct row *row)
{
    sandbox_require(mkdir(folder, 0755) == 0, folder);
    sandbox_require(mkdir(task_printf(task, "%s/gridmapdir", folder), 0755) == 0, folder);
    save(task, folder, "gridmapdir/atlas001", "", NULL);
    save(task, folder, "gridmapdir/atlasprd001", "", NULL);
    save(task, folder, "grid-mapfile", row->grid_mapfile, row->encoding);
    save(task, folder, "voms-mapfile", row->voms_mapfile, row->encoding);
    save(task, folder, "ban-mapfile", row->ban_mapfile, row->encoding);
    save(task, folder, "ban-voms-mapfile", row->ban_voms_mapfile, row->encoding);
    save(task, folder, "group-mapfile", row->group_mapfile, row->encoding);
    save(task, folder, "conf",
         task_printf(task, "cache_dir = \"" GRID "cache\"\n%s\n%s\n",
                     row->group_mapfile ? "group_mapfile = \"" GRID "group-mapfile\"" : "",
                     row->conf != NULL ? row->conf : ""),
         NULL);
}

static void check_decision(const struct row *row, struct decision *decision)
{
    struct task *task = &decision->task;
    struct strings groups = {0};
    const char *given = !decision->permit      ? reason_code(task->reason)
                        : decision->match.pool ? task_printf(task, ".%s", decision->match.pool)
                                               : decision->account.name;

    if (strcmp(given, row->gives) != 0 || (row->detail && !strstr(task->detail, row->detail)))
        fail_msg("expected %s, got %s: %s", row->gives, given, task->detail);
    for (size_t i = 0; i < decision->account.groups.count; i++)
        strings_add(task, &groups, decision->account.groups.items[i].name);
    if (row->groups != NULL)
        assert_string_equal(strings_join(task, &groups, ","), row->groups);
    if (row->rule != NULL)
        assert_string_equal(decision_rule(task, decision), row->rule);
    if (row->fqan != NULL)
        assert_string_equal(decision->fqan->text, row->fqan);
}

struct trial {
    const struct row *row;
    const char *folder;
};

static void try_row(void **state)
{
    const struct trial *trial = *state;
    const struct row *row = trial->row;
    struct task task = {0};
    struct strings indexes = {0};
    struct request request = {.config_path = GRID "conf",
                              .dn = row->dn != NULL ? row->dn : USER,
                              .user = row->user,
                              .mode = LEASE_TAKE,
                              .origin.service = "test"};

    assert_int_equal(mount(trial->folder, GRID, NULL, MS_BIND, NULL), 0);
    for (const char *next = row->fqans; next != NULL && *next != '\0';) {
        const size_t length = strcspn(next, " ");

        strings_add(&task, &request.fqans, task_strndup(&task, next, length));
        next = skip_blanks(next + length);
    }
    for (int round = 0; round < 2; round++) {
        struct decision decision;

        mapper_decide(&request, &decision);
        check_decision(row, &decision);
        if (round == 0 && decision.permit)
            assert_true(sitedir_list(&task, GRID "cache", &indexes) && indexes.count > 0);
        decision_free(&decision);
    }
    task_free(&task);
}

static int unmount(void **state)
{
    (void)state;
    return umount(GRID);
}

int run_rows(const struct row *rows, size_t count)
{
    struct task task = {0};
    struct CMUnitTest *tests = task_alloc(&task, count * sizeof *tests);
    struct trial *trials = task_alloc(&task, count * sizeof *trials);
    struct stat status;

    for (size_t i = 0; i < count; i++) {
        trials[i] = (struct trial){&rows[i], task_printf(&task, "site%zu", i)};
        tests[i] = (struct CMUnitTest){rows[i].name, try_row, NULL, unmount, &trials[i]};
        write_site(&task, trials[i].folder, &rows[i]);
    }
    /* A file is indexed only once its timestamp is safely in the past. */
    sandbox_require(stat("site0/conf", &status) == 0, "site0/conf");
    (void)usleep(status.st_ctim.tv_nsec != 0 ? 100000 : 2100000);

    const int failures = _cmocka_run_group_tests("rules", tests, count, NULL, NULL);
    task_free(&task);
    return failures != 0;
}
