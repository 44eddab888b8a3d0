/* Atoms are emitted in the order of their components, a cycle as a loop. The score of an atom is
 * built in three stages: each body, the matches of each clause, and the clauses together. */
#include "eval/matrix/lower.h"

#include "eval/matrix/outputs.h"
#include "eval/matrix/probability.h"
#include "parser/clause.h"

#include <assert.h>

struct Lowering {
    Arena *arena;
    const Ground *ground;
    Code *code;
    LowerOptions options;
    Slot *atoms, *negations; /* NONE until they are emitted */
    Map weights;             /* from the address of a clause */
    Probability *probability;
    const float *outputs; /* of the networks, once they are needed */
    bool failed;
    /* A stack of operands: each stage pushes its own, and pops them into an instruction. */
    Slots stack;
};

static void push(Lowering *lowering, Slot slot)
{
    vec_push(lowering->arena, &lowering->stack, slot);
}

static Slot pop_into(Lowering *lowering, Op op, size_t base)
{
    size_t count = lowering->stack.count - base;
    lowering->stack.count = base;
    return code_emit(lowering->code, op, lowering->stack.items + base, count);
}

static Slot weight_slot(void *data, const Clause *clause)
{
    Lowering *lowering = data;
    const Leaves *leaves = &lowering->options.leaves;
    if (!clause || clause->weight.kind == WEIGHT_NONE)
        return SLOT_ONE;
    Slot *slot = map_at(lowering->arena, &lowering->weights, (uintptr_t)clause);
    if (*slot == NONE && leaves->weight)
        *slot = leaves->weight(leaves->data, clause);
    if (*slot == NONE)
        *slot = code_constant(lowering->code, clause->weight.value);
    return *slot;
}

static Slot leaf_slot(void *data, uint32_t atom)
{
    return ((const Lowering *)data)->atoms[atom];
}

static Probability *diagrams(Lowering *lowering)
{
    if (!lowering->probability)
        lowering->probability = probability_new(lowering->arena, lowering->ground, lowering->code,
                                                (Leaves){lowering, weight_slot, leaf_slot});
    return lowering->probability;
}

/* An atom that has no slot yet is one that only a diagram can score. */
static Slot atom_slot(Lowering *lowering, uint32_t atom)
{
    if (lowering->atoms[atom] != NONE || lowering->failed)
        return lowering->failed ? SLOT_ZERO : lowering->atoms[atom];
    Slot slot = probability_lower(diagrams(lowering), atom);
    lowering->failed |= slot == NONE;
    return lowering->atoms[atom] = lowering->failed ? SLOT_ZERO : slot;
}

/* Negation is stratified, so a negated atom is never part of the loop being emitted. */
static Slot literal_slot(Lowering *lowering, GroundLiteral literal)
{
    uint32_t atom = ground_literal_atom(literal);
    if (!ground_literal_negated(literal))
        return atom_slot(lowering, atom);
    if (lowering->negations[atom] == NONE)
        lowering->negations[atom] = code_unary(lowering->code, OP_NOT, atom_slot(lowering, atom));
    return lowering->negations[atom];
}

static void push_literals(Lowering *lowering, SparseRow literals)
{
    for (uint32_t i = 0; i < literals.count; i++) {
        Slot slot = literal_slot(lowering, literals.columns[i]);
        push(lowering, slot);
    }
}

static void push_by_source(Lowering *lowering, SparseRow literals, bool neural)
{
    for (uint32_t i = 0; i < literals.count; i++) {
        uint32_t atom = ground_literal_atom(literals.columns[i]);
        if ((ground_neural(lowering->ground, atom) != NULL) == neural)
            push_literals(lowering, (SparseRow){&literals.columns[i], 1});
    }
}

/* Takemura and Inoue (2024), section 4.1.3: the outputs of networks enter as their product. */
static Slot lukasiewicz_body(Lowering *lowering, SparseRow literals)
{
    size_t base = lowering->stack.count;
    push_by_source(lowering, literals, true);
    Slot product = pop_into(lowering, OP_PRODUCT, base);
    if (product != SLOT_ONE)
        push(lowering, product);
    push_by_source(lowering, literals, false);
    return pop_into(lowering, lowering->stack.count > base + 1 ? OP_ALL : OP_PRODUCT, base);
}

