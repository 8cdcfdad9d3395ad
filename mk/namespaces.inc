libmapper_la_SOURCES += \
	mapper/trust/bre.c \
	mapper/trust/bre.h \
	mapper/trust/ca_info.c \
	mapper/trust/ca_info.h \
	mapper/trust/namespace_rules.c \
	mapper/trust/namespace_rules.h \
	mapper/trust/namespaces.c \
	mapper/trust/namespaces_file.c \
	mapper/trust/signing_policy.c \
	mapper/trust/statement.c \
	mapper/trust/statement.h \
	mapper/trust/vo_ca_ap.c

check_PROGRAMS += tests/trust/bre_test
TESTS += tests/trust/bre_test
tests_trust_bre_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/trust/igtf_test
TESTS += tests/trust/igtf_test
tests_trust_igtf_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/trust/namespace_rules_test
TESTS += tests/trust/namespace_rules_test
tests_trust_namespace_rules_test_LDADD = $(TEST_LIBS)
check_PROGRAMS += tests/trust/namespaces_test
TESTS += tests/trust/namespaces_test
tests_trust_namespaces_test_LDADD = $(FACTORY_LIBS)
check_PROGRAMS += tests/trust/vo_ca_ap_test
TESTS += tests/trust/vo_ca_ap_test
tests_trust_vo_ca_ap_test_LDADD = $(FACTORY_LIBS)
EXTRA_DIST += tests/public-data/argus.sh tests/public-data/canl.sh

voms_map_SOURCES += \
	mapper/cli/lint.c \
	mapper/cli/lint/assurance.c \
	mapper/cli/lint/cas.c \
	mapper/cli/lint/daemons.c \
	mapper/cli/lint/daemons.h \
	mapper/cli/lint/keys_user.c \
	mapper/cli/lint/leases.c \
	mapper/cli/lint/lint.h \
	mapper/cli/lint/nss_pools.c \
	mapper/cli/lint/pam.c \
	mapper/cli/lint/pam_stack.c \
	mapper/cli/lint/pam_stack.h \
	mapper/cli/lint/permissions.c \
	mapper/cli/lint/report.c \
	mapper/cli/lint/rules.c \
	mapper/cli/lint/shadow.c \
	mapper/cli/lint/shadow.h \
	mapper/cli/lint/sshd_config.c \
	mapper/cli/lint/sshd_config.h \
	mapper/cli/lint/voms_dir.c

lint_tests = \
	tests/cli/lint_daemons_test.sh \
	tests/cli/lint_rules_test.sh \
	tests/cli/lint_trust_test.sh
TESTS += $(lint_tests)
EXTRA_DIST += $(lint_tests) tests/cli/lint.sh
