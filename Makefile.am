AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_builddir) $(DEPS_CFLAGS) $(IMAGES_CFLAGS) \
	$(CMOCKA_CFLAGS)
# Nothing reads errno or the exception flags after arithmetic, which lets loops be vectorised.
AM_CFLAGS = -std=c11 -pthread -fno-math-errno -fno-trapping-math -ffp-contract=off \
	-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LDADD = libdlp.a $(DEPS_LIBS) $(IMAGES_LIBS)
TEST_LIBS = tests/libsupport.a $(LDADD) $(CMOCKA_LIBS)

noinst_LIBRARIES = libdlp.a
libdlp_a_SOURCES =
bin_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
BUILT_SOURCES =
CLEANFILES =
MAINTAINERCLEANFILES =
EXTRA_DIST =
SHELL_SOURCES =

include mk/core.am
include mk/syntax.am
include mk/engine.am
include mk/io.am
include mk/shell.am
include mk/logic.am
include mk/neural.am
include mk/paths.am
include mk/perceptron.am
include mk/methods.am
include mk/lnn.am
include mk/manual.am
include mk/package.am
