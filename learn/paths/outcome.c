/* The table grows in stages, and the weights are fitted after each. Those of one stage tell the
 * next which rivals matter, and there is a model soon after the start. */
#include "learn/paths/outcome.h"

#include "learn/paths/prune.h"

#include <math.h>

static const double STAGES[] = {0.1, 0.35, 1}; /* shares of the queries */
static const double WALK_SHARE = 0.5, LEAST_WORK_PER_QUERY = 5000, MOST_WORK_PER_QUERY = 4e5;
enum { MOST_ENTRIES = 80 * 1000 * 1000, LEAST_QUERIES = 8, MOST_VALID_QUERIES = 3000 };
static const double LEAST_WORK = 1e8;
/* The rivals are those of a training query with one answer. */
enum { RIVALS = 24, EPOCHS = 12, QUERIES_PER_REPORT = 1024 };

/* A smaller weight is taken as 0. Chains reach many facts, so theirs count for more. */
enum { LEAST_CHAIN_STEPS = 3, LEAST_ANCHORED_STEPS = 20 };

static void announce(const Learner *learner, const char *phase)
{
    learner->topic.study->announce(learner->topic.study->listener, phase);
}

static void add_family(Learner *learner, const Prospects *from, Family family)
{
    for (size_t i = 0; i < from->count; i++) {
        if (family_of(&from->items[i].rule) == family) {
            vec_push(learner->topic.arena, &learner->prospects, from->items[i]);
            learner->weights.counts[family]++;
        }
    }
}

static void find_prospects(Learner *learner)
{
    Topic *topic = &learner->topic;
    const Study *study = topic->study;
    double work = WALK_SHARE * study->work_per_fact * (double)topic->facts.count /
                  (double)(topic->train.count + 1);
    work = fmin(fmax(work, LEAST_WORK_PER_QUERY), MOST_WORK_PER_QUERY);
    announce(learner, "finding rules");
    Prospects chains =
        survey_chains(topic, study->mines ? find_chains(topic) : (Prospects){0}, work);
    Prospects anchored = study->constants ? find_anchored(topic) : (Prospects){0};
    for (Family family = 0; family < FAMILY_COUNT; family++) {
        add_family(learner, &chains, family);
        add_family(learner, &anchored, family);
    }
    size_t count = learner->weights.count = learner->prospects.count;
    learner->weights.lanes = arena_aligned(topic->arena, count * LANES, sizeof(float));
    learner->records = NEW_ARRAY(topic->arena, Record, count);
}

static double rivals_for(const Query *query)
{
    return RIVALS * sqrt(query->answers.count);
}

/* Adds queries until a share of them, or of the work and the room for them, is used. */
static void extend_table(Learner *learner, Sampler *sampler, double share, uint64_t work_before)
{
    Topic *topic = &learner->topic;
    Table *table = &learner->train;
    double allowed = fmax(2 * topic->study->work_per_fact * (double)topic->facts.count, LEAST_WORK);
    while ((double)table->contests.count < share * (double)topic->train.count &&
           (double)table->rows.columns.count < share * MOST_ENTRIES &&
           (double)(topic->walker->work - work_before) < share * allowed &&
           (table->contests.count < LEAST_QUERIES ||
            !topic_is_late(topic, ANCHORS_DUE + (TABLE_DUE - ANCHORS_DUE) * share))) {
        const Query *query = &topic->train.items[table->contests.count];
        if (table->contests.count % QUERIES_PER_REPORT == 0)
            announce(learner, "walking paths");
        table_add(table, sampler, query, rivals_for(query), learner->records);
    }
}

static void add_validation(Learner *learner, Sampler *sampler)
{
    const Queries *queries = &learner->topic.valid;
    for (size_t i = 0; i < MIN(queries->count, MOST_VALID_QUERIES); i++)
        if (!topic_is_late(&learner->topic, VALIDATION_DUE))
            table_add(&learner->valid, sampler, &queries->items[i],
                      4 * rivals_for(&queries->items[i]), NULL);
}

