check_PROGRAMS += tests/bench/floor tests/bench/race
tests_bench_floor_LDADD = $(CRYPTO_LIBS)

BENCHMARKS = tests/bench/decision.sh
EXTRA_DIST += $(BENCHMARKS) tests/bench/ssh.sh tests/bench/bench.sh

.PHONY: bench
bench: check-programs
	@for script in $(BENCHMARKS); do \
		$(srcdir)/tests/harness/sandbox . $(srcdir)/$$script || exit 1; \
	done

check_PROGRAMS += tests/mapper/index_test
TESTS += tests/mapper/index_test tests/mapper/cache_test.sh
tests_mapper_index_test_LDADD = $(TEST_LIBS)
EXTRA_DIST += tests/mapper/cache_test.sh
