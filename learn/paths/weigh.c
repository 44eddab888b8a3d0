#include "learn/paths/weigh.h"

#include "base/sort.h"
#include "learn/muster.h"
#include "learn/paths/outcome.h"
#include "parser/print.h"

#include <math.h>
#include <stdio.h>

/* What the figures of all targets together count for in the choice of one target's lane, in
 * queries; and how much of the figure a model must gain to be e times as large. */
static const double POOLED_QUERIES = 1000, PRICE_OF_SIZE = 0.0015;
/* The loss is the steadier figure, though not the one that is wanted. */
static const double LOSS_SHARE = 0.03;
/* Of `seconds`, for turning the outcomes into a program. */
static const double RESERVED_SHARE = 0.04;

typedef struct Campaign {
    Study study;
    const uint32_t *order; /* of the targets, the largest first */
    double *efforts;       /* for each target, about in proportion to its time */
    Outcome *outcomes;
    pthread_mutex_t lock; /* guards what follows */
    double effort_left;   /* of this rank's targets that have not been begun */
    size_t done;
    Marks pooled;
} Campaign;

static int best_lane(const double figures[LANES])
{
    int best = MIDDLE_LANE;
    for (int lane = 0; lane < LANES; lane++)
        best = figures[lane] > figures[best] ? lane : best;
    return best;
}

static void show_progress(void *data, const char *phase)
{
    Campaign *campaign = data;
    pthread_mutex_lock(&campaign->lock);
    const Task *task = campaign->study.task;
    const Marks *pooled = &campaign->pooled;
    char figure[40] = "", left[40] = "";
    if (pooled->count > 0)
        snprintf(figure, sizeof figure, ", validation %.3f",
                 pooled->gains[best_lane(pooled->gains)] / pooled->count);
    if (task->deadline > 0)
        snprintf(left, sizeof left, ", %.0f s left", fmax(0, task->deadline - clock_seconds()));
    report_progress(task->context, "%s: %zu of %zu relations%s%s", phase, campaign->done,
                    task->target_count, figure, left);
    pthread_mutex_unlock(&campaign->lock);
}

/* A target may take a little more than its share, since most do not need all of theirs. */
static double begin_target(Campaign *campaign, size_t target)
{
    const Task *task = campaign->study.task;
    pthread_mutex_lock(&campaign->lock);
    double share = campaign->efforts[target] / fmax(campaign->effort_left, 1);
    campaign->effort_left -= campaign->efforts[target];
    pthread_mutex_unlock(&campaign->lock);
    if (task->deadline == 0)
        return 0;
    double now = clock_seconds();
    double left = task->deadline - RESERVED_SHARE * task->settings.seconds - now;
    return now + fmax(left, 0) * fmin(1, 1.5 * share * pool_size(task->context->pool));
}

static void end_target(Campaign *campaign, const Marks *marks)
{
    pthread_mutex_lock(&campaign->lock);
    campaign->done++;
    campaign->pooled.count += marks->count;
    for (int lane = 0; lane < LANES; lane++)
        campaign->pooled.gains[lane] += marks->gains[lane];
    pthread_mutex_unlock(&campaign->lock);
}

static bool run_target(void *data, size_t index)
{
    Campaign *campaign = data;
    size_t target = campaign->order[index];
    double deadline = begin_target(campaign, target);
    campaign->outcomes[target] =
        learn_target(&campaign->study, target, deadline, arena_new(campaign->study.task->arena));
    end_target(campaign, &campaign->outcomes[target].marks);
    return true;
}

static void pack_target(void *data, size_t index, Parcel *parcel)
{
    const Campaign *campaign = data;
    const Outcome *outcome = &campaign->outcomes[campaign->order[index]];
    PUT(parcel, *outcome);
    PUT_VEC(parcel, &outcome->rules);
}

static void unpack_target(void *data, size_t index, Parcel *parcel)
{
    const Campaign *campaign = data;
    Outcome *outcome = &campaign->outcomes[campaign->order[index]];
    TAKE(parcel, *outcome);
    TAKE_VEC(parcel, campaign->study.task->arena, &outcome->rules);
}

