ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -I$(top_srcdir) -D_GNU_SOURCE -DSYSCONFDIR='"$(sysconfdir)"' \
	-DOPENSSL_API_COMPAT=30000 -DOPENSSL_NO_DEPRECATED \
	$(CRYPTO_CFLAGS) $(CONFUSE_CFLAGS) $(EXPAT_CFLAGS) $(LIBPQ_CFLAGS)
AM_CFLAGS = -std=gnu11 $(WARN_CFLAGS) $(HARDEN_CFLAGS)
AM_LDFLAGS = $(HARDEN_LDFLAGS)

AM_DISTCHECK_CONFIGURE_FLAGS = --with-pam-dir='$${libdir}/security'

bin_PROGRAMS =
lib_LTLIBRARIES =
noinst_LTLIBRARIES =
check_PROGRAMS =
check_LTLIBRARIES =
TESTS =
CLEANFILES =
EXTRA_DIST = LICENSE

include mapper/Makefile.inc
include pam_voms/Makefile.inc
include mk/factory.inc
include mk/harness.inc
include mk/namespaces.inc
include mk/profile.inc
include mk/daemons.inc
include mk/lcmaps.inc
include mk/nss.inc
include mk/postgresql.inc
include mk/stress.inc
include mk/fuzz.inc
include mk/bench.inc
include mk/packaging.inc
