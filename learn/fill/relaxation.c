#include "learn/fill/relaxation.h"

#include "learn/losses.h"

#include <math.h>

enum { DEFAULT_EPOCHS = 60, SOFT_ROUNDS = 12 };

static const double DEFAULT_RATE = 0.3, LEAST_FLOOR = 1e-3, VIOLATION_COST = 4;
static const float SURE = 4;          /* the logit of a choice that descent may still overturn */
static const float RULED_OUT = -1000; /* far enough for a softmax to give exactly 0 */

static void expand(Relaxation *relaxation, const Layout *layout, Pupil *pupils, Arena *arena)
{
    static const Semantics plain = {.kind = SEMANTICS_MAX_PRODUCT};
    static const Semantics hiding = {.kind = SEMANTICS_MAX_PRODUCT, .distinct = true};
    Program *fork = program_fork(relaxation->task->program, arena);
    relaxation->expansion = (Expansion){.program = fork, .recursion = layout->recursion};
    for (size_t i = 0; i < layout->target_count; i++) {
        pupils[i] = pupil_of(fork, &layout->targets[i]);
        program_set_semantics(fork, pupils[i].head,
                              layout->targets[i].own_facts ? &hiding : &plain);
    }
    for (size_t i = 0; i < layout->template_count; i++) {
        const Template *template = &layout->templates[i];
        Predicate head = template->clause->head.predicate;
        if (template->invented)
            program_set_semantics(fork, head, &plain);
        else
            head = pupils[template->target - layout->targets].head;
        for (uint32_t copy = 0; copy < layout->copies[i]; copy++)
            expansion_add(&relaxation->expansion, template, head);
    }
}

static void emit_weights(Relaxation *relaxation, Arena *arena)
{
    const Expansion *expansion = &relaxation->expansion;
    Code *code = relaxation->code;
    Slot *logits = RAW_ARRAY(arena, Slot, expansion->parameter_count);
    for (uint32_t i = 0; i < expansion->parameter_count; i++)
        logits[i] = relaxation->logits + i;
    relaxation->weights = RAW_ARRAY(arena, Slot, expansion->parameter_count);
    relaxation->starts = NEW_ARRAY(arena, uint32_t, expansion->sketches.count + 1);
    for (size_t i = 0; i < expansion->sketches.count; i++) {
        const Sketch *sketch = &expansion->sketches.items[i];
        uint32_t holes = sketch->template->clause->hole_count;
        Slot gate[2];
        code_softmax(code, (Slot[]){logits[sketch->gate], SLOT_ZERO}, 2, SLOT_ONE, gate);
        relaxation->weights[sketch->gate] = gate[0];
        for (uint32_t h = 0; h < holes; h++)
            code_softmax(code, &logits[sketch->holes[h]], sketch->template->domains[h].count,
                         relaxation->power, &relaxation->weights[sketch->holes[h]]);
        relaxation->starts[i + 1] = relaxation->starts[i] + 1 + holes;
    }
}

static Slot weight_of(void *data, const Clause *clause)
{
    Relaxation *relaxation = data;
    uint32_t parameter = expansion_parameter(&relaxation->expansion, clause);
    relaxation->graded |= parameter == NONE;
    if (parameter == NONE)
        return NONE;
    relaxation->live[parameter] = true;
    return relaxation->weights[parameter];
}

/* The scores of the items, and their sums. */
static bool emit_scores(Relaxation *relaxation, bool explore, Arena *arena)
{
    const Sample *sample = relaxation->sample;
    Code *code = relaxation->code;
    LowerOptions options = {.leaves = {relaxation, weight_of, NULL}, .explore = explore};
    Lowering *lowering = lower_ground(arena, sample->ground, code, &options);
    relaxation->scores = lowering ? lower_items(arena, sample, lowering) : NULL;
    if (!relaxation->scores)
        return false;
    Slots positives = {0}, negatives = {0}, rivals = {0};
    for (uint32_t i = 0; i < sample->items.count; i++) {
        const Item *item = &sample->items.items[i];
        Slots *against = item->rival ? &rivals : &negatives;
        vec_push(arena, item->label == LABEL_POSITIVE ? &positives : against,
                 relaxation->scores[i]);
    }
    relaxation->positives = positives.count;
    relaxation->covered = code_emit(code, OP_SUM, positives.items, positives.count);
    relaxation->refuted = code_emit(code, OP_SUM, negatives.items, negatives.count);
    relaxation->rivals = code_emit(code, OP_SUM, rivals.items, rivals.count);
    relaxation->violations = lower_violations(arena, sample, lowering, code);
    return relaxation->violations != NONE;
}

