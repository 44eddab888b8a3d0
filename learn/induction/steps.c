#include "learn/induction/steps.h"

#include "base/sort.h"
#include "learn/induction/types.h"

#include <math.h>

/* A variable needs a few values for a threshold, and no more than a few to be kept from one. */
enum { FEW_VALUES = 12, FEWEST_NUMBERS = 4 };

typedef struct Stepper {
    const Evidence *evidence;
    Problem *problem;
    const Knowledge *knowledge;
    const Sketch *sketch;
    Language language;
    double least;
    uint32_t types[MOST_VARIABLES];
    Arena *arena;
    Steps steps;
} Stepper;

static void add_step(Stepper *stepper, const Subgoal *goal, Tally kept)
{
    if (kept.positives >= stepper->least)
        vec_push(stepper->arena, &stepper->steps,
                 (Step){*goal, kept, goal_bits(stepper->knowledge, goal, stepper->types)});
}

static Tally count_both(const Stepper *stepper, const Subgoal *goal)
{
    Tally kept = {evidence_count(stepper->evidence, LABEL_POSITIVE, goal, stepper->least), 0};
    if (kept.positives >= stepper->least)
        kept.negatives = evidence_count(stepper->evidence, LABEL_NEGATIVE, goal, 0);
    return kept;
}

static bool keeps_all(const Stepper *stepper, Tally kept)
{
    return kept.positives >= evidence_total(stepper->evidence, LABEL_POSITIVE) &&
           kept.negatives >= evidence_total(stepper->evidence, LABEL_NEGATIVE);
}

/* A test that every binding passes says nothing. `opposite` holds where it fails. */
static void add_test(Stepper *stepper, const Subgoal *test, Tally kept, const Subgoal *opposite)
{
    if (!keeps_all(stepper, kept) || evidence_ever(stepper->evidence, opposite))
        add_step(stepper, test, kept);
}

static Subgoal negation_of(const Subgoal *atom)
{
    Subgoal negation = *atom;
    negation.kind = GOAL_NEGATED;
    return negation;
}

/* Offers the atom with a new variable for each ANY. */
static void add_atom(Stepper *stepper, const Subgoal *pattern, Tally kept)
{
    Subgoal atom = *pattern, opposite = negation_of(pattern);
    uint32_t next = stepper->sketch->variable_count;
    for (uint32_t i = 0; i < atom.arity; i++)
        if (atom.args[i] == ANY)
            atom.args[i] = next++;
    if (next == stepper->sketch->variable_count)
        add_test(stepper, &atom, kept, &opposite);
    else if (next <= MOST_VARIABLES)
        add_step(stepper, &atom, kept);
}

/* Returns whether the pattern is worth making more specific. */
static bool try_pattern(Stepper *stepper, const Subgoal *pattern)
{
    if (pattern->kind == GOAL_PRESUMED) {
        if (pattern->args[pattern->arity - 1] != ANY)
            add_step(stepper, pattern, count_both(stepper, pattern));
        return true;
    }
    Tally kept = count_both(stepper, pattern);
    bool promising = kept.positives >= stepper->least;
    if (promising)
        add_atom(stepper, pattern, kept);
    if (!stepper->language.rich || pattern->relation == stepper->problem->relation)
        return promising;
    if (!promising && !evidence_ever(stepper->evidence, pattern))
        return false;
    Subgoal negation = negation_of(pattern);
    add_step(stepper, &negation, count_both(stepper, &negation));
    return true;
}

/* Puts each variable of the right type in each column from `first` on. */
static void specialise(Stepper *stepper, Subgoal *pattern, uint32_t first)
{
    const Extension *extension = &stepper->knowledge->extensions.items[pattern->relation];
    uint32_t end = pattern->kind == GOAL_PRESUMED ? MIN(first + 1, pattern->arity) : pattern->arity;
    for (uint32_t column = first; column < end && !problem_spent(stepper->problem); column++) {
        for (uint32_t variable = 0; variable < stepper->sketch->variable_count; variable++) {
            pattern->args[column] = variable;
            if (stepper->types[variable] == extension->types[column] &&
                try_pattern(stepper, pattern))
                specialise(stepper, pattern, column + 1);
        }
        pattern->args[column] = ANY;
    }
}

