shell_tests += \
	tests/lease/postgresql/postgresql_test.sh \
	tests/lease/postgresql/setup_test.sh \
	tests/lease/postgresql/storm_test.sh
