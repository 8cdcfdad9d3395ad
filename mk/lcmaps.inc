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
EXTRA_DIST += tests/lcmaps/lcmaps.sh