/* The likelihood of the positive examples, and a price on all that should not be derived. The price
 * is linear, so that a wrong label has a bounded pull. */
static void emit_loss(Relaxation *relaxation, Arena *arena)
{
    Code *code = relaxation->code;
    Slots logs = {0};
    for (uint32_t i = 0; i < relaxation->sample->items.count; i++) {
        Slot score = relaxation->scores[i];
        if (relaxation->sample->items.items[i].label == LABEL_POSITIVE && score != SLOT_ZERO)
            vec_push(
                arena, &logs,
                code_unary(code, OP_LOG, code_binary(code, OP_SUM, score, relaxation->floors + i)));
    }
    Slot prices[] = {relaxation->refuted,    relaxation->severity,
                     relaxation->rivals,     relaxation->severity,
                     relaxation->violations, code_constant(code, VIOLATION_COST)};
    relaxation->loss =
        code_binary(code, OP_SUBTRACT, code_emit(code, OP_DOT, prices, COUNT_OF(prices)),
                    code_emit(code, OP_SUM, logs.items, logs.count));
}

Relaxation *relaxation_new(Task *task, const Layout *layout, Arena *arena)
{
    Relaxation *relaxation = NEW(arena, Relaxation);
    relaxation->task = task;
    Pupil *pupils = RAW_ARRAY(arena, Pupil, layout->target_count);
    expand(relaxation, layout, pupils, arena);
    Sampling sampling = {pupils, layout->target_count, .constraints = true};
    const Sample *sample = sample_ground(task, relaxation->expansion.program, &sampling, arena);
    if (!sample)
        return NULL;
    Code *code = relaxation->code = code_new(arena);
    relaxation->sample = sample;
    relaxation->live = NEW_ARRAY(arena, bool, relaxation->expansion.parameter_count);
    relaxation->logits = code_inputs(code, relaxation->expansion.parameter_count);
    relaxation->power = code_inputs(code, 1);
    relaxation->severity = code_inputs(code, 1);
    relaxation->floors = code_inputs(code, sample->items.count);
    emit_weights(relaxation, arena);
    if (!emit_scores(relaxation, true, arena))
        return NULL;
    emit_loss(relaxation, arena);
    /* Descent combines rules as chances. Between 0 and 1 that is not their maximum, and would
     * reward saying a thing twice, so fillings are then judged by code of their own. */
    return !relaxation->graded || emit_scores(relaxation, false, arena) ? relaxation : NULL;
}

Filling filling_add_copy(Arena *arena, Fillings *list, const Relaxation *relaxation,
                         const uint32_t *filling)
{
    vec_push(arena, list, COPY_ARRAY(arena, uint32_t, filling, filling_length(relaxation)));
    return vec_last(list);
}

Fillings filling_neighbours(Arena *arena, const Relaxation *relaxation, const uint32_t *filling)
{
    Fillings list = {0};
    for (size_t i = 0; i < relaxation->expansion.sketches.count; i++) {
        const Sketch *sketch = &relaxation->expansion.sketches.items[i];
        uint32_t start = relaxation->starts[i];
        filling_add_copy(arena, &list, relaxation, filling)[start] ^= 1;
        for (uint32_t h = 0; h < sketch->template->clause->hole_count; h++) {
            for (uint32_t c = 0; c < sketch->template->domains[h].count; c++) {
                if (c == filling[start + 1 + h] || !relaxation->live[sketch->holes[h] + c])
                    continue;
                Filling variant = filling_add_copy(arena, &list, relaxation, filling);
                variant[start] = true;
                variant[start + 1 + h] = c;
            }
        }
    }
    return list;
}

