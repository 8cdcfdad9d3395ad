libcredential_la_SOURCES += \
	mapper/credential/auth_context.c \
	mapper/credential/auth_context_xml.c

libmapper_la_SOURCES += \
	mapper/trust/auth_policy.c \
	mapper/trust/profile.c \
	mapper/trust/profile_extensions.c \
	mapper/trust/profile_names.c \
	mapper/trust/profile_rules.c \
	mapper/trust/profile_rules.h

voms_map_SOURCES += \
	mapper/cli/describe.c \
	mapper/cli/describe.h \
	mapper/cli/info.c \
	mapper/cli/lint_cert.c
