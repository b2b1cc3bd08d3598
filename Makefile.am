FEATURE_MACROS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE
AM_CPPFLAGS = -I$(srcdir) $(FEATURE_MACROS)
AM_CFLAGS = -std=c11 $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)

noinst_LIBRARIES = libcore.a libtui.a
libcore_a_SOURCES =
libtui_a_SOURCES =
nodist_libtui_a_SOURCES =
bin_PROGRAMS =
EXTRA_PROGRAMS =
dist_man_MANS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = .clang-format .clang-tidy CONTRIBUTING.md

LDADD = libtui.a libcore.a
UNIT_LIBS = libtui.a libcore.a -lcmocka
check_PROGRAMS =
UNIT_TESTS =
SCRIPT_TESTS =
check_PROGRAMS += $(UNIT_TESTS)
TESTS = $(UNIT_TESTS) $(SCRIPT_TESTS)
EXTRA_DIST += $(SCRIPT_TESTS)
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = $(SHELL)
AM_TESTS_ENVIRONMENT = \
	MIGPLAN='$(abs_builddir)/migplan' TOP='$(abs_srcdir)' BUILD='$(abs_builddir)' \
	SANITIZED='$(SANITIZER_CFLAGS)'; export MIGPLAN TOP BUILD SANITIZED;

include build-aux/engine.am
include build-aux/paper.am
include build-aux/files.am
include build-aux/commands.am
include build-aux/screens.am
include build-aux/term.am
