check_LTLIBRARIES += libfactory.la
libfactory_la_SOURCES = \
	tests/factory/ac.c \
	tests/factory/cert.c \
	tests/factory/crl.c \
	tests/factory/der.c \
	tests/factory/der.h \
	tests/factory/factory.c \
	tests/factory/factory.h \
	tests/factory/job.c \
	tests/factory/job.h \
	tests/factory/key.c \
	tests/factory/key.h \
	tests/factory/party.h \
	tests/factory/proxy.c \
	tests/factory/signed.c \
	tests/factory/signed.h \
	tests/factory/store.c
CLEANFILES += tests/factory/*.key

check_PROGRAMS += tests/factory/factory
tests_factory_factory_SOURCES = tests/factory/main.c
tests_factory_factory_LDADD = libfactory.la libcredential.la

# A unit test that makes credentials or sites links $(FACTORY_LIBS) in place of $(TEST_LIBS).
FACTORY_LIBS = libverdict.la libfactory.la $(TEST_LIBS)
check_LTLIBRARIES += libverdict.la
libverdict_la_SOURCES = tests/factory/verdict.c tests/factory/verdict.h

check_PROGRAMS += tests/credential/chain_test
TESTS += tests/credential/chain_test
tests_credential_chain_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/credential/dn_test
TESTS += tests/credential/dn_test
tests_credential_dn_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/credential/fqan_test
TESTS += tests/credential/fqan_test
tests_credential_fqan_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/trust/ac_test
TESTS += tests/trust/ac_test
tests_trust_ac_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/trust/crl_test
TESTS += tests/trust/crl_test
tests_trust_crl_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/trust/lsc_test
TESTS += tests/trust/lsc_test
tests_trust_lsc_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/trust/path_test
TESTS += tests/trust/path_test
tests_trust_path_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/trust/proxy_test
TESTS += tests/trust/proxy_test
tests_trust_proxy_test_LDADD = $(FACTORY_LIBS)

check_PROGRAMS += tests/credential/ac_test
TESTS += tests/credential/ac_test
tests_credential_ac_test_LDADD = $(FACTORY_LIBS)

TESTS += tests/trust/real_client_test.sh
EXTRA_DIST += \
	tests/public-data/keystone-voms.sh \
	tests/public-data/lsc.sh \
	tests/public-data/osg.sh \
	tests/trust/real_client_test.sh
