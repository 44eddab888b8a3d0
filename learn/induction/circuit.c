#include "learn/induction/circuit.h"

#include "learn/induction/cover.h"

/* The answers to one call of a perceptron. */
struct Table {
    Rows rows;
    Slot *slots;
};

/* A call under way. Each match adds the product of two slots to an answer. */
typedef struct Call {
    Circuit *circuit;
    Arena *arena;
    RowSet answers;
    Indices answer_of;
    Slots factors; /* two for each match */
} Call;

/* The product of the factors so far, of which all but the last are multiplied only once a match
 * needs it: most partial matches lead nowhere. */
typedef struct Product {
    struct Product *before;
    Slot factor, whole;
} Product;

typedef struct Match {
    Call *call;
    const Way *way;
    Argument binding[MOST_VARIABLES];
} Match;

static const Table *table_of(Circuit *circuit, uint32_t index, const Argument *pattern);
static void match_rest(Match *match, uint32_t placed, Variables bound, Product *product);

Circuit *circuit_new(Arena *arena, Problem *problem, const Stack *stack, size_t most_effort)
{
    Circuit *circuit = NEW(arena, Circuit);
    *circuit = (Circuit){.problem = problem,
                         .stack = stack,
                         .arena = arena,
                         .code = code_new(arena),
                         .attention = RAW_ARRAY(arena, Slot, stack->way_count),
                         .most_effort = most_effort};
    circuit->logits = code_inputs(circuit->code, stack->way_count);
    circuit->power = code_inputs(circuit->code, 1);
    Slot *logits = RAW_ARRAY(arena, Slot, stack->way_count);
    for (uint32_t i = 0; i < stack->way_count; i++)
        logits[i] = circuit->logits + i;
    for (size_t i = 0; i < stack->perceptrons.count; i++) {
        const Perceptron *perceptron = &stack->perceptrons.items[i];
        if (perceptron->ways.count > 0)
            code_softmax(circuit->code, logits + perceptron->first, perceptron->ways.count,
                         circuit->power, circuit->attention + perceptron->first);
    }
    return circuit;
}

static Slot multiply_out(Code *code, Product *product)
{
    if (!product)
        return SLOT_ONE;
    if (product->whole == NONE)
        product->whole =
            code_binary(code, OP_PRODUCT, multiply_out(code, product->before), product->factor);
    return product->whole;
}

/* The goal's arguments under a binding, with ANY for those that are open. */
static void instantiate(const Subgoal *goal, const Argument *binding, Variables bound,
                        Argument *row)
{
    for (uint32_t i = 0; i < goal->arity; i++)
        row[i] =
            argument_mask(goal->args[i]) & ~bound ? ANY : argument_value(goal->args[i], binding);
}

static void record(Match *match, Variables bound, Product *product)
{
    Call *call = match->call;
    const Subgoal *head = &match->way->production->sketch.head;
    if (goal_variables(head) & ~bound)
        return;
    Argument row[MOST_ARGUMENTS];
    instantiate(head, match->binding, bound, row);
    vec_push(call->arena, &call->answer_of, row_set_add(call->arena, &call->answers, row));
    vec_push(call->arena, &call->factors, multiply_out(call->circuit->code, product->before));
    vec_push(call->arena, &call->factors, product->factor);
    call->circuit->effort++;
}

/* A test if there is one, else the first goal with most of its arguments bound. NONE if only tests
 * are left that nothing binds. */
static uint32_t next_goal(const Sketch *sketch, uint32_t placed, Variables bound)
{
    uint32_t best = NONE, most = 0;
    for (uint32_t i = 0; i < sketch->count; i++) {
        Variables variables = goal_variables(&sketch->goals[i]);
        if (placed >> i & 1)
            continue;
        if ((variables & ~bound) == 0)
            return i;
        uint32_t known = 1 + bits_in_word(variables & bound);
        if (sketch->goals[i].kind == GOAL_ATOM && known > most) {
            best = i;
            most = known;
        }
    }
    return best;
}

static void match_gap(Match *match, uint32_t index, uint32_t placed, Variables bound,
                      Product *product)
{
    Circuit *circuit = match->call->circuit;
    const Production *production = match->way->production;
    const Subgoal *goal = &production->sketch.goals[index];
    Argument pattern[MOST_ARGUMENTS];
    instantiate(goal, match->binding, bound, pattern);
    const Table *table =
        table_of(circuit, match->way->children[production->gap_of[index]], pattern);
    if (goal->kind == GOAL_NEGATED) {
        Slot any = code_emit(circuit->code, OP_SUM, table->slots, table->rows.count);
        match_rest(match, placed, bound,
                   &(Product){product, code_unary(circuit->code, OP_NOT, any), NONE});
        return;
    }
    for (size_t i = 0; i < table->rows.count; i++)
        if (goal_unify(goal, ~bound, rows_at(&table->rows, i), match->binding))
            match_rest(match, placed, bound | goal_variables(goal),
                       &(Product){product, table->slots[i], NONE});
}

