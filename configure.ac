AC_PREREQ([2.69])
AC_INIT([migplan], [0.2.0])
AC_CONFIG_SRCDIR([core/model/rules.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects std-options tar-ustar -Wall])
AM_SILENT_RULES([yes])

dnl Autoconf tidies up core dumps with "rm -f core", which fails on our directory of that name.
rm() {
  if test "$1 $2" = "-f core"; then shift 2; command rm -f "$@"; else command rm "$@"; fi
}

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_SUBST([ARFLAGS], [cr])

dnl MIGPLAN_NEED(NAME, HEADER, FUNCTION, LIBRARIES, DEBIAN-PACKAGE, FEDORA-PACKAGE)
AC_DEFUN([MIGPLAN_NEED], [
  found=yes
  AC_CHECK_HEADER([$2], [], [found=no])
  AC_SEARCH_LIBS([$3], [$4], [], [found=no])
  AS_IF([test "$found" = no], [missing="$missing
  $1: install $5 (Debian, Ubuntu) or $6 (Fedora, RHEL)"])])

missing=
AC_SEARCH_LIBS([floor], [m])
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_SEARCH_LIBS([iconv_open], [iconv])
MIGPLAN_NEED([GLPK], [glpk.h], [glp_intopt], [glpk], [libglpk-dev], [glpk-devel])
MIGPLAN_NEED([libyaml], [yaml.h], [yaml_parser_parse], [yaml], [libyaml-dev], [libyaml-devel])
MIGPLAN_NEED([ncursesw], [curses.h], [wadd_wch], [ncursesw ncurses], [libncurses-dev], [ncurses-devel])
AC_SEARCH_LIBS([tigetstr], [tinfow tinfo])
AS_IF([test -n "$missing"], [AC_MSG_ERROR([libraries are missing:$missing])])

dnl Loading the shared GLPK, and the libraries behind it, takes a tenth of a small plan's time.
AC_ARG_ENABLE([static-glpk],
  [AS_HELP_STRING([--disable-static-glpk], [use the shared GLPK even if there is a static one])])
AS_IF([test "$enable_static_glpk" != no], [
  AC_MSG_CHECKING([whether GLPK can be linked statically])
  shared_libs=$LIBS
  LIBS=$(echo "$LIBS" | sed 's/-lglpk/-l:libglpk.a -l:libltdl.so.7 -lz/')
  AC_LINK_IFELSE([AC_LANG_PROGRAM([#include <glpk.h>],
      [glp_prob *p = glp_create_prob(); return glp_simplex(p, 0) + glp_intopt(p, 0);])],
    [AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no]); LIBS=$shared_libs])
])

AC_ARG_WITH([expat], [AS_HELP_STRING([--without-expat], [do not read the XML of nvidia-smi])])
AS_IF([test "$with_expat" != no], [
  missing=
  MIGPLAN_NEED([expat], [expat.h], [XML_ParserCreate], [expat], [libexpat1-dev], [expat-devel])
  AS_IF([test -z "$missing"], [AC_DEFINE([HAVE_EXPAT], [1], [Whether XML can be read])],
    [test "$with_expat" = yes], [AC_MSG_ERROR([libraries are missing:$missing])],
    [AC_MSG_WARN([migplan will not read the XML of nvidia-smi, which needs$missing])])
])

AC_CHECK_HEADER([cmocka.h], [], [
  AC_MSG_WARN([make check needs cmocka: install libcmocka-dev (Debian, Ubuntu) or libcmocka-devel])
], [
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
])

WARNING_CFLAGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2"
WARNING_CFLAGS="$WARNING_CFLAGS -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wvla -Wundef"
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])

AC_ARG_ENABLE([sanitizers], [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
  [SANITIZER_CFLAGS="-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([SANITIZER_CFLAGS])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
