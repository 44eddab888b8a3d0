/* Descent proposes single rules, and each proposal is polished a hole at a time. Every rule that is
 * tried on the way joins a pool, from which a greedy choice is made. The examples that the choice
 * explains count for less in the next round. */
#include "learn/fill/boost.h"

#include "base/sort.h"
#include "learn/fill/relaxation.h"
#include "parser/clause.h"

#include <math.h>

enum { DEFAULT_MOST_RULES = 32, MOST_ROUNDS = 4, POLISHED_LANES = 2, MOST_MOVES = 4 };

/* A rule is believed as if it had also met this many examples at the base rate. */
static const double PRIOR_EXAMPLES = 4;
static const double LEAST_GAIN = 0.5; /* in nats */

typedef struct Proposal {
    const struct Shape *shape;
    Filling filling;
    Indices reached; /* examples */
    size_t right, wrong;
    double gain; /* at most this; exactly, if it was last worked out under the present choice */
} Proposal;

typedef Vec(Proposal) Proposals;

/* One set of restarts, and what it has tried in this round. */
typedef struct Scout {
    const struct Booster *booster;
    const struct Shape *shape;
    Restarts restarts;
    Proposals found;
    Map places; /* from the hash of a filling */
} Scout;

typedef struct Shape {
    const Relaxation *relaxation;
    uint32_t *examples; /* for each item */
    Scout *first_scout;
} Shape;

typedef struct Booster {
    Task *task;
    Arena *arena;
    const Target *target;
    RowSet examples;
    Vec(bool) positive;
    double base_rate;
    double *explained; /* for each example: the belief in the best chosen rule that reaches it */
    Vec(Shape) shapes;
    Vec(Scout) scouts;
    Proposals pool;
    Map pooled; /* the hashes of the examples that pooled rules reach, to their places */
    Indices chosen;
} Booster;

static double belief_in(const Booster *booster, const Proposal *proposal)
{
    return ((double)proposal->right + PRIOR_EXAMPLES * booster->base_rate) /
           ((double)(proposal->right + proposal->wrong) + PRIOR_EXAMPLES);
}

static double gain_of(const Booster *booster, const Proposal *proposal)
{
    double belief = belief_in(booster, proposal), ratio = 1, gain = 0;
    for (size_t i = 0; i < proposal->reached.count; i++) {
        uint32_t example = proposal->reached.items[i];
        double before = booster->explained[example];
        if (before >= belief)
            continue;
        ratio *= booster->positive.items[example] ? belief / before : (1 - belief) / (1 - before);
        if (ratio > 1e100 || ratio < 1e-100) {
            gain += log(ratio);
            ratio = 1;
        }
    }
    return gain + log(ratio);
}

static uint64_t hash_of(const Scout *scout, const uint32_t *filling)
{
    return hash_bytes(filling, filling_length(scout->shape->relaxation) * sizeof *filling);
}

/* Notes what the fillings in the machine's lanes reach. */
static void read_lanes(Scout *scout, const Filling *fillings, size_t count)
{
    const Relaxation *relaxation = scout->shape->relaxation;
    const Machine *machine = scout->restarts.machine;
    Arena *arena = scout->restarts.arena;
    Proposal lanes[LANES] = {0};
    bool wanted[LANES];
    for (size_t lane = 0; lane < count; lane++)
        wanted[lane] = machine_lanes(machine, relaxation->covered)[lane] > 0.5F &&
                       machine_lanes(machine, relaxation->violations)[lane] < 0.5F;
    for (size_t i = 0; i < relaxation->sample->items.count; i++) {
        const float *scores = machine_lanes(machine, relaxation->scores[i]);
        uint32_t example = scout->shape->examples[i];
        for (size_t lane = 0; lane < count; lane++) {
            if (scores[lane] > 0.5F && wanted[lane]) {
                vec_push(arena, &lanes[lane].reached, example);
                lanes[lane].right += scout->booster->positive.items[example];
            }
        }
    }
    for (size_t lane = 0; lane < count; lane++) {
        Proposal *proposal = &lanes[lane];
        proposal->shape = scout->shape;
        proposal->filling = fillings[lane];
        proposal->wrong = proposal->reached.count - proposal->right;
        proposal->gain = gain_of(scout->booster, proposal);
        vec_push(arena, &scout->found, *proposal);
    }
}

