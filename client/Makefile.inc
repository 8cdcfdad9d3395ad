# The client's share of mapper/ is compiled again here, with POSIX alone, as it is for a laptop.
bin_PROGRAMS += voms-ssh
voms_ssh_CPPFLAGS = $(portable_cppflags) -D_XOPEN_SOURCE=700 -D_DARWIN_C_SOURCE
voms_ssh_LDADD = $(CRYPTO_LIBS)
voms_ssh_SOURCES = \
	client/answer.c \
	client/answer.h \
	client/arguments.c \
	client/arguments.h \
	client/child.c \
	client/child.h \
	client/connect.c \
	client/connect.h \
	client/delegate.c \
	client/delegate.h \
	client/files.c \
	client/files.h \
	client/front.c \
	client/front.h \
	client/identity.c \
	client/identity.h \
	client/keeper.c \
	client/keeper.h \
	client/main.c \
	client/memory.c \
	client/memory.h \
	client/pace.c \
	client/pace.h \
	client/plain.c \
	client/plain.h \
	client/programs.c \
	client/programs.h \
	client/proxy.c \
	client/proxy.h \
	client/settings.c \
	client/settings.h \
	client/wrapper.c \
	client/wrapper.h \
	mapper/base/clock.c \
	mapper/base/reason.c \
	mapper/base/task.c \
	mapper/base/text.c \
	mapper/credential/ac.c \
	mapper/credential/ac_asn1.c \
	mapper/credential/chain.c \
	mapper/credential/fqan.c \
	mapper/credential/ossl.c \
	mapper/credential/ssh_cert.c \
	mapper/credential/ssh_delegation.c \
	mapper/credential/ssh_key.c \
	mapper/credential/wire.c

dist_man_MANS += man/voms-ssh.1
usersdocdir = $(docdir)/docs
dist_usersdoc_DATA = docs/users.md
