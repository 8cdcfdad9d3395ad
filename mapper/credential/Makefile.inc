libcredential_la_SOURCES += \
	mapper/credential/ac.c \
	mapper/credential/ac.h \
	mapper/credential/ac_asn1.c \
	mapper/credential/ac_asn1.h \
	mapper/credential/auth_context.c \
	mapper/credential/auth_context.h \
	mapper/credential/auth_context_xml.c \
	mapper/credential/chain.c \
	mapper/credential/chain.h \
	mapper/credential/dn.c \
	mapper/credential/dn.h \
	mapper/credential/dn_loose.c \
	mapper/credential/dn_loose.h \
	mapper/credential/fqan.c \
	mapper/credential/fqan.h \
	mapper/credential/ossl.c \
	mapper/credential/ossl.h \
	mapper/credential/ssh_cert.c \
	mapper/credential/ssh_cert.h \
	mapper/credential/ssh_delegation.c \
	mapper/credential/ssh_delegation.h \
	mapper/credential/ssh_key.c \
	mapper/credential/ssh_key.h \
	mapper/credential/wire.c \
	mapper/credential/wire.h
