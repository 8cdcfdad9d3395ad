libcredential_la_SOURCES += \
	mapper/base/accounts.c \
	mapper/base/accounts.h \
	mapper/base/clock.c \
	mapper/base/clock.h \
	mapper/base/index.c \
	mapper/base/index.h \
	mapper/base/reason.c \
	mapper/base/reason.h \
	mapper/base/fresh.c \
	mapper/base/fresh.h \
	mapper/base/sitefile.c \
	mapper/base/sitefile.h \
	mapper/base/statement.c \
	mapper/base/statement.h \
	mapper/base/task.c \
	mapper/base/task.h \
	mapper/base/text.c \
	mapper/base/text.h \
	mapper/base/wildcard.c \
	mapper/base/wildcard.h

libmapper_la_SOURCES += \
	mapper/base/replace.c \
	mapper/base/replace.h
