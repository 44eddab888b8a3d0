#include "learn/network/search.h"

#include "base/sort.h"
#include "parser/clause.h"
#include "parser/print.h"

#include <math.h>

enum {
    RIVAL_FILLINGS = 4, /* that get networks of their own */
    MOST_VARIANTS = 16, /* that are tried as further rules */
    USUAL_RULES = 4
};

/* A further rule must take away this share of the error. Below FITS for each example, the search is
 * over. */
static const double GAIN = 0.1, FITS = 0.002;

/* The rule of a template's best candidates, but for at most one hole. */
typedef struct Variant {
    uint32_t sketch;
    const Clause *rule;
} Variant;

typedef struct Search {
    const Regimen *regimen;
    Arena *arena;
    Model *model;
    const Clause **favourites; /* for each sketch; NULL where that gives no rule */
    uint32_t sketch_count;
    Vec(Variant) variants; /* the likeliest first */
    uint32_t runs_left;    /* at most */
    /* The best so far: */
    Training *training;
    Clauses rules;
    double error;
} Search;

/* The weight of each parameter of the expansion; -1 for a candidate that was not on offer. */
static double *weigh_parameters(Arena *arena, const Training *joint)
{
    const Unknowns *unknowns = &joint->course.unknowns;
    const double *values = trainer_weights(joint->trainer, arena);
    double *weights = RAW_ARRAY(arena, double, joint->expansion.parameter_count);
    for (size_t i = 0; i < joint->expansion.parameter_count; i++)
        weights[i] = -1;
    for (size_t i = 0; i < unknowns->all.count; i++) {
        uint32_t parameter = expansion_parameter(&joint->expansion, unknowns->all.items[i].rule);
        if (parameter != NONE)
            weights[parameter] = values[i];
    }
    return weights;
}

static void record_hole(Model *model, const Symbols *symbols, const Template *template,
                        uint32_t hole, const double *weights)
{
    const Domain *domain = &template->domains[hole];
    Text shape = {.arena = model->arena};
    print_clause(&shape, symbols, template->clause);
    HoleWeights record = {
        text_string(&shape),
        text_format(model->arena, "?%s", value_text(symbols, template->clause->holes[hole].name)),
        RAW_ARRAY(model->arena, const char *, domain->count),
        RAW_ARRAY(model->arena, double, domain->count), domain->count};
    for (uint32_t i = 0; i < domain->count; i++) {
        record.candidates[i] = candidate_label(model->arena, symbols, &domain->candidates[i]);
        record.weights[i] = domain->count == 1 ? 1 : fmax(weights[i], 0);
    }
    vec_push(model->arena, &model->holes, record);
}

typedef struct Proposals {
    Vec(Variant) variants;
    Vec(double) odds; /* of each, against the favourite of its sketch */
} Proposals;

static void round_sketch(Search *search, uint32_t index, const Sketch *sketch,
                         const double *weights, Proposals *proposals)
{
    const Template *template = sketch->template;
    uint32_t holes = template->clause->hole_count;
    uint32_t *choices = NEW_ARRAY(search->arena, uint32_t, holes);
    for (uint32_t h = 0; h < holes; h++) {
        const double *own = weights + sketch->holes[h];
        choices[h] = sort_descending(search->arena, own, template->domains[h].count)[0];
        record_hole(search->model, search->regimen->task->context->symbols, template, h, own);
    }
    search->favourites[index] = template_fill(search->arena, template, choices);
    for (uint32_t h = 0; h < holes; h++) {
        const double *own = weights + sketch->holes[h];
        uint32_t best = choices[h];
        for (choices[h] = 0; choices[h] < template->domains[h].count; choices[h]++) {
            bool offered = choices[h] != best && own[choices[h]] >= 0;
            const Clause *rule = offered ? template_fill(search->arena, template, choices) : NULL;
            if (rule) {
                vec_push(search->arena, &proposals->variants, (Variant){index, rule});
                vec_push(search->arena, &proposals->odds, own[choices[h]] / own[best]);
            }
        }
        choices[h] = best;
    }
}

static void round_holes(Search *search, const Training *joint)
{
    const double *weights = weigh_parameters(search->arena, joint);
    Proposals proposals = {0};
    search->sketch_count = (uint32_t)joint->expansion.sketches.count;
    search->favourites = NEW_ARRAY(search->arena, const Clause *, search->sketch_count);
    for (uint32_t i = 0; i < search->sketch_count; i++)
        round_sketch(search, i, &joint->expansion.sketches.items[i], weights, &proposals);
    const uint32_t *order =
        sort_descending(search->arena, proposals.odds.items, proposals.odds.count);
    for (size_t i = 0; i < MIN(proposals.variants.count, MOST_VARIANTS); i++)
        vec_push(search->arena, &search->variants, proposals.variants.items[order[i]]);
}

/* The favourites, with a variant in the place of one unless that is NULL. */
static Clauses filling(const Search *search, const Variant *variant)
{
    Clauses rules = {0};
    for (uint32_t i = 0; i < search->sketch_count; i++) {
        const Clause *rule =
            variant && variant->sketch == i ? variant->rule : search->favourites[i];
        if (rule)
            vec_push(search->arena, &rules, rule);
    }
    return rules;
}

/* Gives a run its share of the time that is left. */
static bool run(Search *search, Training *training)
{
    Task *task = search->regimen->task;
    double now = clock_seconds();
    if (task->deadline > 0)
        training->schedule.deadline = now + (task->deadline - now) / MAX(search->runs_left, 1);
    search->runs_left -= search->runs_left > 0;
    return training_run(training);
}

