ACLOCAL_AMFLAGS = -I m4

portable_cppflags = -I$(top_srcdir) -DOPENSSL_API_COMPAT=30000 -DOPENSSL_NO_DEPRECATED \
	$(CRYPTO_CFLAGS)
AM_CPPFLAGS = $(portable_cppflags) -D_GNU_SOURCE -DSYSCONFDIR='"$(sysconfdir)"' \
	$(CONFUSE_CFLAGS) $(EXPAT_CFLAGS) $(LIBPQ_CFLAGS)
AM_CFLAGS = -std=gnu11 $(WARN_CFLAGS) $(HARDEN_CFLAGS)
AM_LDFLAGS = $(HARDEN_LDFLAGS)

AM_DISTCHECK_CONFIGURE_FLAGS = --with-pam-dir='$${libdir}/security'

bin_PROGRAMS =
noinst_LTLIBRARIES =
check_PROGRAMS =
check_LTLIBRARIES =
TESTS =
TEST_EXTENSIONS = .sh
CLEANFILES =
EXTRA_DIST = LICENSE README bootstrap
dist_man_MANS =

include client/Makefile.inc

if SERVER
dist_man_MANS += \
	man/libnss_voms.so.2.8 \
	man/pam_voms.8 \
	man/pam_voms.conf.5 \
	man/pam_voms.pools.5 \
	man/voms-map.1

include mapper/Makefile.inc
include pam_voms/Makefile.inc
include packaging/Makefile.inc
include tests/Makefile.inc
endif
