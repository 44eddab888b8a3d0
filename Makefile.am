AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_builddir) $(DEPS_CFLAGS) $(IMAGES_CFLAGS) \
	$(CMOCKA_CFLAGS)
# Nothing reads errno or the exception flags after arithmetic, which lets loops be vectorised.
AM_CFLAGS = -std=c11 -pthread -fno-math-errno -fno-trapping-math -ffp-contract=off \
	-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LDADD = libdlp.a $(DEPS_LIBS) $(IMAGES_LIBS)

# The program

bin_PROGRAMS = dlp
dlp_SOURCES = shell/main.c
dlp_LDADD = libshell.a $(LDADD) $(READLINE_LIBS)

if HAVE_MPI
bin_PROGRAMS += dlp-mpi
dlp_mpi_SOURCES = shell/main_mpi.c
dlp_mpi_CPPFLAGS = $(AM_CPPFLAGS) $(MPI_CFLAGS)
dlp_mpi_LDADD = $(dlp_LDADD) $(MPI_LIBS)
endif

noinst_LIBRARIES = libdlp.a libshell.a

libdlp_a_SOURCES = \
	base/arena.c base/arena.h base/budget.c base/budget.h base/cluster.c base/cluster.h \
	base/context.c base/context.h base/cpu.c base/cpu.h base/hash.c base/hash.h \
	base/parcel.c base/parcel.h base/pool.c base/pool.h base/predicates.c base/random.c \
	base/random.h base/rows.c base/rows.h base/sort.c base/sort.h base/sparse.c \
	base/sparse.h base/symbol_table.h base/symbols.c base/symbols.h base/symbols_parcel.c \
	base/text.c base/text.h base/unicode.c base/unicode.h base/vec.c base/vec.h

libdlp_a_SOURCES += \
	lexer/lexer.c lexer/lexer.h lexer/scanner.c lexer/scanner.h lexer/token.c lexer/token.h

libdlp_a_SOURCES += \
	parser/ast.h parser/bounds.h parser/build_clause.c parser/build_command.c \
	parser/build_term.c parser/builder.h parser/check.c parser/check.h parser/clause.c \
	parser/clause.h parser/diagnose.c parser/diagnose.h parser/directive.c \
	parser/directive.h parser/fault.c parser/fault.h parser/grammar.c parser/grammar.h \
	parser/options.c parser/options.h parser/print.c parser/print.h \
	parser/print_statement.c parser/reader.c parser/reader.h parser/safety.c parser/scope.c \
	parser/scope.h parser/statement.h parser/variant.c parser/visit.c parser/words.c \
	parser/words.h

libdlp_a_SOURCES += \
	io/array.c io/array.h io/collector.c io/collector.h io/delimited.c io/delimited.h \
	io/encoding.c io/encoding.h io/feed.c io/feed.h io/field.c io/field.h io/file.c \
	io/file.h io/image.c io/image.h io/image_folder.c io/image_folder.h io/json_lines.c \
	io/json_lines.h io/layout.c io/layout.h io/number.c io/number.h io/output.c io/rdf.c \
	io/rdf.h io/reading.c io/reading.h io/records.c io/records.h io/safetensors.c \
	io/safetensors.h io/separator.c io/separator.h io/stretches.c io/stretches.h io/table.c \
	io/table.h io/table_options.c io/table_options.h io/table_writer.c io/table_writer.h \
	io/tensor.c io/tensor.h io/tensor_file.c io/tensor_file.h

libdlp_a_SOURCES += \
	eval/dependencies.c eval/dependencies.h eval/explain.c eval/explain.h eval/program.c \
	eval/program.h eval/proof.h eval/score.c eval/score.h

