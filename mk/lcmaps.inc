voms_map_SOURCES += \
	mapper/cli/import_lcmaps.c \
	mapper/cli/lcmaps_db.c \
	mapper/cli/lcmaps_db.h \
	mapper/cli/lcmaps_plugin.c \
	mapper/cli/lcmaps_plugin.h \
	mapper/cli/lcmaps_token.c \
	mapper/cli/lcmaps_token.h \
	mapper/cli/lcmaps_translate.c \
	mapper/cli/lcmaps_translate.h

check_PROGRAMS += tests/lcmaps/lcmaps-map
tests_lcmaps_lcmaps_map_SOURCES = tests/lcmaps/lcmaps-map.c
tests_lcmaps_lcmaps_map_LDADD = -llcmaps

check_LTLIBRARIES += tests/rules/libtable.la
tests_rules_libtable_la_SOURCES = tests/rules/table.c tests/rules/table.h
RULES_TESTS = \
	tests/rules/bans_test \
	tests/rules/groups_test \
	tests/rules/mapfile_test \
	tests/rules/sources_test
check_PROGRAMS += $(RULES_TESTS)
tests_rules_bans_test_LDADD = tests/rules/libtable.la $(TEST_LIBS)
tests_rules_groups_test_LDADD = tests/rules/libtable.la $(TEST_LIBS)
tests_rules_mapfile_test_LDADD = tests/rules/libtable.la $(TEST_LIBS)
tests_rules_sources_test_LDADD = tests/rules/libtable.la $(TEST_LIBS)

LCMAPS_TESTS = \
	tests/cli/import_lcmaps_test.sh \
	tests/lcmaps/differences_test.sh \
	tests/lcmaps/differential_test.sh \
	tests/lease/names_test.sh
TESTS += $(RULES_TESTS) $(LCMAPS_TESTS)
EXTRA_DIST += \
	$(LCMAPS_TESTS) \
	docs/migrating-from-lcmaps.md \
	tests/lcmaps/lcmaps.sh \
	tests/public-data/gct.sh \
	tests/public-data/lcmaps-db.sh \
	tests/public-data/mapfiles.sh
