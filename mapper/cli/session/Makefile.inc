voms_map_SOURCES += \
	mapper/cli/session/sessions.c
