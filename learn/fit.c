/* A weight that must lie between 0 and 1 is the sigmoid of its parameter, and the open weights of a
 * choice share, by a softmax, what its fixed ones leave. Scores can be tiny, so this runs in double
 * precision, on one lane. */
#include "learn/fit.h"

#include "learn/losses.h"
#include "parser/clause.h"

#include <math.h>

enum { DEFAULT_EPOCHS = 400 };

static const double DEFAULT_RATE = 0.1, LEAST_START = 1e-3;

typedef struct Unknown {
    const Clause *rule;
    Predicate target; /* one that depends on it */
    Slot slot;        /* of the weight */
    bool touched;
    size_t reached[LABEL_COUNT];
} Unknown;

typedef struct Fitter {
    Task *task;
    Arena *arena;
    Vec(Unknown) unknowns;
    Map places; /* from the address of a rule */
    Vec(Pupil) pupils;
    Program *fork;
    const Sample *sample;
    Code *code;
    Machine *machine;
    Slot inputs, loss;
    float *parameters;
} Fitter;

bool has_open_weight(const Clause *rule)
{
    return rule->weight.kind == WEIGHT_OPEN || rule->weight.kind == WEIGHT_FITTED;
}

static void add_unknown(Fitter *fitter, const Clause *rule, Predicate target)
{
    uint32_t *place = map_at(fitter->arena, &fitter->places, (uintptr_t)rule);
    if (*place == NONE) {
        *place = (uint32_t)fitter->unknowns.count;
        vec_push(fitter->arena, &fitter->unknowns,
                 (Unknown){.rule = rule, .target = target, .slot = NONE});
    }
}

static void find_unknowns(Fitter *fitter, const Target *target)
{
    const Dependencies *dependencies = engine_dependencies(fitter->task->engine);
    Literal literal = literal_of_atom((Atom){.predicate = target->predicate}, false);
    const bool *needed = dependencies_of_body(fitter->arena, dependencies, &(Body){&literal, 1});
    bool found = false;
    for (Predicate p = 0; p < dependencies->count; p++) {
        const Clauses *rules = &program_definition(fitter->task->program, p)->rules;
        for (size_t i = 0; needed[p] && i < rules->count; i++) {
            if (has_open_weight(rules->items[i])) {
                add_unknown(fitter, rules->items[i], target->predicate);
                found = true;
            }
        }
    }
    if (found)
        vec_push(fitter->arena, &fitter->pupils, pupil_of(fitter->fork, target));
}

/* The alternatives of a choice may lie under predicates that no target needs. Returns the choices,
 * each with its unknowns, and sets `room` to what the fixed weights of each leave. */
static Sparse complete_choices(Fitter *fitter, double **room)
{
    Map numbers = {0};
    Predicates targets = {0};
    for (size_t i = 0; i < fitter->unknowns.count; i++) {
        const Unknown *unknown = &fitter->unknowns.items[i];
        uint32_t *number =
            unknown->rule->choice ? map_at(fitter->arena, &numbers, unknown->rule->choice) : NULL;
        if (number && *number == NONE) {
            *number = (uint32_t)targets.count;
            vec_push(fitter->arena, &targets, unknown->target);
        }
    }
    *room = RAW_ARRAY(fitter->arena, double, targets.count);
    for (size_t i = 0; i < targets.count; i++)
        (*room)[i] = 1;
    for (Predicate p = 0; p < predicate_count(fitter->task->context->symbols); p++) {
        const Clauses *rules = &program_definition(fitter->task->program, p)->rules;
        for (size_t i = 0; i < rules->count; i++) {
            uint32_t number = map_get(&numbers, rules->items[i]->choice);
            if (number < targets.count && has_open_weight(rules->items[i]))
                add_unknown(fitter, rules->items[i], targets.items[number]);
            else if (number < targets.count)
                (*room)[number] -= clause_weight(rules->items[i]);
        }
    }
    uint32_t *keys = RAW_ARRAY(fitter->arena, uint32_t, fitter->unknowns.count);
    for (size_t i = 0; i < fitter->unknowns.count; i++)
        keys[i] = map_get(&numbers, fitter->unknowns.items[i].rule->choice);
    return sparse_group(fitter->arena, keys, fitter->unknowns.count, targets.count);
}

static void emit_choice(Fitter *fitter, SparseRow members, double room)
{
    Slot *slots = RAW_ARRAY(fitter->arena, Slot, members.count);
    for (uint32_t i = 0; i < members.count; i++) {
        uint32_t member = members.columns[i];
        slots[i] = fitter->inputs + member;
        fitter->parameters[member] =
            (float)log(fmax(fitter->unknowns.items[member].rule->weight.value, LEAST_START));
    }
    code_softmax(fitter->code, slots, members.count, SLOT_ONE, slots);
    for (uint32_t i = 0; i < members.count; i++)
        fitter->unknowns.items[members.columns[i]].slot = code_binary(
            fitter->code, OP_PRODUCT, slots[i], code_constant(fitter->code, fmax(room, 0)));
}

