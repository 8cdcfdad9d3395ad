voms_map_SOURCES += \
	mapper/cli/session/attribute.c \
	mapper/cli/session/attribute.h \
	mapper/cli/session/ban.c \
	mapper/cli/session/ban_file.c \
	mapper/cli/session/ban_file.h \
	mapper/cli/session/ban_lines.c \
	mapper/cli/session/ban_lines.h \
	mapper/cli/session/enforce.c \
	mapper/cli/session/judge.c \
	mapper/cli/session/judge.h \
	mapper/cli/session/offenders.c \
	mapper/cli/session/offenders.h \
	mapper/cli/session/sessions.c \
	mapper/cli/session/signal_as.c \
	mapper/cli/session/signal_as.h \
	mapper/cli/session/terminate.c \
	mapper/cli/session/terminate.h \
	mapper/cli/session/unban.c
