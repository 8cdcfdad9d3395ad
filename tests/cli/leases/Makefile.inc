shell_tests += \
	tests/cli/leases/init_test.sh \
	tests/cli/leases/leases_test.sh \
	tests/cli/leases/migrate_test.sh

EXTRA_DIST += \
	tests/cli/leases/admin.sh
