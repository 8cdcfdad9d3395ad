shell_tests += \
	tests/config/config_test.sh