static void emit_single(Fitter *fitter, uint32_t index)
{
    Unknown *unknown = &fitter->unknowns.items[index];
    const Task *task = fitter->task;
    SemanticsKind kind = semantics_of(task->program, engine_dependencies(task->engine),
                                      unknown->rule->head.predicate)
                             ->kind;
    double start = unknown->rule->weight.value;
    bool is_rule = unknown->rule->body.count > 0;
    unknown->slot = fitter->inputs + index;
    if (is_rule && (kind == SEMANTICS_VOTE || kind == SEMANTICS_LOGISTIC)) {
        fitter->parameters[index] = (float)start;
    } else if (is_rule && (kind == SEMANTICS_SUM_PRODUCT || kind == SEMANTICS_LNN)) {
        fitter->parameters[index] = (float)log(fmax(start, LEAST_START));
        unknown->slot = code_unary(fitter->code, OP_EXP, unknown->slot);
    } else {
        start = fmin(fmax(start, LEAST_START), 1 - LEAST_START);
        fitter->parameters[index] = (float)log(start / (1 - start));
        unknown->slot = code_unary(fitter->code, OP_SIGMOID, unknown->slot);
    }
}

static Slot weight_of(void *data, const Clause *clause)
{
    Fitter *fitter = data;
    uint32_t place = map_get(&fitter->places, (uintptr_t)clause_source(clause));
    return place < fitter->unknowns.count ? fitter->unknowns.items[place].slot : NONE;
}

static bool emit_loss(Fitter *fitter)
{
    const Sample *sample = fitter->sample;
    LowerOptions options = {.leaves = {fitter, weight_of, NULL}};
    Lowering *lowering = lower_ground(fitter->arena, sample->ground, fitter->code, &options);
    const Slot *scores = lowering ? lower_items(fitter->arena, sample, lowering) : NULL;
    Slot violations =
        scores ? lower_violations(fitter->arena, sample, lowering, fitter->code) : NONE;
    if (violations == NONE)
        return false;
    bool ranked = sample->queries.count > 0;
    for (size_t i = 0; i < fitter->pupils.count; i++) {
        Pupil pupil = fitter->pupils.items[i];
        ranked &=
            pupil.target->negatives == NEGATIVES_RIVALS &&
            semantics_of(sample->ground->program, sample->ground->dependencies, pupil.head)->kind ==
                SEMANTICS_VOTE;
    }
    Slot misfit = ranked ? loss_softmax(fitter->code, sample, scores)
                         : loss_cross_entropy(fitter->code, sample, scores, false);
    fitter->loss = code_binary(fitter->code, OP_SUM, misfit, violations);
    return true;
}

static bool run_forward(Fitter *fitter)
{
    for (uint32_t i = 0; i < fitter->unknowns.count; i++)
        machine_set(fitter->machine, fitter->inputs + i, fitter->parameters[i]);
    return machine_forward(fitter->machine);
}

static double fit_once(void *data, const Batch *batch, float *gradient)
{
    Fitter *fitter = data;
    (void)batch;
    if (!run_forward(fitter) && !budget_expired(&fitter->task->context->budget))
        return NAN;
    machine_set_adjoint(fitter->machine, fitter->loss, 1);
    machine_backward(fitter->machine);
    for (uint32_t i = 0; i < fitter->unknowns.count; i++) {
        gradient[i] = (float)*machine_adjoint_exact(fitter->machine, fitter->inputs + i);
        machine_set_adjoint(fitter->machine, fitter->inputs + i, 0);
        fitter->unknowns.items[i].touched |= gradient[i] != 0;
    }
    return *machine_exact(fitter->machine, fitter->loss);
}

static bool descend(Fitter *fitter, Model *model)
{
    Task *task = fitter->task;
    fitter->machine = machine_new(fitter->arena, fitter->code, &exact_kernels);
    fitter->machine->tolerance = 1e-9;
    fitter->machine->budget = &task->context->budget;
    ParameterGroup group =
        parameter_group((fitter->unknowns.count + LANES - 1) / LANES * LANES, 0, 0);
    Objective objective = {fitter, fitter->parameters, &group, 1, 1, fit_once, NULL};
    Schedule schedule = {.epochs = task->settings.epochs ? task->settings.epochs : DEFAULT_EPOCHS,
                         .rate = task->settings.rate > 0 ? task->settings.rate : DEFAULT_RATE,
                         .decay = true,
                         .deadline = task->deadline,
                         .phase = "fitting weights"};
    model->trace.count = 0;
    if (train(task->context, model->arena, &objective, &schedule, &model->trace) ==
        TRAIN_DIVERGED) {
        report_divergence(task->context, task->where);
        return fitter->machine->unsettled &&
               report_hint(task->context, "a recursion does not converge: bound it with `steps`");
    }
    task_wind_up(task);
    run_forward(fitter);
    return true;
}

