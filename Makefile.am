FEATURE_MACROS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE
AM_CPPFLAGS = -I$(srcdir) $(FEATURE_MACROS)
AM_CFLAGS = -std=c11 $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)

# The program

bin_PROGRAMS = migplan
migplan_SOURCES = tui/main.c
migplan_LDADD = libtui.a libcore.a
noinst_LIBRARIES = libcore.a libtui.a

libcore_a_SOURCES = $(READER_SOURCES) \
	core/base/alloc.c core/base/alloc.h \
	core/base/arena.c core/base/arena.h \
	core/base/clock.h \
	core/base/error.c core/base/error.h \
	core/base/keymap.c core/base/keymap.h \
	core/base/rng.h \
	core/base/suggest.c core/base/suggest.h \
	core/base/text.c core/base/text.h \
	core/base/unicode.c core/base/unicode.h \
	core/io/export.c core/io/export.h \
	core/io/state.c core/io/state.h \
	core/io/write/chart_comparison.c \
	core/io/write/chart_tradeoff.c \
	core/io/write/charts.h \
	core/io/write/diagram.c core/io/write/diagram.h \
	core/io/write/evaluation_report.c core/io/write/evaluation_report.h \
	core/io/write/figures.c core/io/write/figures.h \
	core/io/write/json_report.c core/io/write/json_report.h \
	core/io/write/json_writer.c core/io/write/json_writer.h \
	core/io/write/markdown.c core/io/write/markdown.h \
	core/io/write/mig_parted.c core/io/write/mig_parted.h \
	core/io/write/models.c core/io/write/models.h \
	core/io/write/outlook.c core/io/write/outlook.h \
	core/io/write/phrases.c core/io/write/phrases.h \
	core/io/write/runbook.c core/io/write/runbook.h \
	core/io/write/runbook_steps.c core/io/write/runbook_steps.h \
	core/io/write/script.c core/io/write/script.h \
	core/io/write/sheet.c core/io/write/sheet.h \
	core/io/write/smi_words.c core/io/write/smi_words.h \
	core/io/write/strip.c core/io/write/strip.h \
	core/io/write/text_report.c core/io/write/text_report.h \
	core/io/write/text_steps.c core/io/write/text_steps.h \
	core/learn/attempt.c core/learn/attempt.h \
	core/learn/coach.c core/learn/coach.h \
	core/learn/lesson.c core/learn/lesson.h \
	core/learn/lesson_read.c \
	core/learn/progress.c core/learn/progress.h \
	core/learn/puzzle.c core/learn/puzzle.h \
	core/migrate/explore.c core/migrate/explore.h \
	core/migrate/locality.c core/migrate/locality.h \
	core/migrate/migrate.c core/migrate/migrate.h \
	core/migrate/replay.c core/migrate/replay.h \
	core/migrate/schedule.c core/migrate/schedule.h \
	core/migrate/schedule_pack.c \
	core/migrate/staging.c core/migrate/staging.h \
	core/migrate/traffic.c core/migrate/traffic.h \
	core/model/board.c core/model/board.h \
	core/model/board_explain.c \
	core/model/catalog.c core/model/catalog.h \
	core/model/catalog_data.c core/model/catalog_data.h \
	core/model/cluster.c core/model/cluster.h \
	core/model/cluster_equal.c \
	core/model/generate.c core/model/generate.h \
	core/model/goal.c core/model/goal.h \
	core/model/gpu_model.c core/model/gpu_model.h \
	core/model/headroom.c core/model/headroom.h \
	core/model/kinds.c core/model/kinds.h \
	core/model/metrics.c core/model/metrics.h \
	core/model/profile_name.c core/model/profile_name.h \
	core/model/registry.c core/model/registry.h \
	core/model/rules.c core/model/rules.h \
	core/model/sizing.c core/model/sizing.h \
	core/place/demand.c core/place/demand.h \
	core/place/method.c core/place/method.h \
	core/place/mip.c core/place/mip.h \
	core/place/mip_branch.c \
	core/place/mip_glpk.c core/place/mip_glpk.h \
	core/place/exact/blocks.c core/place/exact/blocks.h \
	core/place/exact/exact.c core/place/exact/exact.h \
	core/place/exact/naming.c core/place/exact/naming.h \
	core/place/exact/pools.c core/place/exact/pools.h \
	core/place/exact/relax.c core/place/exact/relax.h \
	core/place/exact/residue.c core/place/exact/residue.h \
	core/place/exact/shapes.c core/place/exact/shapes.h \
	core/place/exact/solver.c core/place/exact/solver.h \
	core/place/exact/stage.c core/place/exact/stage.h \
	core/place/heuristics/compaction.c core/place/heuristics/compaction.h \
	core/place/heuristics/deployment.c core/place/heuristics/deployment.h \
	core/place/heuristics/draft.c core/place/heuristics/draft.h \
	core/place/heuristics/heuristics.c core/place/heuristics/heuristics.h \
	core/place/heuristics/picker.c core/place/heuristics/picker.h \
	core/place/heuristics/reconfiguration.c core/place/heuristics/reconfiguration.h \
	core/place/wpm/bins.c core/place/wpm/bins.h \
	core/place/wpm/improve.c core/place/wpm/improve.h \
	core/place/wpm/layout.c core/place/wpm/layout.h \
	core/place/wpm/programme.c core/place/wpm/programme.h \
	core/place/wpm/programme_values.c \
	core/place/wpm/wpm.c core/place/wpm/wpm.h \
	core/plan/candidate.c core/plan/candidate.h \
	core/plan/compare.c core/plan/compare.h \
	core/plan/evaluation.c core/plan/evaluation.h \
	core/plan/plan.c core/plan/plan.h \
	core/plan/plan_by_hand.c \
	core/plan/plan_room.c \
	core/plan/search.c core/plan/search.h \
	core/plan/timing.c core/plan/timing.h \
	core/plan/tradeoff.c core/plan/tradeoff.h \
	core/plan/window.c core/plan/window.h

