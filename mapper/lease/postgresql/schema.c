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

/* Nodes of the first release go on beside these additions, and the triggers bind them too. */
static const char additions[] =
    "ALTER TABLE accounts"
    "  ADD recycled boolean NOT NULL DEFAULT false,"
    "  ADD held_by bigint,"
    "  ADD held_until timestamptz;"

    "CREATE FUNCTION mark_recycled() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
    "  NEW.recycled := true;"
    "  RETURN NEW;"
    "END $$;"
    "CREATE TRIGGER mark_recycled BEFORE UPDATE OF name ON accounts FOR EACH ROW"
    "  WHEN (OLD.name IS NOT NULL AND NEW.name IS NULL) EXECUTE FUNCTION mark_recycled();"
    "UPDATE accounts SET recycled = true"
    "  WHERE name IS NULL AND account IN (SELECT account FROM history);"

    /* See release.c. A use of the lease clears a hold that has lapsed. */
    "CREATE FUNCTION keep_hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
    "  IF OLD.held_until > clock_timestamp() THEN"
    "    RAISE '% is being released; try again later', OLD.account"
    "      USING ERRCODE = '" OBJECT_IN_USE "';"
    "  ELSIF NEW.held_by = OLD.held_by THEN"
    "    NEW.held_by := NULL;"
    "    NEW.held_until := NULL;"
    "  END IF;"
    "  RETURN NEW;"
    "END $$;"
    "CREATE TRIGGER keep_hold BEFORE UPDATE OF name, last_use ON accounts FOR EACH ROW"
    "  WHEN (OLD.held_by IS NOT NULL AND NEW.held_by IS NOT NULL) EXECUTE FUNCTION keep_hold();"

    "CREATE INDEX name_starts ON accounts (" NAME_START ") WHERE name IS NOT NULL;"
    "CREATE INDEX unused_first ON accounts (stem, recycled, length(account), account)"
    "  WHERE name IS NULL";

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
    database_of(store)->extended = rows_true(rows, 0, 1);
    return true;
}

static bool read_version(struct store *store)
{
    struct channel *channel = &database_of(store)->channel;
    const struct rows *rows =
        channel_query(channel, "SELECT " SCHEMA_COLUMNS " FROM pam_voms.store", NULL);

    if (channel_refused(channel, UNDEFINED_TABLE))
        task_deny(store->task, REASON_SITE_ERROR, "%s " HAS_NO_TABLES "; run voms-map init",
                  store->label);
    return rows != NULL && schema_accept(store, rows);
}

bool schema_check(struct store *store)
{
    return database_of(store)->checked || read_version(store);
}

struct channel *schema_call(struct store *store, enum call call)
{
    struct channel *channel = database_call(store, call);

    return schema_check(store) ? channel : NULL;
}

static bool admit_reader(struct database *database)
{
    struct channel *channel = &database->channel;
    struct uri reader;

    if (!uri_read(channel->task, &channel->libpq, database->policy.store_reader, false, &reader))
        return false;
    if (*reader.user == '\0' || strcmp(reader.user, channel->uri.user) == 0)
        return true;

    const struct rows *role = channel_query(
        channel,
        "SELECT set_config('pam_voms.reader', rolname, true) FROM pg_roles WHERE rolname = $1",
        VALUES(reader.user));
    if (role == NULL)
        return false;
    if (role->count > 0)
        return channel_query(channel, grant, NULL) != NULL;
    task_warn(channel->task,
              "%s has no role %s for lease_store_reader; create it and run voms-map init again",
              channel->uri.label, reader.user);
    return true;
}

bool schema_add_occupancies(struct channel *channel)
{
    return channel_query(channel, occupancies, NULL) != NULL;
}

bool schema_extend(struct store *store)
{
    struct channel *channel = &database_of(store)->channel;

    if (!schema_add_occupancies(channel) || !read_version(store))
        return false;
    if (database_of(store)->extended)
        return true;

    /* Logins queue behind a statement that waits to alter the table, so it must not wait long. */
    const char *alter = task_printf(store->task, "SET LOCAL lock_timeout = '%lld ms'; %s",
                                    channel->timeout * 500LL, additions);
    return channel_query(channel, alter, NULL) != NULL ||
           deny(store->task, REASON_SITE_ERROR,
                "%s; the tables need this version's additions, so run voms-map init as the role "
                "that owns them, while no other voms-map is at work",
                store->task->detail);
}

bool schema_make(struct store *store)
{
    struct database *database = database_of(store);
    struct channel *channel = &database->channel;

    /* Configuration management may well run init on every node at once. */
    const struct rows *found =
        channel_query(channel,
                      "SELECT pg_advisory_xact_lock(" LOCK_CLASS ");"
                      "SELECT FROM pg_tables WHERE schemaname = 'pam_voms' AND tablename = 'store'",
                      NULL);

    return found != NULL && (found->count > 0 || channel_query(channel, schema, NULL) != NULL) &&
           read_version(store) && schema_extend(store) && admit_reader(database);
}
