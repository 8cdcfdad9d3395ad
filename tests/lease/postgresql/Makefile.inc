shell_tests += \
	tests/lease/postgresql/pooler_test.sh \
	tests/lease/postgresql/postgresql_test.sh \
	tests/lease/postgresql/release_test.sh \
	tests/lease/postgresql/setup_test.sh \
	tests/lease/postgresql/standby_test.sh \
	tests/lease/postgresql/storm_test.sh \
	tests/lease/postgresql/tls_test.sh

EXTRA_DIST += tests/released/postgresql_test.sh