static void add_atoms(Stepper *stepper, uint32_t relation)
{
    const Extension *extension = &stepper->knowledge->extensions.items[relation];
    bool own = relation == stepper->problem->relation;
    if (!extension->usable || (extension->link_count > 0 && !stepper->language.rich) ||
        (own && stepper->language.recursion == RECURSION_NONE))
        return;
    Subgoal pattern = {.relation = relation, .arity = extension->rows.arity};
    if (own && stepper->language.recursion == RECURSION_PRESUMED)
        pattern.kind = GOAL_PRESUMED;
    for (uint32_t i = 0; i < pattern.arity; i++)
        pattern.args[i] = ANY;
    if (pattern.arity == 0 && pattern.kind == GOAL_ATOM)
        try_pattern(stepper, &pattern);
    specialise(stepper, &pattern, 0);
}

static void add_comparison(Stepper *stepper, GoalKind kind, Argument a, Argument b,
                           GoalKind converse)
{
    Subgoal test = goal_comparing(kind, a, b), opposite = goal_comparing(converse, b, a);
    add_test(stepper, &test, count_both(stepper, &test), &opposite);
}

/* Whether a variable is a property of something, as A in age(P, A). Any other number may be an
 * identifier, whose size says no more than the order in which the data was written. */
static bool is_measure(const Sketch *sketch, Argument variable)
{
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        if (goal->kind == GOAL_ATOM && goal_variables(goal) & argument_mask(variable))
            return goal->args[0] != variable &&
                   !(goal_variables(&sketch->head) & argument_mask(variable));
    return false;
}

static void compare_variables(Stepper *stepper, Argument a, Argument b, bool room)
{
    add_comparison(stepper, GOAL_EQUAL, a, b, GOAL_UNEQUAL);
    if (!room || !stepper->language.rich)
        return;
    add_comparison(stepper, GOAL_UNEQUAL, b, a, GOAL_EQUAL);
    Variables head = goal_variables(&stepper->sketch->head);
    bool comparable = (head & argument_mask(a) && head & argument_mask(b)) ||
                      (is_measure(stepper->sketch, a) && is_measure(stepper->sketch, b));
    if (comparable && stepper->knowledge->types.items[stepper->types[a]].numeric) {
        add_comparison(stepper, GOAL_LESS, a, b, GOAL_AT_MOST);
        add_comparison(stepper, GOAL_LESS, b, a, GOAL_AT_MOST);
    }
}

/* A value that a variable takes, and in how many of the sampled examples of each label. */
typedef struct Occurrence {
    Argument value;
    uint32_t counts[LABEL_COUNT];
} Occurrence;

typedef Vec(Occurrence) Occurrences;

static Occurrences count_values(Stepper *stepper, Argument variable)
{
    Occurrences found = {0};
    Map places = {0};
    for (Label label = 0; label < LABEL_COUNT; label++) {
        const Indices *values = &stepper->evidence->of[label].values[variable].columns;
        stepper->problem->work += 2 * values->count;
        for (size_t i = 0; i < values->count; i++) {
            uint32_t *place = map_at(stepper->arena, &places, values->items[i]);
            if (*place >= found.count) {
                *place = (uint32_t)found.count;
                vec_push(stepper->arena, &found, (Occurrence){.value = values->items[i]});
            }
            found.items[*place].counts[label]++;
        }
    }
    return found;
}

/* A constant that one example alone has would only name that example. */
static void add_constants(Stepper *stepper, Argument variable, const Occurrences *found, bool room)
{
    const Witnesses *of = stepper->evidence->of;
    bool few =
        stepper->knowledge->types.items[stepper->types[variable]].members.count <= FEW_VALUES;
    for (const Occurrence *at = found->items; at < found->items + found->count; at++) {
        Subgoal equal = goal_comparing(GOAL_EQUAL, variable, at->value);
        if (at->counts[LABEL_POSITIVE] > 1)
            add_step(stepper, &equal,
                     (Tally){of[LABEL_POSITIVE].weight * at->counts[LABEL_POSITIVE],
                             of[LABEL_NEGATIVE].weight * at->counts[LABEL_NEGATIVE]});
        uint32_t against = at->counts[LABEL_NEGATIVE];
        if (room && stepper->language.rich && against > 1 && found->count > 2 && few &&
            8 * (size_t)against >= of[LABEL_NEGATIVE].examples.count)
            add_comparison(stepper, GOAL_UNEQUAL, variable, at->value, GOAL_EQUAL);
    }
}

typedef struct Ranked {
    const Knowledge *knowledge;
    const Occurrence *items;
} Ranked;

static int by_value(const void *data, uint32_t a, uint32_t b)
{
    const Ranked *ranked = data;
    const Knowledge *knowledge = ranked->knowledge;
    return value_compare(knowledge->task->context->symbols,
                         knowledge_value(knowledge, ranked->items[a].value),
                         knowledge_value(knowledge, ranked->items[b].value));
}

