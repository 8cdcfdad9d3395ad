voms_map_SOURCES += \
	mapper/cli/leases/admin.c \
	mapper/cli/leases/admin.h \
	mapper/cli/leases/expire.c \
	mapper/cli/leases/init.c \
	mapper/cli/leases/init.h \
	mapper/cli/leases/leases.c \
	mapper/cli/leases/migrate.c \
	mapper/cli/leases/release.c \
	mapper/cli/leases/usage.c \
	mapper/cli/leases/usage.h \
	mapper/cli/leases/who.c