static Slot leaky_clip(Lowering *lowering, Slot x)
{
    Code *code = lowering->code;
    Slot clipped = code_unary(code, OP_CLIP, x);
    if (lowering->options.leak == SLOT_ZERO)
        return clipped;
    Slot terms[] = {clipped, SLOT_ONE, code_binary(code, OP_SUBTRACT, x, clipped),
                    lowering->options.leak};
    return code_emit(code, OP_DOT, terms, COUNT_OF(terms));
}

/* Sen et al. (2022), equation 1. A literal that is certain holds, and takes nothing away. */
static Slot connective_body(Lowering *lowering, const Clause *clause, SparseRow literals)
{
    Code *code = lowering->code;
    const Connective *connective = clause->connective;
    const LowerOptions *options = &lowering->options;
    const Slot *learned =
        options->connective ? options->connective(options->leaves.data, clause) : NULL;
    size_t base = lowering->stack.count;
    for (uint32_t i = 0, next = 0; i < connective->count && next < literals.count; i++) {
        const Literal *literal = &clause->body.literals[i];
        if (!literal_has_atom(literal) ||
            !dependencies_scored(lowering->ground->dependencies, literal->atom.predicate))
            continue;
        Slot truth = literal_slot(lowering, literals.columns[next++]);
        Slot lack = code_binary(code, OP_SUBTRACT, SLOT_ONE, truth);
        push(lowering, lack);
        push(lowering, learned ? learned[1 + i] : code_constant(code, connective->weights[i]));
    }
    Slot lacking = pop_into(lowering, OP_DOT, base);
    Slot bias = learned ? learned[0] : code_constant(code, connective->bias);
    return leaky_clip(lowering, code_binary(code, OP_SUBTRACT, bias, lacking));
}

static Slot body_slot(Lowering *lowering, SemanticsKind kind, uint32_t rule)
{
    const Clause *clause = lowering->ground->rules.items[rule].clause;
    SparseRow literals = sparse_row(&lowering->ground->program_matrix, rule);
    if (clause && clause->connective)
        return connective_body(lowering, clause, literals);
    if (kind == SEMANTICS_LUKASIEWICZ && literals.count > 1)
        return lukasiewicz_body(lowering, literals);
    size_t base = lowering->stack.count;
    push_literals(lowering, literals);
    return pop_into(lowering, kind == SEMANTICS_MAX_MIN ? OP_MIN : OP_PRODUCT, base);
}

/* Combines instances of one clause, which all have equally many literals. */
static Slot matches_slot(Lowering *lowering, SemanticsKind kind, SparseRow rules)
{
    const Ground *ground = lowering->ground;
    const Clause *clause = ground->rules.items[rules.columns[0]].clause;
    bool adds = kind == SEMANTICS_SUM_PRODUCT || kind == SEMANTICS_LUKASIEWICZ;
    bool products = kind != SEMANTICS_MAX_MIN && kind != SEMANTICS_LUKASIEWICZ &&
                    !(clause && clause->connective);
    uint32_t width = sparse_row(&ground->program_matrix, rules.columns[0]).count;
    if (products && width == 0)
        return adds ? code_constant(lowering->code, rules.count) : SLOT_ONE;

    size_t base = lowering->stack.count;
    bool pairs = products && width == 2;
    for (uint32_t i = 0; i < rules.count; i++) {
        if (pairs) {
            push_literals(lowering, sparse_row(&ground->program_matrix, rules.columns[i]));
        } else {
            Slot body = body_slot(lowering, kind, rules.columns[i]);
            push(lowering, body);
        }
    }
    Op op = pairs ? (adds ? OP_DOT : OP_MAX_DOT) : (adds ? OP_SUM : OP_MAX);
    Slot total = pop_into(lowering, op, base);
    return kind == SEMANTICS_LUKASIEWICZ ? code_unary(lowering->code, OP_CLIP, total) : total;
}

/* Replaces each pair on the stack from `base` on by one slot. */
static void join_pairs(Lowering *lowering, Op op, size_t base)
{
    Slots *stack = &lowering->stack;
    size_t count = (stack->count - base) / 2;
    for (size_t i = 0; i < count; i++)
        stack->items[base + i] = code_emit(lowering->code, op, &stack->items[base + 2 * i], 2);
    stack->count = base + count;
}

static Slot bias_slot(Lowering *lowering, const Semantics *semantics)
{
    const LowerOptions *options = &lowering->options;
    Slot slot = options->bias ? options->bias(options->leaves.data, semantics) : NONE;
    return slot != NONE ? slot : code_constant(lowering->code, semantics->bias);
}

