#include "learn/induction/combine.h"

#include "base/sort.h"

#include <math.h>

/* How many flat rules are run beside recursive ones for each guess at their use; how many
 * recursive rules stay in play; how many beginnings are improved; how many facts may be a base. */
enum { BASES = 3, KEPT_RECURSIVE = 10, BEGINNINGS = 3, MOST_BASE_FACTS = 3 };

static const double tolerance = 1e-6;

Combiner *combiner_new(Shortlist *list)
{
    Combiner *combiner = NEW(list->problem->arena, Combiner);
    combiner->list = list;
    combiner->judge.problem = list->problem;
    theory_judge(&combiner->judge, &combiner->best, INFINITY);
    combiner->best_flat = combiner->best;
    return combiner;
}

/* Puts `trial` in the place of `best` if it is shorter. */
static bool challenge(Combiner *combiner, Theory *best, Theory trial)
{
    theory_judge(&combiner->judge, &trial, best->cost);
    if (trial.cost >= best->cost - tolerance)
        return false;
    *best = trial;
    return true;
}

static void challenge_with(Combiner *combiner, Theory *best, const Theory *theory,
                           const Conjecture *rule)
{
    if (theory->count < combiner->list->bounds.rules && !theory_has(theory, rule))
        challenge(combiner, best, theory_with(theory, rule));
}

/* Tries the `most` flat rules that would go best with what covers `cover`. */
static void try_flat_rules(Combiner *combiner, Theory *best, const Theory *theory,
                           const Bits *cover, uint32_t most)
{
    Problem *problem = combiner->list->problem;
    const Conjectures *flat = &combiner->list->flat;
    const Conjecture *top[BASES + 1];
    double costs[BASES + 1];
    uint32_t count = 0;
    for (size_t i = 0; i < flat->count; i++) {
        const Conjecture *rule = flat->items[i];
        double cost = rule->bits + error_bits(problem, problem_tally(problem, cover, rule->cover));
        uint32_t place = count;
        for (; place > 0 && cost < costs[place - 1]; place--) {
            top[place] = top[place - 1];
            costs[place] = costs[place - 1];
        }
        top[place] = rule;
        costs[place] = cost;
        count = MIN(count + 1, most);
    }
    problem->work += flat->count * (8 + problem->words / 3);
    for (uint32_t i = 0; i < count; i++)
        challenge_with(combiner, best, theory, top[i]);
}

/* Where there is no rule for the few examples that a recursion starts from, they are facts. */
static void try_base_facts(Combiner *combiner, Theory *best, Theory theory, const Bits *cover)
{
    Shortlist *list = combiner->list;
    const Problem *problem = list->problem;
    double left = (double)problem->positive_count - problem_tally(problem, cover, cover).positives;
    for (size_t i = 0; left <= MOST_BASE_FACTS && i < problem->positive_count; i++) {
        if (bits_has(cover, i) || list->bounds.verbatim || theory.count >= list->bounds.rules)
            continue;
        Sketch fact = {.head = goal_general(problem->relation, problem->target->arity)};
        for (uint32_t j = 0; j < fact.head.arity; j++)
            fact.head.args[j] = rows_at(&problem->examples.rows, i)[j];
        const Conjecture *rule = shortlist_try(list, &fact, NULL);
        if (rule)
            challenge(combiner, best, theory = theory_with(&theory, rule));
    }
}

/* Lets `theory` with one more rule challenge `best`. A base case is worth more than it covers, so
 * those are also tried that make up for what the recursive rules miss in one step. */
static void try_additions(Combiner *combiner, Theory *best, const Theory *theory, bool recursion)
{
    Problem *problem = combiner->list->problem;
    Arena *scratch = arena_new(problem->arena);
    Bits *cover = problem_new_set(problem, scratch);
    theory_cover(&combiner->judge, theory, cover);
    bool recursive = theory_is_recursive(theory);
    try_flat_rules(combiner, best, theory, cover, recursive ? BASES : 1);
    if (recursive) {
        for (uint32_t i = 0; i < theory->count; i++)
            bits_unite(cover, theory->rules[i]->cover, problem->words);
        try_flat_rules(combiner, best, theory, cover, BASES);
        try_base_facts(combiner, best, *theory, cover);
    }
    for (size_t i = 0; recursion && i < combiner->recursive.count; i++)
        challenge_with(combiner, best, theory, combiner->recursive.items[i]);
    arena_free(scratch);
}

static bool grow(Combiner *combiner, Theory *theory, bool recursion)
{
    Theory before = *theory;
    try_additions(combiner, theory, &before, recursion);
    return theory->cost < before.cost;
}

static bool shrink(Combiner *combiner, Theory *theory)
{
    Theory before = *theory;
    for (uint32_t i = 0; i < before.count; i++)
        challenge(combiner, theory, theory_without(&before, i));
    return theory->cost < before.cost;
}

/* Drops a goal from a rule. */
static bool strip(Combiner *combiner, Theory *theory)
{
    Theory before = *theory;
    for (uint32_t i = 0; i < before.count; i++) {
        Theory rest = theory_without(&before, i);
        const Conjecture *shorter[MOST_GOALS];
        uint32_t count = shortlist_generalise(combiner->list, before.rules[i], shorter);
        for (uint32_t j = 0; j < count; j++)
            challenge_with(combiner, theory, &rest, shorter[j]);
    }
    return theory->cost < before.cost;
}