/* Takes the setup for the best if its error is below `bar`. */
static bool contend(Search *search, const Setup *setup, bool train, double bar)
{
    Training *training = training_new(search->regimen, setup);
    if (!training || (train && !run(search, training)))
        return false;
    double error = training_error(training);
    Training *loser = training;
    if (error < bar || !search->training) {
        loser = search->training;
        search->training = training;
        search->rules = setup->rules;
        search->error = error;
    }
    if (loser)
        arena_free(loser->course.arena);
    return true;
}

static bool goes_on(const Search *search)
{
    Task *task = search->regimen->task;
    return !task->interrupted && !task_must_stop(task);
}

static bool fits(const Search *search)
{
    return search->error < FITS * (double)search->training->course.train.count;
}

static bool race(Search *search)
{
    size_t count = MIN(search->variants.count + 1, RIVAL_FILLINGS);
    for (uint32_t i = 0; i < count && goes_on(search) && !fits(search); i++) {
        Setup setup = {.rules = filling(search, i > 0 ? &search->variants.items[i - 1] : NULL),
                       .attempt = i + 1};
        if (!contend(search, &setup, true, search->error))
            return false;
    }
    return true;
}

static bool has_room(const Search *search, const Clause *rule)
{
    uint32_t most = search->regimen->task->settings.rules, count = 0;
    for (size_t i = 0; i < search->rules.count; i++) {
        if (clause_same(search->rules.items[i], rule))
            return false;
        count += search->rules.items[i]->head.predicate == rule->head.predicate;
    }
    return count < (most ? most : USUAL_RULES);
}

/* The best rules so far, less the one at `dropped` and with `added`, where those are given. */
static Clauses edited(const Search *search, size_t dropped, const Clause *added)
{
    Clauses rules = {0};
    for (size_t i = 0; i < search->rules.count; i++)
        if (i != dropped)
            vec_push(search->arena, &rules, search->rules.items[i]);
    if (added)
        vec_push(search->arena, &rules, added);
    return rules;
}

static bool revise(Search *search)
{
    Setup setup = {.networks = trainer_networks(search->training->trainer, search->arena)};
    for (size_t i = 0; i < search->sketch_count + search->variants.count; i++) {
        const Clause *rule = i < search->sketch_count
                                 ? search->favourites[i]
                                 : search->variants.items[i - search->sketch_count].rule;
        if (!rule || !goes_on(search) || fits(search) || !has_room(search, rule))
            continue;
        setup.rules = edited(search, NONE, rule);
        if (!contend(search, &setup, false, search->error * (1 - GAIN)))
            return false;
    }
    for (size_t i = search->rules.count; i-- > 0 && search->rules.count > 1 && goes_on(search);) {
        setup.rules = edited(search, i, NULL);
        if (!contend(search, &setup, false, search->error / (1 - GAIN)))
            return false;
    }
    setup.rules = search->rules;
    bool changed = search->training->trace.count == 0;
    return !changed || !goes_on(search) || contend(search, &setup, true, INFINITY);
}

/* The examples of its head that score above 0.5 by this rule alone. */
static bool count_reach(const Search *search, const Networks *networks, LearnedRule *learned)
{
    Setup setup = {.networks = *networks};
    for (size_t i = 0; i < search->rules.count; i++) {
        const Clause *rule = search->rules.items[i];
        if (rule == learned->clause || rule->head.predicate != learned->clause->head.predicate)
            vec_push(search->arena, &setup.rules, rule);
    }
    Training *alone = setup.rules.count == search->rules.count
                          ? search->training
                          : training_new(search->regimen, &setup);
    if (!alone)
        return false;
    const double *scores = training_scores(alone);
    for (size_t i = 0; i < alone->course.train.count; i++) {
        const Exercise *exercise = &alone->course.train.items[i];
        if (exercise->predicate == learned->target && scores[i] > 0.5)
            ++*(exercise->label == LABEL_POSITIVE ? &learned->right : &learned->wrong);
    }
    if (alone != search->training)
        arena_free(alone->course.arena);
    return true;
}

static Predicate target_of(const Templates *templates, const Clause *rule)
{
    size_t i = 0;
    while (templates->items[i].clause->head.predicate != rule->head.predicate)
        i++;
    return templates->items[i].target->predicate;
}

static bool keep_rules(const Search *search, const Templates *templates)
{
    Model *model = search->model;
    Networks networks = trainer_networks(search->training->trainer, search->arena);
    for (size_t i = 0; i < search->rules.count; i++) {
        const Clause *rule = search->rules.items[i];
        model_add_rule(model, rule, target_of(templates, rule), 0, 0);
        if (!count_reach(search, &networks, &vec_last(&model->rules)))
            return false;
        Clause *kept = clause_copy(model->arena, rule);
        clause_tidy(model->arena, kept);
        vec_last(&model->rules).clause = kept;
    }
    return true;
}

Training *search_rules(const Regimen *regimen, const Templates *templates, Model *model)
{
    Task *task = regimen->task;
    Search search = {
        .regimen = regimen, .arena = task->arena, .model = model, .runs_left = RIVAL_FILLINGS + 3};
    Training *joint = training_new(regimen, &(Setup){.templates = templates});
    if (!joint || !run(&search, joint))
        return NULL;
    if (task_must_stop(task))
        task_wind_up(task);
    round_holes(&search, joint);
    Setup rounded = {trainer_networks(joint->trainer, search.arena), filling(&search, NULL), NULL,
                     0};
    arena_free(joint->course.arena);
    if (!contend(&search, &rounded, goes_on(&search), INFINITY) || !race(&search) ||
        !revise(&search))
        return NULL;
    task_wind_up(task);
    return keep_rules(&search, templates) ? search.training : NULL;
}
