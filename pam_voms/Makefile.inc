pam_LTLIBRARIES = pam_voms.la
pam_voms_la_SOURCES = \
	pam_voms/callout.c \
	pam_voms/callout.h \
	pam_voms/entry.c \
	pam_voms/front.h \
	pam_voms/globus.c \
	pam_voms/globus.h \
	pam_voms/grant.c \
	pam_voms/grant.h \
	pam_voms/login.c \
	pam_voms/module.h \
	pam_voms/options.c \
	pam_voms/source_env.c \
	pam_voms/source_gsi.c \
	pam_voms/source_ssh.c
pam_voms_la_LIBADD = libmapper.la $(PAM_LIBS)
# nodelete: OpenSSL, which we bring into the host, must stay until its exit handler has run.
pam_voms_la_LDFLAGS = $(AM_LDFLAGS) -module -avoid-version -shared -Wl,-z,nodelete \
	-Wl,--version-script=$(srcdir)/pam_voms/exports.map
EXTRA_pam_voms_la_DEPENDENCIES = pam_voms/exports.map
EXTRA_DIST += pam_voms/exports.map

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
	pam_voms/client/nodelay.c \
	pam_voms/client/nodelay.h \
	pam_voms/client/proxy.c \
	pam_voms/client/proxy.h
voms_ssh_LDADD = libcredential.la