# What the fuzzer is built from.
READER_SOURCES = \
	core/io/decode.c core/io/decode.h \
	core/io/faults.c core/io/faults.h \
	core/io/file.c core/io/file.h \
	core/io/load.c core/io/load.h \
	core/io/model_name.c core/io/model_name.h \
	core/io/scenario.h \
	core/io/span.c core/io/span.h \
	core/io/import/advice.h \
	core/io/import/allocation.c core/io/import/allocation.h \
	core/io/import/build.c core/io/import/build.h \
	core/io/import/candidates.c core/io/import/candidates.h \
	core/io/import/das.c core/io/import/das.h \
	core/io/import/dra.c core/io/import/dra.h \
	core/io/import/dra_claim.c \
	core/io/import/dra_slice.c \
	core/io/import/hami.c core/io/import/hami.h \
	core/io/import/identify.c core/io/import/identify.h \
	core/io/import/import.c core/io/import/import.h \
	core/io/import/instances.c core/io/import/instances.h \
	core/io/import/instaslice.c core/io/import/instaslice.h \
	core/io/import/namer.c core/io/import/namer.h \
	core/io/import/objects.c core/io/import/objects.h \
	core/io/import/options.h \
	core/io/import/parted.c core/io/import/parted.h \
	core/io/import/parted_entry.c core/io/import/parted_entry.h \
	core/io/import/remarks.c core/io/import/remarks.h \
	core/io/import/scan.c core/io/import/scan.h \
	core/io/import/smi.c core/io/import/smi.h \
	core/io/import/smi_host.c core/io/import/smi_host.h \
	core/io/import/smi_line.c core/io/import/smi_line.h \
	core/io/import/smi_query.c core/io/import/smi_query.h \
	core/io/import/starts.c core/io/import/starts.h \
	core/io/import/survey.c core/io/import/survey.h \
	core/io/import/table.c core/io/import/table.h \
	core/io/scenario/entry.c core/io/scenario/entry.h \
	core/io/scenario/models.c \
	core/io/scenario/nodes.c \
	core/io/scenario/read.c \
	core/io/scenario/reader.c core/io/scenario/reader.h \
	core/io/scenario/save.c \
	core/io/scenario/workloads.c \
	core/io/scenario/write.c \
	core/io/yaml/document.c core/io/yaml/document.h \
	core/io/yaml/event.h \
	core/io/yaml/events.c core/io/yaml/events.h \
	core/io/yaml/json.c core/io/yaml/json.h \
	core/io/yaml/scalar.c core/io/yaml/scalar.h \
	core/io/yaml/value.c core/io/yaml/value.h

