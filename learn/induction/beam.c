/* A goal that only brings in a variable keeps every example, and so looks no better than its rule
 * and worse than any test that gains by chance. The beam therefore has a lane for each number of
 * such joins, in which those rules meet only their like. */
#include "learn/induction/beam.h"

#include "base/sort.h"

#include <math.h>

enum { LISTED_PER_RULE = 3, SPARE_ROUNDS = 3 };

static const double error_emphasis = 2;

typedef struct Child {
    const Conjecture *parent;
    Step step;
    uint32_t joins;
} Child;

/* The rules that are one step further than those of the round before. */
typedef struct Round {
    Arena *arena;
    Vec(Child) children;
    Vec(double) scores;
} Round;

typedef struct Search {
    Shortlist *list;
    Problem *problem;
    const Quest *quest;
    Arena *arena;
    Tally before, open; /* the examples that the other rules cover, and those that they leave */
    double errors_before;
    const Conjecture *best;
    double best_worth;
    Map expanded;
    Round next;
} Search;

double rule_worth(const Problem *problem, Setting setting, const Conjecture *rule)
{
    Tally before = problem_tally(problem, setting.covered, setting.covered);
    Tally after = problem_tally(problem, setting.covered, rule->cover);
    after.negatives = before.negatives + setting.caution * (after.negatives - before.negatives);
    return error_emphasis * (error_bits(problem, before) - error_bits(problem, after)) - rule->bits;
}

static double worth_of(const Search *search, Tally kept, double bits)
{
    Tally after = {search->before.positives + kept.positives,
                   search->before.negatives + search->quest->setting.caution * kept.negatives};
    return error_emphasis * (search->errors_before - error_bits(search->problem, after)) - bits;
}

/* The worth to beat. A recursive rule may hold in one step and yet derive nothing, so the best of
 * them leaves room for others. */
static double mark(const Search *search)
{
    return search->best && search->best->recursive ? 0.6 * search->best_worth : search->best_worth;
}

/* The fewest positive examples with which a rule of this length could beat the mark. */
static double least_positives(const Search *search, double bits)
{
    double low = 0, high = search->open.positives + 1;
    while (high - low > 1) {
        double middle = floor((low + high) / 2);
        *(worth_of(search, (Tally){middle, 0}, bits) > mark(search) ? &high : &low) = middle;
    }
    /* Rules that spend a larger share of the ceiling than they cover will not fit under it. */
    double share = search->quest->setting.caution > 1 ? 0.5 * bits / search->quest->ceiling : 0;
    return fmax(high - 0.5, share * search->open.positives);
}

/* FOIL's gain over the rule with no body (Quinlan, 1990), less a share of the length. */
static double promise_of(const Search *search, Tally kept, double bits)
{
    double prior = search->open.positives / (search->open.positives + search->open.negatives);
    double precision = (kept.positives + prior) / (kept.positives + kept.negatives + 1);
    return search->problem->scale * kept.positives * log2(precision / prior) - 0.5 * bits;
}

/* Returns whether the rule could be listed. */
static bool consider(Search *search, Conjecture *conjecture)
{
    const Conjecture *listed = shortlist_admit(search->list, conjecture);
    if (!listed)
        return false;
    double worth = rule_worth(search->problem, search->quest->setting, listed);
    if (worth > search->best_worth && listed->bits < search->quest->ceiling) {
        search->best = listed;
        search->best_worth = worth;
    }
    return true;
}

static Conjecture *take_step(Search *search, const Conjecture *parent, const Subgoal *goal)
{
    Sketch sketch = parent->sketch;
    return sketch_add(&sketch, goal) ? shortlist_try(search->list, &sketch, parent) : NULL;
}

static uint32_t count_joins(const Sketch *sketch)
{
    Variables seen = goal_variables(&sketch->head);
    uint32_t joins = 0;
    for (uint32_t i = 0; i < sketch->count; i++) {
        joins += (goal_variables(&sketch->goals[i]) & ~seen) != 0;
        seen |= goal_variables(&sketch->goals[i]);
    }
    return joins;
}

/* Lists the steps of most worth. Those that presume are all alike until the engine has run them. */
static void list_best(Search *search, const Conjecture *parent, const Steps *steps, Arena *scratch)
{
    double *worths = RAW_ARRAY(scratch, double, steps->count);
    for (size_t i = 0; i < steps->count; i++)
        worths[i] = worth_of(search, steps->items[i].kept, parent->bits + steps->items[i].bits);
    const uint32_t *order = sort_descending(scratch, worths, steps->count);
    for (size_t i = 0, listed = 0; i < steps->count; i++) {
        const Step *step = &steps->items[order[i]];
        if (worths[order[i]] + parent->bits + step->bits <= 0)
            continue;
        if (step->goal.kind == GOAL_PRESUMED)
            shortlist_admit(search->list, take_step(search, parent, &step->goal));
        else if (listed < LISTED_PER_RULE || worths[order[i]] > search->best_worth)
            listed += consider(search, take_step(search, parent, &step->goal));
    }
}

