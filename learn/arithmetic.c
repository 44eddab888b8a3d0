#include "learn/arithmetic.h"

#include "eval/datalog/function.h"
#include "eval/score.h"
#include "parser/clause.h"

typedef struct Operands {
    const Program *program;
    bool *marks; /* for each variable, whether it must be a number */
} Operands;

static void mark_operands(void *data, Term *term)
{
    Operands *operands = data;
    const Function *function =
        term->kind == TERM_CALL ? function_find(operands->program, term) : NULL;
    bool numeric = term->kind == TERM_OPERATION || (function && function->numeric);
    for (uint32_t i = 0; numeric && i < term->count; i++)
        term_mark_variable(operands->marks, &term->args[i]);
}

static bool has_symbol(const Symbols *symbols, const Rows *rows, uint32_t column)
{
    for (size_t i = 0; i < rows->count; i++)
        if (value_kind(symbols, rows_at(rows, i)[column]) == VALUE_SYMBOL)
            return true;
    return false;
}

static bool gives_symbol(Task *task, Predicate predicate, uint32_t arity, uint32_t column,
                         Arena *arena)
{
    const Symbols *symbols = task->context->symbols;
    const Target *target = task_target(task, predicate);
    if (target && has_symbol(symbols, &target->train[LABEL_POSITIVE].rows, column))
        return true;
    Clause *all = clause_new(arena, atom_general(arena, NO_PREDICATE, arity), arity);
    clause_add_literal(arena, all, literal_of_atom(atom_general(arena, predicate, arity), false));
    Answers answers;
    return !score_question(task->engine, all, arena, &answers) ||
           has_symbol(symbols, &answers.rows, column);
}

/* Whether a variable of the head is only computed: no atom holds it, and nothing bounds it. */
static bool makes_values(const Clause *template, Arena *arena)
{
    bool *bounded = NEW_ARRAY(arena, bool, template->variable_count);
    for (uint32_t i = 0; i < template->body.count; i++) {
        const Literal *literal = &template->body.literals[i];
        if (literal->kind == LITERAL_ATOM ||
            (literal->kind == LITERAL_COMPARISON && literal->comparison != COMPARE_EQUAL &&
             literal->comparison != COMPARE_UNEQUAL))
            literal_visit_terms(literal, term_mark_variable, bounded);
    }
    for (uint32_t i = 0; i < template->head.arity; i++) {
        const Term *term = &template->head.args[i];
        if (term->kind == TERM_VARIABLE && !bounded[term->variable])
            return true;
    }
    return false;
}

bool arithmetic_admits(Task *task, const Clause *template, const Atom *atom, bool recursive,
                       Arena *arena)
{
    Arena *scratch = arena_new(arena);
    bool *operands = NEW_ARRAY(scratch, bool, template->variable_count);
    clause_visit_terms(template, mark_operands, &(Operands){task->program, operands});
    bool computes = false;
    for (uint32_t i = 0; i < template->variable_count; i++)
        computes |= operands[i];
    bool admitted = !(recursive && computes && makes_values(template, scratch));
    for (uint32_t i = 0; admitted && i < atom->arity; i++)
        if (atom->args[i].kind == TERM_VARIABLE && operands[atom->args[i].variable])
            admitted = !gives_symbol(task, atom->predicate, atom->arity, i, scratch);
    arena_free(scratch);
    return admitted;
}
