lcmaps_db_sources = \
	mapper/cli/lcmaps/db.c \
	mapper/cli/lcmaps/db.h \
	mapper/cli/lcmaps/plugin.c \
	mapper/cli/lcmaps/plugin.h \
	mapper/cli/lcmaps/token.c \
	mapper/cli/lcmaps/token.h \
	mapper/cli/lcmaps/translate.c \
	mapper/cli/lcmaps/translate.h

voms_map_SOURCES += $(lcmaps_db_sources) \
	mapper/cli/arc.c \
	mapper/cli/check.c \
	mapper/cli/cli.c \
	mapper/cli/cli.h \
	mapper/cli/decide.c \
	mapper/cli/decide.h \
	mapper/cli/describe.c \
	mapper/cli/describe.h \
	mapper/cli/import_lcmaps.c \
	mapper/cli/info.c \
	mapper/cli/json.c \
	mapper/cli/json.h \
	mapper/cli/lint_cert.c \
	mapper/cli/main.c \
	mapper/cli/map.c \
	mapper/cli/ssh_keys.c