libtui_a_SOURCES = \
	tui/interface.c tui/interface.h \
	tui/app/actions.c tui/app/actions.h \
	tui/app/advice.c tui/app/advice.h \
	tui/app/app.c tui/app/app.h \
	tui/app/child.c tui/app/child.h \
	tui/app/course.c tui/app/course.h \
	tui/app/cursor.c tui/app/cursor.h \
	tui/app/document.c tui/app/document.h \
	tui/app/edits.c tui/app/edits.h \
	tui/app/embedded.h \
	tui/app/events.c tui/app/events.h \
	tui/app/job.c tui/app/job.h \
	tui/app/lift.c tui/app/lift.h \
	tui/app/listing.c tui/app/listing.h \
	tui/app/match.c tui/app/match.h \
	tui/app/motion.h \
	tui/app/path.c tui/app/path.h \
	tui/app/pointer.c tui/app/pointer.h \
	tui/app/premises.c tui/app/premises.h \
	tui/app/proposal.c tui/app/proposal.h \
	tui/app/recovery.c tui/app/recovery.h \
	tui/app/runs.c tui/app/runs.h \
	tui/app/scene.c tui/app/scene.h \
	tui/app/search.c tui/app/search.h \
	tui/app/whatif.c tui/app/whatif.h \
	tui/cli/args.c tui/cli/args.h \
	tui/cli/cmd_bench.c \
	tui/cli/cmd_compare.c \
	tui/cli/cmd_generate.c \
	tui/cli/cmd_models.c \
	tui/cli/cmd_open.c \
	tui/cli/cmd_plan.c \
	tui/cli/cmd_show.c \
	tui/cli/command.c tui/cli/command.h \
	tui/cli/complete.c tui/cli/complete.h \
	tui/cli/help.c tui/cli/help.h \
	tui/cli/input.c tui/cli/input.h \
	tui/cli/output.c tui/cli/output.h \
	tui/cli/planning.c tui/cli/planning.h \
	tui/dialog/details.c \
	tui/dialog/dialog.c tui/dialog/dialog.h \
	tui/dialog/dialogs.h \
	tui/dialog/export.c \
	tui/dialog/find.c \
	tui/dialog/form.c tui/dialog/form.h \
	tui/dialog/help.c \
	tui/dialog/line.c tui/dialog/line.h \
	tui/dialog/menu.c tui/dialog/menu.h \
	tui/dialog/move_to.c \
	tui/dialog/nodes.c \
	tui/dialog/open.c \
	tui/dialog/recover.c \
	tui/dialog/run.c \
	tui/dialog/save.c \
	tui/dialog/snapshots.c \
	tui/dialog/workload.c \
	tui/draw/canvas.c tui/draw/canvas.h \
	tui/draw/page.c tui/draw/page.h \
	tui/draw/rect.h \
	tui/draw/style.h \
	tui/draw/widget.c tui/draw/widget.h \
	tui/term/colours.c tui/term/colours.h \
	tui/term/event.c tui/term/event.h \
	tui/term/mouse.c tui/term/mouse.h \
	tui/term/signals.c tui/term/signals.h \
	tui/term/terminal.c tui/term/terminal.h \
	tui/view/board_view.c tui/view/board_view.h \
	tui/view/card.c tui/view/card.h \
	tui/view/compare_view.c tui/view/compare_view.h \
	tui/view/gpus.c tui/view/gpus.h \
	tui/view/grid.c tui/view/grid.h \
	tui/view/inspector.c tui/view/inspector.h \
	tui/view/overview.c tui/view/overview.h \
	tui/view/panel_figures.c \
	tui/view/panel_lesson.c \
	tui/view/panel_meters.c \
	tui/view/panel_summary.c \
	tui/view/panel_tray.c \
	tui/view/panels.h \
	tui/view/plan_stage.c tui/view/plan_stage.h \
	tui/view/plan_view.c tui/view/plan_view.h \
	tui/view/report.c tui/view/report.h \
	tui/view/screen.c tui/view/screen.h \
	tui/view/start_view.c tui/view/start_view.h \
	tui/view/tradeoff_view.c tui/view/tradeoff_view.h

