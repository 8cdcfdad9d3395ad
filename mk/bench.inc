check_PROGRAMS += tests/bench/floor tests/bench/race
tests_bench_floor_LDADD = $(CRYPTO_LIBS)

BENCHMARKS = tests/bench/decision.sh
EXTRA_DIST += $(BENCHMARKS) tests/bench/bench.sh

.PHONY: bench
bench: check-programs
	@for script in $(BENCHMARKS); do \
		$(srcdir)/tests/harness/sandbox . $(srcdir)/$$script || exit 1; \
	done
