voms_map_SOURCES += \
	mapper/cli/lint/assurance.c \
	mapper/cli/lint/cas.c \
	mapper/cli/lint/daemons.c \
	mapper/cli/lint/keys_user.c \
	mapper/cli/lint/leases.c \
	mapper/cli/lint/lint.h \
	mapper/cli/lint/nss_pools.c \
	mapper/cli/lint/pam.c \
	mapper/cli/lint/pam.h \
	mapper/cli/lint/pam_stack.c \
	mapper/cli/lint/pam_stack.h \
	mapper/cli/lint/permissions.c \
	mapper/cli/lint/report.c \
	mapper/cli/lint/rules.c \
	mapper/cli/lint/shadow.c \
	mapper/cli/lint/shadow.h \
	mapper/cli/lint/site.c \
	mapper/cli/lint/site.h \
	mapper/cli/lint/sshd_config.c \
	mapper/cli/lint/sshd_config.h \
	mapper/cli/lint/sshd_query.c \
	mapper/cli/lint/sshd_query.h \
	mapper/cli/lint/verb.c \
	mapper/cli/lint/voms_dir.c