static Slot logistic_slot(Lowering *lowering, Slot bias, size_t base)
{
    Code *code = lowering->code;
    size_t end = lowering->stack.count;
    bool certain = false;
    for (size_t i = base + 1; i < end; i += 2) {
        Slot matches = lowering->stack.items[i];
        certain |= matches == SLOT_ONE;
        push(lowering, matches);
    }
    lowering->stack.count = certain ? end : lowering->stack.count;
    Slot reached = certain ? SLOT_ONE : pop_into(lowering, OP_NONZERO, end);
    Slot sum = code_binary(code, OP_SUM, pop_into(lowering, OP_DOT, base), bias);
    return code_binary(code, OP_PRODUCT, reached, code_unary(code, OP_SIGMOID, sum));
}

/* Combines the pairs of a weight and a clause's matches that are on the stack from `base` on. */
static Slot clauses_slot(Lowering *lowering, const Semantics *semantics, size_t base)
{
    Code *code = lowering->code;
    switch (semantics->kind) {
    case SEMANTICS_SUM_PRODUCT:
    case SEMANTICS_VOTE:
        return pop_into(lowering, OP_DOT, base);
    case SEMANTICS_LUKASIEWICZ:
        return code_unary(code, OP_CLIP, pop_into(lowering, OP_DOT, base));
    case SEMANTICS_LOGISTIC:
        return logistic_slot(lowering, bias_slot(lowering, semantics), base);
    case SEMANTICS_LNN: { /* 1 - clip(bias - sum), which is clip(1 - (bias - sum)) */
        Slot sum = pop_into(lowering, OP_DOT, base);
        Slot lacking = code_binary(code, OP_SUBTRACT, bias_slot(lowering, semantics), sum);
        return leaky_clip(lowering, code_binary(code, OP_SUBTRACT, SLOT_ONE, lacking));
    }
    case SEMANTICS_MAX_MIN:
        join_pairs(lowering, OP_MIN, base);
        return pop_into(lowering, OP_MAX, base);
    default:
        if (!lowering->options.explore)
            return pop_into(lowering, OP_MAX_DOT, base);
        join_pairs(lowering, OP_PRODUCT, base);
        return pop_into(lowering, OP_ANY, base);
    }
}

static bool is_fact(const Clause *clause)
{
    return !clause || clause_source(clause)->body.count == 0;
}

/* Under `logistic` and `lnn`, where rules pass through a squashing function, facts do not. NONE if
 * the atom is not stated, or its facts are combined with its rules. */
static Slot kept_score(Lowering *lowering, SemanticsKind kind, SparseRow rules)
{
    if (kind != SEMANTICS_LOGISTIC && kind != SEMANTICS_LNN)
        return NONE;
    for (uint32_t i = 0; i < rules.count; i++) {
        const Clause *clause = lowering->ground->rules.items[rules.columns[i]].clause;
        if (is_fact(clause))
            return weight_slot(lowering, clause);
    }
    return NONE;
}

static Slot emit_atom(Lowering *lowering, uint32_t atom)
{
    const Ground *ground = lowering->ground;
    const Semantics *semantics = ground_semantics(ground, atom);
    SparseRow rules = sparse_row(&ground->head_matrix, atom);
    Slot kept = rules.count > 0 ? kept_score(lowering, semantics->kind, rules) : SLOT_ZERO;
    if (kept != NONE)
        return kept;
    size_t base = lowering->stack.count;
    for (uint32_t first = 0, end; first < rules.count; first = end) {
        const Clause *clause = ground->rules.items[rules.columns[first]].clause;
        for (end = first + 1; end < rules.count; end++)
            if (ground->rules.items[rules.columns[end]].clause != clause)
                break;
        Slot weight = weight_slot(lowering, clause);
        Slot matches = matches_slot(lowering, semantics->kind,
                                    (SparseRow){rules.columns + first, end - first});
        push(lowering, weight);
        push(lowering, matches);
    }
    return clauses_slot(lowering, semantics, base);
}

static Location a_rule_of(const Ground *ground, uint32_t atom)
{
    SparseRow rules = sparse_row(&ground->head_matrix, atom);
    for (uint32_t i = 0; i < rules.count; i++)
        if (sparse_row(&ground->program_matrix, rules.columns[i]).count > 0)
            return ground->rules.items[rules.columns[i]].clause->where;
    return NOWHERE;
}

