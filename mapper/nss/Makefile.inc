pools_sources = \
	mapper/nss/pools.c \
	mapper/nss/pools.h \
	mapper/nss/pools_file.c \
	mapper/nss/pools_parse.c
libmapper_la_SOURCES += $(pools_sources)

lib_LTLIBRARIES = libnss_voms.la
libnss_voms_la_SOURCES = $(pools_sources) \
	mapper/nss/group.c \
	mapper/nss/module.c \
	mapper/nss/module.h \
	mapper/nss/nscd.c \
	mapper/nss/passwd.c
libnss_voms_la_LDFLAGS = $(AM_LDFLAGS) -version-info 2 -export-symbols-regex '^_nss_voms_'
