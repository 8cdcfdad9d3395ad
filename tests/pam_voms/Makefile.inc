shell_tests += \
	tests/pam_voms/env_test.sh \
	tests/pam_voms/gridftp_test.sh \
	tests/pam_voms/gsisshd_test.sh \
	tests/pam_voms/installed_test.sh \
	tests/pam_voms/key_proof_test.sh \
	tests/pam_voms/no_proxy_test.sh \
	tests/pam_voms/sshd_test.sh

EXTRA_DIST += \
	tests/pam_voms/lib.sh \
	tests/pam_voms/sshd.sh