static void add_children(Search *search, const Conjecture *parent, const Steps *steps)
{
    Round *next = &search->next;
    uint32_t joins = count_joins(&parent->sketch);
    for (const Step *step = steps->items; step < steps->items + steps->count; step++) {
        double bits = parent->bits + step->bits;
        if (step->goal.kind == GOAL_PRESUMED || bits >= search->quest->ceiling)
            continue;
        bool joining = (uint64_t)goal_variables(&step->goal) >> parent->sketch.variable_count;
        vec_push(next->arena, &next->children, (Child){parent, *step, joins + joining});
        vec_push(next->arena, &next->scores, promise_of(search, step->kept, bits));
    }
    search->problem->work += 40 * steps->count;
}

/* False if the rule was not worth a place in the beam. */
static bool expand(Search *search, const Conjecture *rule)
{
    uint32_t *mark_place = map_at(search->arena, &search->expanded, rule->hash);
    if (*mark_place != NONE)
        return false;
    *mark_place = 0;
    const Quest *quest = search->quest;
    Arena *scratch = arena_new(search->arena);
    const Evidence *evidence =
        evidence_gather(search->problem, rule, quest->setting.covered, quest->sample, scratch);
    bool useful = !evidence_is_redundant(evidence) &&
                  (evidence_total(evidence, LABEL_NEGATIVE) > 0 || !rule->listed);
    if (useful) {
        double least = least_positives(search, rule->bits);
        Steps steps = find_steps(evidence, quest->language, least, scratch);
        list_best(search, rule, &steps, scratch);
        add_children(search, rule, &steps);
    }
    arena_free(scratch);
    return useful;
}

static bool can_improve(const Search *search, const Child *child)
{
    double bits = child->parent->bits + child->step.bits;
    return worth_of(search, (Tally){child->step.kept.positives, 0}, bits + 4) > mark(search);
}

/* No more than half of a lane goes to rules that cover alike. */
static void run_round(Search *search, const Round *round)
{
    uint32_t taken[MOST_GOALS + 2] = {0}, width = search->quest->width;
    Map alike = {0};
    const uint32_t *order = sort_descending(round->arena, round->scores.items, round->scores.count);
    for (size_t i = 0; i < round->children.count && !problem_spent(search->problem); i++) {
        const Child *child = &round->children.items[order[i]];
        if (taken[child->joins] == width || !can_improve(search, child))
            continue;
        Tally kept = child->step.kept;
        uint64_t key = hash_combine(pair_key((uint32_t)kept.positives, (uint32_t)kept.negatives),
                                    child->joins);
        uint32_t *twins = map_at(round->arena, &alike, key);
        if (*twins != NONE && *twins >= MAX(2, (width + 1) / 2))
            continue;
        Conjecture *rule = take_step(search, child->parent, &child->step.goal);
        if (!rule)
            continue;
        consider(search, rule);
        if (expand(search, rule)) {
            taken[child->joins]++;
            *twins = *twins == NONE ? 1 : *twins + 1;
        }
    }
}

static void start(Search *search)
{
    Problem *problem = search->problem;
    Sketch empty = sketch_empty(problem->relation, problem->target->arity);
    Conjecture *root = shortlist_try(search->list, &empty, NULL);
    if (root) {
        consider(search, root);
        expand(search, root);
    }
    const Conjectures *seeds = &search->quest->seeds;
    for (size_t i = 0; i < seeds->count && !problem_spent(problem); i++) {
        const Sketch *sketch = &seeds->items[i]->sketch;
        if (search->quest->language.recursion != RECURSION_ASSUMED &&
            sketch_uses(sketch, problem->relation))
            continue;
        Conjecture *seed = shortlist_try(search->list, sketch, NULL);
        consider(search, seed);
        if (seed)
            expand(search, seed);
    }
}

const Conjecture *search_rule(Shortlist *list, const Quest *quest)
{
    Problem *problem = list->problem;
    Search search = {
        .list = list, .problem = problem, .quest = quest, .arena = arena_new(problem->arena)};
    search.before = problem_tally(problem, quest->setting.covered, quest->setting.covered);
    search.open = (Tally){(double)problem->positive_count - search.before.positives,
                          (double)(problem_size(problem) - problem->positive_count) -
                              search.before.negatives};
    search.errors_before = error_bits(problem, search.before);
    search.next.arena = arena_new(search.arena);
    if (search.open.positives > 0)
        start(&search);
    for (uint32_t i = 1; i < quest->language.goals + SPARE_ROUNDS; i++) {
        Round round = search.next;
        search.next = (Round){.arena = arena_new(search.arena)};
        run_round(&search, &round);
        arena_free(round.arena);
    }
    arena_free(search.arena);
    return search.best;
}
