#include "shell/clauses.h"

#include "eval/datalog/foreign.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "parser/words.h"
#include "shell/question.h"
#include "shell/undefined.h"

/* Whether it stands for facts or examples by ranges or arithmetic: digit(0..9). */
static bool is_shorthand(const Clause *clause)
{
    return (clause->kind == CLAUSE_RULE || clause->kind == CLAUSE_EXAMPLE) &&
           clause->body.count == 0 && clause->hole_count == 0 && !clause->name &&
           !atom_to_row(&clause->head, NULL);
}

static void add_weighted_rows(Session *session, const Clause *clause, const Rows *rows)
{
    Clause *fact = clause_copy(session->scratch, clause);
    for (size_t i = 0; i < rows->count; i++) {
        for (uint32_t column = 0; column < rows->arity; column++)
            fact->head.args[column] = term_constant(rows_at(rows, i)[column]);
        program_add_clause(session->program, fact);
    }
}

/* The facts are stated one by one, so that each can be retracted. */
static bool add_shorthand(Session *session, const Clause *clause)
{
    Predicate predicate = clause->head.predicate;
    Rows rows;
    if (!engine_answer(session->engine, clause, session->scratch, &rows))
        return false;
    if (clause->kind == CLAUSE_EXAMPLE)
        program_add_examples(session->program, predicate, clause->split, clause->label, &rows);
    else if (clause->weight.kind == WEIGHT_NONE)
        program_add_facts(session->program, predicate, &rows);
    else
        add_weighted_rows(session, clause, &rows);
    return true;
}

static bool is_plain_fact(const Clause *clause)
{
    return clause->body.count == 0 && atom_to_row(&clause->head, NULL);
}

bool accepts_clauses(Session *session, Predicate predicate, Location where)
{
    if (predicate == NO_PREDICATE || !program_definition(session->program, predicate)->neural)
        return true;
    report_error(session->context, where, "%s is neural, so it takes no facts or rules",
                 predicate_label(session->scratch, session->context->symbols, predicate));
    return report_hint(session->context, "labels are examples: pos(...), or `load ... as train`");
}

bool run_clause(Session *session, const Statement *statement)
{
    const Clause *clause = statement->clause;
    if (clause->kind == CLAUSE_RULE &&
        !accepts_clauses(session, clause->head.predicate, clause->where))
        return false;
    if (!is_plain_fact(clause) && !engine_check_calls(session->engine, clause))
        return false;
    if (is_shorthand(clause) && !session->check_only)
        return add_shorthand(session, clause);
    program_add_clause(session->program, clause);
    return true;
}

bool run_choice(Session *session, const Statement *statement)
{
    for (uint32_t i = 0; i < statement->count; i++)
        if (!accepts_clauses(session, statement->clause[i].head.predicate, statement->where) ||
            !engine_check_calls(session->engine, &statement->clause[i]))
            return false;
    program_add_choice(session->program, statement->clause, statement->count);
    return true;
}

bool run_semantics(Session *session, const Statement *statement)
{
    program_add_semantics(session->program, statement->semantics);
    return true;
}

bool run_foreign(Session *session, const Statement *statement)
{
    return foreign_declare(session->program, statement->foreign);
}

static bool is_pattern(const Atom *atom)
{
    for (uint32_t i = 0; i < atom->arity; i++)
        if (!term_is_flat(&atom->args[i]))
            return false;
    return true;
}

/* With ranges or arithmetic in it, an atom stands for the stated facts that match it. */
static bool retract_matches(Session *session, const Clause *question, size_t *count)
{
    Arena *arena = session->scratch;
    const Clause *goal = instance_question(arena, question);
    const Atom *atom = &goal->body.literals[0].atom;
    Rows rows;
    if (!engine_answer(session->engine, goal, arena, &rows))
        return false;
    RowSet doomed = {.rows.arity = rows.arity};
    row_set_add_all(arena, &doomed, &rows);
    *count = program_retract_rows(session->program, atom->predicate, &doomed);
    return true;
}

static void note_nothing_retracted(Session *session, const Atom *pattern)
{
    const Definition *definition = program_definition(session->program, pattern->predicate);
    if (!definition->declared) {
        warn_if_undefined(session, pattern);
        return;
    }
    for (size_t i = 0; i < definition->rules.count; i++)
        if (definition->rules.items[i]->body.count > 0) {
            report_note(
                session->context, pattern->where,
                "no stated fact matches, and retract leaves what the rules of %s derive",
                predicate_label(session->scratch, session->context->symbols, pattern->predicate));
            return;
        }
}

static bool is_example(const Symbols *symbols, const Atom *atom)
{
    Value name = predicate_name(symbols, atom->predicate);
    return atom->arity == 1 && atom->args[0].kind == TERM_CALL &&
           words_find("pos neg", value_text(symbols, name), value_length(symbols, name)) >= 0;
}

bool run_retract(Session *session, const Statement *statement)
{
    const Atom *pattern = &statement->clause->body.literals[0].atom;
    size_t count = 0;
    if (is_example(session->context->symbols, pattern)) {
        report_error(session->context, pattern->where, "retract takes back facts, not examples");
        return report_hint(session->context, "at the prompt, :undo and :edit take back anything");
    }
    if (!engine_check_calls(session->engine, statement->clause))
        return false;
    if (is_pattern(pattern))
        count = program_retract(session->program, pattern);
    else if (!retract_matches(session, statement->clause, &count))
        return false;
    if (count == 0)
        note_nothing_retracted(session, pattern);
    return true;
}
