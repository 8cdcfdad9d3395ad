libcredential_la_SOURCES += \
	mapper/credential/auth_context.c \
	mapper/credential/auth_context_xml.c

libmapper_la_SOURCES += \
	mapper/trust/auth_policy.c \
	mapper/trust/profile.c \
	mapper/trust/profile_extensions.c \
	mapper/trust/profile_forgery.c \
	mapper/trust/profile_names.c \
	mapper/trust/profile_rules.c \
	mapper/trust/profile_rules.h

voms_map_SOURCES += \
	mapper/cli/describe.c \
	mapper/cli/describe.h \
	mapper/cli/info.c \
	mapper/cli/lint_cert.c

check_PROGRAMS += \
	tests/credential/auth_context_test \
	tests/trust/auth_policy_test \
	tests/trust/profile_rules_test \
	tests/trust/profile_test
tests_credential_auth_context_test_LDADD = $(TEST_LIBS)
tests_trust_auth_policy_test_LDADD = $(FACTORY_LIBS)
tests_trust_profile_rules_test_LDADD = $(FACTORY_LIBS)
tests_trust_profile_test_LDADD = $(FACTORY_LIBS)

TESTS += \
	tests/cli/info_test.sh \
	tests/cli/lint_cert_test.sh \
	tests/conformance_test.sh \
	tests/credential/auth_context_test \
	tests/trust/auth_policy_test \
	tests/trust/profile_rules_test \
	tests/trust/profile_test

EXTRA_DIST += \
	docs/conformance.md \
	tests/cli/info_test.sh \
	tests/cli/lint_cert_test.sh \
	tests/conformance_test.sh \
	tests/credential/saml.h \
	tests/public-data/rfc7773.sh
