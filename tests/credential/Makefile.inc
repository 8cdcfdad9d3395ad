unit_tests += \
	tests/credential/ac_test \
	tests/credential/auth_context_test \
	tests/credential/chain_test \
	tests/credential/dn_test \
	tests/credential/fqan_test \
	tests/credential/ssh_cert_test

EXTRA_DIST += \
	tests/credential/saml.h
