libmapper_la_SOURCES += \
	mapper/trust/attributes.c \
	mapper/trust/attributes.h \
	mapper/trust/auth_policy.c \
	mapper/trust/auth_policy.h \
	mapper/trust/ca.c \
	mapper/trust/ca.h \
	mapper/trust/ca_info.c \
	mapper/trust/ca_info.h \
	mapper/trust/crl.c \
	mapper/trust/crl.h \
	mapper/trust/crl_file.c \
	mapper/trust/crl_file.h \
	mapper/trust/crl_scope.c \
	mapper/trust/crl_scope.h \
	mapper/trust/crl_set.c \
	mapper/trust/crl_set.h \
	mapper/trust/delegation.c \
	mapper/trust/lsc.c \
	mapper/trust/lsc.h \
	mapper/trust/namespaces/bre.c \
	mapper/trust/namespaces/bre.h \
	mapper/trust/namespaces/namespaces.c \
	mapper/trust/namespaces/namespaces.h \
	mapper/trust/namespaces/namespaces_file.c \
	mapper/trust/namespaces/rules.c \
	mapper/trust/namespaces/rules.h \
	mapper/trust/namespaces/signing_policy.c \
	mapper/trust/path.c \
	mapper/trust/path.h \
	mapper/trust/policy.h \
	mapper/trust/profile/extensions.c \
	mapper/trust/profile/forgery.c \
	mapper/trust/profile/names.c \
	mapper/trust/profile/profile.c \
	mapper/trust/profile/profile.h \
	mapper/trust/profile/rules.c \
	mapper/trust/profile/rules.h \
	mapper/trust/revocation.c \
	mapper/trust/revocation.h \
	mapper/trust/signer.c \
	mapper/trust/signer.h \
	mapper/trust/strength.c \
	mapper/trust/strength.h \
	mapper/trust/verify.c \
	mapper/trust/verify.h \
	mapper/trust/vo_ca_ap.c \
	mapper/trust/vo_ca_ap.h

libcredential_la_SOURCES += \
	mapper/credential/dn_attribute.c \
	mapper/credential/dn_attribute.h \
	mapper/credential/dn_print.c
