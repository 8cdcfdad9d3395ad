libmapper_la_SOURCES += \
	mapper/lease/gridmapdir/transfer.c \
	mapper/lease/merge.c \
	mapper/lease/merge.h \
	mapper/lease/postgresql/admin.c \
	mapper/lease/postgresql/claim.c \
	mapper/lease/postgresql/connect.c \
	mapper/lease/postgresql/database.c \
	mapper/lease/postgresql/database.h \
	mapper/lease/postgresql/history.c \
	mapper/lease/postgresql/libpq.c \
	mapper/lease/postgresql/libpq.h \
	mapper/lease/postgresql/schema.c \
	mapper/lease/postgresql/session.c \
	mapper/lease/postgresql/session.h \
	mapper/lease/postgresql/transfer.c \
	mapper/lease/postgresql/uri.c \
	mapper/lease/postgresql/uri.h
voms_map_SOURCES += mapper/cli/migrate.c

check_PROGRAMS += tests/lease/storm
tests_lease_storm_LDADD = libmapper.la
TESTS += \
	tests/lease/lease_test.sh \
	tests/lease/migrate_test.sh \
	tests/lease/postgresql_setup_test.sh \
	tests/lease/postgresql_storm_test.sh \
	tests/lease/postgresql_test.sh
EXTRA_DIST += \
	tests/lease/lease_test.sh \
	tests/lease/migrate_test.sh \
	tests/lease/postgresql_setup_test.sh \
	tests/lease/postgresql_storm_test.sh \
	tests/lease/postgresql_test.sh \
	docs/many-nodes.md \
	tests/bench/postgresql.sh \
	tests/lease/documented.sh \
	tests/lease/store.sh \
	tests/lease/storm.sh