/* Tries those that are new, and returns the best of all. */
static Proposal try_fillings(Scout *scout, const Filling *fillings, size_t count)
{
    Filling fresh[LANES];
    size_t waiting = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t *place =
            map_at(scout->restarts.arena, &scout->places, hash_of(scout, fillings[i]));
        if (*place == NONE) {
            *place = (uint32_t)(scout->found.count + waiting);
            fresh[waiting++] = fillings[i];
        }
        if (waiting == LANES || (waiting > 0 && i + 1 == count)) {
            restarts_try(&scout->restarts, fresh, waiting);
            read_lanes(scout, fresh, waiting);
            waiting = 0;
        }
    }
    Proposal best = {.gain = -INFINITY};
    for (size_t i = 0; i < count; i++) {
        const Proposal *own =
            &scout->found.items[map_get(&scout->places, hash_of(scout, fillings[i]))];
        best = own->gain > best.gain ? *own : best;
    }
    return best;
}

static void polish(Scout *scout, Proposal current)
{
    const Relaxation *relaxation = scout->shape->relaxation;
    for (int move = 0; move < MOST_MOVES && !task_must_stop(relaxation->task); move++) {
        Fillings list = filling_neighbours(scout->restarts.arena, relaxation, current.filling);
        Proposal next = try_fillings(scout, list.items, list.count);
        if (next.gain <= current.gain)
            return;
        current = next;
    }
}

static int by_gain(const void *data, uint32_t a, uint32_t b)
{
    const Proposal *proposals = data;
    return (proposals[a].gain < proposals[b].gain) - (proposals[a].gain > proposals[b].gain);
}

static void scout_round(void *data, size_t index, unsigned worker)
{
    const Booster *booster = data;
    Scout *scout = &booster->scouts.items[index];
    const Relaxation *relaxation = scout->shape->relaxation;
    Filling roundings[LANES];
    (void)worker;
    for (uint32_t i = 0; i < relaxation->sample->items.count; i++)
        if (booster->positive.items[scout->shape->examples[i]])
            machine_set(scout->restarts.machine, relaxation->floors + i,
                        booster->explained[scout->shape->examples[i]]);
    for (size_t i = 0; i < scout->found.count; i++)
        scout->found.items[i].gain = gain_of(booster, &scout->found.items[i]);
    restarts_descend(&scout->restarts, NULL, roundings);
    Proposals tried = {0};
    for (int lane = 0; lane < LANES; lane++)
        roundings[lane][0] = true;
    try_fillings(scout, roundings, LANES);
    for (int lane = 0; lane < LANES; lane++)
        vec_push(scout->restarts.arena, &tried, try_fillings(scout, &roundings[lane], 1));
    const uint32_t *order = sort_order(scout->restarts.arena, LANES, by_gain, tried.items);
    for (size_t i = 0, polished = 0; i < LANES && polished < POLISHED_LANES; i++) {
        if (i == 0 || tried.items[order[i]].gain < tried.items[order[i - 1]].gain) {
            polish(scout, tried.items[order[i]]);
            polished++;
        }
    }
}

static Clause *rule_of(Arena *arena, const Proposal *proposal)
{
    const Template *template = proposal->shape->relaxation->expansion.sketches.items[0].template;
    return template_fill(arena, template, proposal->filling + 1);
}

