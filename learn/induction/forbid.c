#include "learn/induction/forbid.h"

#include "eval/score.h"
#include "parser/clause.h"

enum { MOST_ATOMS = 20000, MOST_PROOFS = 200, DEEPEST_PROOF = 64 };

typedef struct Blame {
    const Target *target;
    Sandbox box;
    const bool *depends; /* for each predicate, whether it depends on the target */
    Arena *arena;
    RowSet *out;
} Blame;

static void blame_atom(Blame *blame, const Value *row)
{
    if (!target_knows(blame->target, row))
        row_set_add(blame->arena, blame->out, row);
}

static void blame_proof(Blame *blame, const Proof *proof, uint32_t depth)
{
    if (!proof || depth > DEEPEST_PROOF || !blame->depends[proof->predicate])
        return;
    if (proof->predicate == blame->target->predicate)
        blame_atom(blame, proof->row);
    else if (proof->step_count > 0)
        for (uint32_t i = 0; i < proof->steps[0].rule->body.count; i++)
            blame_proof(blame, proof->steps[0].premises[i], depth + 1);
}

/* Asks for the rows that one atom of a constraint takes in its violations. */
static bool blame_literal(Blame *blame, const Clause *constraint, const Atom *atom)
{
    Arena *scratch = blame->box.arena;
    Clause question = *constraint;
    question.head = atom_new(scratch, NO_PREDICATE, atom->args, atom->arity);
    Rows rows = {0};
    if (!score_violations(blame->box.engine, &question, scratch, &rows))
        return false;
    bool direct = atom->predicate == blame->target->predicate;
    for (size_t i = 0; i < MIN(rows.count, direct ? MOST_ATOMS : MOST_PROOFS); i++) {
        const Proof *proof = NULL;
        if (direct)
            blame_atom(blame, rows_at(&rows, i));
        else if (!engine_why(blame->box.engine, atom->predicate, rows_at(&rows, i), scratch,
                             &proof))
            return false;
        blame_proof(blame, proof, 0);
    }
    return true;
}

static bool blame_constraint(Blame *blame, const Clause *constraint)
{
    for (uint32_t i = 0; i < constraint->body.count; i++) {
        const Literal *literal = &constraint->body.literals[i];
        if (literal->kind == LITERAL_ATOM && blame->depends[literal->atom.predicate] &&
            !blame_literal(blame, constraint, &literal->atom))
            return false;
    }
    return true;
}

bool find_forbidden(const Problem *problem, const Theory *theory, Arena *arena, RowSet *out)
{
    const Clauses *constraints = &program_globals(problem->task->program)->constraints;
    if (constraints->count == 0 || theory->count == 0)
        return true;
    Blame blame = {problem->target, theory_sandbox(problem, theory), NULL, arena, out};
    Arena *scratch = blame.box.arena;
    bool *depends = NEW_ARRAY(scratch, bool, predicate_count(problem->task->context->symbols));
    depends[problem->target->predicate] = true;
    sparse_reach(scratch, &engine_dependencies(blame.box.engine)->users, depends);
    blame.depends = depends;
    bool ok = true;
    for (size_t i = 0; ok && i < constraints->count; i++)
        ok = blame_constraint(&blame, clause_flatten(scratch, constraints->items[i]));
    arena_free(scratch);
    return ok;
}