libdlp_a_SOURCES += \
	eval/datalog/adorned.h eval/datalog/appending.c eval/datalog/appending.h \
	eval/datalog/bit_rows.c eval/datalog/bit_rows.h eval/datalog/catalog.h \
	eval/datalog/compute.c eval/datalog/compute.h eval/datalog/crew.c eval/datalog/crew.h \
	eval/datalog/demand.c eval/datalog/demand.h eval/datalog/derive.c eval/datalog/derive.h \
	eval/datalog/draft.c eval/datalog/draft.h eval/datalog/emit.c eval/datalog/emit.h \
	eval/datalog/engine.c eval/datalog/engine.h eval/datalog/expression.c \
	eval/datalog/expression.h eval/datalog/factor.c eval/datalog/factor.h \
	eval/datalog/fixpoint.c eval/datalog/fixpoint.h eval/datalog/foreign.c \
	eval/datalog/foreign.h eval/datalog/function.c eval/datalog/function.h \
	eval/datalog/index.c eval/datalog/index.h eval/datalog/interval.c \
	eval/datalog/interval.h eval/datalog/join.c eval/datalog/join.h eval/datalog/levels.c \
	eval/datalog/levels.h eval/datalog/linear.c eval/datalog/linear.h eval/datalog/match.c \
	eval/datalog/match.h eval/datalog/members.c eval/datalog/members.h \
	eval/datalog/number_functions.c eval/datalog/owners.c eval/datalog/owners.h \
	eval/datalog/packing.c eval/datalog/packing.h eval/datalog/plan.c eval/datalog/plan.h \
	eval/datalog/planner.c eval/datalog/planner.h eval/datalog/prepare.c \
	eval/datalog/prepare.h eval/datalog/regions.c eval/datalog/regions.h \
	eval/datalog/relation.c eval/datalog/relation.h eval/datalog/rule.c eval/datalog/rule.h \
	eval/datalog/runner.h eval/datalog/scalar.c eval/datalog/scalar.h eval/datalog/scout.c \
	eval/datalog/scout.h eval/datalog/screen.c eval/datalog/screen.h eval/datalog/selector.c \
	eval/datalog/selector.h eval/datalog/slots.c eval/datalog/slots.h eval/datalog/spread.c \
	eval/datalog/spread.h eval/datalog/step.h eval/datalog/store.c eval/datalog/store.h \
	eval/datalog/strata.c eval/datalog/strata.h eval/datalog/survey.c eval/datalog/survey.h \
	eval/datalog/tally.c eval/datalog/tally.h eval/datalog/text_functions.c \
	eval/datalog/why.c eval/datalog/why.h eval/datalog/why_not.c

libdlp_a_SOURCES += \
	eval/matrix/chances.c eval/matrix/chances.h eval/matrix/diagram.c eval/matrix/diagram.h \
	eval/matrix/doubt.c eval/matrix/doubt.h eval/matrix/graph.c eval/matrix/graph.h \
	eval/matrix/ground.c eval/matrix/ground.h eval/matrix/grounder.c eval/matrix/grounder.h \
	eval/matrix/leaves.h eval/matrix/lifted.c eval/matrix/lifted.h \
	eval/matrix/lifted_question.c eval/matrix/lifted_why.c eval/matrix/lifting.c \
	eval/matrix/lifting.h eval/matrix/lower.c eval/matrix/lower.h eval/matrix/mixture.c \
	eval/matrix/mixture.h eval/matrix/outputs.c eval/matrix/outputs.h \
	eval/matrix/path_rule.c eval/matrix/path_rule.h eval/matrix/prescore.c \
	eval/matrix/prescore.h eval/matrix/probability.c eval/matrix/probability.h \
	eval/matrix/rewrite.c eval/matrix/rewrite.h eval/matrix/rule_index.c \
	eval/matrix/rule_index.h eval/matrix/steps.c eval/matrix/steps.h \
	eval/matrix/valuation.c eval/matrix/valuation.h eval/matrix/variable_order.c \
	eval/matrix/variable_order.h eval/matrix/view.c eval/matrix/view.h eval/matrix/walk.c \
	eval/matrix/walk.h eval/matrix/whole.c eval/matrix/whole.h eval/matrix/worlds.c \
	eval/matrix/worlds.h

libdlp_a_SOURCES += \
	eval/vm/avx2.c eval/vm/avx512.c eval/vm/code.c eval/vm/code.h eval/vm/exact.c \
	eval/vm/instructions.h eval/vm/machine.c eval/vm/machine.h eval/vm/passes.h \
	eval/vm/portable.c eval/vm/vector.h

