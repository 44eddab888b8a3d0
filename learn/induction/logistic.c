/* Each lane holds out one fold under one L1 penalty, so that a single run cross-validates them all.
 * A second run then fits all examples under the penalty that did best. */
#include "learn/induction/logistic.h"

#include "base/sort.h"
#include "learn/induction/beam.h"
#include "learn/metrics.h"

#include <math.h>
#include <string.h>

enum {
    FOLDS = 4,
    PENALTIES = LANES / FOLDS,
    SHORTEST_RULES = 600,
    WORTHIEST_RULES = 200,
    LEAST_SUPPORT = 3,
    MOST_PER_LABEL = 3000,
    EPOCHS = 400
};

/* For a rule of `usual_bits`; a longer one pays more. */
static const double penalties[PENALTIES] = {4, 2, 1, 0.4}, usual_bits = 24;
static const double least_weight = 0.02, ridge = 0.1;

typedef struct Fit {
    Problem *problem;
    Arena *arena;
    Conjectures rules;
    Indices examples;
    double emphasis[LABEL_COUNT]; /* what an example of each label counts for */
    Code *code;
    Slot first; /* the inputs: the bias, then a weight for each rule */
    Slots sums; /* for each example */
    Machine *machine;
    float *parameters;
    bool folded;
    double deadline;
    bool stopped; /* by that */
} Fit;

static void add_best(Fit *fit, const Conjectures *flat, const double *keys, size_t most, Map *seen)
{
    const uint32_t *order = sort_descending(fit->arena, keys, flat->count);
    for (size_t i = 0; i < flat->count && most > 0; i++) {
        const Conjecture *rule = flat->items[order[i]];
        uint32_t *mark = map_at(fit->arena, seen, conjecture_cover_hash(fit->problem, rule));
        if (*mark == NONE && rule->tally.positives >= LEAST_SUPPORT) {
            vec_push(fit->arena, &fit->rules, rule);
            most--;
        }
        *mark = 0;
    }
}

static void choose_rules(Fit *fit, const Shortlist *list, const Theory *theory, bool widen)
{
    Map seen = {0};
    for (uint32_t i = 0; i < theory->count; i++) {
        vec_push(fit->arena, &fit->rules, theory->rules[i]);
        *map_at(fit->arena, &seen, conjecture_cover_hash(fit->problem, theory->rules[i])) = 0;
    }
    if (!widen)
        return;
    const Conjectures *flat = &list->flat;
    double *keys = RAW_ARRAY(fit->arena, double, flat->count);
    for (size_t i = 0; i < flat->count; i++)
        keys[i] = -flat->items[i]->bits;
    add_best(fit, flat, keys, SHORTEST_RULES, &seen);
    for (size_t i = 0; i < flat->count; i++)
        keys[i] = rule_worth(fit->problem, (Setting){fit->problem->given, 1}, flat->items[i]);
    add_best(fit, flat, keys, WORTHIEST_RULES, &seen);
}

/* Rare positive examples count for more, as they do in the description length. */
static double weight_of_positives(const Problem *problem)
{
    double ratio = (double)(problem_size(problem) - problem->positive_count) /
                   (double)MAX(problem->positive_count, 1);
    return fmin(fmax(pow(ratio, 0.25), 1), 4);
}

static void choose_examples(Fit *fit)
{
    const Problem *problem = fit->problem;
    size_t borders[] = {0, problem->positive_count, problem_size(problem)};
    for (Label label = 0; label < LABEL_COUNT; label++) {
        size_t total = borders[label + 1] - borders[label], count = MIN(total, MOST_PER_LABEL);
        for (size_t i = borders[label]; i < borders[label] + count; i++)
            if (!bits_has(problem->given, i))
                vec_push(fit->arena, &fit->examples, (uint32_t)i);
        fit->emphasis[label] = problem->scale * (double)total / (double)MAX(count, 1);
    }
    fit->emphasis[LABEL_POSITIVE] *= weight_of_positives(problem);
}

