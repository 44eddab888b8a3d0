#include "learn/induction/evidence.h"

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

/* One goal, tried on the examples of one label. */
typedef struct Count {
    const Problem *problem;
    const Witnesses *witnesses;
    Trial trial;
    Variables varying; /* its variables that the head does not fix */
    uint64_t probes;
} Count;

/* Where only one variable varies, its distinct values are fewer than the bindings. */
static bool holds_for_a_value(Count *count, size_t index)
{
    const Witnesses *witnesses = count->witnesses;
    const Probe *probe = &count->trial.probe;
    const Argument *first = first_binding(witnesses, index);
    Argument binding[MOST_VARIABLES];
    for (uint32_t i = 0; i < probe->key_count; i++)
        if (argument_is_variable(probe->key[i]))
            binding[probe->key[i]] = first[probe->key[i]];
    uint32_t variable = (uint32_t)__builtin_ctz(count->varying);
    SparseRow values = sparse_row(&witnesses->values[variable], index);
    for (uint32_t i = 0; i < values.count; i++) {
        binding[variable] = values.columns[i];
        count->probes++;
        if (trial_holds(count->problem, &count->trial, binding, witnesses->examples.items[index]))
            return true;
    }
    return false;
}

static bool holds_for_a_binding(Count *count, size_t index)
{
    const Witnesses *witnesses = count->witnesses;
    const Argument *binding = first_binding(witnesses, index);
    const Argument *end = count->varying ? end_of_bindings(witnesses, index) : binding + 1;
    for (; binding < end; binding += witnesses->bindings.arity) {
        count->probes++;
        if (trial_holds(count->problem, &count->trial, binding, witnesses->examples.items[index]))
            return true;
    }
    return false;
}

static Count count_new(const Evidence *evidence, Label label, const Subgoal *goal)
{
    Variables bound = (Variables)(((uint64_t)1 << evidence->sketch->variable_count) - 1);
    return (Count){evidence->problem, &evidence->of[label],
                   trial_new(evidence->problem, goal, bound),
                   goal_variables(goal) & bound & ~goal_variables(&evidence->sketch->head), 10};
}

double evidence_count(const Evidence *evidence, Label label, const Subgoal *goal, double least)
{
    Count count = count_new(evidence, label, goal);
    double weight = count.witnesses->weight;
    size_t total = count.witnesses->examples.count, possible = total;
    size_t fewest = weight > 0 ? (size_t)(least / weight) : 0;
    bool by_value = bits_in_word(count.varying) == 1 && !goal_is_comparison(goal) &&
                    count.witnesses->bindings.count > total;
    for (size_t i = 0; i < total && possible >= fewest; i++)
        possible -= !(by_value ? holds_for_a_value(&count, i) : holds_for_a_binding(&count, i));
    evidence->problem->work += count.probes;
    return weight * (double)possible;
}

bool evidence_ever(const Evidence *evidence, const Subgoal *goal)
{
    bool found = false;
    for (Label label = 0; !found && label < LABEL_COUNT; label++) {
        Count count = count_new(evidence, label, goal);
        for (size_t i = 0; !found && i < count.witnesses->examples.count; i++)
            found = holds_for_a_binding(&count, i);
        evidence->problem->work += count.probes;
    }
    return found;
}