static void match_fixed(Match *match, const Subgoal *goal, uint32_t placed, Variables bound,
                        Product *product)
{
    const Problem *problem = match->call->circuit->problem;
    Trial trial = trial_new(problem, goal, bound);
    if ((goal_variables(goal) & ~bound) == 0) {
        if (trial_holds(problem, &trial, match->binding, NONE))
            match_rest(match, placed, bound, product);
        return;
    }
    SparseRow rows = probe_rows(&trial.probe, match->binding);
    for (uint32_t i = 0; i < rows.count; i++)
        if (goal_unify(goal, ~bound, rows_at(trial.probe.rows, rows.columns[i]), match->binding))
            match_rest(match, placed, bound | goal_variables(goal), product);
}

static void match_rest(Match *match, uint32_t placed, Variables bound, Product *product)
{
    Circuit *circuit = match->call->circuit;
    const Production *production = match->way->production;
    if (circuit->effort > circuit->most_effort)
        return;
    if (bits_in_word(placed) == production->sketch.count) {
        record(match, bound, product);
        return;
    }
    uint32_t next = next_goal(&production->sketch, placed, bound);
    if (next != NONE && production->gap_of[next] != NONE)
        match_gap(match, next, placed | 1U << next, bound, product);
    else if (next != NONE)
        match_fixed(match, &production->sketch.goals[next], placed | 1U << next, bound, product);
}

static void match_way(Call *call, const Way *way, Slot attention, const Argument *pattern)
{
    Match match;
    match.call = call;
    match.way = way;
    const Subgoal *head = &way->production->sketch.head;
    Variables bound = 0;
    for (uint32_t i = 0; i < head->arity; i++) {
        Variables variable = argument_mask(head->args[i]);
        if (pattern[i] == ANY)
            continue;
        if (variable & ~bound)
            match.binding[head->args[i]] = pattern[i];
        else if (argument_value(head->args[i], match.binding) != pattern[i])
            return;
        bound |= variable;
    }
    match_rest(&match, 0, bound, &(Product){NULL, attention, attention});
}

static const Table *sum_matches(const Call *call)
{
    Circuit *circuit = call->circuit;
    const Rows *answers = &call->answers.rows;
    Table *table = NEW(circuit->arena, Table);
    table->rows = *answers;
    table->rows.cells =
        COPY_ARRAY(circuit->arena, Argument, answers->cells, answers->count * answers->arity);
    table->slots = RAW_ARRAY(circuit->arena, Slot, answers->count);
    Sparse groups =
        sparse_group(call->arena, call->answer_of.items, call->answer_of.count, answers->count);
    Slot *operands = RAW_ARRAY(call->arena, Slot, call->factors.count);
    for (size_t i = 0; i < answers->count; i++) {
        SparseRow matches = sparse_row(&groups, i);
        for (size_t j = 0; j < 2 * (size_t)matches.count; j++)
            operands[j] = call->factors.items[2 * (size_t)matches.columns[j / 2] + j % 2];
        table->slots[i] = code_emit(circuit->code, OP_DOT, operands, 2 * (size_t)matches.count);
    }
    return table;
}

static const Table *table_of(Circuit *circuit, uint32_t index, const Argument *pattern)
{
    const Perceptron *perceptron = &circuit->stack->perceptrons.items[index];
    uint64_t key = hash_combine(perceptron->arity, index);
    for (uint32_t i = 0; i < perceptron->arity; i++)
        key = hash_combine(key, pattern[i]);
    uint32_t place = map_get(&circuit->calls, key);
    if (place != NONE)
        return circuit->tables.items[place];
    Call call = {
        .circuit = circuit, .arena = circuit->arena, .answers.rows.arity = perceptron->arity};
    for (size_t i = 0; i < perceptron->ways.count; i++)
        match_way(&call, &perceptron->ways.items[i], circuit->attention[perceptron->first + i],
                  pattern);
    circuit->effort += 1 + perceptron->ways.count / 8;
    vec_push(circuit->arena, &circuit->tables, sum_matches(&call));
    *map_at(circuit->arena, &circuit->calls, key) = (uint32_t)circuit->tables.count - 1;
    return vec_last(&circuit->tables);
}

Slot circuit_atom(Circuit *circuit, const Argument *row)
{
    const Table *table = table_of(circuit, (uint32_t)circuit->stack->perceptrons.count - 1, row);
    if (circuit->effort > circuit->most_effort)
        return NONE;
    return table->rows.count > 0 ? table->slots[0] : SLOT_ZERO;
}