/* Where time ran out before the first step, a rule weighs what it was thought to be worth. */
static void guess_weights(Learner *learner)
{
    size_t count = learner->weights.count * LANES;
    for (size_t i = 0; i < count; i++)
        if (learner->weights.lanes[i] != 0)
            return;
    for (size_t i = 0; i < count; i++)
        learner->weights.lanes[i] = (float)learner->prospects.items[i / LANES].confidence;
}

static bool fit_in_stages(Learner *learner, Trace *trace)
{
    Topic *topic = &learner->topic;
    Sampler *sampler = sampler_new(topic, &learner->prospects);
    uint64_t work_before = topic->walker->work;
    for (size_t stage = 0; stage < COUNT_OF(STAGES); stage++) {
        bool last = stage + 1 == COUNT_OF(STAGES);
        extend_table(learner, sampler, STAGES[stage], work_before);
        if (last)
            add_validation(learner, sampler);
        announce(learner, "fitting weights");
        if (!fit_table(topic, &learner->train, &learner->weights,
                       last ? learner->epochs : (learner->epochs + 2) / 3, last ? trace : NULL))
            return false;
        sampler_guide(sampler, learner->weights.lanes + MIDDLE_LANE, LANES);
    }
    if (topic_is_late(topic, 1))
        guess_weights(learner);
    return true;
}

/* To three digits, and to 0 if it hardly counts. */
static int16_t round_weight(float weight, const PathRule *rule)
{
    double steps = fmin(fabs(weight * (double)WEIGHT_STEPS), 30000), unit = 1;
    while (steps >= 1000 * unit)
        unit *= 10;
    return (int16_t)(steps < (rule->anchored ? LEAST_ANCHORED_STEPS : LEAST_CHAIN_STEPS)
                         ? 0
                         : copysign(round(steps / unit) * unit, weight));
}

static void conclude(Learner *learner, Arena *arena, Outcome *outcome)
{
    for (size_t i = 0; i < learner->weights.count; i++) {
        Weighed weighed = {learner->prospects.items[i].rule, .record = learner->records[i]};
        float *lanes = learner->weights.lanes + i * LANES;
        bool counts = false;
        for (int lane = 0; lane < LANES; lane++) {
            weighed.weights[lane] = round_weight(lanes[lane], &weighed.rule);
            lanes[lane] = (float)weighed.weights[lane] / WEIGHT_STEPS;
            counts |= weighed.weights[lane] != 0;
        }
        if (counts)
            vec_push(arena, &outcome->rules, weighed);
    }
    outcome->marks = judge_table(&learner->topic, &learner->valid, &learner->weights);
    outcome->labelled = learner->topic.labelled;
    outcome->sampled = learner->train.contests.count < learner->topic.train.count;
}

/* The losses of single batches are noisy, so a point is the mean of a stretch of them. */
static void keep_trace(Outcome *outcome, const Trace *trace)
{
    size_t count = outcome->point_count = MIN(trace->count, MOST_POINTS);
    for (size_t i = 0; i < count; i++) {
        size_t from = trace->count * i / count, to = trace->count * (i + 1) / count;
        outcome->points[i] = (TracePoint){trace->items[to - 1].epoch, 0, NAN};
        for (size_t j = from; j < to; j++)
            outcome->points[i].loss += trace->items[j].loss / (double)(to - from);
    }
    if (count > 0 && outcome->marks.count > 0)
        outcome->points[count - 1].validation =
            outcome->marks.gains[MIDDLE_LANE] / outcome->marks.count;
}

Outcome learn_target(const Study *study, size_t target, double deadline, Arena *arena)
{
    const Settings *settings = &study->task->settings;
    Arena *scratch = arena_new(arena);
    double start = clock_seconds();
    Learner learner = {.topic = topic_new(scratch, study, &study->task->targets[target]),
                       .train.arena = scratch,
                       .valid.arena = scratch,
                       .epochs = settings->epochs ? settings->epochs : EPOCHS};
    learner.topic.start = start;
    learner.topic.deadline = deadline;
    find_prospects(&learner);
    Outcome outcome = {0};
    Trace trace = {0};
    outcome.diverged = !fit_in_stages(&learner, &trace) || !prune_rules(&learner, settings->rules);
    if (!outcome.diverged)
        conclude(&learner, arena, &outcome);
    keep_trace(&outcome, &trace);
    arena_free(scratch);
    return outcome;
}
