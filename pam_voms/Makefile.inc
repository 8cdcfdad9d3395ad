pam_LTLIBRARIES = pam_voms.la
pam_voms_la_SOURCES = \
	pam_voms/advice.c \
	pam_voms/advice.h \
	pam_voms/callout.c \
	pam_voms/callout.h \
	pam_voms/delegation.c \
	pam_voms/delegation.h \
	pam_voms/delegation_files.c \
	pam_voms/delegation_files.h \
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