/* For each rank, the examples whose least value of a variable has it; or their greatest. */
static Tally *tally_extremes(const Stepper *stepper, Argument variable, const Map *ranks,
                             bool greatest)
{
    Tally *tallies = NEW_ARRAY(stepper->arena, Tally, ranks->count);
    for (Label label = 0; label < LABEL_COUNT; label++) {
        const Witnesses *witnesses = &stepper->evidence->of[label];
        stepper->problem->work += 2 * witnesses->values[variable].columns.count;
        for (size_t i = 0; i < witnesses->examples.count; i++) {
            SparseRow values = sparse_row(&witnesses->values[variable], i);
            if (values.count == 0)
                continue;
            uint32_t extreme = map_get(ranks, values.columns[0]);
            for (uint32_t j = 1; j < values.count; j++) {
                uint32_t rank = map_get(ranks, values.columns[j]);
                extreme = greatest ? MAX(extreme, rank) : MIN(extreme, rank);
            }
            Tally *tally = &tallies[extreme];
            *(label == LABEL_POSITIVE ? &tally->positives : &tally->negatives) += witnesses->weight;
        }
    }
    return tallies;
}

/* Offers the one threshold, from below or from above, that best parts the labels. */
static void add_threshold(Stepper *stepper, Argument variable, const Argument *sorted,
                          const Map *ranks, bool from_below)
{
    const Tally *tallies = tally_extremes(stepper, variable, ranks, from_below);
    double positives = evidence_total(stepper->evidence, LABEL_POSITIVE);
    double prior = positives / (positives + evidence_total(stepper->evidence, LABEL_NEGATIVE));
    Tally kept = {0}, best = {0};
    double best_gain = 0;
    Argument bound = ANY;
    for (size_t i = 0; i + 1 < ranks->count; i++) {
        size_t rank = from_below ? ranks->count - 1 - i : i;
        kept.positives += tallies[rank].positives;
        kept.negatives += tallies[rank].negatives;
        if (kept.positives < stepper->least)
            continue;
        double gain =
            kept.positives * log(kept.positives / (kept.positives + kept.negatives) / prior);
        if (gain > best_gain) {
            best_gain = gain;
            best = kept;
            bound = sorted[rank];
        }
    }
    Subgoal goal = from_below ? goal_comparing(GOAL_AT_MOST, bound, variable)
                              : goal_comparing(GOAL_AT_MOST, variable, bound);
    if (bound != ANY)
        add_step(stepper, &goal, best);
}

static void add_thresholds(Stepper *stepper, Argument variable, const Occurrences *found)
{
    Ranked ranked = {stepper->knowledge, found->items};
    Argument *sorted = sort_order(stepper->arena, found->count, by_value, &ranked);
    Map ranks = {0};
    stepper->problem->work += 16 * found->count;
    for (uint32_t i = 0; i < found->count; i++) {
        sorted[i] = found->items[sorted[i]].value;
        *map_at(stepper->arena, &ranks, sorted[i]) = i;
    }
    add_threshold(stepper, variable, sorted, &ranks, true);
    add_threshold(stepper, variable, sorted, &ranks, false);
}

static void add_values(Stepper *stepper, Argument variable, bool repetitive, bool room)
{
    bool ordered = room && stepper->language.rich && is_measure(stepper->sketch, variable) &&
                   stepper->knowledge->types.items[stepper->types[variable]].numeric;
    if (!repetitive && !ordered)
        return;
    Occurrences found = count_values(stepper, variable);
    if (repetitive)
        add_constants(stepper, variable, &found, room);
    if (ordered && found.count >= FEWEST_NUMBERS)
        add_thresholds(stepper, variable, &found);
}

Steps find_steps(const Evidence *evidence, Language language, double least, Arena *arena)
{
    Stepper stepper = {.evidence = evidence,
                       .problem = evidence->problem,
                       .knowledge = evidence->problem->knowledge,
                       .sketch = evidence->sketch,
                       .language = language,
                       .least = least,
                       .arena = arena};
    const Sketch *sketch = evidence->sketch;
    Variables repetitive = sketch_types(stepper.knowledge, sketch, stepper.types);
    bool room = sketch->count < language.goals;
    for (uint32_t i = 0; room && i < stepper.knowledge->extensions.count; i++)
        add_atoms(&stepper, i);
    for (Argument a = 0; a < sketch->variable_count; a++) {
        for (Argument b = 0; b < a; b++)
            if (stepper.types[a] == stepper.types[b])
                compare_variables(&stepper, a, b, room);
        add_values(&stepper, a, repetitive >> a & 1, room);
    }
    return stepper.steps;
}
