#include "tests/factory/factory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/factory/party.h"

static const char *const site_files[][2] = {
    {"voms-mapfile", "\"/atlas/Role=production\" .atlasprd\n"
                     "\"/atlas/*\" .atlas\n"
                     "\"/cms/Role=production\" cmsprod\n"},
    {"grid-mapfile", "\"" FACTORY_ROBOT_DN "\" cmsprod\n"},
    {"group-mapfile", "\"/atlas/Role=production\" atlasprd\n"
                      "\"/atlas/*\" atlas\n"
                      "\"/cms/*\" cms\n"},
    {"ban-mapfile", ""},
    {"ban-voms-mapfile", ""},
};

static const char *const site_keys[][2] = {
    {"ca_dir", "\"@SITE@/certificates\""},
    {"voms_dir", "\"@SITE@/vomsdir\""},
    {"gridmapdir", "\"@SITE@/gridmapdir\""},
    {"map", "{\"fqan:@SITE@/voms-mapfile\", \"dn:@SITE@/grid-mapfile\"}"},
    {"ban", "{\"dn:@SITE@/ban-mapfile\", \"fqan:@SITE@/ban-voms-mapfile\"}"},
    {"group_mapfile", "\"@SITE@/group-mapfile\""},
};

static const struct {
    const char *name;
    long size;
} site_pools[] = {{"atlas", 20}, {"atlasprd", 5}};

static const char *site_path(struct job *job, const char *name)
{
    return job_printf(job, "%s/%s", job->site, name);
}

static void write_text(struct job *job, const char *name, const char *text)
{
    write_file(job, site_path(job, name),
               unescape(job, replace_all(job, text, "@SITE@", job->site)), 0644);
}

static void add_key(struct scope conf, struct strings *seen, struct text *text, const char *key,
                    const char *usual)
{
    const char *value = field(conf, key, usual);

    if (*value != '\0' && !strings_contain(seen, key))
        text_add(text, job_printf(conf.job, "%s = %s\n", key, value));
    strings_add(&conf.job->task, seen, key);
}

static void write_config(struct job *job)
{
    const struct scope conf = {job, "conf."};
    const struct strings lines = field_list((struct scope){job, ""}, "conf");
    const char *cache = getenv("VOMS_TEST_CACHE");
    struct text text = {.task = &job->task};
    struct strings seen = {0};
    struct field found;

    for (size_t i = 0; i < COUNT_OF(site_keys); i++)
        add_key(conf, &seen, &text, site_keys[i][0], site_keys[i][1]);
    /* Not even root can make a folder inside a file. */
    add_key(conf, &seen, &text, "cache_dir",
            cache != NULL && strcmp(cache, "off") == 0 ? "\"@SITE@/pam_voms.conf/cache\""
                                                       : "\"@SITE@/cache\"");
    for (size_t next = 0; field_next(conf, "", &next, &found);)
        add_key(conf, &seen, &text, found.name, "");
    for (size_t i = 0; i < lines.count; i++)
        text_add(&text, job_printf(job, "%s\n", lines.items[i]));
    write_text(job, "pam_voms.conf", text_string(&text));
}

static void write_pool(struct scope pools, const char *name, long usual)
{
    const long size = field_number(pools, name, usual);

    for (long i = 1; i <= size; i++)
        write_text(pools.job, job_printf(pools.job, "gridmapdir/%s%03ld", name, i), "");
}

static void write_pools(struct job *job)
{
    const struct scope pools = {job, "pool."};
    struct field found;

    make_folder(job, site_path(job, "gridmapdir"));
    for (size_t i = 0; i < COUNT_OF(site_pools); i++)
        write_pool(pools, site_pools[i].name, site_pools[i].size);
    for (size_t next = 0; field_next(pools, "", &next, &found);)
        write_pool(pools, found.name, 0);
}

static void write_lsc(struct job *job, const struct party *server, const char *vo)
{
    struct text text = {.task = &job->task};

    do {
        text_add(&text, job_printf(job, "%s\n%s\n", name_text(job, server->subject),
                                   name_text(job, server->issuer)));
        server = server->signer;
    } while (server != NULL && server->signer != NULL);
    write_file(job, site_path(job, job_printf(job, "vomsdir/%s/voms.example.org.lsc", vo)),
               der_list(&text), 0644);
}

static void apply_changes(struct job *job)
{
    const struct scope top = {job, ""};
    const struct strings unwanted = field_list(top, "remove");
    struct field found;

    for (size_t i = 0; i < unwanted.count; i++)
        if (remove(site_path(job, unwanted.items[i])) != 0)
            die("cannot remove %s", unwanted.items[i]);
    for (size_t next = 0; field_next(top, "write.", &next, &found);)
        write_text(job, found.name, found.value);
}

