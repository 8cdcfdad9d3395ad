shell_tests += \
	tests/account/release_hook_test.sh \
	tests/account/release_test.sh
