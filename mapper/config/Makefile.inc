libmapper_la_SOURCES += \
	mapper/config/config.c \
	mapper/config/config.h \
	mapper/config/keys.c \
	mapper/config/keys.h \
	mapper/config/text.c \
	mapper/config/text.h
