FEATURE_MACROS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE
AM_CPPFLAGS = -I$(srcdir) $(FEATURE_MACROS)
AM_CFLAGS = -std=c11 $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)

# The program

bin_PROGRAMS = migplan
migplan_SOURCES = tui/main.c
migplan_LDADD = libtui.a libcore.a
noinst_LIBRARIES = libcore.a libtui.a

include core/sources.am
include core/edit/sources.am
include core/io/sources.am
include tui/sources.am

libcore_a_SOURCES = $(CORE_SOURCES) $(EDIT_SOURCES) $(IO_SOURCES)
libtui_a_SOURCES = $(TUI_SOURCES)

# Files built into the program

include scenarios/sources.am
include core/write/shell/sources.am

nodist_libcore_a_SOURCES = embedded_shell.c
nodist_libtui_a_SOURCES = embedded_examples.c embedded_lessons.c

embedded_examples.c: build-aux/embed.sh $(EXAMPLE_FILES) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed.sh embedded_examples $(srcdir) \
		$(EXAMPLE_FILES) >$@.new && mv $@.new $@

embedded_lessons.c: build-aux/embed.sh $(LESSON_FILES) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed.sh embedded_lessons $(srcdir) \
		$(LESSON_FILES) >$@.new && mv $@.new $@

# The shell code of scripts and runbooks is kept as shell, so that it can be read and linted.
embedded_shell.c: build-aux/embed-shell.sh $(SHELL_FILES) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed-shell.sh $(srcdir) \
		$(SHELL_FILES) >$@.new && mv $@.new $@

# Installing and distributing

dist_man_MANS = \
	man/migplan-apply.7 \
	man/migplan-guide.7 \
	man/migplan-import.7 \
	man/migplan-json.5 \
	man/migplan-keys.7 \
	man/migplan-lesson.5 \
	man/migplan-methods.7 \
	man/migplan-mig.7 \
	man/migplan-scenario.5 \
	man/migplan.1

examplesdir = $(docdir)/examples
lessonsdir = $(pkgdatadir)/lessons
dist_doc_DATA = README.md
dist_pkgdata_DATA = share/roles.yaml
dist_examples_DATA = $(EXAMPLE_FILES)
dist_lessons_DATA = $(LESSON_FILES)

completiondir = $(datadir)/bash-completion/completions

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(completiondir)'
	$(INSTALL_DATA) $(srcdir)/tui/cli/migplan.bash '$(DESTDIR)$(completiondir)/migplan'

installcheck-local:
	$(SHELL) $(srcdir)/tests/install.sh '$(DESTDIR)$(bindir)' '$(DESTDIR)$(datadir)' \
		'$(DESTDIR)$(mandir)' '$(DESTDIR)$(docdir)'

uninstall-local:
	rm -f '$(DESTDIR)$(completiondir)/migplan'

EXTRA_DIST = $(SHELL_FILES) $(SCRIPT_TESTS) \
	.ci/package.sh \
	.ci/run \
	.clang-format \
	.clang-tidy \
	CONTRIBUTING.md \
	bootstrap \
	build-aux/check-includes.sh \
	build-aux/deb.sh \
	build-aux/debian \
	build-aux/embed-shell.sh \
	build-aux/embed.sh \
	build-aux/lint.sh \
	build-aux/screenshot.sh \
	man/board.png \
	tests/bench/compare.sh \
	tests/bench/import.sh \
	tests/bench/score.jq \
	tests/bench/script.sh \
	tests/bench/speed.sh \
	tests/cli/hooks.sh \
	tests/cli/kubectl.jq \
	tests/cli/kubectl.sh \
	tests/cli/lib.sh \
	tests/cli/nvidia-smi.sh \
	tests/cli/standin.sh \
	tests/cluster \
	tests/compat \
	tests/data \
	tests/fuzz/fuzzer.c \
	tests/fuzz/inputs \
	tests/fuzz/inputs.sh \
	tests/fuzz/run.sh \
	tests/fuzz/words.dict \
	tests/install.sh \
	tests/term/lib.sh \
	tests/term/pane.sh \
	tui/cli/migplan.bash

