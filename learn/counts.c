#include "learn/counts.h"

#include "eval/matrix/rewrite.h"
#include "eval/score.h"
#include "learn/metrics.h"
#include "parser/clause.h"

Counter counter_new(Task *task, const Target *target, const Clauses *rules, Arena *arena)
{
    Program *fork = program_fork(task->program, arena);
    Counter counter = {target, arena, NULL, blanks_of(arena, target), NO_PREDICATE};
    for (size_t i = 0; i < rules->count; i++)
        program_append_rule(fork, rules->items[i]);
    if (target->negatives != NEGATIVES_RIVALS) {
        counter.examples = program_scratch(fork, target->arity);
        for (Label label = 0; label < LABEL_COUNT; label++)
            program_add_facts(fork, counter.examples, &target->train[label].rows);
    }
    counter.engine = engine_fork(task->engine, fork, arena);
    return counter;
}

bool count_rule(Counter *counter, const Clause *rule, bool distinct, Counts *out)
{
    const Target *target = counter->target;
    Arena *scratch = arena_new(counter->arena);
    Clause *question =
        distinct ? with_distinct_variables(scratch, rule) : clause_copy(scratch, rule);
    question->kind = CLAUSE_QUESTION;
    question->head.predicate = counter->examples;
    if (counter->examples != NO_PREDICATE)
        clause_add_literal(scratch, question, literal_of_atom(question->head, false));
    question->head.predicate = NO_PREDICATE;
    Rows rows;
    if (!score_violations(counter->engine, question, scratch, &rows))
        return false;
    *out = (Counts){0};
    for (size_t i = 0; i < rows.count; i++) {
        out->right += row_set_find(&target->train[LABEL_POSITIVE], rows_at(&rows, i)) != NONE;
        out->wrong += target_rejects(target, &counter->blanks, rows_at(&rows, i));
    }
    arena_free(scratch);
    return true;
}

bool count_target(Counter *counter, Counts *out)
{
    const Target *target = counter->target;
    Atom atom = atom_general(counter->arena, target->predicate, target->arity);
    Clause *identity = clause_new(counter->arena, atom, target->arity);
    clause_add_literal(counter->arena, identity, literal_of_atom(atom, false));
    return count_rule(counter, identity, false, out);
}

bool list_mistakes(Engine *engine, const Target *target, Arena *scratch, Model *model)
{
    for (Label label = 0; label < LABEL_COUNT; label++) {
        const Rows *rows = &target->train[label].rows;
        double *scores = RAW_ARRAY(scratch, double, rows->count);
        if (rows->count > 0 && !score_atoms(engine, target->predicate, rows, scores))
            return false;
        for (size_t i = 0; i < rows->count; i++) {
            double least = target->negatives == NEGATIVES_RIVALS ? 0 : PREDICTED_ABOVE;
            if ((scores[i] > least) != (label == LABEL_POSITIVE))
                model_add_mistake(model, target->predicate, rows_at(rows, i), target->arity, label);
        }
    }
    return true;
}