static bool run_targets(Campaign *campaign)
{
    static const SharedJob job = {run_target, pack_target, unpack_target, .threaded = true};
    Task *task = campaign->study.task;
    if (!muster(task->program, NULL))
        return false;
    campaign->outcomes = NEW_ARRAY(task->arena, Outcome, task->target_count);
    campaign->efforts = RAW_ARRAY(task->arena, double, task->target_count);
    for (size_t i = 0; i < task->target_count; i++)
        campaign->efforts[i] = (double)task->targets[i].train[LABEL_POSITIVE].rows.count + 20;
    campaign->order = sort_descending(task->arena, campaign->efforts, task->target_count);
    for (size_t i = 0; i < task->target_count; i++)
        if (cluster_owns(task->context, i))
            campaign->effort_left += campaign->efforts[campaign->order[i]];
    return cluster_share(task->context, task->target_count, &job, campaign);
}

/* A target's validation figure in each lane, less the price of its size, summed over queries. */
static void rate_lanes(const Outcome *outcome, double price, double figures[LANES])
{
    for (int lane = 0; lane < LANES; lane++) {
        double size = 1;
        for (size_t i = 0; i < outcome->rules.count; i++)
            size += outcome->rules.items[i].weights[lane] != 0;
        figures[lane] = outcome->marks.gains[lane] - LOSS_SHARE * outcome->marks.losses[lane] -
                        price * outcome->marks.count * log(size);
    }
}

/* Most targets have too few validation examples to choose alone. The fewer there are in all, the
 * less a gain on them says for a larger model. */
static int *choose_lanes(const Task *task, const Outcome *outcomes)
{
    double(*figures)[LANES] = arena_raw(task->arena, task->target_count, sizeof *figures);
    double pooled[LANES] = {0}, count = 1;
    for (size_t i = 0; i < task->target_count; i++)
        count += outcomes[i].marks.count;
    for (size_t i = 0; i < task->target_count; i++) {
        rate_lanes(&outcomes[i], PRICE_OF_SIZE + 0.5 / count, figures[i]);
        for (int lane = 0; lane < LANES; lane++)
            pooled[lane] += figures[i][lane];
    }
    int *lanes = RAW_ARRAY(task->arena, int, task->target_count);
    for (size_t i = 0; i < task->target_count; i++) {
        for (int lane = 0; lane < LANES; lane++)
            figures[i][lane] += POOLED_QUERIES * pooled[lane] / count;
        lanes[i] = count > 1 ? best_lane(figures[i]) : LEAN_LANE;
    }
    return lanes;
}

/* Greatest for a heavy rule that is often right and seldom wrong. */
static double importance(const Weighed *rule, int lane)
{
    double right = rule->record.right + 0.5;
    return rule->weights[lane] * right / sqrt(right + rule->record.wrong);
}

/* Rules that only count against facts would predict nothing. */
static bool finds_facts(const Outcome *outcome, int lane)
{
    for (size_t i = 0; i < outcome->rules.count; i++)
        if (outcome->rules.items[i].weights[lane] > 0)
            return true;
    return false;
}

/* The weights of a labelled target are scaled, so that it is predicted above one half. */
static void add_rules(Model *model, const Study *study, Predicate target, const Outcome *outcome,
                      int lane)
{
    Arena *scratch = arena_new(study->task->arena);
    double *importances = RAW_ARRAY(scratch, double, outcome->rules.count);
    for (size_t i = 0; i < outcome->rules.count; i++)
        importances[i] = importance(&outcome->rules.items[i], lane);
    const uint32_t *order = sort_descending(scratch, importances, outcome->rules.count);
    double steps = outcome->labelled ? WEIGHT_STEPS * 2 * EVEN_SCORE : WEIGHT_STEPS;
    for (size_t i = 0; i < outcome->rules.count; i++) {
        const Weighed *weighed = &outcome->rules.items[order[i]];
        if (weighed->weights[lane] == 0)
            continue;
        Clause *clause = path_rule_clause(model->arena, study->graph, target, &weighed->rule);
        clause->weight = (Weight){WEIGHT_FIXED, weighed->weights[lane] / steps};
        clause->where = study->task->where;
        model_add_rule(model, clause, target, weighed->record.right, weighed->record.wrong);
    }
    arena_free(scratch);
}