# Files built into the program

# The start screen lists the examples in this order.
EXAMPLE_FILES = \
	scenarios/node.yaml \
	scenarios/maintenance.yaml \
	scenarios/cluster.yaml \
	scenarios/mixed-fleet.yaml \
	scenarios/paper-initial.yaml \
	scenarios/paper-compaction.yaml \
	scenarios/paper-wastage.yaml \
	scenarios/paper-gap.yaml

LESSON_FILES = \
	scenarios/lessons/01-slices.yaml \
	scenarios/lessons/02-starts.yaml \
	scenarios/lessons/03-eighth-slice.yaml \
	scenarios/lessons/04-compute-wastage.yaml \
	scenarios/lessons/05-first-fit.yaml \
	scenarios/lessons/06-room.yaml \
	scenarios/lessons/07-media.yaml \
	scenarios/lessons/08-resize.yaml \
	scenarios/lessons/09-compaction.yaml \
	scenarios/lessons/10-staging.yaml \
	scenarios/lessons/11-drain.yaml

nodist_libcore_a_SOURCES = core/io/write/script_runtime.c
nodist_libtui_a_SOURCES = embedded_examples.c embedded_lessons.c

embedded_examples.c: build-aux/embed.sh $(EXAMPLE_FILES) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed.sh embedded_examples $(srcdir) \
		$(EXAMPLE_FILES) >$@.new && mv $@.new $@

embedded_lessons.c: build-aux/embed.sh $(LESSON_FILES) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed.sh embedded_lessons $(srcdir) \
		$(LESSON_FILES) >$@.new && mv $@.new $@

# The runtime of --format script is kept as shell, so that it can be read and linted.
core/io/write/script_runtime.c: $(srcdir)/core/io/write/script_runtime.sh
	$(AM_V_GEN)$(MKDIR_P) core/io/write && { \
		echo '#include "core/io/write/script.h"'; \
		echo 'const char *const script_runtime[] = {'; \
		sed -e '/^# shellcheck shell=/{N;d;}' -e 's/[\\"?]/\\&/g' -e 's/.*/"&",/' \
			$(srcdir)/core/io/write/script_runtime.sh; \
		echo 'NULL};'; } >$@.new && mv $@.new $@

# Installing and distributing

dist_man_MANS = \
	man/migplan-import.7 \
	man/migplan-keys.7 \
	man/migplan-lesson.5 \
	man/migplan-methods.7 \
	man/migplan-mig.7 \
	man/migplan-scenario.5 \
	man/migplan.1

completiondir = $(datadir)/bash-completion/completions

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(completiondir)'
	$(INSTALL_DATA) $(srcdir)/tui/cli/migplan.bash '$(DESTDIR)$(completiondir)/migplan'

uninstall-local:
	rm -f '$(DESTDIR)$(completiondir)/migplan'

EXTRA_DIST = $(EXAMPLE_FILES) $(LESSON_FILES) $(SCRIPT_TESTS) \
	.ci/run \
	.clang-format \
	.clang-tidy \
	CONTRIBUTING.md \
	README.md \
	bootstrap \
	build-aux/embed.sh \
	build-aux/lint.sh \
	build-aux/screenshot.sh \
	core/io/write/script_runtime.sh \
	man/board.png \
	tests/bench/speed.sh \
	tests/cli/hooks.sh \
	tests/cli/lib.sh \
	tests/cli/nvidia-smi.sh \
	tests/cli/standin.sh \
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

