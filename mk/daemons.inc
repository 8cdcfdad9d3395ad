libcredential_la_SOURCES += \
	mapper/credential/ssh_cert.c \
	mapper/credential/ssh_cert.h \
	mapper/credential/ssh_key.c \
	mapper/credential/ssh_key.h \
	mapper/credential/wire.c \
	mapper/credential/wire.h

voms_map_SOURCES += mapper/cli/ssh_keys.c

pam_voms_la_SOURCES += \
	pam_voms/callout.c \
	pam_voms/callout.h \
	pam_voms/front.h \
	pam_voms/globus.c \
	pam_voms/globus.h \
	pam_voms/source_gsi.c \
	pam_voms/source_ssh.c

bin_PROGRAMS += voms-ssh
voms_ssh_SOURCES = \
	pam_voms/client/arguments.c \
	pam_voms/client/arguments.h \
	pam_voms/client/child.c \
	pam_voms/client/child.h \
	pam_voms/client/connect.c \
	pam_voms/client/connect.h \
	pam_voms/client/log.c \
	pam_voms/client/log.h \
	pam_voms/client/main.c \
	pam_voms/client/memory.c \
	pam_voms/client/memory.h \
	pam_voms/client/proxy.c \
	pam_voms/client/proxy.h
voms_ssh_LDADD = libcredential.la

EXTRA_DIST += \
	docs/gridftp.md \
	docs/gsisshd.md \
	docs/sshd.md \
	etc/gridftp/gridftp.conf \
	etc/gsi-authz.conf \
	etc/gsisshd/pam \
	etc/gsisshd/sshd_config \
	etc/sshd/chained-keys \
	etc/sshd/pam \
	etc/sshd/sshd_config \
	tests/pam_voms/sshd.sh

check_PROGRAMS += tests/credential/ssh_cert_test
TESTS += tests/credential/ssh_cert_test
tests_credential_ssh_cert_test_LDADD = libfactory.la libcredential.la $(CMOCKA_LIBS)

# Globus's headers do not pass our warnings.
check_PROGRAMS += tests/pam_voms/gsi-host
tests_pam_voms_gsi_host_CPPFLAGS = $(AM_CPPFLAGS) $(GLOBUS_CFLAGS:-I%=-isystem %)
tests_pam_voms_gsi_host_LDADD = $(GLOBUS_LIBS) $(PAM_LIBS)

daemon_tests = \
	tests/cli/ssh_keys_test.sh \
	tests/pam_voms/gridftp_test.sh \
	tests/pam_voms/gsisshd_test.sh \
	tests/pam_voms/sshd_test.sh \
	tests/pam_voms/voms_ssh_test.sh
TESTS += $(daemon_tests)
EXTRA_DIST += $(daemon_tests)