/* Of rules that reach the same examples, the pool keeps the shortest. */
static void add_to_pool(Booster *booster, const Proposal *proposal)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < proposal->reached.count; i++)
        hash += hash_word(proposal->reached.items[i] + 1);
    uint32_t *place = proposal->right > 0 ? map_at(booster->arena, &booster->pooled, hash) : NULL;
    if (!place || (*place != NONE && booster->pool.items[*place].filling == proposal->filling))
        return;
    const Clause *rule = rule_of(booster->arena, proposal);
    if (rule && *place == NONE) {
        *place = (uint32_t)booster->pool.count;
        vec_push(booster->arena, &booster->pool, *proposal);
    } else if (rule && rule->body.count <
                           rule_of(booster->arena, &booster->pool.items[*place])->body.count) {
        booster->pool.items[*place] = *proposal;
    }
}

static void forget_choice(Booster *booster)
{
    booster->chosen.count = 0;
    for (size_t i = 0; i < booster->examples.rows.count; i++)
        booster->explained[i] = booster->base_rate;
}

static void take(Booster *booster, uint32_t index)
{
    const Proposal *proposal = &booster->pool.items[index];
    double belief = belief_in(booster, proposal);
    vec_push(booster->arena, &booster->chosen, index);
    for (size_t i = 0; i < proposal->reached.count; i++) {
        double *explained = &booster->explained[proposal->reached.items[i]];
        *explained = fmax(*explained, belief);
    }
}

/* Gains mostly shrink as rules are taken, so only the leader's is worked out anew (Minoux, 1978).
 */
static double choose_greedily(Booster *booster, size_t most, bool only_exact)
{
    Proposal *pool = booster->pool.items;
    double total = 0, least = only_exact ? 1e-9 : LEAST_GAIN;
    forget_choice(booster);
    for (size_t i = 0; i < booster->pool.count; i++)
        pool[i].gain = only_exact && pool[i].wrong > 0 ? 0 : gain_of(booster, &pool[i]);
    for (uint32_t fresh = NONE; booster->chosen.count < most && booster->pool.count > 0;) {
        uint32_t leader = 0;
        for (uint32_t i = 1; i < booster->pool.count; i++)
            leader = pool[i].gain > pool[leader].gain ? i : leader;
        if (pool[leader].gain < least)
            break;
        if (leader != fresh) {
            pool[leader].gain = gain_of(booster, &pool[leader]);
            fresh = leader;
            continue;
        }
        total += pool[leader].gain;
        pool[leader].gain = 0;
        take(booster, leader);
        fresh = NONE;
    }
    return total;
}

static bool covers_all(const Booster *booster)
{
    for (size_t i = 0; i < booster->examples.rows.count; i++)
        if (booster->positive.items[i] && booster->explained[i] <= booster->base_rate)
            return false;
    return true;
}

/* Rules that add nothing to the best one for any example may still add their votes. */
static void fill_up(Booster *booster, size_t most)
{
    size_t count = booster->pool.count;
    double *merits = RAW_ARRAY(booster->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        const Proposal *proposal = &booster->pool.items[i];
        double belief = belief_in(booster, proposal);
        merits[i] = proposal->right > 1 && belief > booster->base_rate ? belief : 0;
    }
    for (size_t i = 0; i < booster->chosen.count; i++)
        merits[booster->chosen.items[i]] = 0;
    const uint32_t *order = sort_descending(booster->arena, merits, count);
    for (size_t i = 0; i < count && merits[order[i]] > 0 && booster->chosen.count < most; i++)
        take(booster, order[i]);
}

static bool add_shape(Booster *booster, const Template *template)
{
    Layout layout = {booster->target, 1, template, 1, (const uint32_t[]){1}, 0};
    const Relaxation *relaxation = relaxation_new(booster->task, &layout, booster->arena);
    if (!relaxation)
        return false;
    const Sample *sample = relaxation->sample;
    Shape shape = {relaxation, RAW_ARRAY(booster->arena, uint32_t, sample->items.count), NULL};
    for (size_t i = 0; i < sample->items.count; i++) {
        const Item *item = &sample->items.items[i];
        shape.examples[i] =
            row_set_add(booster->arena, &booster->examples, ground_row(sample->ground, item->atom));
        if (shape.examples[i] == booster->positive.count)
            vec_push(booster->arena, &booster->positive, item->label == LABEL_POSITIVE);
    }
    vec_push(booster->arena, &booster->shapes, shape);
    return true;
}

