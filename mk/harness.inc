# Every test runs in the sandbox, against the product as `make install` lays it out.
TEST_EXTENSIONS = .sh
LOG_DRIVER = $(top_srcdir)/tests/harness/driver
SH_LOG_DRIVER = $(LOG_DRIVER)
TEST_LIBS = tests/harness/libharness.la libmapper.la $(CMOCKA_LIBS)

check_LTLIBRARIES += tests/harness/libharness.la
tests_harness_libharness_la_SOURCES = \
	tests/harness/sandbox.c \
	tests/harness/sandbox.h \
	tests/harness/unit.h

check_PROGRAMS += tests/harness/sandboxctl
tests_harness_sandboxctl_SOURCES = \
	tests/harness/init.c \
	tests/harness/init.h \
	tests/harness/sandboxctl.c
tests_harness_sandboxctl_LDADD = tests/harness/libharness.la

check_DATA = stage/environment
stage/environment: Makefile tests/harness/stage tests/harness/sandboxctl$(EXEEXT) \
		$(PROGRAMS) $(LTLIBRARIES) $(SCRIPTS) $(MANS) $(DATA)
	$(AM_V_GEN)rm -rf stage/root && $(MKDIR_P) stage
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) install DESTDIR="$$PWD/stage/root" >stage/log 2>&1 || \
		{ cat stage/log; exit 1; }
	$(AM_V_at)srcdir='$(srcdir)' prefix='$(prefix)' bindir='$(bindir)' libdir='$(libdir)' \
		pamdir='$(pamdir)' sysconfdir='$(sysconfdir)' \
		CC='$(CC)' CFLAGS='$(CFLAGS)' $(srcdir)/tests/harness/stage

.PHONY: stage check-programs lint-flags clean-stage
stage: stage/environment tests/factory/factory$(EXEEXT)
check-programs: stage $(check_LTLIBRARIES) $(check_PROGRAMS)
lint-flags:
	@printf '%s\n' $(DEFS) $(AM_CPPFLAGS) $(CMOCKA_CFLAGS) -std=gnu11 $(GLOBUS_CFLAGS) | \
		$(SED) 's|^-I/usr/|-isystem/usr/|'
mostlyclean-local: clean-stage
clean-stage:
	rm -rf stage public-data

TESTS += tests/harness/sandbox_test.sh
EXTRA_DIST += \
	bootstrap \
	tests/README.md \
	tests/harness/driver \
	tests/harness/lib.sh \
	tests/harness/sandbox \
	tests/harness/sandbox_test.sh \
	tests/harness/stage \
	tests/harness/suite \
	tests/harness/tally \
	tests/public-data/ngx-voms.sh \
	tests/public-data/run

check_PROGRAMS += tests/mapper/accounts_test
TESTS += tests/mapper/accounts_test
tests_mapper_accounts_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/mapper/clock_test
TESTS += tests/mapper/clock_test
tests_mapper_clock_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/mapper/sitefile_test
TESTS += tests/mapper/sitefile_test
tests_mapper_sitefile_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/mapper/task_test
TESTS += tests/mapper/task_test
tests_mapper_task_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/mapper/text_test
TESTS += tests/mapper/text_test
tests_mapper_text_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/mapper/wildcard_test
TESTS += tests/mapper/wildcard_test
tests_mapper_wildcard_test_LDADD = $(TEST_LIBS)
EXTRA_DIST += tests/mapper/task_fixture.h

EXTRA_DIST += \
	etc/ban-mapfile \
	etc/ban-voms-mapfile \
	etc/grid-mapfile \
	etc/groupmapfile \
	etc/pam.d/voms-env \
	etc/pam_voms.conf \
	etc/voms-mapfile \
	etc/vomsdir/atlas/voms.example.org.lsc

check_PROGRAMS += tests/pam_voms/pam-host
tests_pam_voms_pam_host_LDADD = tests/harness/libharness.la libcredential.la $(PAM_LIBS)
harness_scripts = \
	tests/cli/check_test.sh \
	tests/cli/map_test.sh \
	tests/mapper/audit_test.sh \
	tests/mapper/config_test.sh \
	tests/mapper/samples_test.sh \
	tests/pam_voms/env_test.sh \
	tests/pam_voms/installed_test.sh \
	tests/pam_voms/key_proof_test.sh \
	tests/pam_voms/no_proxy_test.sh
TESTS += $(harness_scripts)
EXTRA_DIST += $(harness_scripts) tests/demo/demo.sh tests/pam_voms/lib.sh
