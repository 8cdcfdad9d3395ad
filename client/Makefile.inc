bin_PROGRAMS += voms-ssh
voms_ssh_SOURCES = \
	client/arguments.c \
	client/arguments.h \
	client/child.c \
	client/child.h \
	client/connect.c \
	client/connect.h \
	client/log.c \
	client/log.h \
	client/main.c \
	client/memory.c \
	client/memory.h \
	client/nodelay.c \
	client/nodelay.h \
	client/proxy.c \
	client/proxy.h
voms_ssh_LDADD = libcredential.la
