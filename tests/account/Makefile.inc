shell_tests += \
	tests/account/admission_test.sh \
	tests/account/clash_test.sh \
	tests/account/home_test.sh \
	tests/account/leftovers_test.sh \
	tests/account/release_hook_test.sh \
	tests/account/release_test.sh

EXTRA_DIST += \
	tests/account/leftovers.sh
