#include "eval/matrix/chances.h"

#include "parser/clause.h"

#include <math.h>

/* Weights that add up to 1 but for this much leave no room for "none of these". */
#define ROUNDING 1e-12

enum { SHORT_RANGE = 16 };

typedef struct Census {
    const Ground *ground;
    Chances *chances;
    Arena *scratch;
    Indices owners;  /* for each alternative, its variable */
    Map paths;       /* a trie over sequences of words: from a place and a word to a place */
    Map variable_at; /* from the place of a choice's instance, or of a network's input */
    Map value_at;    /* from the place of an alternative */
} Census;

enum { PLACE_OF_CHOICES, PLACE_OF_NETWORKS, FIRST_FREE_PLACE };

static uint32_t follow(Census *census, uint32_t place, uint32_t word)
{
    uint32_t *next = map_at(census->scratch, &census->paths, pair_key(place, word));
    if (*next == NONE)
        *next = (uint32_t)census->paths.count + FIRST_FREE_PLACE;
    return *next;
}

static uint32_t add_variable(Census *census)
{
    vec_push(census->chances->arena, &census->chances->widths, 0);
    return (uint32_t)census->chances->widths.count - 1;
}

static uint32_t variable_at(Census *census, uint32_t place)
{
    uint32_t *variable = map_at(census->scratch, &census->variable_at, place);
    if (*variable == NONE)
        *variable = add_variable(census);
    return *variable;
}

static Outcome add_alternative(Census *census, uint32_t variable, Alternative alternative)
{
    Chances *chances = census->chances;
    vec_push(chances->arena, &chances->alternatives, alternative);
    vec_push(census->scratch, &census->owners, variable);
    return (Outcome){variable, chances->widths.items[variable]++};
}

static Outcome outcome_of_atom(Census *census, uint32_t atom)
{
    const Ground *ground = census->ground;
    Alternative alternative = {NULL, atom};
    if (ground_neural(ground, atom)) {
        uint32_t place = follow(census, PLACE_OF_NETWORKS, ground->atoms.items[atom].predicate);
        place = follow(census, place, ground_row(ground, atom)[0]);
        return add_alternative(census, variable_at(census, place), alternative);
    }
    if (ground_semantics(ground, atom)->kind != SEMANTICS_PROBABILITY)
        return add_alternative(census, add_variable(census), alternative);
    return (Outcome){NONE, 0};
}

/* Only the variables as written tell instances apart: a rewrite may add others to a single head. */
static Outcome outcome_of_choice(Census *census, const GroundRule *rule)
{
    const Clause *source = clause_source(rule->clause);
    const Value *bindings = ground_bindings(census->ground, rule);
    uint32_t place = follow(census, PLACE_OF_CHOICES, rule->clause->choice);
    uint32_t count = MIN(source->variable_count, rule->clause->variable_count);
    for (uint32_t i = 0; bindings && i < count; i++)
        place = follow(census, place, bindings[i]);
    uint32_t variable = variable_at(census, place);

    uint64_t identity = (uintptr_t)source;
    place = follow(census, follow(census, place, (uint32_t)(identity >> 32)), (uint32_t)identity);
    uint32_t *value = map_at(census->scratch, &census->value_at, place);
    if (*value == NONE)
        *value = add_alternative(census, variable, (Alternative){rule->clause, NONE}).value;
    return (Outcome){variable, *value};
}

static bool check_weight(Context *context, const Clause *clause)
{
    double weight = clause_weight(clause);
    if (clause->connective)
        return report_error(context, clause->where,
                            "weights inside a body need the semantics lnn, not probability");
    if (weight >= 0 && weight <= 1)
        return true;
    report_error(context, clause->where,
                 "under the semantics probability a weight lies between 0 and 1, but this is %g",
                 weight);
    return report_hint(context, "sum_product, vote and logistic take other weights");
}

static bool survey_rules(Census *census)
{
    const Ground *ground = census->ground;
    for (size_t i = 0; i < ground->rules.count; i++) {
        const GroundRule *rule = &ground->rules.items[i];
        Outcome *outcome = &census->chances->of_rule[i];
        *outcome = (Outcome){NONE, 0};
        if (!rule->clause || census->chances->of_atom[rule->head].variable != NONE)
            continue;
        if (!check_weight(program_context(ground->program), rule->clause))
            return false;
        if (rule->clause->choice)
            *outcome = outcome_of_choice(census, rule);
        else if (rule->clause->weight.kind != WEIGHT_NONE)
            *outcome =
                add_alternative(census, add_variable(census), (Alternative){rule->clause, NONE});
    }
    return true;
}

