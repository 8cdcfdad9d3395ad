dnl VOMS_PAM_DIR: sets pamdir. PAM looks in one folder alone, whatever our prefix is.
AC_DEFUN([VOMS_PAM_DIR], [
AC_ARG_WITH([pam-dir],
    [AS_HELP_STRING([--with-pam-dir=DIR], [where pam_voms.so goes @<:@beside pam_permit.so@:>@])],
    [pamdir=$withval], [
    pamdir='${libdir}/security'
    voms_arch=`$CC -print-multiarch 2>/dev/null`
    for voms_dir in /usr/lib/$voms_arch /lib/$voms_arch /usr/lib64 /lib64 /usr/lib /lib; do
        AS_IF([test -f "$voms_dir/security/pam_permit.so"], [pamdir=$voms_dir/security; break])
    done])
AC_MSG_NOTICE([the PAM module goes to $pamdir])
AC_SUBST([pamdir])])

dnl VOMS_TRY_FLAG(FLAG, VARIABLE): adds the flag if a program builds with it and no warning.
AC_DEFUN([VOMS_TRY_FLAG], [
AC_MSG_CHECKING([whether $CC takes $1])
voms_saved=$CFLAGS
CFLAGS="$CFLAGS -Werror $1"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <string.h>]])],
    [AC_MSG_RESULT([yes]); $2="$$2 $1"], [AC_MSG_RESULT([no])])
CFLAGS=$voms_saved])

dnl VOMS_COMPILER_FLAGS: sets WARN_CFLAGS, HARDEN_CFLAGS and HARDEN_LDFLAGS.
AC_DEFUN([VOMS_COMPILER_FLAGS], [
WARN_CFLAGS="-Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wvla"
WARN_CFLAGS="$WARN_CFLAGS -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings"
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])

dnl A distribution's own level stands, and the sanitizers want the plain functions.
AS_CASE(["$CPPFLAGS $CFLAGS"], [*_FORTIFY_SOURCE* | *-fsanitize*], [],
    [VOMS_TRY_FLAG([-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2], [HARDEN_CFLAGS])])
VOMS_TRY_FLAG([-fstack-protector-strong], [HARDEN_CFLAGS])
VOMS_TRY_FLAG([-fstack-clash-protection], [HARDEN_CFLAGS])
VOMS_TRY_FLAG([-fcf-protection], [HARDEN_CFLAGS])
dnl The client is also built where the linker is not GNU's.
voms_link_flags="-Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack -Wl,--as-needed"
VOMS_TRY_FLAG([$voms_link_flags], [HARDEN_LDFLAGS])
AC_SUBST([WARN_CFLAGS])
AC_SUBST([HARDEN_CFLAGS])
AC_SUBST([HARDEN_LDFLAGS])])