/* Counts, for each weight, the examples that lie above one of its instances. */
static void count_reach(Fitter *fitter)
{
    const Ground *ground = fitter->sample->ground;
    Arena *arena = fitter->arena;
    Sparse uses = ground_graph(arena, ground),
           users = sparse_transpose(arena, &uses, ground->atoms.count);
    uint32_t *owners = RAW_ARRAY(arena, uint32_t, ground->rules.count);
    for (size_t i = 0; i < ground->rules.count; i++) {
        const Clause *clause = ground->rules.items[i].clause;
        owners[i] = clause ? map_get(&fitter->places, (uintptr_t)clause_source(clause)) : NONE;
    }
    Sparse instances = sparse_group(arena, owners, ground->rules.count, fitter->unknowns.count);
    const Item **items = NEW_ARRAY(arena, const Item *, ground->atoms.count);
    for (size_t i = 0; i < fitter->sample->items.count; i++)
        items[fitter->sample->items.items[i].atom] = &fitter->sample->items.items[i];
    uint32_t *visited = NEW_ARRAY(arena, uint32_t, ground->atoms.count);
    Indices open = {0};
    for (uint32_t u = 0; u < fitter->unknowns.count; u++) {
        SparseRow next = sparse_row(&instances, u);
        for (uint32_t i = 0; i < next.count; i++)
            vec_push(arena, &open, ground->rules.items[next.columns[i]].head);
        while (open.count > 0) {
            uint32_t atom = open.items[--open.count];
            if (visited[atom] == u + 1)
                continue;
            visited[atom] = u + 1;
            if (items[atom])
                fitter->unknowns.items[u].reached[items[atom]->label]++;
            next = sparse_row(&users, atom);
            for (uint32_t i = 0; i < next.count; i++)
                vec_push(arena, &open, next.columns[i]);
        }
    }
}

static void add_to_model(const Fitter *fitter, const Unknown *unknown, Model *model)
{
    Clause *rule = clause_copy(model->arena, unknown->rule);
    double value = *machine_exact(fitter->machine, unknown->slot);
    rule->weight.kind = WEIGHT_FITTED;
    if (rule->choice) /* rounded down, so that the sum stays within 1 */
        rule->weight.value = floor(value * 1e4 + 1e-3) / 1e4;
    else if (unknown->touched)
        rule->weight.value = weight_rounded(value);
    model_add_rule(model, rule, unknown->target, unknown->reached[LABEL_POSITIVE],
                   unknown->reached[LABEL_NEGATIVE]);
    vec_last(&model->rules).replaces = unknown->rule;
}

bool fit_weights(Task *task, Model *model)
{
    Fitter fitter = {.task = task, .arena = arena_new(task->arena)};
    fitter.fork = program_fork(task->program, fitter.arena);
    for (size_t i = 0; i < task->target_count; i++)
        find_unknowns(&fitter, &task->targets[i]);
    if (fitter.unknowns.count == 0)
        return true;
    double *room;
    Sparse choices = complete_choices(&fitter, &room);
    fitter.code = code_new(fitter.arena);
    fitter.inputs = code_inputs(fitter.code, fitter.unknowns.count);
    fitter.parameters = NEW_ARRAY(fitter.arena, float, fitter.unknowns.count + LANES);
    for (uint32_t i = 0; i < sparse_row_count(&choices); i++)
        emit_choice(&fitter, sparse_row(&choices, i), room[i]);
    for (uint32_t i = 0; i < fitter.unknowns.count; i++)
        if (fitter.unknowns.items[i].slot == NONE)
            emit_single(&fitter, i);

    Sampling sampling = {fitter.pupils.items, fitter.pupils.count, .constraints = true};
    fitter.sample = sample_ground(task, fitter.fork, &sampling, fitter.arena);
    if (!fitter.sample || !emit_loss(&fitter) || !descend(&fitter, model))
        return false;
    count_reach(&fitter);
    for (size_t i = 0; i < fitter.unknowns.count; i++)
        add_to_model(&fitter, &fitter.unknowns.items[i], model);
    arena_free(fitter.arena);
    return true;
}
