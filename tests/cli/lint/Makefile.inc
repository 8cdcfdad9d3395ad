shell_tests += \
	tests/cli/lint/daemons_test.sh \
	tests/cli/lint/rules_test.sh \
	tests/cli/lint/trust_test.sh

EXTRA_DIST += \
	tests/cli/lint/lint.sh