static void compile(Fit *fit)
{
    fit->code = code_new(fit->arena);
    fit->first = code_inputs(fit->code, 1 + fit->rules.count);
    Slot *terms = RAW_ARRAY(fit->arena, Slot, 1 + fit->rules.count);
    for (size_t i = 0; i < fit->examples.count; i++) {
        size_t count = 0;
        terms[count++] = fit->first;
        for (uint32_t j = 0; j < fit->rules.count; j++)
            if (bits_has(fit->rules.items[j]->cover, fit->examples.items[i]))
                terms[count++] = fit->first + 1 + j;
        vec_push(fit->arena, &fit->sums, code_emit(fit->code, OP_SUM, terms, count));
    }
    fit->machine = machine_new(fit->arena, fit->code, lane_kernels(fit->problem->task->context));
}

static Label label_at(const Fit *fit, size_t index)
{
    return fit->examples.items[index] < fit->problem->positive_count ? LABEL_POSITIVE
                                                                     : LABEL_NEGATIVE;
}

static bool is_held_out(const Fit *fit, size_t index, size_t lane)
{
    return fit->folded && index % FOLDS == lane % FOLDS;
}

/* The probability that a lane gives to the wrong label. */
static double doubt_of(const Fit *fit, size_t index, size_t lane)
{
    float sum = machine_lanes(fit->machine, fit->sums.items[index])[lane];
    return 1 / (1 + expf(label_at(fit, index) == LABEL_POSITIVE ? sum : -sum));
}

static void forward(Fit *fit)
{
    machine_load(fit->machine, fit->first, 1 + fit->rules.count, fit->parameters);
    machine_forward(fit->machine);
}

static double cross_entropy(void *data, const Batch *batch, float *gradient)
{
    (void)batch;
    Fit *fit = data;
    forward(fit);
    double loss = 0;
    for (size_t i = 0; i < fit->examples.count; i++) {
        double emphasis = fit->emphasis[label_at(fit, i)];
        double slope = label_at(fit, i) == LABEL_POSITIVE ? -emphasis : emphasis;
        float *adjoints = machine_adjoint_lanes(fit->machine, fit->sums.items[i]);
        for (size_t lane = 0; lane < LANES; lane++)
            if (!is_held_out(fit, i, lane))
                adjoints[lane] += (float)(slope * doubt_of(fit, i, lane));
        loss -= emphasis * log(fmax(1 - doubt_of(fit, i, 0), 1e-9));
    }
    machine_backward(fit->machine);
    machine_collect(fit->machine, fit->first, 1 + fit->rules.count, gradient);
    return loss;
}

/* An atom that no rule reaches scores 0, so the bias must not predict it. */
static void descend(Fit *fit)
{
    size_t count = 1 + fit->rules.count;
    ParameterGroup *groups = RAW_ARRAY(fit->arena, ParameterGroup, count);
    groups[0] = parameter_group(LANES, 0, 0);
    groups[0].most = (float)-least_weight;
    for (size_t i = 1; i < count; i++) {
        groups[i] = parameter_group(LANES, 0, (float)ridge);
        for (size_t lane = 0; lane < LANES; lane++)
            groups[i].l1[lane] =
                (float)(penalties[lane / FOLDS] * fit->rules.items[i - 1]->bits / usual_bits);
    }
    fit->parameters = arena_aligned(fit->arena, count * LANES, sizeof(float));
    Objective objective = {fit, fit->parameters, groups, count, 1, cross_entropy, NULL};
    Schedule schedule = {.epochs = EPOCHS, .rate = 0.1, .decay = true, .deadline = fit->deadline};
    fit->stopped |= train(fit->problem->task->context, fit->arena, &objective, &schedule, NULL) !=
                    TRAIN_FINISHED;
    forward(fit);
}