CLEANFILES = $(nodist_libcore_a_SOURCES) $(nodist_libtui_a_SOURCES) $(EXTRA_PROGRAMS) \
	tests/fuzz/fuzzer

# Tests

include tests/sources.am

TESTS = $(UNIT_TESTS) $(SCRIPT_TESTS)
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = $(SHELL)
# The sanitizers' usual exit code is 1, which many tests expect of migplan.
AM_TESTS_ENVIRONMENT = \
	export ASAN_OPTIONS="exitcode=99:$$ASAN_OPTIONS" UBSAN_OPTIONS="exitcode=99:$$UBSAN_OPTIONS"; \
	MIGPLAN='$(abs_builddir)/migplan' TOP='$(abs_srcdir)' BUILD='$(abs_builddir)' \
	SANITIZED='$(SANITIZER_CFLAGS)'; export MIGPLAN TOP BUILD SANITIZED;

check_PROGRAMS = $(UNIT_TESTS) tests/fuzz/replay
check_LIBRARIES = libsupport.a
libsupport_a_SOURCES = \
	tests/unit/brute_force.c tests/unit/brute_force.h \
	tests/unit/driver.c tests/unit/driver.h \
	tests/unit/random_rules.c tests/unit/random_rules.h \
	tests/unit/importing.c tests/unit/importing.h tests/unit/kube_objects.h \
	tests/unit/reading.c tests/unit/reading.h \
	tests/unit/support.c tests/unit/support.h
LDADD = libsupport.a libtui.a libcore.a -lcmocka
tests_fuzz_replay_SOURCES = tests/fuzz/replay.c tests/fuzz/targets.c tests/fuzz/targets.h
tests_fuzz_replay_LDADD = $(migplan_LDADD)

# Benchmarks, linters and fuzzers

.PHONY: bench lint fuzz

EXTRA_PROGRAMS = tests/bench/measure tests/bench/redraw
tests_bench_measure_LDADD =
tests_bench_redraw_LDADD = $(migplan_LDADD)

# make bench [OTHER=path/to/migplan]: with another program, also compares their plans.
bench: migplan $(EXTRA_PROGRAMS)
	$(SHELL) $(srcdir)/tests/bench/speed.sh .
	$(SHELL) $(srcdir)/tests/bench/import.sh .
	$(SHELL) $(srcdir)/tests/bench/script.sh .
	tests/bench/redraw
	test -z '$(OTHER)' || $(SHELL) $(srcdir)/tests/bench/compare.sh . '$(OTHER)'

lint:
	$(SHELL) $(srcdir)/build-aux/lint.sh $(srcdir) -I. -std=c11 $(DEFS) $(FEATURE_MACROS)

# make fuzz [FUZZ_SECONDS=300] [FUZZ_TARGETS='smi dra']: needs clang with libFuzzer.
FUZZ_CC = clang
FUZZ_SECONDS = 300
FUZZ_TARGETS =

tests/fuzz/fuzzer: libcore.a libtui.a tests/fuzz/fuzzer.c tests/fuzz/targets.c
	$(AM_V_GEN)$(MKDIR_P) tests/fuzz && cd $(srcdir) && \
	$(FUZZ_CC) -std=c11 -I. $(DEFS) $(FEATURE_MACROS) -g -O1 -fno-sanitize-recover=all \
		-fsanitize=fuzzer,address,undefined -o '$(abs_builddir)/$@' \
		tests/fuzz/fuzzer.c tests/fuzz/targets.c tui/input/mouse.c \
		$$(printf '%s\n' $(libcore_a_SOURCES) | grep '\.c$$' | grep -v -e /write/ -e /learn/) $(LIBS)

fuzz: tests/fuzz/fuzzer
	TOP='$(abs_srcdir)' $(SHELL) $(srcdir)/tests/fuzz/run.sh tests/fuzz/fuzzer \
		$(FUZZ_SECONDS) $(FUZZ_TARGETS)
