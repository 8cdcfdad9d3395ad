# libcredential is all that the client needs; libmapper is the whole decision.
noinst_LTLIBRARIES += libcredential.la libmapper.la
libcredential_la_SOURCES =
libcredential_la_LIBADD = $(CRYPTO_LIBS) $(EXPAT_LIBS)
libmapper_la_SOURCES = \
	mapper/audit.c \
	mapper/audit.h \
	mapper/decision.c \
	mapper/decision.h \
	mapper/mapper.c \
	mapper/mapper.h
libmapper_la_LIBADD = libcredential.la $(CONFUSE_LIBS)

bin_PROGRAMS += voms-map
voms_map_SOURCES =
voms_map_LDADD = libmapper.la

include mapper/account/Makefile.inc
include mapper/account/session/Makefile.inc
include mapper/base/Makefile.inc
include mapper/cli/Makefile.inc
include mapper/cli/leases/Makefile.inc
include mapper/cli/lint/Makefile.inc
include mapper/cli/session/Makefile.inc
include mapper/cli/setup/Makefile.inc
include mapper/config/Makefile.inc
include mapper/credential/Makefile.inc
include mapper/lease/Makefile.inc
include mapper/lease/gridmapdir/Makefile.inc
include mapper/lease/postgresql/Makefile.inc
include mapper/nss/Makefile.inc
include mapper/rules/Makefile.inc
include mapper/trust/Makefile.inc