libdlp_a_SOURCES += \
	learn/adam.c learn/adam.h learn/arithmetic.c learn/arithmetic.h learn/background.c \
	learn/background.h learn/bias.h learn/counts.c learn/counts.h learn/evaluate.c \
	learn/evaluate.h learn/examples.c learn/examples.h learn/expansion.c learn/expansion.h \
	learn/fit.c learn/fit.h learn/holes.c learn/holes.h learn/learn.c learn/learn.h \
	learn/losses.c learn/losses.h learn/merit.c learn/merit.h learn/metrics.c \
	learn/metrics.h learn/model.c learn/model.h learn/model_text.c learn/model_text.h \
	learn/muster.c learn/muster.h learn/predictions.c learn/predictions.h learn/queries.c \
	learn/queries.h learn/ranking.c learn/ranking.h learn/rivals.c learn/rivals.h \
	learn/rule_export.c learn/rule_export.h learn/rule_import.c learn/rule_import.h \
	learn/sample.c learn/sample.h learn/survey.c learn/survey.h learn/targets.c \
	learn/targets.h learn/task.c learn/task.h learn/template.c learn/template.h \
	learn/train.c learn/train.h learn/unknowns.c learn/unknowns.h

libdlp_a_SOURCES += \
	learn/chains/calibrate.c learn/chains/calibrate.h learn/chains/clauses.c \
	learn/chains/clauses.h learn/chains/conclude.c learn/chains/conclude.h \
	learn/chains/controller.c learn/chains/controller.h learn/chains/coverage.c \
	learn/chains/coverage.h learn/chains/extract.c learn/chains/extract.h \
	learn/chains/quest.c learn/chains/quest.h learn/chains/recurrence.c \
	learn/chains/recurrence.h learn/chains/tensors.c learn/chains/tensors.h \
	learn/chains/tuition.c learn/chains/tuition.h

libdlp_a_SOURCES += \
	learn/fill/boost.c learn/fill/boost.h learn/fill/completion.c learn/fill/completion.h \
	learn/fill/cover.c learn/fill/cover.h learn/fill/draft.h learn/fill/extent.c \
	learn/fill/extent.h learn/fill/finish.c learn/fill/finish.h learn/fill/harvest.c \
	learn/fill/harvest.h learn/fill/labelled.c learn/fill/labelled.h \
	learn/fill/relaxation.c learn/fill/relaxation.h learn/fill/weigh.c learn/fill/weigh.h

libdlp_a_SOURCES += \
	learn/induction/beam.c learn/induction/beam.h learn/induction/bitset.h \
	learn/induction/circuit.c learn/induction/circuit.h learn/induction/closures.c \
	learn/induction/closures.h learn/induction/combine.c learn/induction/combine.h \
	learn/induction/course.c learn/induction/course.h learn/induction/cover.c \
	learn/induction/cover.h learn/induction/descent.c learn/induction/descent.h \
	learn/induction/evidence.c learn/induction/evidence.h learn/induction/finding.c \
	learn/induction/finding.h learn/induction/forbid.c learn/induction/forbid.h \
	learn/induction/grammar.c learn/induction/grammar.h learn/induction/graph.c \
	learn/induction/graph.h learn/induction/induce.c learn/induction/induce.h \
	learn/induction/joint.c learn/induction/joint.h learn/induction/knowledge.c \
	learn/induction/knowledge.h learn/induction/logistic.c learn/induction/logistic.h \
	learn/induction/problem.c learn/induction/problem.h learn/induction/sentences.c \
	learn/induction/sentences.h learn/induction/separate.c learn/induction/separate.h \
	learn/induction/shortlist.c learn/induction/shortlist.h learn/induction/sketch.c \
	learn/induction/sketch.h learn/induction/stack.c learn/induction/stack.h \
	learn/induction/steps.c learn/induction/steps.h learn/induction/strides.c \
	learn/induction/strides.h learn/induction/theory.c learn/induction/theory.h \
	learn/induction/types.c learn/induction/types.h learn/induction/wording.c \
	learn/induction/wording.h

