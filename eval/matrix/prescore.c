#include "eval/matrix/prescore.h"

#include "eval/matrix/lifted.h"
#include "parser/clause.h"

/* The question for the one argument that is not a constant; NULL if there is not just one. */
static Clause *question_for(Arena *arena, const Atom *atom)
{
    if (atom->arity != 2 ||
        (atom->args[0].kind == TERM_CONSTANT) == (atom->args[1].kind == TERM_CONSTANT))
        return NULL;
    Clause *question = clause_new(arena, atom_general(arena, NO_PREDICATE, 1), 1);
    Atom asked = atom_new(arena, atom->predicate, atom->args, 2);
    asked.args[asked.args[0].kind == TERM_CONSTANT] = term_variable(0);
    question->where = atom->where;
    clause_add_literal(arena, question, literal_of_atom(asked, false));
    return question;
}

static bool prescore_atom(Engine *engine, Program *fork, Atom *atom)
{
    Arena *arena = program_arena(fork);
    const Clause *question = question_for(arena, atom);
    if (!question || !lifted_answers(engine, question))
        return true;
    static const Semantics as_stated = {.kind = SEMANTICS_MAX_PRODUCT};
    Rows rows = {.arity = 1};
    double *scores;
    if (!lifted_question(engine, question, arena, &rows, &scores))
        return false;
    atom->predicate = program_scratch(fork, 2);
    program_set_semantics(fork, atom->predicate, &as_stated);
    for (size_t i = 0; i < rows.count; i++) {
        Atom head = atom_new(arena, atom->predicate, atom->args, 2);
        head.args[head.args[0].kind == TERM_CONSTANT] = term_constant(rows.cells[i]);
        Clause *fact = clause_new(arena, head, 0);
        fact->weight = (Weight){WEIGHT_FIXED, scores[i]};
        program_append_rule(fork, fact);
    }
    return true;
}

bool prescore_lifted(Engine *engine, Program *fork, Clause *rule)
{
    for (uint32_t i = 0; i < rule->body.count; i++)
        if (literal_has_atom(&rule->body.literals[i]) &&
            !prescore_atom(engine, fork, &rule->body.literals[i].atom))
            return false;
    return true;
}
