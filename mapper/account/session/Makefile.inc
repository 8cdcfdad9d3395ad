libmapper_la_SOURCES += \
	mapper/account/session/admit.c \
	mapper/account/session/admit.h \
	mapper/account/session/logins.c \
	mapper/account/session/logins.h \
	mapper/account/session/process.c \
	mapper/account/session/process.h \
	mapper/account/session/record.c \
	mapper/account/session/record.h \
	mapper/account/session/session.c \
	mapper/account/session/session.h