static const struct party *issue(struct scope scope, struct cert_plan plan)
{
    struct party *party = cert_make(scope, &plan);

    party_save(scope.job, party);
    if (plan.kind == CERT_CA)
        party_install(scope, party);
    return party;
}

static const struct party *issue_own(struct job *job, struct cert_plan plan)
{
    return issue((struct scope){job, job_printf(job, "%s.", plan.name)}, plan);
}

void factory_site(const char *site, const char *const *fields)
{
    struct job job;

    job_start(&job, site, fields);
    make_folder(&job, site_path(&job, "certificates"));

    const struct scope subcrl = {&job, "subcrl."};
    const bool nested = field_choice((struct scope){&job, ""}, "subca", FIELDS("no", "yes")) != 0 ||
                        scope_used((struct scope){&job, "subca."}) || scope_used(subcrl);
    const struct party *ca =
        issue_own(&job, (struct cert_plan){"ca", CERT_CA, "self", FACTORY_CA_DN, NULL});
    const struct party *users_ca =
        nested ? issue_own(&job, (struct cert_plan){"subca", CERT_CA, "ca", FACTORY_SUBCA_DN, NULL})
               : ca;
    const struct party *user = issue_own(
        &job, (struct cert_plan){"user", CERT_USER, users_ca->name, FACTORY_USER_DN, NULL});
    const struct party *voms =
        issue_own(&job, (struct cert_plan){"voms", CERT_HOST, "ca", NULL, "voms.example.org"});
    issue_own(&job, (struct cert_plan){"host", CERT_HOST, "ca", NULL, "localhost"});
    proxy_write(&job, user, site_path(&job, "proxy.pem"));

    crl_write((struct scope){&job, "crl."}, ca);
    if (nested)
        crl_write(subcrl, users_ca);
    write_lsc(&job, voms, "atlas");
    write_lsc(&job, voms, "cms");
    for (size_t i = 0; i < COUNT_OF(site_files); i++)
        write_text(&job, site_files[i][0], site_files[i][1]);
    write_pools(&job);
    write_config(&job);
    apply_changes(&job);
    job_end(&job);
}

static const struct party *new_user(struct job *job)
{
    return cert_make((struct scope){job, "user."},
                     &(struct cert_plan){"user", CERT_USER, "ca", FACTORY_USER_DN, NULL});
}

void factory_proxy(const char *site, const char *file, const char *const *fields)
{
    struct job job;

    job_start(&job, site, fields);
    proxy_write(&job,
                scope_used((struct scope){&job, "user."})
                    ? new_user(&job)
                    : party_find(&job, field((struct scope){&job, ""}, "user", "user")),
                file);
    job_end(&job);
}

void factory_crowd(const char *site, const char *folder, size_t count, const char *const *fields)
{
    struct job job;

    job_start(&job, site, fields);

    const char *pattern =
        field((struct scope){&job, ""}, "user.subject", "/DC=org/DC=example/CN=Test User %d");
    struct field *all = job_alloc(&job, (job.field_count + 1) * sizeof *all);
    job.fields = memcpy(all, job.fields, job.field_count * sizeof *all);

    struct field *subject = &all[job.field_count++];
    for (size_t i = 1; i <= count; i++) {
        struct party *const known = job.parties;
        const char *number = job_printf(&job, "%zu", i);

        *subject = (struct field){"user.subject", replace_all(&job, pattern, "%d", number), true};
        proxy_write(&job, new_user(&job), job_printf(&job, "%s/%s.pem", folder, number));
        /* The first round loads the CA and the server; later ones would only add proxies. */
        if (i > 1)
            job.parties = known;
    }
    job_end(&job);
}

void factory_cert(const char *site, const char *name, const char *const *fields)
{
    struct job job;

    job_start(&job, site, fields);

    const struct scope top = {&job, ""};
    const enum cert_kind kind = field_choice(top, "kind", FIELDS("user", "host", "ca"));
    issue(top, (struct cert_plan){name, kind, kind == CERT_CA ? "self" : "ca", NULL,
                                  job_printf(&job, "%s.example.org", name)});
    job_end(&job);
}

void factory_crl(const char *site, const char *ca, const char *const *fields)
{
    struct job job;

    job_start(&job, site, fields);
    crl_write((struct scope){&job, ""}, party_find(&job, ca));
    job_end(&job);
}