static bool is_exhaustive(const Chances *chances, const Ground *ground, SparseRow alternatives)
{
    double total = 0;
    for (uint32_t i = 0; i < alternatives.count; i++) {
        const Alternative *next = &chances->alternatives.items[alternatives.columns[i]];
        if (!next->clause) {
            const Neural *neural = ground_neural(ground, next->atom);
            return neural && neural->class_count == alternatives.count;
        }
        if (next->clause->weight.kind != WEIGHT_FIXED || !next->clause->choice)
            return false;
        total += next->clause->weight.value;
    }
    return fabs(total - 1) < ROUNDING;
}

static void add_remainders(Chances *chances, const Ground *ground)
{
    for (uint32_t variable = 0; variable < chances->widths.count; variable++)
        chances->widths.items[variable] +=
            !is_exhaustive(chances, ground, sparse_row(&chances->alternatives_of, variable));
}

Chances *chances_new(Arena *arena, const Ground *ground)
{
    Chances *chances = NEW(arena, Chances);
    chances->arena = arena;
    chances->of_atom = RAW_ARRAY(arena, Outcome, ground->atoms.count);
    chances->of_rule = RAW_ARRAY(arena, Outcome, ground->rules.count);

    Census census = {.ground = ground, .chances = chances, .scratch = arena_new(arena)};
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++)
        chances->of_atom[atom] = outcome_of_atom(&census, atom);
    bool valid = survey_rules(&census);
    if (valid) {
        chances->alternatives_of =
            sparse_group(arena, census.owners.items, census.owners.count, chances->widths.count);
        add_remainders(chances, ground);
    }
    arena_free(census.scratch);
    return valid ? chances : NULL;
}

typedef struct Weighing {
    Chances *chances;
    Code *code;
    const Leaves *leaves;
    SparseRow alternatives;
} Weighing;

static Slot mass_of_value(const Weighing *weighing, uint32_t value)
{
    const Leaves *leaves = weighing->leaves;
    Alternative found =
        weighing->chances->alternatives.items[weighing->alternatives.columns[value]];
    return found.clause ? leaves->weight(leaves->data, found.clause)
                        : leaves->atom(leaves->data, found.atom);
}

static Slot mass_of_range(const Weighing *weighing, uint32_t first, uint32_t end);

/* A long range is cut at the roundest number in it, so that ranges share their parts. */
static Slot add_range(const Weighing *weighing, uint32_t first, uint32_t end)
{
    if (end - first > SHORT_RANGE) {
        uint32_t cut = end - 1;
        while ((cut & (cut - 1)) > first)
            cut &= cut - 1;
        Slot low = mass_of_range(weighing, first, cut), high = mass_of_range(weighing, cut, end);
        return code_binary(weighing->code, OP_SUM, low, high);
    }
    Slot terms[SHORT_RANGE];
    for (uint32_t value = first; value < end; value++)
        terms[value - first] = mass_of_range(weighing, value, value + 1);
    return code_emit(weighing->code, OP_SUM, terms, end - first);
}

/* The range is not empty. Past the alternatives, it takes in "none of these". */
static Slot mass_of_range(const Weighing *weighing, uint32_t first, uint32_t end)
{
    SparseRow alternatives = weighing->alternatives;
    bool open = end > alternatives.count;
    uint64_t key = open ? pair_key(alternatives.columns[first - 1], 0)
                        : pair_key(alternatives.columns[first], end);
    Chances *chances = weighing->chances;
    Slot slot = map_get(&chances->masses, key);
    if (slot != NONE)
        return slot;
    if (open)
        slot = code_unary(weighing->code, OP_NOT, mass_of_range(weighing, 0, first));
    else
        slot = end - first == 1 ? mass_of_value(weighing, first) : add_range(weighing, first, end);
    return *map_at(chances->arena, &chances->masses, key) = slot;
}

Slot chances_mass(Chances *chances, Code *code, const Leaves *leaves, uint32_t variable,
                  uint32_t first, uint32_t end)
{
    Weighing weighing = {chances, code, leaves, sparse_row(&chances->alternatives_of, variable)};
    uint32_t width = chances->widths.items[variable];
    if (weighing.alternatives.count == 0 || (first == 0 && end >= width))
        return SLOT_ONE;
    return mass_of_range(&weighing, first, MIN(end, width));
}
