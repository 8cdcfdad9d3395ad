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
