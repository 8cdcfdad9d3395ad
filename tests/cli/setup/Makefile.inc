shell_tests += \
	tests/cli/setup/sshd_test.sh \
	tests/cli/setup/vo_test.sh

EXTRA_DIST += tests/cli/setup/host.sh
