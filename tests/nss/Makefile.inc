unit_tests += \
	tests/nss/glibc_test \
	tests/nss/pools_test

shell_tests += \
	tests/nss/getent_test.sh \
	tests/nss/ssh_test.sh

EXTRA_DIST += tests/nss/nscd.sh
