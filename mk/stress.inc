# Linked as sources, not as a library, since they stand in for malloc().
fault_sources = \
	tests/faults/calls.c \
	tests/faults/fault.c \
	tests/faults/fault.h \
	tests/faults/scene.c \
	tests/faults/scene.h \
	tests/faults/sweep.c \
	tests/faults/sweep.h

check_PROGRAMS += tests/faults/decision_test
TESTS += tests/faults/decision_test
tests_faults_decision_test_SOURCES = tests/faults/decision_test.c $(fault_sources)

check_PROGRAMS += tests/faults/host_test
TESTS += tests/faults/host_test
tests_faults_host_test_SOURCES = tests/faults/host_test.c $(fault_sources)

check_PROGRAMS += tests/faults/replace_test
TESTS += tests/faults/replace_test
tests_faults_replace_test_SOURCES = tests/faults/replace_test.c $(fault_sources)

TESTS += tests/faults/site_test.sh tests/lease/gridmapdir_storm_test.sh
EXTRA_DIST += tests/faults/site_test.sh tests/lease/gridmapdir_storm_test.sh tests/lease/threads.sh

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
