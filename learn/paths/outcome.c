/* The table grows in stages, and the weights are fitted after each. Those of one stage tell the
 * next which rivals matter, and there is a model soon after the start. */
#include "learn/paths/outcome.h"

#include "learn/paths/prune.h"

#include <math.h>

static const double STAGES[] = {0.1, 0.35, 1}; /* shares of the queries */
static const double WALK_SHARE = 0.5, LEAST_WORK_PER_QUERY = 5000, MOST_WORK_PER_QUERY = 4e5;
enum { MOST_ENTRIES = 80 * 1000 * 1000, MOST_VALID_QUERIES = 3000 };

/* A smaller weight is taken as 0. Chains reach many facts, so theirs count for more. */
enum { LEAST_CHAIN_STEPS = 6, LEAST_ANCHORED_STEPS = 25 };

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
    return 24 * sqrt(query->answers.count);
}

/* Adds queries until a share of them, or of the work and the room for them, is used. */
static void extend_table(Learner *learner, Sampler *sampler, double share, uint64_t work_before)
{
    Topic *topic = &learner->topic;
    Table *table = &learner->train;
    double allowed = fmax(2 * topic->study->work_per_fact * (double)topic->facts.count, 1e8);
    while ((double)table->contests.count < share * (double)topic->train.count &&
           (double)table->rows.columns.count < share * MOST_ENTRIES &&
           (double)(topic->walker->work - work_before) < share * allowed &&
           (table->contests.count < 8 || !topic_is_late(topic, 0.4 + 0.3 * share))) {
        const Query *query = &topic->train.items[table->contests.count];
        table_add(table, sampler, query, rivals_for(query), learner->records);
    }
}

static void add_validation(Learner *learner, Sampler *sampler)
{
    const Queries *queries = &learner->topic.valid;
    for (size_t i = 0; i < MIN(queries->count, MOST_VALID_QUERIES); i++)
        if (!topic_is_late(&learner->topic, 0.8))
            table_add(&learner->valid, sampler, &queries->items[i],
                      4 * rivals_for(&queries->items[i]), NULL);
}

static bool fit_in_stages(Learner *learner)
{
    Topic *topic = &learner->topic;
    Sampler *sampler = sampler_new(topic, &learner->prospects);
    uint64_t work_before = topic->walker->work;
    for (size_t stage = 0; stage < COUNT_OF(STAGES); stage++) {
        bool last = stage + 1 == COUNT_OF(STAGES);
        extend_table(learner, sampler, STAGES[stage], work_before);
        if (last)
            add_validation(learner, sampler);
        if (!fit_table(topic, &learner->train, &learner->weights,
                       last ? learner->epochs : (learner->epochs + 2) / 3))
            return false;
        sampler_guide(sampler, learner->weights.lanes + MIDDLE_LANE, LANES);
    }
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

Outcome learn_target(const Study *study, size_t target, double deadline, Arena *arena)
{
    const Settings *settings = &study->task->settings;
    Arena *scratch = arena_new(arena);
    double start = clock_seconds();
    Learner learner = {.topic = topic_new(scratch, study, &study->task->targets[target]),
                       .train.arena = scratch,
                       .valid.arena = scratch,
                       .epochs = settings->epochs ? settings->epochs : 12};
    learner.topic.start = start;
    learner.topic.deadline = deadline;
    find_prospects(&learner);
    Outcome outcome = {0};
    outcome.diverged = !fit_in_stages(&learner) || !prune_rules(&learner, settings->rules);
    if (!outcome.diverged)
        conclude(&learner, arena, &outcome);
    arena_free(scratch);
    return outcome;
}
