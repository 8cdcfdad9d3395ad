/*
 * A CRL, mapfile or ban file is replaced just before each system call with which a login reads it.
 */
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/factory/factory.h"
#include "tests/faults/sweep.h"
#include "tests/harness/sandbox.h"
#include "tests/harness/unit.h"

#define BAN(number) "\"/DC=org/DC=example/CN=Test User " #number "\"\n"

enum {
    CALLS_ON_A_FILE = 14
};

struct change {
    struct scene scene;
    const char *file; /* a pattern, below the site */
    const char *const *next;
    const char *later;
};

/*
 * Where both versions give one answer, a mix of the two, or of one and the other's index, does not.
 */
static const struct change changes[] = {
    {{"a ban moves", "banned", ACT_RULES, .fields = FIELDS("write.ban-mapfile=" BAN(1) BAN(2))},
     "ban-mapfile",
     .next = FIELDS("write.ban-mapfile=" BAN(2) BAN(1))},
    {{"a ban arrives", "permit", ACT_RULES, .cold = true,
      .fields = FIELDS("write.ban-mapfile=" BAN(2))},
     "ban-mapfile",
     FIELDS("write.ban-mapfile=" BAN(1)),
     "banned"},
    {{"a rule changes its neighbour", "permit", ACT_RULES,
      .fields = FIELDS("write.voms-mapfile=\"/cms\" cmsprod\n\"/atlas\" .atlas\n",
                       "write.grid-mapfile=\"" FACTORY_USER_DN "\" cmsprod\n")},
     "voms-mapfile",
     .next = FIELDS("write.voms-mapfile=\"/atlas/x\" cmsprod\n\"/atlas\" .atlas\n")},
    {{"a CRL grows", "revoked", .fields = FIELDS("acs=0", "user.serial=7", "crl.revoke=7")},
     "certificates/*.r0",
     .next = FIELDS("acs=0", "user.serial=7", "crl.revoke=7", "crl.bulk=20")},
    {{"a revocation arrives", "permit", .cold = true, .fields = FIELDS("user.serial=7")},
     "certificates/*.r0",
     FIELDS("user.serial=7", "crl.revoke=7"),
     "revoked"},
};

static struct version {
    char path[256];
    char bytes[8192];
    ssize_t size;
} old, new;

static void read_version(const char *site, const char *pattern, struct version *version)
{
    glob_t found;

    (void)snprintf(version->path, sizeof version->path, "%s/%s", site, pattern);
    sandbox_require(glob(version->path, 0, NULL, &found) == 0, version->path);
    (void)snprintf(version->path, sizeof version->path, "%s", found.gl_pathv[0]);
    globfree(&found);

    const int fd = open(version->path, O_RDONLY | O_CLOEXEC);
    version->size = read(fd, version->bytes, sizeof version->bytes);
    sandbox_require(version->size > 0 && close(fd) == 0, version->path);
}

static void write_version(const char *path, const struct version *version)
{
    const int fd = creat(path, 0644);

    sandbox_require(
        write(fd, version->bytes, (size_t)version->size) == version->size && close(fd) == 0, path);
}

static void by_rename(void)
{
    write_version(SCENE_SITE "/new", &new);
    sandbox_require(rename(SCENE_SITE "/new", old.path) == 0, "rename");
}

static void in_place(void)
{
    write_version(old.path, &new);
}

static void put_back(void)
{
    write_version(old.path, &old);
    scene_settle();
}

static void withstands(void **state)
{
    const struct change *change = *state;
    const struct fault faults[] = {
        {"by rename", FAULT_MEDDLE, .path = old.path, .meddle = by_rename},
        {"in place", FAULT_MEDDLE, .path = old.path, .meddle = in_place},
    };
    char next_site[] = "next-XXXXXX";
    bool sound = true;

    assert_non_null(mkdtemp(next_site));
    factory_site(next_site, change->next);
    scene_build(&change->scene);
    read_version(SCENE_SITE, change->file, &old);
    read_version(next_site, change->file, &new);
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        sound &= sweep_run(&(struct sweep){&change->scene, &faults[i], .limit = CALLS_ON_A_FILE,
                                           .harmless = faults[i].meddle == by_rename,
                                           .restore = put_back, .later = change->later});
    assert_true(sound);
}

int main(void)
{
    struct CMUnitTest tests[COUNT_OF(changes)];

    fault_init();
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        tests[i] = (struct CMUnitTest){changes[i].scene.name, withstands,
                                       .initial_state = (void *)&changes[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
