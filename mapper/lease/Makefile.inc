libmapper_la_SOURCES += \
	mapper/lease/backoff.c \
	mapper/lease/backoff.h \
	mapper/lease/lease.c \
	mapper/lease/lease.h \
	mapper/lease/merge.c \
	mapper/lease/merge.h \
	mapper/lease/mount.c \
	mapper/lease/mount.h \
	mapper/lease/name.c \
	mapper/lease/name.h \
	mapper/lease/open.c \
	mapper/lease/store.c \
	mapper/lease/store.h