libdlp_a_SOURCES += \
	learn/lnn/cone.c learn/lnn/cone.h learn/lnn/descent.c learn/lnn/descent.h \
	learn/lnn/formula.c learn/lnn/formula.h learn/lnn/transcript.c learn/lnn/transcript.h

libdlp_a_SOURCES += \
	learn/methods/fill.c learn/methods/lnn.c learn/methods/method.h learn/methods/network.c \
	learn/methods/neural_lp.c learn/methods/ntp.c learn/methods/paths.c \
	learn/methods/perceptron.c

libdlp_a_SOURCES += \
	learn/models/activity.c learn/models/activity.h learn/models/completion.c \
	learn/models/completion.h learn/models/descent.c learn/models/descent.h \
	learn/models/loops.c learn/models/loops.h learn/models/models.c learn/models/models.h \
	learn/models/solver.c learn/models/solver.h

libdlp_a_SOURCES += \
	learn/network/avx2_layers.c learn/network/avx512_layers.c learn/network/circuit.c \
	learn/network/circuit.h learn/network/classifier.c learn/network/classifier.h \
	learn/network/course.c learn/network/course.h learn/network/feed.c learn/network/feed.h \
	learn/network/filters.h learn/network/flow.c learn/network/flow.h \
	learn/network/inputs.c learn/network/inputs.h learn/network/kernels.h \
	learn/network/layer.c learn/network/layer.h learn/network/network.c \
	learn/network/network.h learn/network/pass.c learn/network/pass.h \
	learn/network/placeholders.c learn/network/placeholders.h \
	learn/network/portable_layers.c learn/network/search.c learn/network/search.h \
	learn/network/stage.h learn/network/store.c learn/network/store.h \
	learn/network/trainer.c learn/network/trainer.h learn/network/training.c \
	learn/network/training.h

libdlp_a_SOURCES += \
	learn/ntp/decode.c learn/ntp/decode.h learn/ntp/proofs.c learn/ntp/proofs.h \
	learn/ntp/prover.c learn/ntp/prover.h

libdlp_a_SOURCES += \
	learn/paths/anchors.c learn/paths/candidates.c learn/paths/candidates.h \
	learn/paths/chains.c learn/paths/fit.c learn/paths/fit.h learn/paths/outcome.c \
	learn/paths/outcome.h learn/paths/prune.c learn/paths/prune.h learn/paths/study.c \
	learn/paths/study.h learn/paths/survey.c learn/paths/table.c learn/paths/table.h \
	learn/paths/topic.c learn/paths/topic.h learn/paths/weigh.c learn/paths/weigh.h

libshell_a_SOURCES = \
	shell/answers.c shell/answers.h shell/arguments.c shell/arguments.h shell/check.c \
	shell/check.h shell/clauses.c shell/clauses.h shell/command.c shell/command.h \
	shell/completion.c shell/console.c shell/console.h shell/desk.h \
	shell/dispatch.c shell/dispatch.h \
	shell/edit.c shell/edit.h shell/editor.c shell/editor.h shell/evaluation.c \
	shell/grounding.c shell/grounding.h shell/help.c shell/help.h shell/journal.c \
	shell/journal.h shell/json.c shell/json.h shell/labelled.c shell/labelled.h \
	shell/learning.c shell/library.c shell/library.h shell/load.c shell/matrices.c \
	shell/matrix_market.c shell/memory.c shell/memory.h shell/meta.c shell/meta.h \
	shell/models.c shell/neural.c shell/obstacles.c shell/obstacles.h shell/order.c \
	shell/order.h shell/popper.c shell/prompt.c shell/prompt.h shell/proof_graph.c \
	shell/proof_graph.h shell/proof_tree.c shell/proof_tree.h shell/question.c \
	shell/question.h shell/save.c shell/script.c shell/script.h shell/session.c \
	shell/session.h shell/show.c shell/show.h shell/statements.h shell/suggest.c \
	shell/suggest.h shell/templates.c shell/undefined.c shell/undefined.h shell/why.c \
	shell/why.h

