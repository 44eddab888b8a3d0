/* What the unit tests share: a context, a program and an engine, with the reports kept to look at.
 */
#ifndef DLP_TESTS_SUPPORT_H
#define DLP_TESTS_SUPPORT_H

#include "eval/datalog/engine.h"
#include "parser/reader.h"

/* cmocka.h needs these before it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

typedef struct Fixture {
    Context *context;
    Arena *arena;
    Program *program;
    Engine *engine;
    char reports[8192]; /* every message so far but progress, a line each */
} Fixture;

Fixture *fixture_new(unsigned threads);
void fixture_free(Fixture *fixture);

/* For cmocka: the test's state is a Fixture with two threads. */
int fixture_set_up(void **state);
int fixture_tear_down(void **state);
#define FIXTURE_TEST(test) cmocka_unit_test_setup_teardown(test, fixture_set_up, fixture_tear_down)

/* These fail the test on a text that does not read. */
Statement fixture_statement(Fixture *fixture, const char *text);
/* Adds clauses, choices and semantics to the program. */
void fixture_add(Fixture *fixture, const char *text);
Predicate fixture_predicate(Fixture *fixture, const char *name, uint32_t arity);

#endif
