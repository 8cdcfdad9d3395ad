shell_tests += \
	tests/client/voms_ssh_test.sh
