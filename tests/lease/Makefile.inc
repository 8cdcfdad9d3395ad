check_PROGRAMS += tests/lease/store-call

shell_tests += \
	tests/lease/gridmapdir_history_test.sh \
	tests/lease/gridmapdir_newcomers_test.sh \
	tests/lease/gridmapdir_records_test.sh \
	tests/lease/gridmapdir_storm_test.sh \
	tests/lease/lease_test.sh \
	tests/lease/migrate_test.sh \
	tests/lease/names_test.sh

EXTRA_DIST += \
	tests/lease/documented.sh \
	tests/lease/store.sh \
	tests/lease/storm.sh \
	tests/lease/threads.sh \
	tests/released/gridmapdir_test.sh

benchmarks += tests/lease/gridmapdir_bench.sh
