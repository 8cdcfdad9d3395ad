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
libfactory_la_CPPFLAGS = $(AM_CPPFLAGS) -DFACTORY_KEY_DIR='"$(abs_top_builddir)/tests/factory"'
CLEANFILES += tests/factory/*.key

check_PROGRAMS += tests/factory/factory
tests_factory_factory_SOURCES = tests/factory/main.c
tests_factory_factory_LDADD = libfactory.la libcredential.la

# A unit test that makes credentials or sites links $(FACTORY_LIBS) in place of $(TEST_LIBS).
FACTORY_LIBS = libverdict.la libfactory.la $(TEST_LIBS)
check_LTLIBRARIES += libverdict.la
libverdict_la_SOURCES = tests/factory/verdict.c tests/factory/verdict.h
