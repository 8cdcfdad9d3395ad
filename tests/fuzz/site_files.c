/* The targets for a site's files. What parses is also put to use. */
#include <string.h>

#include "mapper/account/session/record.h"
#include "mapper/cli/lcmaps/translate.h"
#include "mapper/config/config.h"
#include "mapper/nss/pools.h"
#include "mapper/trust/ca_info.h"
#include "mapper/trust/lsc.h"
#include "mapper/trust/namespaces/rules.h"
#include "mapper/trust/vo_ca_ap.h"
#include "tests/factory/factory.h"
#include "tests/fuzz/fuzz.h"

static struct dn named(struct task *task, const char *text)
{
    struct dn dn;

    REQUIRE(dn_from_text(task, text, &dn));
    return dn;
}

static void judge(struct sitefile *file, bool (*parse)(struct sitefile *, struct namespace_rules *))
{
    struct task *task = file->task;
    const struct dn issuer = named(task, FACTORY_CA_DN);
    const struct dn subject = named(task, FACTORY_USER_DN "/Email=\xc3\xa9@example.org");
    struct namespace_rules rules = {0};

    if (explained(task, parse(file, &rules))) {
        const struct namespace_verdict verdict =
            namespace_judge(task, &rules, &issuer, true, &subject);

        REQUIRE(verdict.covered || verdict.rule == NULL);
    }
}

void fuzz_namespaces(struct task *task, struct input input)
{
    judge(as_file(task, input), namespaces_parse);
}

void fuzz_signing_policy(struct task *task, struct input input)
{
    judge(as_file(task, input), signing_policy_parse);
}

void fuzz_lsc(struct task *task, struct input input)
{
    const struct dn server = named(task, FACTORY_VOMS_DN);
    struct lsc lsc;

    if (!explained(task, lsc_parse(as_file(task, input), &lsc)))
        return;
    for (size_t i = 0; i < lsc.count; i++) {
        REQUIRE(lsc.chains[i].count > 0 && lsc.chains[i].count % 2 == 0);
        (void)dn_equals(task, &server, lsc.chains[i].items[0]);
    }
}

/* The input serves as every kind of ban file and map source. */
void fuzz_mapfile(struct task *task, struct input input)
{
    struct source source = {.path = as_file(task, input)->path};
    const struct rules_policy policy = {{&source, 1}, {&source, 1}, .all_fqans = true};
    struct saml_attribute attribute = {.name = "urn:oid:1"};
    const struct auth_context saml = {.identity_provider = "https://idp.example.org",
                                      .attributes = &attribute,
                                      .attribute_count = 1};
    struct identity identity = {.dn = named(task, FACTORY_USER_DN), .saml = &saml};
    const struct identity marked = {.dn = named(task, "/O=a #b/CN=\"c\" #d")};
    struct match match;

    strings_add(task, &attribute.values, "staff");
    REQUIRE(fqans_add(task, &identity.fqans, "/atlas/Role=production/Capability=any"));
    REQUIRE(fqans_add(task, &identity.fqans, "/cms"));
    for (source.kind = SOURCE_FQAN; source.kind <= SOURCE_SAML; source.kind++) {
        source.ban = false;
        if (explained(task, rules_map(task, &policy, &identity, NULL, &match)))
            REQUIRE((match.account == NULL) != (match.pool == NULL));
        source.ban = true;
        if (source.kind != SOURCE_SAML)
            (void)explained(task, rules_check_bans(task, &policy, &identity, &match) &&
                                      rules_check_bans(task, &policy, &marked, &match));
    }
}

/* Each account has one name and one uid, and neither is root's. */
void fuzz_pools(struct task *task, struct input input)
{
    struct pools pools;

    (void)task;
    REQUIRE(pools_parse(input.bytes, input.size, &pools, NULL) == 0);
    for (size_t i = 0; i < 2 * pools.count; i++) {
        const struct pool *pool = &pools.items[i / 2];
        const uint32_t number = i % 2 ? pool->size : 1;
        const uint32_t uid = pool->first_uid + number - 1;
        char name[POOL_NAME_SIZE];
        uint32_t found = 0;

        pool_account(pool, number, name);
        REQUIRE(uid != 0 && pool->gid != 0);
        REQUIRE(pools_find_name(&pools, name, &found) == pool && found == number);
        REQUIRE(pools_find_uid(&pools, uid, &found) == pool && found == number);
    }
    pools_free(&pools);
}

void fuzz_lcmaps_db(struct task *task, struct input input)
{
    struct lcmaps_db db = {0};
    struct translation translation = {0};

    if (explained(task, lcmaps_db_read(as_file(task, input), &db)))
        REQUIRE(lcmaps_translate(task, &db, &translation));
}

/* The record of a session. What is read must be written, and then read, the same. */
void fuzz_session(struct task *task, struct input input)
{
    struct record first, second;

    if (!explained(task, record_parse(as_file(task, input), &first)))
        return;

    const char *text = record_text(task, &first);
    REQUIRE(
        record_parse(as_file(task, (struct input){(const uint8_t *)text, strlen(text)}), &second));
    REQUIRE(strcmp(text, record_text(task, &second)) == 0);
}

/* pam_voms.conf, and the two formats behind its key vo_ca_ap. */
void fuzz_settings(struct task *task, struct input input)
{
    (void)explained(task, config_load(task, as_file(task, input)->path) != NULL);
    (void)explained(task, vo_ca_ap_parse(as_file(task, input), &(struct vo_ca_ap){0}));
    (void)explained(task, ca_info_parse(as_file(task, input), &(struct ca_info){0}));
}
