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

static Sparse instances_by_rule(Arena *arena, const Ground *ground, const Map *rules)
{
    uint32_t *owners = RAW_ARRAY(arena, uint32_t, ground->rules.count);
    for (size_t i = 0; i < ground->rules.count; i++) {
        const Clause *clause = ground->rules.items[i].clause;
        owners[i] = clause ? map_get(rules, (uintptr_t)clause_source(clause)) : NONE;
    }
    return sparse_group(arena, owners, ground->rules.count, rules->count);
}

Counts *sample_reach(Arena *arena, const Sample *sample, const Map *rules)
{
    const Ground *ground = sample->ground;
    Sparse uses = ground_graph(arena, ground),
           users = sparse_transpose(arena, &uses, ground->atoms.count);
    Sparse instances = instances_by_rule(arena, ground, rules);
    Counts *worth = NEW_ARRAY(arena, Counts, ground->atoms.count),
           *counts = NEW_ARRAY(arena, Counts, rules->count);
    for (size_t i = 0; i < sample->items.count; i++) {
        const Item *item = &sample->items.items[i];
        worth[item->atom] = (Counts){item->label == LABEL_POSITIVE, item->label == LABEL_NEGATIVE};
    }
    uint32_t *visited = NEW_ARRAY(arena, uint32_t, ground->atoms.count);
    Indices open = {0};
    for (uint32_t rule = 0; rule < rules->count; rule++) {
        SparseRow next = sparse_row(&instances, rule);
        for (uint32_t i = 0; i < next.count; i++)
            vec_push(arena, &open, ground->rules.items[next.columns[i]].head);
        while (open.count > 0) {
            uint32_t atom = open.items[--open.count];
            if (visited[atom] == rule + 1)
                continue;
            visited[atom] = rule + 1;
            counts[rule].right += worth[atom].right;
            counts[rule].wrong += worth[atom].wrong;
            next = sparse_row(&users, atom);
            for (uint32_t i = 0; i < next.count; i++)
                vec_push(arena, &open, next.columns[i]);
        }
    }
    return counts;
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
