pools_sources = \
	mapper/nss/pools.c \
	mapper/nss/pools.h \
	mapper/nss/pools_parse.c

libmapper_la_SOURCES += \
	$(pools_sources) \
	mapper/lease/hook.c \
	mapper/lease/hook.h \
	mapper/lease/mount.c \
	mapper/lease/mount.h \
	mapper/lease/traces.c \
	mapper/lease/traces.h \
	mapper/release.c \
	mapper/release.h

voms_map_SOURCES += \
	mapper/cli/admin.c \
	mapper/cli/admin.h \
	mapper/cli/expire.c \
	mapper/cli/init.c \
	mapper/cli/leases.c \
	mapper/cli/release.c \
	mapper/cli/who.c

lib_LTLIBRARIES += libnss_voms.la
libnss_voms_la_SOURCES = \
	$(pools_sources) \
	mapper/nss/group.c \
	mapper/nss/module.c \
	mapper/nss/module.h \
	mapper/nss/passwd.c
libnss_voms_la_LDFLAGS = $(AM_LDFLAGS) -version-info 2 -export-symbols-regex '^_nss_voms_'

check_PROGRAMS += tests/nss/glibc_test tests/nss/pools_test
tests_nss_glibc_test_LDADD = $(CMOCKA_LIBS)
tests_nss_pools_test_LDADD = $(TEST_LIBS)

pool_scripts = \
	tests/cli/init_test.sh \
	tests/cli/leases_test.sh \
	tests/cli/release_hook_test.sh \
	tests/cli/release_test.sh \
	tests/nss/getent_test.sh \
	tests/nss/ssh_test.sh
TESTS += $(pool_scripts) tests/nss/glibc_test tests/nss/pools_test
EXTRA_DIST += $(pool_scripts) docs/leases.md etc/pam_voms.pools etc/release-hook tests/cli/admin.sh
