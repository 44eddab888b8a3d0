#include "learn/induction/induce.h"

#include "base/sort.h"
#include "learn/induction/beam.h"
#include "learn/induction/sentences.h"
#include "learn/induction/strides.h"
#include "parser/print.h"

#include <math.h>

typedef struct Level {
    uint32_t width, goals, sample;   /* of the beam */
    uint32_t depth, rounds, matches; /* of descent */
    uint32_t recursive;              /* how many such rules are run on the engine */
    uint64_t work;                   /* of one pass */
} Level;

static const Level levels[MOST_EFFORT] = {{2, 4, 64, 2, 1, 15000, 6, 4000000},
                                          {5, 6, 128, 2, 2, 30000, 10, 16000000},
                                          {16, 8, 256, 3, 2, 100000, 24, 64000000},
                                          {48, 8, 400, 3, 3, 200000, 60, 200000000},
                                          {150, 10, 600, 3, 6, 400000, 150, 800000000},
                                          {500, 12, 800, 4, 10, 800000, 400, 3000000000},
                                          {1500, 12, 1000, 4, 20, 1600000, 1000, 10000000000}};

enum {
    USUAL_DEPTH = 3,

    MOST_SEEDS = 4,
    BOOTSTRAP_ROUNDS = 4,
    FEW_EXAMPLES = 1000
};

/* Exact rules are looked for first, and then those that err. */
static const double cautions[] = {8, 1};

typedef struct Inducer {
    Induction *result;
    Problem *problem;
    Shortlist *list;
    Combiner *combiner;
    const Strategy *strategy;
    const Grammar *grammar;
    Booster booster;
    const Level *level;
    Rows facts;         /* what holds of the target with no learned rule */
    Sketches proposals; /* of descent */
    Sketches sentences; /* of the user's grammar */
    Conjectures seeds;
    double caution;
} Inducer;

static bool is_fitted(const Inducer *inducer)
{
    return problem_is_fitted(inducer->problem, inducer->combiner->best.tally);
}

static bool may_recurse(const Inducer *inducer)
{
    return inducer->list->bounds.recursion && !inducer->list->bounds.one_step;
}

static void grant_work(Inducer *inducer)
{
    inducer->problem->most_work = inducer->problem->work + inducer->level->work;
}

static Quest quest_for(const Inducer *inducer, Recursion recursion, bool rich, const Bits *covered)
{
    const Level *level = inducer->level;
    const Bounds *bounds = &inducer->list->bounds;
    if (bounds->one_step && bounds->recursion)
        recursion = RECURSION_ASSUMED;
    uint32_t goals = MIN(level->goals, bounds->goals);
    /* Short rules leave time for a wide beam. */
    uint32_t width = goals <= 2 ? 16 * level->width : level->width;
    return (Quest){
        {recursion, rich, goals},     width,         level->sample, {covered, inducer->caution},
        inducer->combiner->best.cost, inducer->seeds};
}

/* Finds rule after rule for the positive examples that `start` and those before leave. */
static Theory cover_examples(Inducer *inducer, Recursion recursion, bool rich, Theory start)
{
    Problem *problem = inducer->problem;
    Bits *covered = problem_new_set(problem, problem->arena);
    theory_cover(&inducer->combiner->judge, &start, covered);
    Quest quest = quest_for(inducer, recursion, rich, covered);
    while (start.count < inducer->list->bounds.rules && !problem_spent(problem)) {
        quest.ceiling = inducer->combiner->best.cost - theory_bits(&start);
        const Conjecture *rule = search_rule(inducer->list, &quest);
        if (!rule)
            break;
        start = theory_with(&start, rule);
        bits_unite(covered, rule->cover, problem->words);
    }
    return start;
}

/* Covers the examples afresh; then asks, of each rule of the best theory, for a better one. */
static void search_flat(Inducer *inducer, bool rich)
{
    Combiner *combiner = inducer->combiner;
    for (size_t i = 0; i < COUNT_OF(cautions) && (i == 0 || !is_fitted(inducer)); i++) {
        inducer->caution = cautions[i];
        grant_work(inducer);
        Theory found = cover_examples(inducer, RECURSION_NONE, rich, (Theory){0});
        grant_work(inducer);
        combine_flat(combiner, found);
    }
    inducer->caution = 1;
    Theory best = combiner->best;
    if (is_fitted(inducer) || inducer->result->effort == 1 || theory_is_recursive(&best))
        return;
    for (uint32_t i = best.count; i-- > 0 && best.count > 1 && !problem_spent(inducer->problem);)
        combine_flat(combiner,
                     cover_examples(inducer, RECURSION_NONE, rich, theory_without(&best, i)));
}

static void offer_all(Inducer *inducer, const Sketches *sketches)
{
    for (size_t i = 0; i < sketches->count && !problem_spent(inducer->problem); i++)
        shortlist_offer(inducer->list, &sketches->items[i]);
}

static bool searches(const Inducer *inducer)
{
    return !inducer->list->bounds.verbatim;
}

