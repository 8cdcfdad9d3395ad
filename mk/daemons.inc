libcredential_la_SOURCES += \
	mapper/credential/ssh_cert.c \
	mapper/credential/ssh_cert.h \
	mapper/credential/ssh_key.c \
	mapper/credential/ssh_key.h \
	mapper/credential/wire.c \
	mapper/credential/wire.h

EXTRA_DIST += \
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
