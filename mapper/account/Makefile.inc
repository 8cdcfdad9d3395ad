libmapper_la_SOURCES += \
	mapper/account/hook.c \
	mapper/account/hook.h \
	mapper/account/no_proxy.c \
	mapper/account/no_proxy.h \
	mapper/account/release.c \
	mapper/account/release.h \
	mapper/account/traces.c \
	mapper/account/traces.h