static void try_recursive(Inducer *inducer, const Bits *covered, size_t most)
{
    grant_work(inducer);
    combine_recursive(inducer->combiner, (Setting){covered, inducer->caution}, most);
}

/* Recursive goals see the positive examples. That finds a rule before its base case is known, but
 * also rules that go round in a circle, which only the fixpoint tells apart. */
static void recurse_on_examples(Inducer *inducer, bool rich)
{
    grant_work(inducer);
    if (searches(inducer) && !rich) {
        offer_strides(inducer->list, GOAL_ATOM);
        try_recursive(inducer, inducer->problem->given, inducer->level->recursive);
    }
    for (size_t i = 0; i < COUNT_OF(cautions) && (i == 0 || !is_fitted(inducer)); i++) {
        inducer->caution = cautions[i];
        grant_work(inducer);
        if (searches(inducer))
            cover_examples(inducer, RECURSION_ASSUMED, rich, (Theory){0});
        try_recursive(inducer, inducer->problem->given, inducer->level->recursive);
    }
    inducer->caution = 1;
}

/* Recursive goals see what the best theory derives, so whatever a rule covers is a true gain. */
static bool recurse_on_theory(Inducer *inducer, bool rich)
{
    Problem *problem = inducer->problem;
    Theory best = inducer->combiner->best;
    Arena *scratch = arena_new(problem->arena);
    Bits *covered = problem_new_set(problem, scratch);
    grant_work(inducer);
    theory_cover(&inducer->combiner->judge, &best, covered);
    Rows derived = theory_derive(&inducer->combiner->judge, &best, scratch);
    shortlist_assume(inducer->list, &derived, false);
    offer_all(inducer, &inducer->proposals);
    offer_all(inducer, &inducer->sentences);
    Quest quest = quest_for(inducer, RECURSION_ASSUMED, rich, covered);
    if (searches(inducer))
        search_rule(inducer->list, &quest);
    try_recursive(inducer, covered, inducer->level->recursive / 2);
    arena_free(scratch);
    return inducer->combiner->best.cost < best.cost;
}

/* Where few atoms are labelled, a recursive goal mostly meets those that are not. */
static void recurse_on_trust(Inducer *inducer)
{
    shortlist_assume(inducer->list, &inducer->facts, true);
    grant_work(inducer);
    offer_strides(inducer->list, GOAL_PRESUMED);
    grant_work(inducer);
    Quest quest = quest_for(inducer, RECURSION_PRESUMED, false, inducer->problem->given);
    quest.language.goals = MIN(quest.language.goals, 4);
    search_rule(inducer->list, &quest);
    try_recursive(inducer, inducer->problem->given, 4 * (size_t)inducer->level->recursive);
}

/* Keeps the proposals of most worth, each without the goals that do not earn their place. */
static void choose_seeds(Inducer *inducer, size_t first)
{
    Problem *problem = inducer->problem;
    Setting alone = {problem->given, 1};
    Theory seeds = {0};
    for (size_t i = first; i < inducer->proposals.count; i++) {
        const Conjecture *rule = shortlist_offer(inducer->list, &inducer->proposals.items[i]);
        for (const Conjecture *before = NULL; rule != before;) {
            const Conjecture *shorter[MOST_GOALS];
            uint32_t count = shortlist_generalise(inducer->list, before = rule, shorter);
            for (uint32_t j = 0; j < count; j++)
                if (rule_worth(problem, alone, shorter[j]) > rule_worth(problem, alone, rule))
                    rule = shorter[j];
        }
        if (rule && seeds.count < MOST_RULES && !theory_has(&seeds, rule))
            seeds = theory_with(&seeds, rule);
    }
    double worths[MOST_RULES];
    for (uint32_t i = 0; i < seeds.count; i++)
        worths[i] = rule_worth(problem, alone, seeds.rules[i]);
    const uint32_t *order = sort_descending(problem->arena, worths, seeds.count);
    inducer->seeds.count = 0;
    for (uint32_t i = 0; i < MIN(seeds.count, MOST_SEEDS); i++)
        vec_push(problem->arena, &inducer->seeds, seeds.rules[order[i]]);
}

static void propose(Inducer *inducer)
{
    const Strategy *strategy = inducer->strategy;
    const Level *level = inducer->level;
    size_t first = inducer->proposals.count;
    uint32_t depth = strategy->depth ? strategy->depth : level->depth;
    uint32_t rounds = strategy->refines ? level->rounds : 4 * level->rounds;
    for (uint32_t i = 0; strategy->descends && i < rounds; i++)
        booster_round(&inducer->booster, depth, level->matches, inducer->problem->arena,
                      &inducer->proposals);
    grant_work(inducer);
    offer_all(inducer, &inducer->proposals);
    choose_seeds(inducer, first);
}

