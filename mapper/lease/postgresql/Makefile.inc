libmapper_la_SOURCES += \
	mapper/lease/postgresql/admin.c \
	mapper/lease/postgresql/bulk.c \
	mapper/lease/postgresql/bulk.h \
	mapper/lease/postgresql/channel.c \
	mapper/lease/postgresql/channel.h \
	mapper/lease/postgresql/claim.c \
	mapper/lease/postgresql/connect.c \
	mapper/lease/postgresql/connect.h \
	mapper/lease/postgresql/database.c \
	mapper/lease/postgresql/database.h \
	mapper/lease/postgresql/deadline.h \
	mapper/lease/postgresql/find.c \
	mapper/lease/postgresql/history.c \
	mapper/lease/postgresql/libpq.c \
	mapper/lease/postgresql/libpq.h \
	mapper/lease/postgresql/methods.h \
	mapper/lease/postgresql/occupancy.c \
	mapper/lease/postgresql/open.c \
	mapper/lease/postgresql/release.c \
	mapper/lease/postgresql/rows.c \
	mapper/lease/postgresql/rows.h \
	mapper/lease/postgresql/schema.c \
	mapper/lease/postgresql/schema.h \
	mapper/lease/postgresql/shield.c \
	mapper/lease/postgresql/shield.h \
	mapper/lease/postgresql/standby.c \
	mapper/lease/postgresql/standby.h \
	mapper/lease/postgresql/transfer.c \
	mapper/lease/postgresql/uri.c \
	mapper/lease/postgresql/uri.h

voms_map_SOURCES += mapper/cli/lint/postgresql.c