size_t restarts_wanted(const Relaxation *relaxation)
{
    return relaxation->code->operands.columns.count < 50000 ? 4 : 2;
}

Restarts restarts_new(const Relaxation *relaxation, Arena *parent, uint64_t stream)
{
    Context *context = relaxation->task->context;
    Restarts restarts = {.relaxation = relaxation,
                         .arena = arena_new(parent),
                         .random = random_stream(relaxation->task->settings.seed, stream)};
    restarts.logits =
        NEW_ARRAY(restarts.arena, float, relaxation->expansion.parameter_count *LANES);
    restarts.machine = machine_new(restarts.arena, relaxation->code, lane_kernels(context));
    for (uint32_t i = 0; i < relaxation->sample->items.count; i++)
        if (relaxation->sample->items.items[i].label == LABEL_POSITIVE)
            machine_set(restarts.machine, relaxation->floors + i, LEAST_FLOOR);
    return restarts;
}

static float *logit_at(const Restarts *restarts, uint32_t parameter, int lane)
{
    return &restarts->logits[parameter * LANES + lane];
}

static void start_sketch(Restarts *restarts, const Sketch *sketch, const uint32_t *start, int lane)
{
    bool keeps = start && start[0];
    *logit_at(restarts, sketch->gate, lane) = keeps ? SURE : 0;
    for (uint32_t h = 0; h < sketch->template->clause->hole_count; h++) {
        for (uint32_t c = 0; c < sketch->template->domains[h].count; c++) {
            uint32_t parameter = sketch->holes[h] + c;
            float logit = (float)random_normal(&restarts->random);
            if (keeps && c == start[1 + h])
                logit = 2 * SURE;
            *logit_at(restarts, parameter, lane) =
                restarts->relaxation->live[parameter] ? logit : RULED_OUT;
        }
    }
}

static void round_sketch(const Restarts *restarts, const Sketch *sketch, int lane, uint32_t *out)
{
    out[0] = *logit_at(restarts, sketch->gate, lane) > 0;
    for (uint32_t h = 0; h < sketch->template->clause->hole_count; h++) {
        uint32_t first = sketch->holes[h], best = 0;
        for (uint32_t c = 1; c < sketch->template->domains[h].count; c++)
            if (*logit_at(restarts, first + c, lane) > *logit_at(restarts, first + best, lane))
                best = c;
        out[1 + h] = best;
    }
}

/* In the later part the softmax is raised to a power, under which only one candidate can keep all
 * of a hole's weight. */
static double descend_once(void *data, const Batch *batch, float *gradient)
{
    Restarts *restarts = data;
    const Relaxation *relaxation = restarts->relaxation;
    Machine *machine = restarts->machine;
    machine_set(machine, relaxation->power, 1 + fmax(0, 2 * batch->progress - 1));
    machine_load(machine, relaxation->logits, relaxation->expansion.parameter_count,
                 restarts->logits);
    machine_forward(machine);
    machine_set_adjoint(machine, relaxation->loss, 1);
    machine_backward(machine);
    machine_collect(machine, relaxation->logits, relaxation->expansion.parameter_count, gradient);
    double least = INFINITY;
    for (int lane = 0; lane < LANES; lane++)
        least = fmin(least, machine_lanes(machine, relaxation->loss)[lane]);
    return least;
}