static void list_sentences(Inducer *inducer)
{
    const Strategy *strategy = inducer->strategy;
    Problem *problem = inducer->problem;
    bool complete = true;
    grant_work(inducer);
    if (!inducer->result->exhausted)
        inducer->sentences = grammar_sentences(problem, inducer->grammar, inducer->result->depth,
                                               strategy->bounds.goals, problem->arena, &complete);
    problem->most_work = problem->work + 4 * inducer->level->work;
    offer_all(inducer, &inducer->sentences);
    inducer->result->exhausted = complete && !problem_spent(problem);
}

static bool best_is_recursive(const Inducer *inducer)
{
    return theory_is_recursive(&inducer->combiner->best);
}

/* Whether a recursive goal may well meet an atom that has no label. */
static bool labels_are_sparse(const Problem *problem)
{
    return problem_size(problem) < FEW_EXAMPLES &&
           (double)problem_size(problem) < problem_atoms(problem);
}

static void search_plainly(Inducer *inducer)
{
    if (may_recurse(inducer))
        shortlist_assume(inducer->list, &inducer->facts, true);
    propose(inducer);
    if (!inducer->grammar->open && inducer->strategy->refines)
        list_sentences(inducer);
    grant_work(inducer);
    combine_flat(inducer->combiner, (Theory){0});
    if (searches(inducer) && !(best_is_recursive(inducer) && inducer->result->effort > 2))
        search_flat(inducer, false);
    if (may_recurse(inducer))
        recurse_on_examples(inducer, false);
}

static void search_richly(Inducer *inducer)
{
    if (!best_is_recursive(inducer) || inducer->result->effort == 1)
        search_flat(inducer, true);
    if (may_recurse(inducer) && !is_fitted(inducer))
        recurse_on_examples(inducer, true);
}

/* The rich language has many more steps, so from the second level on it is searched with the
 * narrower beam of the level before. */
static void run_level(Inducer *inducer)
{
    const Level *level = inducer->level;
    search_plainly(inducer);
    Level narrow = *level;
    narrow.width = level > levels ? level[-1].width : level->width;
    narrow.work /= 2;
    inducer->level = &narrow;
    if (searches(inducer) && !inducer->list->bounds.linked &&
        (level > levels || !is_fitted(inducer)))
        search_richly(inducer);
    for (uint32_t i = 0; may_recurse(inducer) && i < BOOTSTRAP_ROUNDS && !is_fitted(inducer); i++)
        if (!recurse_on_theory(inducer, level > levels))
            break;
    if (searches(inducer) && may_recurse(inducer) && level > levels &&
        labels_are_sparse(inducer->problem) && !(is_fitted(inducer) && best_is_recursive(inducer)))
        recurse_on_trust(inducer);
    inducer->level = level;
}

static void show_progress(const Inducer *inducer)
{
    const Problem *problem = inducer->problem;
    Context *context = problem->task->context;
    Tally tally = inducer->combiner->best.tally;
    report_progress(context, "%s: effort %u, %.0f of %zu right, %.0f wrong",
                    predicate_label(problem->arena, context->symbols, problem->target->predicate),
                    inducer->result->effort, tally.positives, problem->positive_count,
                    tally.negatives);
}

/* A theory that fits is kept once a further level has not shortened it, and one that does not once
 * two have not. */
static void run_levels(Inducer *inducer)
{
    Problem *problem = inducer->problem;
    uint32_t idle = 0;
    for (uint32_t i = 0; i < inducer->strategy->effort; i++) {
        double before = inducer->combiner->best.cost;
        inducer->level = &levels[i];
        inducer->result->effort = i + 1;
        inducer->result->goals = MIN(levels[i].goals, inducer->list->bounds.goals);
        show_progress(inducer);
        run_level(inducer);
        idle = inducer->combiner->best.cost < before ? 0 : idle + 1;
        problem->stopped |= task_must_stop(problem->task);
        bool settled =
            is_fitted(inducer) ? idle > 0 : idle > 1 && inducer->combiner->best.count > 0;
        if (problem->stopped || problem->failed || (settled && !inducer->strategy->persists) ||
            (inducer->result->exhausted && idle > 0))
            break;
    }
    problem->most_work = UINT64_MAX;
}

Induction *induce(Problem *problem, const Strategy *strategy)
{
    Induction *result = NEW(problem->arena, Induction);
    *result = (Induction){.problem = problem,
                          .list = {.problem = problem, .bounds = strategy->bounds},
                          .depth = strategy->depth ? strategy->depth : USUAL_DEPTH};
    result->combiner = combiner_new(&result->list);
    Inducer inducer = {.result = result,
                       .problem = problem,
                       .list = &result->list,
                       .combiner = result->combiner,
                       .strategy = strategy,
                       .caution = 1,
                       .grammar = grammar_of(problem, false, problem->arena),
                       .facts.arity = problem->target->arity};
    if (!inducer.grammar)
        return NULL;
    if (problem->founded && may_recurse(&inducer))
        inducer.facts = theory_derive(&result->combiner->judge, &(Theory){0}, problem->arena);
    inducer.booster =
        booster_new(problem, inducer.grammar, &strategy->descent, strategy->bounds.goals);
    if (!is_fitted(&inducer))
        run_levels(&inducer);
    return problem->failed ? NULL : result;
}
