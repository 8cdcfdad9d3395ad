shell_tests += \
	tests/session/ban_file_test.sh \
	tests/session/ban_test.sh \
	tests/session/enforce_test.sh \
	tests/session/holdings_test.sh \
	tests/session/sessions_test.sh

EXTRA_DIST += \
	tests/released/session_test.sh \
	tests/session/lib.sh