/* An atom that is read before it is emitted gets a carry; later readers see its new value. */
static void emit_cycle(Lowering *lowering, const Sparse *graph, const Components *components,
                       SparseRow members)
{
    Code *code = lowering->code;
    uint32_t component = components->of[members.columns[0]];
    code_begin_loop(code, a_rule_of(lowering->ground, members.columns[0]));
    for (uint32_t i = 0; i < members.count; i++) {
        uint32_t atom = members.columns[i];
        SparseRow uses = sparse_row(graph, atom);
        for (uint32_t j = 0; j < uses.count; j++)
            if (components->of[uses.columns[j]] == component &&
                lowering->atoms[uses.columns[j]] == NONE)
                lowering->atoms[uses.columns[j]] = code_carry(code);
        Slot carry = lowering->atoms[atom];
        lowering->atoms[atom] = emit_atom(lowering, atom);
        if (carry != NONE)
            code_close_carry(code, carry, lowering->atoms[atom]);
    }
    code_end_loop(code);
}

static Slot neural_slot(Lowering *lowering, uint32_t atom)
{
    const Leaves *leaves = &lowering->options.leaves;
    if (leaves->atom)
        return leaves->atom(leaves->data, atom);
    if (!lowering->outputs)
        lowering->outputs = network_outputs(lowering->arena, lowering->ground);
    lowering->failed |= !lowering->outputs;
    return lowering->outputs ? code_constant(lowering->code, lowering->outputs[atom]) : SLOT_ZERO;
}

static void emit_component(Lowering *lowering, const Sparse *graph, const Components *components,
                           uint32_t component)
{
    SparseRow members = sparse_row(&components->members, component);
    assert(members.columns);
    uint32_t atom = members.columns[members.count - 1];
    if (ground_neural(lowering->ground, atom))
        lowering->atoms[atom] = neural_slot(lowering, atom);
    else if (ground_semantics(lowering->ground, atom)->kind == SEMANTICS_PROBABILITY)
        return;
    else if (sparse_is_cycle(graph, components, component))
        emit_cycle(lowering, graph, components, members);
    else
        lowering->atoms[atom] = emit_atom(lowering, atom);
}

Lowering *lower_ground(Arena *arena, const Ground *ground, Code *code, const LowerOptions *options)
{
    Lowering *lowering = NEW(arena, Lowering);
    *lowering = (Lowering){.arena = arena, .ground = ground, .code = code, .options = *options};
    lowering->atoms = RAW_ARRAY(arena, Slot, ground->atoms.count);
    lowering->negations = RAW_ARRAY(arena, Slot, ground->atoms.count);
    for (size_t i = 0; i < ground->atoms.count; i++)
        lowering->atoms[i] = lowering->negations[i] = NONE;
    vec_reserve(arena, &lowering->stack, 64);

    Arena *scratch = arena_new(arena);
    Sparse graph = ground_graph(scratch, ground);
    Components components = sparse_components(scratch, &graph);
    for (uint32_t i = 0; i < sparse_row_count(&components.members) && !lowering->failed; i++)
        emit_component(lowering, &graph, &components, i);
    arena_free(scratch);
    return lowering->failed ? NULL : lowering;
}

static Slot unless_failed(const Lowering *lowering, Slot slot)
{
    return lowering->failed ? NONE : slot;
}

Slot lowered_atom(Lowering *lowering, uint32_t atom)
{
    return unless_failed(lowering, atom_slot(lowering, atom));
}

Slot lowered_constraint(Lowering *lowering, uint32_t constraint)
{
    SparseRow literals = sparse_row(&lowering->ground->constraint_matrix, constraint);
    for (uint32_t i = 0; i < literals.count && !lowering->failed; i++) {
        uint32_t atom = ground_literal_atom(literals.columns[i]);
        if (ground_semantics(lowering->ground, atom)->kind == SEMANTICS_PROBABILITY)
            return probability_lower_body(diagrams(lowering), literals);
    }
    push_literals(lowering, literals);
    return unless_failed(lowering, pop_into(lowering, OP_PRODUCT, 0));
}

Slot lowered_body(Lowering *lowering, uint32_t rule)
{
    const Ground *ground = lowering->ground;
    SemanticsKind kind = ground_semantics(ground, ground->rules.items[rule].head)->kind;
    if (kind == SEMANTICS_PROBABILITY && !lowering->failed)
        return probability_lower_body(diagrams(lowering),
                                      sparse_row(&ground->program_matrix, rule));
    return unless_failed(lowering, body_slot(lowering, kind, rule));
}