UNIT_TESTS = \
	tests/unit/test_actions \
	tests/unit/test_background \
	tests/unit/test_base \
	tests/unit/test_board \
	tests/unit/test_catalog \
	tests/unit/test_decode \
	tests/unit/test_exact \
	tests/unit/test_exports \
	tests/unit/test_generate \
	tests/unit/test_import_kubernetes \
	tests/unit/test_import_parted \
	tests/unit/test_import_smi \
	tests/unit/test_learn \
	tests/unit/test_methods \
	tests/unit/test_mip \
	tests/unit/test_plan \
	tests/unit/test_random_input \
	tests/unit/test_replay \
	tests/unit/test_scenario_faults \
	tests/unit/test_scenario_read \
	tests/unit/test_scenario_save \
	tests/unit/test_screens \
	tests/unit/test_sizes \
	tests/unit/test_window \
	tests/unit/test_wpm

SCRIPT_TESTS = \
	tests/cli/bench.sh \
	tests/cli/catalog.sh \
	tests/cli/compare.sh \
	tests/cli/compat.sh \
	tests/cli/examples.sh \
	tests/cli/import.sh \
	tests/cli/limits.sh \
	tests/cli/manual.sh \
	tests/cli/mig_parted.sh \
	tests/cli/output.sh \
	tests/cli/plan.sh \
	tests/cli/runbook.sh \
	tests/cli/script.sh \
	tests/cli/script_faults.sh \
	tests/cli/show.sh \
	tests/cli/usage.sh \
	tests/fuzz/replay.sh \
	tests/term/drag.sh \
	tests/term/journeys.sh \
	tests/term/leaving.sh \
	tests/term/recovery.sh \
	tests/term/resize.sh \
	tests/term/runs.sh \
	tests/term/save.sh \
	tests/term/terminals.sh

TESTS = $(UNIT_TESTS) $(SCRIPT_TESTS)
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = $(SHELL)
AM_TESTS_ENVIRONMENT = \
	MIGPLAN='$(abs_builddir)/migplan' TOP='$(abs_srcdir)' BUILD='$(abs_builddir)' \
	SANITIZED='$(SANITIZER_CFLAGS)'; export MIGPLAN TOP BUILD SANITIZED;

check_PROGRAMS = $(UNIT_TESTS) tests/fuzz/replay
check_LIBRARIES = libsupport.a
libsupport_a_SOURCES = \
	tests/unit/driver.c tests/unit/driver.h \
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

bench: migplan $(EXTRA_PROGRAMS)
	$(SHELL) $(srcdir)/tests/bench/speed.sh .
	tests/bench/redraw

lint:
	$(SHELL) $(srcdir)/build-aux/lint.sh $(srcdir) -I. -std=c11 $(DEFS) $(FEATURE_MACROS)

# make fuzz [FUZZ_SECONDS=300] [FUZZ_TARGETS='smi dra']: needs clang with libFuzzer.
FUZZ_CC = clang
FUZZ_SECONDS = 300
FUZZ_TARGETS =

tests/fuzz/fuzzer: libcore.a libtui.a tests/fuzz/fuzzer.c tests/fuzz/targets.c
	$(AM_V_GEN)$(MKDIR_P) tests/fuzz && cd $(srcdir) && \
	$(FUZZ_CC) -std=c11 -I. $(FEATURE_MACROS) -g -O1 -fno-sanitize-recover=all \
		-fsanitize=fuzzer,address,undefined -o '$(abs_builddir)/$@' \
		tests/fuzz/fuzzer.c tests/fuzz/targets.c tui/term/mouse.c core/base/*.c core/model/*.c \
		$$(printf '%s\n' $(READER_SOURCES) | grep '\.c$$') $(LIBS)

fuzz: tests/fuzz/fuzzer
	TOP='$(abs_srcdir)' $(SHELL) $(srcdir)/tests/fuzz/run.sh tests/fuzz/fuzzer \
		$(FUZZ_SECONDS) $(FUZZ_TARGETS)
