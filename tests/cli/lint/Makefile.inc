shell_tests += \
	tests/cli/lint/daemons_test.sh \
	tests/cli/lint/mistakes_test.sh \
	tests/cli/lint/output_test.sh \
	tests/cli/lint/rules_test.sh \
	tests/cli/lint/trust_test.sh

EXTRA_DIST += \
	tests/cli/lint/lint.sh \
	tests/cli/lint/logins.sh
