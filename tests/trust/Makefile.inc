unit_tests += \
	tests/trust/ac_test \
	tests/trust/auth_policy_test \
	tests/trust/bre_test \
	tests/trust/crl_scope_test \
	tests/trust/crl_test \
	tests/trust/differential_test \
	tests/trust/igtf_test \
	tests/trust/lsc_test \
	tests/trust/names_test \
	tests/trust/namespace_rules_test \
	tests/trust/namespaces_test \
	tests/trust/path_test \
	tests/trust/profile_rules_test \
	tests/trust/profile_test \
	tests/trust/proxy_test \
	tests/trust/revocation_test \
	tests/trust/use_test \
	tests/trust/vo_ca_ap_test

EXTRA_DIST += \
	tests/factory/load.h \
	tests/trust/weak_provider.c

shell_tests += \
	tests/trust/host_policy_test.sh \
	tests/trust/lsc_lcmaps_test.sh \
	tests/trust/real_client_test.sh