void restarts_descend(Restarts *restarts, const uint32_t *start, Filling out[LANES])
{
    const Relaxation *relaxation = restarts->relaxation;
    const Sketch *sketches = relaxation->expansion.sketches.items;
    size_t count = relaxation->expansion.sketches.count;
    const Task *task = relaxation->task;
    for (int lane = 0; lane < LANES; lane++) {
        /* From lenient to strict: general rules are found first, and exact ones are wanted. */
        machine_lanes(restarts->machine, relaxation->severity)[lane] =
            exp2f((float)lane / 2.5F - 2);
        for (size_t i = 0; i < count; i++)
            start_sketch(restarts, &sketches[i],
                         start && lane % 2 ? start + relaxation->starts[i] : NULL, lane);
    }
    ParameterGroup group =
        parameter_group((size_t)relaxation->expansion.parameter_count * LANES, 0, 0);
    Objective objective = {restarts, restarts->logits, &group, 1, 1, descend_once, NULL};
    Schedule schedule = {.epochs = task->settings.epochs ? task->settings.epochs : DEFAULT_EPOCHS,
                         .rate = task->settings.rate > 0 ? task->settings.rate : DEFAULT_RATE,
                         .deadline = task->deadline};
    restarts->machine->most_rounds = SOFT_ROUNDS;
    restarts->machine->tolerance = 1e-2;
    restarts->trace.count = 0;
    /* A lane that diverges rounds to some filling all the same, and is judged like any other. */
    train(task->context, restarts->arena, &objective, &schedule, &restarts->trace);
    for (int lane = 0; lane < LANES; lane++) {
        out[lane] = RAW_ARRAY(restarts->arena, uint32_t, filling_length(relaxation));
        for (size_t i = 0; i < count; i++)
            round_sketch(restarts, &sketches[i], lane, out[lane] + relaxation->starts[i]);
    }
}

void restarts_try(Restarts *restarts, const Filling *fillings, size_t count)
{
    const Relaxation *relaxation = restarts->relaxation;
    Machine *machine = restarts->machine;
    float *logits = machine_lanes(machine, relaxation->logits);
    for (size_t i = 0; i < (size_t)relaxation->expansion.parameter_count * LANES; i++)
        logits[i] = RULED_OUT;
    for (size_t lane = 0; lane < count; lane++) {
        for (size_t i = 0; i < relaxation->expansion.sketches.count; i++) {
            const Sketch *sketch = &relaxation->expansion.sketches.items[i];
            const uint32_t *own = fillings[lane] + relaxation->starts[i];
            logits[sketch->gate * LANES + lane] = own[0] ? -RULED_OUT : RULED_OUT;
            for (uint32_t h = 0; h < sketch->template->clause->hole_count; h++)
                logits[(sketch->holes[h] + own[1 + h]) * LANES + lane] = 0;
        }
    }
    machine_set(machine, relaxation->power, 1);
    machine->most_rounds = 0;
    machine->tolerance = 1e-4;
    machine->budget = &relaxation->task->context->budget;
    machine_forward(machine);
}

static double share_of(const Restarts *restarts, const Sketch *sketch, uint32_t hole,
                       uint32_t choice, int lane)
{
    double own = *logit_at(restarts, sketch->holes[hole] + choice, lane), total = 0;
    for (uint32_t c = 0; c < sketch->template->domains[hole].count; c++)
        total += exp(*logit_at(restarts, sketch->holes[hole] + c, lane) - own);
    return 1 / total;
}

void restarts_report(const Restarts *restarts, size_t sketch, const uint32_t *choices, Model *model)
{
    const Expansion *expansion = &restarts->relaxation->expansion;
    const Template *template = expansion->sketches.items[sketch].template;
    const Sketch *closest = &expansion->sketches.items[sketch];
    int closest_lane = 0;
    double best = 0;
    for (size_t i = 0; i < expansion->sketches.count * LANES; i++) {
        const Sketch *copy = &expansion->sketches.items[i / LANES];
        double likeness = copy->template == template;
        for (uint32_t h = 0; likeness > 0 && h < template->clause->hole_count; h++)
            likeness *= share_of(restarts, copy, h, choices[h], (int)(i % LANES));
        if (likeness > best) {
            best = likeness;
            closest = copy;
            closest_lane = (int)(i % LANES);
        }
    }
    const Symbols *symbols = restarts->relaxation->task->context->symbols;
    for (uint32_t h = 0; h < template->clause->hole_count; h++) {
        double *weights =
            template->domains[h].count > 1 ? template_report(model, symbols, template, h) : NULL;
        for (uint32_t c = 0; weights && c < template->domains[h].count; c++)
            weights[c] = share_of(restarts, closest, h, c, closest_lane);
    }
}
