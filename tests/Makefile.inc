# How tests are built and run: each in the sandbox, against the product as `make install` lays it out.
include tests/tests.inc

TESTS += $(sweep_tests) $(shell_tests) $(unit_tests)
check_PROGRAMS += $(sweep_tests) $(unit_tests)
EXTRA_DIST += $(shell_tests) $(benchmarks)
LOG_DRIVER = $(top_srcdir)/tests/harness/driver
SH_LOG_DRIVER = $(LOG_DRIVER)

# What a test program links, unless it says otherwise.
LDADD = tests/libtables.la tests/libsupport.la libmapper.la $(CMOCKA_LIBS)

check_LTLIBRARIES += tests/libsupport.la
tests_libsupport_la_SOURCES = \
	tests/factory/ac.c \
	tests/factory/cert.c \
	tests/factory/crl.c \
	tests/factory/der.c \
	tests/factory/der.h \
	tests/factory/factory.c \
	tests/factory/factory.h \
	tests/factory/job.c \
	tests/factory/job.h \
	tests/factory/key.c \
	tests/factory/key.h \
	tests/factory/party.h \
	tests/factory/proxy.c \
	tests/factory/signed.c \
	tests/factory/signed.h \
	tests/factory/store.c \
	tests/harness/sandbox.c \
	tests/harness/sandbox.h
CLEANFILES += tests/factory/*.key

# Apart from the rest, since the demo needs no cmocka.
check_LTLIBRARIES += tests/libtables.la
tests_libtables_la_SOURCES = \
	tests/factory/verdict.c \
	tests/factory/verdict.h \
	tests/harness/unit.h \
	tests/rules/table.c \
	tests/rules/table.h

check_PROGRAMS += \
	tests/bench/floor \
	tests/bench/race \
	tests/factory/factory \
	tests/harness/sandboxctl \
	tests/lcmaps/lcmaps-map \
	tests/lease/storm \
	tests/pam_voms/gsi-host \
	tests/pam_voms/pam-host
tests_bench_floor_LDADD = $(CRYPTO_LIBS)
tests_factory_factory_SOURCES = tests/factory/main.c
tests_factory_factory_LDADD = tests/libsupport.la libcredential.la
tests_harness_sandboxctl_SOURCES = \
	tests/harness/init.c \
	tests/harness/init.h \
	tests/harness/sandboxctl.c
tests_harness_sandboxctl_LDADD = tests/libsupport.la
tests_lcmaps_lcmaps_map_LDADD = -llcmaps $(CRYPTO_LIBS)
# Globus's headers do not pass our warnings.
tests_pam_voms_gsi_host_CPPFLAGS = $(AM_CPPFLAGS) $(GLOBUS_CFLAGS:-I%=-isystem %)
tests_pam_voms_gsi_host_LDADD = $(GLOBUS_LIBS) $(PAM_LIBS)
tests_pam_voms_pam_host_LDADD = tests/libsupport.la libcredential.la $(PAM_LIBS)

# Linked as sources, not as a library, since they stand in for malloc().
fault_sources = \
	tests/faults/calls.c \
	tests/faults/fault.c \
	tests/faults/fault.h \
	tests/faults/scene.c \
	tests/faults/scene.h \
	tests/faults/sweep.c \
	tests/faults/sweep.h

tests_faults_decision_test_SOURCES = tests/faults/decision_test.c $(fault_sources)
tests_faults_host_test_SOURCES = tests/faults/host_test.c $(fault_sources)
tests_faults_replace_test_SOURCES = tests/faults/replace_test.c $(fault_sources)

# ThreadSanitizer needs all of our code built its way, and cannot join the other sanitizers.
.PHONY: check-threads
CLEANFILES += tests/lease/storm-tsan
tests/lease/storm-tsan: tests/lease/storm$(EXEEXT)
	$(AM_V_CCLD)sources=; \
	for file in tests/lease/storm.c $(libcredential_la_SOURCES) $(libmapper_la_SOURCES); do \
		case $$file in *.c) sources="$$sources $(srcdir)/$$file";; esac; \
	done; \
	$(CC) $(DEFS) $(AM_CPPFLAGS) $(CPPFLAGS) -std=gnu11 -g -fsanitize=thread -o $@ $$sources \
		$(CRYPTO_LIBS) $(EXPAT_LIBS) $(CONFUSE_LIBS) $(LIBS)
check-threads: stage tests/lease/storm-tsan
	$(srcdir)/tests/harness/sandbox . $(srcdir)/tests/lease/threads.sh

# Only tests/fuzz/run builds it, since it needs clang.
EXTRA_PROGRAMS = tests/fuzz/fuzz
tests_fuzz_fuzz_SOURCES = $(lcmaps_db_sources) \
	client/answer.c \
	client/files.c \
	tests/fuzz/client.c \
	tests/fuzz/credentials.c \
	tests/fuzz/fuzz.c \
	tests/fuzz/fuzz.h \
	tests/fuzz/history.c \
	tests/fuzz/index.c \
	tests/fuzz/lint.c \
	mapper/cli/lint/daemon/sshd_rules.c \
	mapper/cli/lint/daemon/start_options.c \
	mapper/cli/lint/pam_stack.c \
	mapper/cli/lint/sshd_config.c \
	mapper/cli/lint/subids.c \
	tests/fuzz/site_files.c
tests_fuzz_fuzz_LDFLAGS = $(AM_LDFLAGS) -Wc,-fsanitize=fuzzer
tests_fuzz_fuzz_LDADD = libmapper.la

check_DATA = stage/environment
stage/environment: Makefile tests/harness/stage tests/harness/sandboxctl$(EXEEXT) \
		$(PROGRAMS) $(LTLIBRARIES) $(SCRIPTS) $(MANS) $(DATA)
	$(AM_V_GEN)rm -rf stage/root && $(MKDIR_P) stage
	$(AM_V_at)$(MAKE) $(AM_MAKEFLAGS) install DESTDIR="$$PWD/stage/root" >stage/log 2>&1 || \
		{ cat stage/log; exit 1; }
	$(AM_V_at)srcdir='$(srcdir)' prefix='$(prefix)' bindir='$(bindir)' libdir='$(libdir)' \
		pamdir='$(pamdir)' sysconfdir='$(sysconfdir)' \
		CC='$(CC)' CFLAGS='$(CFLAGS)' $(srcdir)/tests/harness/stage

.PHONY: stage check-programs bench lint-flags clean-stage
stage: stage/environment tests/factory/factory$(EXEEXT)
check-programs: stage $(check_LTLIBRARIES) $(check_PROGRAMS)
bench: check-programs
	@for script in $(benchmarks); do \
		$(srcdir)/tests/harness/sandbox . $(srcdir)/$$script || exit 1; \
	done
lint-flags:
	@printf '%s\n' $(DEFS) $(AM_CPPFLAGS) $(CMOCKA_CFLAGS) -std=gnu11 $(GLOBUS_CFLAGS) | \
		$(SED) 's|^-I/usr/|-isystem/usr/|'
mostlyclean-local: clean-stage
clean-stage:
	rm -rf stage public-data fuzz
