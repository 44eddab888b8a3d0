AC_PREREQ([2.69])
AC_INIT([dlp], [0.1.0])
AC_CONFIG_SRCDIR([base/arena.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

: ${CFLAGS="-O2 -g"} ${AR_FLAGS=cr} ${ARFLAGS=cr}
AC_SUBST([ARFLAGS])
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB

dnl A tarball holds the generated scanner and parser, so only a checkout needs these two.
AM_MISSING_PROG([RE2C], [re2c])
AM_MISSING_PROG([LEMON], [lemon])

AC_CHECK_LIB([m], [exp])
AC_SEARCH_LIBS([dlopen], [dl])
PKG_CHECK_MODULES([DEPS], [libffi zlib libutf8proc serd-0 jansson])
PKG_CHECK_MODULES([IMAGES], [libpng libjpeg])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])

AC_ARG_WITH([readline],
    [AS_HELP_STRING([--without-readline], [build the prompt without line editing])],
    [], [with_readline=yes])
AS_IF([test "$with_readline" != no], [
    AC_CHECK_LIB([readline], [rl_callback_handler_install],
        [AC_SUBST([READLINE_LIBS], [-lreadline]) AC_DEFINE([HAVE_READLINE], [1])],
        [AC_MSG_ERROR([GNU readline is missing: install it, or use --without-readline])])])

AC_ARG_WITH([mpi],
    [AS_HELP_STRING([--without-mpi], [do not build dlp-mpi, even where MPI is installed])],
    [], [with_mpi=check])
have_mpi=no
AS_IF([test "$with_mpi" != no], [PKG_CHECK_MODULES([MPI], [ompi-c], [have_mpi=yes], [:])])
AS_IF([test "$with_mpi$have_mpi" = yesno],
    [AC_MSG_ERROR([Open MPI is missing: install it, or set MPI_CFLAGS and MPI_LIBS])])
AM_CONDITIONAL([HAVE_MPI], [test "$have_mpi" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
