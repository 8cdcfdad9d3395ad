check_PROGRAMS += tests/bench/floor tests/bench/race
tests_bench_floor_LDADD = $(CRYPTO_LIBS)

BENCHMARKS = tests/bench/decision.sh tests/bench/ssh.sh
EXTRA_DIST += $(BENCHMARKS) tests/bench/bench.sh

.PHONY: bench
bench: check-programs
	@for script in $(BENCHMARKS); do \
		$(srcdir)/tests/harness/sandbox . $(srcdir)/$$script || exit 1; \
	done

check_PROGRAMS += tests/mapper/index_test
TESTS += tests/mapper/index_test tests/mapper/cache_test.sh
tests_mapper_index_test_LDADD = $(TEST_LIBS)
EXTRA_DIST += tests/mapper/cache_test.sh

dist_man_MANS = \
	man/libnss_voms.so.2.8 \
	man/pam_voms.8 \
	man/pam_voms.conf.5 \
	man/pam_voms.pools.5 \
	man/voms-map.1 \
	man/voms-ssh.1
TESTS += tests/docs/recipes_test.sh tests/mapper/layers_test.sh
EXTRA_DIST += tests/docs/manual_test.sh tests/docs/recipes_test.sh tests/mapper/layers_test.sh
EXTRA_DIST += README
