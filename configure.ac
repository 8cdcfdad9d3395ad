AC_PREREQ([2.69])
AC_INIT([pam_voms], [0.2.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_SRCDIR([mapper/mapper.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_LN_S
AC_PROG_SED
AC_PROG_AWK
LT_INIT([disable-static])

PKG_CHECK_MODULES([CRYPTO], [libcrypto >= 3.0])

AC_ARG_ENABLE([server],
    [AS_HELP_STRING([--disable-server], [build voms-ssh alone, which needs only libcrypto])])
AM_CONDITIONAL([SERVER], [test "$enable_server" != no])
AS_IF([test "$enable_server" != no], [
PKG_CHECK_MODULES([CONFUSE], [libconfuse >= 3.2])
PKG_CHECK_MODULES([EXPAT], [expat])
dnl Only libpq's header is needed: the library is loaded at run time, where it is configured.
PKG_CHECK_MODULES([LIBPQ], [libpq])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs cmocka])])
PKG_CHECK_MODULES([GLOBUS], [globus-gss-assist globus-gssapi-gsi globus-common], [],
    [AC_MSG_WARN([make check needs Globus's headers])])
AC_CHECK_HEADER([security/pam_modules.h], [], [AC_MSG_ERROR([Linux-PAM's headers are missing])])
AC_CHECK_LIB([pam], [pam_syslog], [AC_SUBST([PAM_LIBS], [-lpam])],
    [AC_MSG_ERROR([Linux-PAM is missing])])
AC_SEARCH_LIBS([dlopen], [dl])
AC_SEARCH_LIBS([pthread_mutex_lock], [pthread])
VOMS_PAM_DIR
])

AC_ARG_WITH([systemd-dir],
    [AS_HELP_STRING([--with-systemd-dir=DIR], [where the timer goes @<:@PREFIX/lib/systemd/system@:>@])],
    [systemddir=$withval], [systemddir='${prefix}/lib/systemd/system'])
AC_SUBST([systemddir])
VOMS_COMPILER_FLAGS

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