/* Replaces a rule: by another, or in a flat theory by as many as pay. */
static bool swap(Combiner *combiner, Theory *theory, bool recursion)
{
    for (uint32_t i = 0; i < theory->count && !problem_spent(combiner->list->problem); i++) {
        Theory rest = theory_without(theory, i), before = *theory;
        if (recursion) {
            try_additions(combiner, theory, &rest, true);
        } else {
            theory_judge(&combiner->judge, &rest, INFINITY);
            while (grow(combiner, &rest, false) || shrink(combiner, &rest))
                continue;
            challenge(combiner, theory, rest);
        }
        if (theory->cost < before.cost)
            return true;
    }
    return false;
}

static void improve(Combiner *combiner, Theory theory, bool recursion)
{
    theory_judge(&combiner->judge, &theory, INFINITY);
    while (shrink(combiner, &theory) || grow(combiner, &theory, recursion) ||
           strip(combiner, &theory) || swap(combiner, &theory, recursion))
        continue;
    if (theory.cost < combiner->best.cost - tolerance)
        combiner->best = theory;
    if (!theory_is_recursive(&theory) && theory.cost < combiner->best_flat.cost - tolerance)
        combiner->best_flat = theory;
}

void combine_flat(Combiner *combiner, Theory start)
{
    improve(combiner, start, false);
    improve(combiner, combiner->best_flat, false);
}

/* Whether a recursive rule only adds goals to one that is as good. */
static bool is_embellished(const Problem *problem, Setting setting, const Conjecture *rule,
                           double worth)
{
    for (const Conjecture *other = rule->parent; other && other->recursive; other = other->parent)
        if (other->listed && rule_worth(problem, setting, other) >= worth)
            return true;
    return false;
}

static Conjectures most_promising(Combiner *combiner, Setting setting, size_t most, Arena *arena)
{
    Problem *problem = combiner->list->problem;
    const Conjectures *listed = &combiner->list->recursive;
    double *worths = RAW_ARRAY(arena, double, listed->count);
    for (size_t i = 0; i < listed->count; i++)
        worths[i] = rule_worth(problem, setting, listed->items[i]);
    const uint32_t *order = sort_descending(arena, worths, listed->count);
    Conjectures chosen = {0};
    for (size_t i = 0; i < listed->count && chosen.count < most; i++) {
        const Conjecture *rule = listed->items[order[i]];
        if (rule->bits < combiner->best.cost &&
            (combiner->list->bounds.verbatim || worths[order[i]] + rule->bits > 0) &&
            !is_embellished(problem, setting, rule, worths[order[i]]))
            vec_push(arena, &chosen, rule);
    }
    return chosen;
}

/* Keeps the recursive rules of the first theories in play, and then those that were. */
static void keep_in_play(Combiner *combiner, const Theory *theories, const uint32_t *order,
                         size_t count)
{
    Theory kept = {0};
    for (size_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < theories[order[i]].count; j++) {
            const Conjecture *rule = theories[order[i]].rules[j];
            if (rule->recursive && kept.count < KEPT_RECURSIVE - 3 && !theory_has(&kept, rule))
                kept = theory_with(&kept, rule);
        }
    Conjectures *playing = &combiner->recursive;
    for (size_t i = 0; i < playing->count && kept.count < KEPT_RECURSIVE; i++)
        if (!theory_has(&kept, playing->items[i]))
            kept = theory_with(&kept, playing->items[i]);
    playing->count = 0;
    for (uint32_t i = 0; i < kept.count; i++)
        vec_push(combiner->list->problem->arena, playing, kept.rules[i]);
}

/* The best theory in which a recursive rule has one base case, or the best theory as its base. */
static Theory begin_with(Combiner *combiner, const Conjecture *rule)
{
    Theory alone = {.rules = {rule}, .count = 1}, best = alone;
    /* A theory that fits leaves no room for one that has yet to be completed. */
    bool fitted = problem_is_fitted(combiner->list->problem, combiner->best.tally);
    double ceiling = fitted ? combiner->best.cost : INFINITY;
    best.cost = ceiling;
    challenge(combiner, &best, alone);
    try_additions(combiner, &best, &alone, false);
    challenge_with(combiner, &best, &combiner->best, rule);
    if (best.cost >= ceiling)
        best.cost = INFINITY;
    return best;
}

void combine_recursive(Combiner *combiner, Setting setting, size_t most)
{
    Problem *problem = combiner->list->problem;
    Arena *scratch = arena_new(problem->arena);
    Conjectures rules = most_promising(combiner, setting, most, scratch);
    Theory *beginnings = RAW_ARRAY(scratch, Theory, rules.count);
    double *merits = RAW_ARRAY(scratch, double, rules.count);
    size_t count = 0;
    for (; count < rules.count && !problem_spent(problem); count++) {
        beginnings[count] = begin_with(combiner, rules.items[count]);
        merits[count] = -beginnings[count].cost;
    }
    const uint32_t *order = sort_descending(scratch, merits, count);
    keep_in_play(combiner, beginnings, order, count);
    for (size_t i = 0; i < MIN(count, BEGINNINGS) && isfinite(merits[order[i]]); i++)
        improve(combiner, beginnings[order[i]], true);
    if (theory_is_recursive(&combiner->best))
        improve(combiner, combiner->best, true);
    arena_free(scratch);
}
