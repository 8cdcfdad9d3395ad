libmapper_la_SOURCES += \
	mapper/lease/postgresql/admin.c \
	mapper/lease/postgresql/claim.c \
	mapper/lease/postgresql/connect.c \
	mapper/lease/postgresql/database.c \
	mapper/lease/postgresql/database.h \
	mapper/lease/postgresql/history.c \
	mapper/lease/postgresql/libpq.c \
	mapper/lease/postgresql/libpq.h \
	mapper/lease/postgresql/schema.c \
	mapper/lease/postgresql/session.c \
	mapper/lease/postgresql/session.h \
	mapper/lease/postgresql/transfer.c \
	mapper/lease/postgresql/uri.c \
	mapper/lease/postgresql/uri.h