static void add_semantics(Model *model, const Study *study)
{
    const Predicates *stepped = &study->stepped;
    Semantics semantics = {.kind = SEMANTICS_VOTE,
                           .steps = 1,
                           .distinct = true,
                           .named =
                               COPY_ARRAY(model->arena, Predicate, stepped->items, stepped->count),
                           .count = (uint32_t)stepped->count,
                           .where = study->task->where};
    vec_push(model->arena, &model->semantics, semantics);
}

static void remark_on_bare(Model *model, const Task *task, const Predicates *bare)
{
    const char *first = predicate_label(task->arena, task->context->symbols, bare->items[0]);
    const char *others =
        bare->count > 1 ? text_format(task->arena, " or of %zu more", bare->count - 1) : "";
    model_remark(model,
                 "no rule was found that tells the facts of %s%s from their rivals: try more "
                 "facts, or a larger depth",
                 first, others);
}

static bool add_outcomes(Model *model, const Campaign *campaign)
{
    const Task *task = campaign->study.task;
    const int *lanes = choose_lanes(task, campaign->outcomes);
    Predicates bare = {0};
    size_t sampled = 0;
    for (size_t i = 0; i < task->target_count; i++) {
        const Outcome *outcome = &campaign->outcomes[i];
        if (outcome->diverged)
            return report_divergence(task->context, task->where);
        if (finds_facts(outcome, lanes[i]))
            add_rules(model, &campaign->study, task->targets[i].predicate, outcome, lanes[i]);
        else
            vec_push(task->arena, &bare, task->targets[i].predicate);
        sampled += outcome->sampled;
    }
    Outcome *largest = &campaign->outcomes[campaign->order[0]];
    model_set_trace(model, &(Trace){largest->points, largest->point_count, 0});
    if (bare.count > 0)
        remark_on_bare(model, task, &bare);
    if (bare.count < task->target_count)
        add_semantics(model, &campaign->study);
    if (sampled > 0)
        model_remark(model,
                     "%zu of %zu relations were fitted to a sample of their facts, which is "
                     "what their counts are of; more seconds would allow a larger one",
                     sampled, task->target_count);
    return true;
}

static bool check_task(const Task *task)
{
    for (size_t i = 0; i < task->target_count; i++) {
        if (task->targets[i].arity == 2)
            continue;
        report_error(
            task->context, task->where, "paths lead between two arguments, so %s has none",
            predicate_label(task->arena, task->context->symbols, task->targets[i].predicate));
        return report_hint(task->context, "learn it with method = perceptron");
    }
    if (task->settings.depth > MAX_HOPS) {
        const Option *depth = option_find(task->options, "depth");
        return report_error(task->context, depth ? depth->where : task->where,
                            "depth must be from 1 to %d for paths", MAX_HOPS);
    }
    return true;
}

bool paths_weigh(Task *task, Model *model, const Clauses *proposed, bool mine)
{
    Campaign campaign = {
        .study = {task, .proposed = proposed, .mines = mine, .constants = mine, .against = true},
        .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!check_task(task) ||
        !option_flag(task->context, task->options, "constants", &campaign.study.constants) ||
        !option_flag(task->context, task->options, "against", &campaign.study.against))
        return false;
    campaign.study.announce = show_progress;
    campaign.study.listener = &campaign;
    show_progress(&campaign, "indexing the graph");
    if (!study_prepare(&campaign.study) || !run_targets(&campaign))
        return false;
    task_wind_up(task);
    return add_outcomes(model, &campaign);
}