static void post_scouts(Booster *booster)
{
    enum { SCOUTS_PER_SHAPE = 2 };
    size_t count = booster->examples.rows.count, positives = 0;
    for (size_t i = 0; i < count; i++)
        positives += booster->positive.items[i];
    /* Rivals that nothing reaches are not in the sample, but there are as many as constants. */
    if (booster->target->negatives == NEGATIVES_RIVALS && booster->shapes.count > 0)
        count = MAX(count, booster->shapes.items[0].relaxation->sample->queries.count *
                               booster->task->constant_count / MAX(booster->target->arity, 1U));
    booster->base_rate = fmin(((double)positives + 0.01) / ((double)count + 1), 0.99);
    booster->explained = RAW_ARRAY(booster->arena, double, booster->examples.rows.count);
    forget_choice(booster);
    vec_reserve(booster->arena, &booster->scouts, booster->shapes.count * SCOUTS_PER_SHAPE);
    for (size_t i = 0; i < booster->shapes.count * SCOUTS_PER_SHAPE; i++) {
        Shape *shape = &booster->shapes.items[i / SCOUTS_PER_SHAPE];
        vec_push(booster->arena, &booster->scouts,
                 (Scout){booster, shape,
                         .restarts = restarts_new(shape->relaxation, booster->arena, i)});
        shape->first_scout = shape->first_scout ? shape->first_scout : &vec_last(&booster->scouts);
    }
}

/* Returns whether the chosen rules are exact. */
static bool run_rounds(Booster *booster, size_t most)
{
    double best = 0;
    for (int round = 0; round < MOST_ROUNDS && (round == 0 || !task_must_stop(booster->task));
         round++) {
        pool_run(booster->task->context->pool, booster->scouts.count, scout_round, booster);
        for (size_t s = 0; s < booster->scouts.count; s++)
            for (size_t i = 0; i < booster->scouts.items[s].found.count; i++)
                add_to_pool(booster, &booster->scouts.items[s].found.items[i]);
        choose_greedily(booster, most, true);
        if (covers_all(booster))
            return true;
        double total = choose_greedily(booster, most, false);
        if (total <= best * 1.01 && round > 0)
            break;
        best = total;
    }
    fill_up(booster, most);
    return false;
}

static void hand_over(const Booster *booster, bool exact, Model *model, Drafts *out)
{
    Arena *arena = booster->task->arena;
    for (size_t i = 0; i < booster->chosen.count; i++) {
        const Proposal *proposal = &booster->pool.items[booster->chosen.items[i]];
        const Restarts *restarts = &proposal->shape->first_scout->restarts;
        const Template *template = restarts->relaxation->expansion.sketches.items[0].template;
        const uint32_t *choices =
            COPY_ARRAY(arena, uint32_t, proposal->filling + 1, template->clause->hole_count);
        vec_push(arena, out, (Draft){template, choices, rule_of(arena, proposal), .plain = exact});
        if (i > 0)
            continue;
        restarts_report(restarts, 0, choices, model);
        if (model->trace.count == 0)
            model_set_trace(model, &restarts->trace);
    }
}

bool boost(Task *task, const Target *target, const Templates *templates, Model *model, Drafts *out)
{
    Booster booster = {.task = task,
                       .arena = arena_new(task->arena),
                       .target = target,
                       .examples.rows.arity = target->arity};
    for (size_t i = 0; i < templates->count; i++) {
        const Template *template = &templates->items[i];
        if (template->target == target && !template->invented && !add_shape(&booster, template))
            return interrupt_requested;
    }
    post_scouts(&booster);
    bool exact =
        run_rounds(&booster, task->settings.rules ? task->settings.rules : DEFAULT_MOST_RULES);
    hand_over(&booster, exact, model, out);
    arena_free(booster.arena);
    return true;
}
