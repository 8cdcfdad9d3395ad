shell_tests += \
	tests/client/delegate_test.sh \
	tests/client/penalties_test.sh \
	tests/client/plain_test.sh \
	tests/client/voms_ssh_test.sh

# .ci/run starts these by themselves.
EXTRA_DIST += \
	tests/client/portable.sh \
	tests/released/client_test.sh
