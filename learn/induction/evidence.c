#include "learn/induction/evidence.h"

#include <string.h>

/* An example's bindings are cut off at the first, and a sample ends early at the second. */
enum { MOST_BINDINGS = 400, MEAN_BINDINGS = 40 };

static const Argument *first_binding(const Witnesses *witnesses, size_t index)
{
    return rows_at(&witnesses->bindings, index > 0 ? witnesses->ends.items[index - 1] : 0);
}

static const Argument *end_of_bindings(const Witnesses *witnesses, size_t index)
{
    return rows_at(&witnesses->bindings, witnesses->ends.items[index]);
}

static bool among(const uint32_t *items, size_t from, size_t to, uint32_t item)
{
    while (to-- > from)
        if (items[to] == item)
            return true;
    return false;
}

static void list_values(Arena *arena, Witnesses *witnesses, uint32_t variable)
{
    Sparse *values = &witnesses->values[variable];
    vec_reserve(arena, &values->ends, witnesses->examples.count);
    for (size_t i = 0; i < witnesses->examples.count; i++) {
        size_t start = values->columns.count;
        const Argument *end = end_of_bindings(witnesses, i);
        for (const Argument *binding = first_binding(witnesses, i); binding < end;
             binding += witnesses->bindings.arity)
            if (!among(values->columns.items, start, values->columns.count, binding[variable]))
                sparse_add(arena, values, binding[variable]);
        sparse_end_row(arena, values);
    }
}

static void gather(Prover *prover, const Bits *open, size_t begin, size_t end, size_t sample,
                   Arena *arena, Witnesses *out)
{
    out->bindings.arity = MAX(prover->sketch->variable_count, 1);
    size_t total = 0;
    for (size_t i = bits_next(open, begin, end); i < end; i = bits_next(open, i + 1, end)) {
        total++;
        size_t before = out->bindings.count;
        if (out->examples.count == sample || before > MEAN_BINDINGS * sample)
            continue;
        prover_matches(prover, i, MOST_BINDINGS, arena, &out->bindings);
        if (out->bindings.count > before) {
            vec_push(arena, &out->examples, (uint32_t)i);
            vec_push(arena, &out->ends, (uint32_t)out->bindings.count);
        }
    }
    out->weight = (double)total / (double)MAX(out->examples.count, 1);
    for (uint32_t variable = 0; variable < prover->sketch->variable_count; variable++)
        list_values(arena, out, variable);
    prover->problem->work += total / 4 + out->bindings.count * out->bindings.arity;
}

Evidence *evidence_gather(Problem *problem, const Conjecture *conjecture, const Bits *covered,
                          size_t sample, Arena *arena)
{
    Evidence *evidence = NEW(arena, Evidence);
    evidence->problem = problem;
    evidence->sketch = &conjecture->sketch;
    Bits *open = problem_new_set(problem, arena);
    for (size_t i = 0; i < problem->words; i++)
        open[i] = conjecture->cover[i] & ~covered[i];
    Prover prover;
    prover_start(&prover, problem, evidence->sketch);
    size_t border = problem->positive_count;
    gather(&prover, open, 0, border, sample, arena, &evidence->of[LABEL_POSITIVE]);
    gather(&prover, open, border, problem_size(problem), 2 * sample, arena,
           &evidence->of[LABEL_NEGATIVE]);
    return evidence;
}

static bool always_equal(const Witnesses *witnesses, uint32_t a, uint32_t b)
{
    for (size_t i = 0; i < witnesses->bindings.count; i++)
        if (rows_at(&witnesses->bindings, i)[a] != rows_at(&witnesses->bindings, i)[b])
            return false;
    return true;
}

bool evidence_is_redundant(const Evidence *evidence)
{
    const Sketch *sketch = evidence->sketch;
    for (uint32_t b = bits_in_word(goal_variables(&sketch->head)); b < sketch->variable_count; b++)
        for (uint32_t a = 0; a < b; a++)
            if (always_equal(&evidence->of[LABEL_POSITIVE], a, b) &&
                always_equal(&evidence->of[LABEL_NEGATIVE], a, b))
                return true;
    return false;
}

/* For a goal whose only variable outside the head is `variable`. */
static bool holds_for_a_value(Problem *problem, const Witnesses *witnesses, size_t index,
                              const Trial *trial, uint32_t variable)
{
    Argument binding[MOST_VARIABLES];
    if (trial->probe.key_count != 1)
        memcpy(binding, first_binding(witnesses, index),
               witnesses->bindings.arity * sizeof(Argument));
    SparseRow values = sparse_row(&witnesses->values[variable], index);
    for (uint32_t i = 0; i < values.count; i++) {
        binding[variable] = values.columns[i];
        problem->work++;
        if (trial_holds(problem, trial, binding, witnesses->examples.items[index]))
            return true;
    }
    return false;
}

static bool holds_for_a_binding(Problem *problem, const Witnesses *witnesses, size_t index,
                                const Trial *trial, bool first_only)
{
    const Argument *binding = first_binding(witnesses, index);
    const Argument *end = first_only ? binding + 1 : end_of_bindings(witnesses, index);
    for (; binding < end; binding += witnesses->bindings.arity) {
        problem->work++;
        if (trial_holds(problem, trial, binding, witnesses->examples.items[index]))
            return true;
    }
    return false;
}

double evidence_count(const Evidence *evidence, Label label, const Subgoal *goal)
{
    Problem *problem = evidence->problem;
    const Witnesses *witnesses = &evidence->of[label];
    Variables bound = (Variables)(((uint64_t)1 << evidence->sketch->variable_count) - 1);
    Variables varying = goal_variables(goal) & bound & ~goal_variables(&evidence->sketch->head);
    Trial trial = trial_new(problem, goal, bound);
    size_t count = 0;
    problem->work += 10;
    if (bits_in_word(varying) == 1)
        for (size_t i = 0; i < witnesses->examples.count; i++)
            count += holds_for_a_value(problem, witnesses, i, &trial, __builtin_ctz(varying));
    else
        for (size_t i = 0; i < witnesses->examples.count; i++)
            count += holds_for_a_binding(problem, witnesses, i, &trial, varying == 0);
    return witnesses->weight * (double)count;
}
