/* A store in PostgreSQL: its URIs, its replication and its schema. */
#include <openssl/err.h>
#include <openssl/x509_vfy.h>

#include "mapper/cli/lint/lint.h"
#include "mapper/lease/postgresql/schema.h"

static void check_names(struct lint *lint, const struct uri *uri, const char *key)
{
    const char *path = lint->config->path;

    for (size_t i = 0; i < uri->server_count; i++) {
        const char *name = uri->servers[i].name;

        if (name != NULL && lint_first(lint, "PostgreSQL host %s", name))
            lint_report(lint, LINT_WARNING, "postgresql-no-hostaddr", path,
                        "%s: %s names the host %s with no address, so a silent name server would "
                        "hold logins past lease_store_timeout; add hostaddr=ADDRESS to the URI",
                        path, key, name);
    }
}

/* Loads it as libpq does. */
static void check_crl_file(struct lint *lint, const char *file)
{
    X509_STORE *store = X509_STORE_new();

    if (store != NULL && X509_STORE_load_file(store, file) != 1)
        lint_report(lint, LINT_ERROR, "postgresql-bad-crl", file,
                    "%s: this is no CRL in PEM form, so libpq would silently accept a revoked "
                    "server; convert it with openssl crl, or correct sslcrl in the URI",
                    file);
    X509_STORE_free(store);
    ERR_clear_error();
}

static void check_uri(struct lint *lint, const char *string, const char *key)
{
    struct task scratch = {0};
    struct libpq libpq;
    struct uri uri;

    if (libpq_load(&scratch, &libpq) && uri_read(&scratch, &libpq, string, false, &uri)) {
        check_names(lint, &uri, key);
        if ((uri.crl_file != NULL || uri.crl_folder != NULL) && !uri.has_ca_file)
            lint_report(lint, LINT_ERROR, "postgresql-bad-crl", lint->config->path,
                        "%s: %s names CRLs but no file of CAs, so libpq would silently accept a "
                        "revoked server; set sslrootcert to the path of the CA's certificate",
                        lint->config->path, key);
        else if (uri.crl_file != NULL)
            check_crl_file(lint, task_printf(lint->task, "%s", uri.crl_file));
    }
    task_free(&scratch);
}

static void check_server(struct lint *lint, struct store *store)
{
    const char *path = lint->config->path;
    struct channel *channel = schema_call(store, CALL_OTHER);
    const struct rows *rows =
        channel != NULL
            ? channel_query(channel, "SELECT current_setting('synchronous_standby_names') <> ''",
                            NULL)
            : NULL;

    if (rows == NULL)
        return;
    if (channel->uri.server_count > 1 && !rows_true(rows, 0, 0))
        lint_report(lint, LINT_WARNING, "postgresql-asynchronous", path,
                    "%s: lease_store lists several hosts, but replication is not synchronous, so a "
                    "failover can lose leases and give one user another's account; set "
                    "synchronous_standby_names on every server",
                    path);
    if (!database_of(store)->extended)
        lint_report(lint, LINT_WARNING, "postgresql-init-due", path,
                    "%s: the tables lack this version's additions, so a freed account may go to a "
                    "newcomer before an unused one; run voms-map init on one node",
                    store->label);
}

/* lint_leases() has reported a store that cannot be used. */
void lint_postgresql(struct lint *lint)
{
    const struct lease_policy *policy = &lint->config->lease;
    struct task scratch = {0};

    if (policy->store == NULL)
        return;
    check_uri(lint, policy->store, "lease_store");
    check_uri(lint, policy->store_reader, "lease_store_reader");

    struct store *store = postgresql_open(&scratch, policy, false);
    if (store != NULL)
        check_server(lint, store);
    task_free(&scratch);
}
