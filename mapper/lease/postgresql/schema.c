#include "mapper/lease/postgresql/schema.h"

#include <string.h>

#define SCHEMA_VERSION "1"

static const char schema[] =
    "CREATE SCHEMA IF NOT EXISTS pam_voms;"

    "CREATE TABLE store ("
    "  version integer NOT NULL,"
    "  state text NOT NULL DEFAULT 'active' CHECK (state IN ('active', 'leaving', 'left')),"
    "  retired timestamptz CHECK ((retired IS NULL) = (state = 'active')),"
    "  imported timestamptz);"
    "CREATE UNIQUE INDEX store_has_one_row ON store ((true));"
    "INSERT INTO store (version) VALUES (" SCHEMA_VERSION ");"

    /*
     * The key gives an account one holder, and the exclusion gives a name one account: unlike
     * UNIQUE, a hash takes names of any length. Spare room lets a login's update stay in its page.
     */
    "CREATE TABLE accounts ("
    "  account text COLLATE \"C\" PRIMARY KEY,"
    "  stem text COLLATE \"C\" GENERATED ALWAYS AS (rtrim(account, '0123456789')) STORED,"
    "  added timestamptz NOT NULL DEFAULT now(),"
    "  name text COLLATE \"C\" CHECK (name <> ''),"
    "  leased timestamptz,"
    "  last_use timestamptz,"
    "  CONSTRAINT one_account_a_name EXCLUDE USING hash (name WITH =),"
    "  CONSTRAINT whole_lease CHECK (num_nulls(name, leased, last_use) IN (0, 3))"
    ") WITH (fillfactor = 90, autovacuum_vacuum_scale_factor = 0.02);"
    "CREATE INDEX free_accounts ON accounts (stem, length(account), account) WHERE name IS NULL;"

    /* Written by init alone: a count that logins kept would make them queue for its row. */
    "CREATE TABLE sizes (stem text COLLATE \"C\" PRIMARY KEY, size bigint NOT NULL);"

    "CREATE FUNCTION seconds(timestamptz) RETURNS bigint LANGUAGE sql STABLE"
    "  AS 'SELECT floor(extract(epoch FROM $1))::bigint';"

    /* A trigger fills it, so that a change made in psql is kept too. */
    "CREATE TABLE history ("
    "  account text COLLATE \"C\" NOT NULL,"
    "  name text COLLATE \"C\" NOT NULL,"
    "  leased timestamptz NOT NULL,"
    "  last_use timestamptz NOT NULL,"
    "  released timestamptz NOT NULL);"
    "CREATE INDEX ON history (account, leased);"
    "CREATE FUNCTION keep_history() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
    "  IF OLD.name IS DISTINCT FROM NEW.name THEN"
    "    INSERT INTO pam_voms.history SELECT OLD.account, OLD.name, OLD.leased, OLD.last_use,"
    "      coalesce(retired, clock_timestamp()) FROM pam_voms.store;"
    "  END IF;"
    "  RETURN NULL;"
    "END $$;"
    "CREATE TRIGGER keep_history AFTER UPDATE OF name OR DELETE ON accounts"
    "  FOR EACH ROW WHEN (OLD.name IS NOT NULL) EXECUTE FUNCTION keep_history()";

/* A row counts only while the lease that began at `leased` lasts, whoever ends that lease. */
static const char occupancies[] = "SELECT pg_advisory_xact_lock(" LOCK_CLASS ");"
                                  "CREATE TABLE IF NOT EXISTS occupancies ("
                                  "  account text COLLATE \"C\","
                                  "  node text COLLATE \"C\","
                                  "  leased timestamptz NOT NULL,"
                                  "  since timestamptz NOT NULL,"
                                  "  PRIMARY KEY (account, node))";

/* GRANT takes no parameter, so the role's name reaches it through a setting. */
static const char grant[] =
    "DO $$ BEGIN EXECUTE format("
    "  'GRANT USAGE ON SCHEMA pam_voms TO %1$I; GRANT SELECT ON store, accounts TO %1$I',"
    "  current_setting('pam_voms.reader'));"
    "END $$";

bool schema_accept(struct store *store, const struct rows *rows)
{
    const char *version = rows->count > 0 ? rows_text(rows, 0, 0) : NULL;

    if (version == NULL || strcmp(version, SCHEMA_VERSION) != 0)
        return deny(store->task, REASON_SITE_ERROR,
                    "%s has schema version %s, and this pam_voms knows version " SCHEMA_VERSION
                    " and no newer; upgrade pam_voms on this host",
                    store->label, version != NULL ? version : "(none)");
    database_of(store)->checked = true;
    return true;
}

struct session *schema_check(struct store *store)
{
    static const char undefined_table[] = "42P01";
    struct session *session = &database_of(store)->session;

    if (database_of(store)->checked)
        return session;

    const struct rows *rows = session_query(session, "SELECT version FROM pam_voms.store", NULL);
    if (rows == NULL && strcmp(session->sqlstate, undefined_table) == 0)
        task_deny(store->task, REASON_SITE_ERROR, "%s has no tables for leases; run voms-map init",
                  store->label);
    return rows != NULL && schema_accept(store, rows) ? session : NULL;
}

static bool admit_reader(struct database *database)
{
    struct session *session = &database->session;
    struct uri reader;

    if (!uri_read(session->task, &session->libpq, database->reader, session->timeout, false,
                  &reader))
        return false;
    if (*reader.user == '\0' || strcmp(reader.user, session->uri.user) == 0)
        return true;

    const struct rows *role = session_query(
        session,
        "SELECT set_config('pam_voms.reader', rolname, true) FROM pg_roles WHERE rolname = $1",
        VALUES(reader.user));
    if (role == NULL)
        return false;
    if (role->count > 0)
        return session_query(session, grant, NULL) != NULL;
    task_warn(session->task,
              "%s has no role %s for lease_store_reader; create it and run voms-map init again",
              session->uri.label, reader.user);
    return true;
}

bool schema_add_occupancies(struct session *session)
{
    return session_query(session, occupancies, NULL) != NULL;
}

bool schema_make(struct store *store)
{
    struct database *database = database_of(store);
    struct session *session = &database->session;

    /* Configuration management may well run init on every node at once. */
    const struct rows *found =
        session_query(session,
                      "SELECT pg_advisory_xact_lock(" LOCK_CLASS ");"
                      "SELECT FROM pg_tables WHERE schemaname = 'pam_voms' AND tablename = 'store'",
                      NULL);

    return found != NULL && (found->count > 0 || session_query(session, schema, NULL) != NULL) &&
           schema_check(store) != NULL && schema_add_occupancies(session) && admit_reader(database);
}