libshell_a_SOURCES += \
	shell/report/curves.c shell/report/excerpt.c shell/report/excerpt.h \
	shell/report/figures.c shell/report/heat_maps.c shell/report/html.c shell/report/html.h \
	shell/report/page.c shell/report/page.h shell/report/readings.c shell/report/report.c \
	shell/report/report.h shell/report/rules.c shell/report/sparsity.c shell/report/style.c \
	shell/report/style.h shell/report/witness.c shell/report/witness.h

# The generated C goes into the tarball, which therefore builds without re2c and Lemon.
EXTRA_DIST = lexer/scanner.re parser/grammar.lemon
MAINTAINERCLEANFILES = lexer/scanner.c parser/grammar.c

lexer/scanner.c: lexer/scanner.re
	$(AM_V_GEN)$(MKDIR_P) lexer && \
	$(RE2C) -W -Werror --no-generation-date --no-debug-info -o $@.new $(srcdir)/lexer/scanner.re && \
	mv $@.new $@

# Lemon works in a folder of its own: it writes its output even when the grammar has conflicts,
# and the header that it adds would hide parser/grammar.h.
parser/grammar.c: parser/grammar.lemon
	$(AM_V_GEN)$(MKDIR_P) $@.new && \
	$(LEMON) -q -l -d$@.new $(srcdir)/parser/grammar.lemon && \
	mv $@.new/grammar.c $@ && rm -r $@.new

# What is installed beside it

# The binary looks for the standard library beside itself first: see shell/library.c.
stdlibdir = $(pkgdatadir)/stdlib
AM_CPPFLAGS += -DSTDLIB_FOLDER='"$(stdlibdir)"'
dist_stdlib_DATA = \
	stdlib/grammar.dlp stdlib/graph.dlp stdlib/math.dlp stdlib/string.dlp \
	stdlib/templates.dlp

all-local:
	@test -d stdlib || { rm -f stdlib && ln -s "$(srcdir)/stdlib" stdlib; }

distclean-local:
	test ! -h stdlib || rm -f stdlib

dist_man_MANS = man/dlp.1 man/dlp-mpi.1 man/dlp.5 man/dlp-learn.7

bashcompletiondir = $(datadir)/bash-completion/completions
bashcompletion_DATA = contrib/dlp
CLEANFILES = contrib/dlp

# Bash looks a completion up by the name of the command.
contrib/dlp: contrib/dlp.bash
	$(AM_V_GEN)$(MKDIR_P) contrib && cat $(srcdir)/contrib/dlp.bash >$@

# The manual and the examples are installed as they lie, so that a new page needs no entry here.
DOCUMENTS = cd "$(srcdir)" && find docs examples -type f ! -name '.*'

install-data-local:
	@for file in $$($(DOCUMENTS)); do \
		target="$(DESTDIR)$(docdir)/$${file#docs/}"; \
		$(MKDIR_P) "$${target%/*}" && $(INSTALL_DATA) "$(srcdir)/$$file" "$$target" || exit 1; \
	done

uninstall-local:
	@for file in $$($(DOCUMENTS)); do rm -f "$(DESTDIR)$(docdir)/$${file#docs/}"; done

# Tests and benchmarks

# `make check TEST_RUNNER=:` only builds the tests.
TEST_RUNNER = python3 $(srcdir)/tests/run.py

check-local: $(bin_PROGRAMS) $(check_PROGRAMS)
	$(TEST_RUNNER) --build .

# Every fuzz target is in this library. tests/fuzz/run links one of them with libFuzzer.
check_LIBRARIES = tests/libfuzz.a
tests_libfuzz_a_SOURCES = \
	tests/fuzz/array.c tests/fuzz/data.c tests/fuzz/data.h tests/fuzz/delimited.c \
	tests/fuzz/encoding.c tests/fuzz/feed.c tests/fuzz/fuzz.c tests/fuzz/fuzz.h \
	tests/fuzz/image.c tests/fuzz/json.c tests/fuzz/lexer.c tests/fuzz/parser.c \
	tests/fuzz/rdf.c tests/fuzz/safetensors.c

