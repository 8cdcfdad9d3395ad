libmapper_la_SOURCES += \
	mapper/rules/bans.c \
	mapper/rules/candidates.c \
	mapper/rules/candidates.h \
	mapper/rules/groups.c \
	mapper/rules/groups.h \
	mapper/rules/mapfile.c \
	mapper/rules/mapfile.h \
	mapper/rules/match.c \
	mapper/rules/match.h \
	mapper/rules/odd_line.c \
	mapper/rules/odd_line.h \
	mapper/rules/rules.c \
	mapper/rules/rules.h