/* The penalty of least held-out loss, or a larger one that comes close; and its errors. */
static size_t choose_penalty(const Fit *fit, double *errors_out)
{
    double losses[PENALTIES] = {0}, errors[PENALTIES] = {0};
    for (size_t i = 0; i < fit->examples.count; i++)
        for (size_t lane = i % FOLDS; lane < LANES; lane += FOLDS) {
            double emphasis = fit->emphasis[label_at(fit, i)], doubt = doubt_of(fit, i, lane);
            losses[lane / FOLDS] -= emphasis * log(fmax(1 - doubt, 1e-9));
            errors[lane / FOLDS] += doubt >= PREDICTED_ABOVE ? emphasis : 0;
        }
    size_t best = 0;
    for (size_t i = 1; i < PENALTIES; i++)
        if (losses[i] < 0.95 * losses[best])
            best = i;
    *errors_out = errors[best];
    return best;
}

static double errors_of_theory(const Fit *fit, const Theory *theory)
{
    double errors = 0;
    for (size_t i = 0; i < fit->examples.count; i++) {
        bool covered = false;
        for (uint32_t j = 0; j < theory->count; j++)
            covered |= bits_has(theory->rules[j]->cover, fit->examples.items[i]);
        if (covered != (label_at(fit, i) == LABEL_POSITIVE))
            errors += fit->emphasis[label_at(fit, i)];
    }
    return errors;
}

static double rounded(double weight)
{
    return round(weight * 1000) / 1000;
}

static void read_lane(const Fit *fit, size_t lane, Regression *out)
{
    Arena *arena = fit->problem->arena;
    Finding *finding = &out->finding;
    finding->weights = RAW_ARRAY(arena, double, fit->rules.count);
    out->bias = rounded(fit->parameters[lane]);
    for (size_t i = 0; i < fit->rules.count; i++) {
        double weight = fit->parameters[(1 + i) * LANES + lane];
        if (fabs(weight) >= least_weight) {
            finding->weights[finding->rules.count] = rounded(weight);
            vec_push(arena, &finding->rules, fit->rules.items[i]->sketch);
        }
    }
}

/* Keeps the `most` rules that weigh most in a lane, and fits them alone. */
static void refit_fewer(Fit *fit, size_t lane, size_t most)
{
    double *sizes = RAW_ARRAY(fit->arena, double, fit->rules.count);
    for (size_t i = 0; i < fit->rules.count; i++)
        sizes[i] = fabsf(fit->parameters[(1 + i) * LANES + lane]);
    const uint32_t *order = sort_descending(fit->arena, sizes, fit->rules.count);
    Conjectures kept = {0};
    for (size_t i = 0; i < MIN(fit->rules.count, most) && sizes[order[i]] >= least_weight; i++)
        vec_push(fit->arena, &kept, fit->rules.items[order[i]]);
    fit->rules = kept;
    fit->sums.count = 0;
    compile(fit);
    descend(fit);
}

Regression fit_logistic(const Shortlist *list, const Theory *theory, bool widen, bool needed)
{
    Problem *problem = list->problem;
    Fit fit = {.problem = problem, .arena = arena_new(problem->arena), .folded = true};
    fit.deadline = needed ? 0 : problem->task->deadline;
    Regression result = {.finding.problem = problem};
    choose_rules(&fit, list, theory, widen);
    choose_examples(&fit);
    compile(&fit);
    descend(&fit);
    double errors = 0;
    size_t lane = choose_penalty(&fit, &errors) * FOLDS;
    double one_error = fmax(fit.emphasis[LABEL_POSITIVE], fit.emphasis[LABEL_NEGATIVE]);
    bool better = errors + 2 * one_error < 0.9 * errors_of_theory(&fit, theory);
    if (better || needed) {
        fit.folded = false;
        descend(&fit);
        refit_fewer(&fit, lane, list->bounds.rules);
        if (!fit.stopped)
            read_lane(&fit, lane, &result);
    }
    arena_free(fit.arena);
    return result;
}