EXTRA_PROGRAMS = tests/fuzz/fuzzer bench/vm
tests_fuzz_fuzzer_SOURCES = tests/fuzz/libfuzzer.c
tests_fuzz_fuzzer_CPPFLAGS = $(AM_CPPFLAGS) -DFUZZ_TARGET=$(FUZZ_TARGET)
tests_fuzz_fuzzer_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_fuzzer_LDADD = tests/libfuzz.a $(LDADD)
bench_vm_SOURCES = bench/vm.c bench/vm_scalar.c

if HAVE_CMOCKA
check_LIBRARIES += tests/libsupport.a tests/libnaive.a
tests_libsupport_a_SOURCES = tests/unit/support.c tests/unit/support.h
tests_libnaive_a_SOURCES = \
	tests/unit/naive.c tests/unit/naive.h tests/unit/random_program.c \
	tests/unit/random_program.h

check_PROGRAMS = \
	tests/unit/test_bulk tests/unit/test_clause tests/unit/test_data_fuzz tests/unit/test_engine \
	tests/unit/test_engine_random tests/unit/test_exhaustion tests/unit/test_lifted \
	tests/unit/test_network tests/unit/test_neural_lp tests/unit/test_probability \
	tests/unit/test_program tests/unit/test_ranking tests/unit/test_reader \
	tests/unit/test_semantics tests/unit/test_syntax_fuzz tests/unit/test_table \
	tests/unit/test_tensor_fuzz tests/unit/test_vm

TEST_LIBS = tests/libsupport.a $(LDADD) $(CMOCKA_LIBS)
tests_unit_test_bulk_LDADD = $(TEST_LIBS)
tests_unit_test_clause_LDADD = $(TEST_LIBS)
tests_unit_test_data_fuzz_LDADD = tests/libfuzz.a $(TEST_LIBS)
tests_unit_test_engine_LDADD = tests/libnaive.a $(TEST_LIBS)
tests_unit_test_engine_random_LDADD = tests/libnaive.a $(TEST_LIBS)
tests_unit_test_exhaustion_LDADD = libshell.a $(TEST_LIBS)
tests_unit_test_lifted_LDADD = $(TEST_LIBS)
tests_unit_test_network_LDADD = $(TEST_LIBS)
tests_unit_test_neural_lp_LDADD = $(TEST_LIBS)
tests_unit_test_probability_LDADD = $(TEST_LIBS)
tests_unit_test_program_LDADD = $(TEST_LIBS)
tests_unit_test_ranking_LDADD = $(TEST_LIBS)
tests_unit_test_reader_LDADD = $(TEST_LIBS)
tests_unit_test_semantics_LDADD = $(TEST_LIBS)
tests_unit_test_syntax_fuzz_LDADD = tests/libfuzz.a $(TEST_LIBS)
tests_unit_test_table_LDADD = $(TEST_LIBS)
tests_unit_test_tensor_fuzz_LDADD = tests/libfuzz.a $(TEST_LIBS)
tests_unit_test_vm_LDADD = $(TEST_LIBS)
endif

# The tarball

EXTRA_DIST += \
	.ci .clang-format .clang-tidy .flake8 bench/clutrr.py bench/completion.py \
	bench/digits.py bench/faithful.py bench/harness.py bench/induction.py bench/methods.py \
	bench/models.py bench/planted.py bench/popper.py bench/recovery.py bench/templates.py \
	bench/workloads.py contrib/dlp.bash debian/changelog debian/control debian/copyright \
	debian/dlp-mpi.install debian/dlp.install debian/rules debian/source docs editors \
	examples quickstart tests/cli tests/fuzz/run tests/run.py tests/scripts

dist-hook:
	find "$(distdir)" -type d -exec chmod u+w {} +
	find "$(distdir)" \( -name __pycache__ -o -name .mypy_cache \) -prune -exec rm -rf {} +
