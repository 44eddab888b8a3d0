#include "learn/network/course.h"

#include "eval/score.h"
#include "learn/network/classifier.h"
#include "learn/network/inputs.h"
#include "learn/network/placeholders.h"
#include "parser/clause.h"

/* The circuit of a ground atom under one label, and its inputs, which may be placeholders. */
typedef struct Plan {
    const Circuit *circuit;
    const Value *inputs;
} Plan;

/* One predicate on its way to exercises. */
typedef struct Topic {
    Course *course;
    Arena *scratch;
    Program *fork;
    Predicate predicate;
    uint32_t arity;
    const Placeholders *placeholders;
    const Ground *ground;
    Wiring *wiring;
    Plan *plans; /* by atom and label */
    /* Atoms are rivals if they have the same key: all arguments but the last. */
    RowSet keys;
    Sparse rivals; /* by key; with no rows where there are none */
} Topic;

static bool ground_topic(Topic *topic, Goal *goals, size_t count)
{
    Course *course = topic->course;
    Engine *engine = engine_fork(course->engine, topic->fork, topic->scratch);
    topic->ground =
        score_ground(engine, &(Request){.goals = goals, .goal_count = count}, topic->scratch);
    if (!topic->ground)
        return false;
    topic->wiring =
        wiring_new(course->arena, topic->scratch, topic->ground, &course->unknowns, course->loss);
    topic->plans = NEW_ARRAY(topic->scratch, Plan, topic->ground->atoms.count * LABEL_COUNT);
    return true;
}

static const Plan *plan_of(Topic *topic, const Value *row, Label label)
{
    Task *task = topic->course->task;
    uint32_t atom = ground_find(topic->ground, topic->predicate, row);
    Plan *plan = &topic->plans[(size_t)atom * LABEL_COUNT + label];
    if (plan->circuit)
        return plan;
    if (!context_proceed(task->context, task->where))
        return NULL;
    SparseRow rivals = {0};
    if (sparse_row_count(&topic->rivals) > 0)
        rivals = sparse_row(&topic->rivals, row_set_find(&topic->keys, row));
    plan->circuit = wiring_circuit(topic->wiring, atom, label, rivals, &plan->inputs);
    if (plan->circuit && plan->circuit->readings.count > MAX_READINGS) {
        report_error(task->context, task->where,
                     "one example depends on %zu inputs of networks, and the limit is %d",
                     plan->circuit->readings.count, MAX_READINGS);
        report_hint(task->context, "is the first argument of a neural predicate left unbound?");
        return NULL;
    }
    return plan->circuit ? plan : NULL;
}

/* Returns whether there is any. */
static bool find_inputs(const Topic *topic, const Plan *plan, Exercise *exercise)
{
    const Program *program = topic->fork;
    bool found = false;
    exercise->inputs =
        NEW_ARRAY(topic->course->arena, const Tensor *, plan->circuit->readings.count);
    for (size_t i = 0; i < plan->circuit->readings.count; i++) {
        Value input = plan->inputs[i];
        if (topic->placeholders)
            input = placeholders_resolve(topic->placeholders, input, exercise->row);
        const Tensor *tensor = inputs_find(program, input);
        Value network = classifier_of(program, plan->circuit->readings.items[i].predicate)->network;
        if (tensor && shape_equal(tensor->shape, network_find(program, network)->input))
            exercise->inputs[i] = tensor;
        found |= exercise->inputs[i] != NULL;
    }
    return found;
}

/* `row` is the exercise's, as it was grounded. An exercise whose score is settled is left out. */
static bool add_exercise(Topic *topic, Exercise exercise, const Value *row, Exercises *exercises)
{
    Course *course = topic->course;
    const Plan *plan = plan_of(topic, row, exercise.label);
    if (!plan)
        return false;
    exercise.circuit = plan->circuit;
    Slot score = plan->circuit->score;
    bool open = find_inputs(topic, plan, &exercise) || plan->circuit->weights.count > 0;
    if (open && score != SLOT_ZERO && score != SLOT_ONE)
        vec_push(course->arena, exercises, exercise);
    else if (exercises == &course->train && exercise.predicate != NO_PREDICATE &&
             (score == SLOT_ONE) != (exercise.label == LABEL_POSITIVE) && course->hopeless++ == 0)
        course->first_hopeless = exercise;
    return true;
}

/* Whether the last argument is an answer: there is no other for the same key, and no negative. */
static bool has_rivals(const Topic *topic, const Flow *flow, const Target *target)
{
    Loss loss = topic->course->loss;
    if ((loss != LOSS_RULES && loss != LOSS_BOTH) || target->arity == 0 ||
        flow->carries[target->predicate][target->arity - 1] ||
        target->train[LABEL_NEGATIVE].rows.count + target->valid[LABEL_NEGATIVE].rows.count > 0)
        return false;
    const Rows *positives = &target->train[LABEL_POSITIVE].rows;
    RowSet keys = {.rows.arity = target->arity - 1};
    for (size_t i = 0; i < positives->count; i++)
        row_set_add(topic->scratch, &keys, rows_at(positives, i));
    return keys.rows.count == positives->count;
}

/* The head of `asked(Key, Last) :- keys(Key), target(Key, Last).` */
static Predicate ask_for_rivals(Topic *topic, const Rows *goals)
{
    Arena *arena = topic->scratch;
    for (size_t i = 0; i < goals->count; i++)
        row_set_add(arena, &topic->keys, rows_at(goals, i));
    Atom keys =
        atom_general(arena, program_scratch(topic->fork, topic->arity - 1), topic->arity - 1);
    program_add_facts(topic->fork, keys.predicate, &topic->keys.rows);
    Atom head = atom_general(arena, program_scratch(topic->fork, topic->arity), topic->arity);
    Clause *rule = clause_new(arena, head, topic->arity);
    clause_add_literal(arena, rule, literal_of_atom(keys, false));
    clause_add_literal(arena, rule,
                       literal_of_atom(atom_general(arena, topic->predicate, topic->arity), false));
    program_append_rule(topic->fork, rule);
    return head.predicate;
}

static void group_rivals(Topic *topic)
{
    const AtomTable *table = ground_table(topic->ground, topic->predicate);
    uint32_t *keys = RAW_ARRAY(topic->scratch, uint32_t, topic->ground->atoms.count);
    for (size_t atom = 0; atom < topic->ground->atoms.count; atom++)
        keys[atom] = NONE;
    for (size_t i = 0; i < table->atoms.count; i++)
        keys[table->atoms.items[i]] = row_set_find(&topic->keys, rows_at(&table->rows.rows, i));
    topic->rivals =
        sparse_group(topic->scratch, keys, topic->ground->atoms.count, topic->keys.rows.count);
}

/* The examples for training and then those for validation, each with either label. */
enum { EXAMPLE_KINDS = 2 * LABEL_COUNT };

static const Rows *examples_of(const Target *target, size_t kind)
{
    return &(kind < LABEL_COUNT ? target->train : target->valid)[kind % LABEL_COUNT].rows;
}

/* Collects the distinct rows to ground, and returns which of them each example became. */
static Indices abstract_examples(Placeholders *placeholders, const Target *target, RowSet *goals)
{
    Indices places = {0};
    for (size_t kind = 0; kind < EXAMPLE_KINDS; kind++) {
        const Rows *examples = examples_of(target, kind);
        for (size_t i = 0; i < examples->count; i++) {
            Value row[MAX_ARITY];
            for (uint32_t k = 0; k < target->arity; k++)
                row[k] = rows_at(examples, i)[k];
            placeholders_abstract(placeholders, row, target->arity);
            vec_push(placeholders->arena, &places, row_set_add(placeholders->arena, goals, row));
        }
    }
    return places;
}

static bool add_target(Topic *topic, const Flow *flow, const Target *target)
{
    Course *course = topic->course;
    Placeholders *placeholders = placeholders_new(topic->scratch, flow, target->predicate);
    RowSet rows = {.rows.arity = target->arity};
    Indices places = abstract_examples(placeholders, target, &rows);
    placeholders_install(placeholders, topic->fork);
    topic->placeholders = placeholders;
    topic->predicate = target->predicate;
    topic->arity = target->arity;
    topic->keys.rows.arity = target->arity - 1;

    bool rivals = has_rivals(topic, flow, target);
    Goal goals[] = {{target->predicate, &rows.rows},
                    {rivals ? ask_for_rivals(topic, &rows.rows) : NO_PREDICATE, NULL}};
    if (!ground_topic(topic, goals, 1 + rivals))
        return false;
    if (rivals)
        group_rivals(topic);
    for (size_t kind = 0, next = 0; kind < EXAMPLE_KINDS; kind++) {
        const Rows *examples = examples_of(target, kind);
        for (size_t i = 0; i < examples->count && next < places.count; i++) {
            Exercise exercise = {.predicate = target->predicate,
                                 .row = rows_at(examples, i),
                                 .label = (Label)(kind % LABEL_COUNT)};
            if (!add_exercise(topic, exercise, rows_at(&rows.rows, places.items[next++]),
                              kind < LABEL_COUNT ? &course->train : &course->valid))
                return false;
        }
    }
    return true;
}

/* `:- body.` becomes `violated(Inputs) :- body.`, each atom of which is a negative example. */
static bool add_constraint(Topic *topic, const Flow *flow, const Clause *constraint)
{
    Arena *arena = topic->scratch;
    const bool *inputs = flow_variables(flow, arena, constraint);
    const bool *matched = clause_matched_variables(arena, constraint);
    Clause *rule = clause_derive(arena, constraint);
    rule->kind = CLAUSE_RULE;
    rule->head = (Atom){.args = RAW_ARRAY(arena, Term, MAX_ARITY)};
    for (uint32_t variable = 0; variable < rule->variable_count; variable++)
        if (inputs[variable] && matched[variable] && rule->head.arity < MAX_ARITY)
            rule->head.args[rule->head.arity++] = term_variable(variable);
    topic->predicate = rule->head.predicate = program_scratch(topic->fork, rule->head.arity);
    program_append_rule(topic->fork, rule);
    if (!ground_topic(topic, &(Goal){topic->predicate, NULL}, 1))
        return false;
    const Rows *rows = &ground_table(topic->ground, topic->predicate)->rows.rows;
    Exercise exercise = {.predicate = NO_PREDICATE, .label = LABEL_NEGATIVE};
    for (size_t i = 0; i < rows->count; i++)
        if (!add_exercise(topic, exercise, rows_at(rows, i), &topic->course->train))
            return false;
    return true;
}

/* Whether it depends on a neural predicate that a target does. */
static bool concerns_targets(const Course *course, const Flow *flow, const Clause *constraint)
{
    const bool *used = dependencies_of_body(course->arena, flow->dependencies, &constraint->body);
    for (size_t i = 0; i < course->task->target_count; i++) {
        const bool *needed =
            flow_needs(flow->dependencies, course->arena, course->task->targets[i].predicate);
        for (Predicate p = 0; p < flow->dependencies->count; p++)
            if (used[p] && needed[p] && program_definition(flow->program, p)->neural)
                return true;
    }
    return false;
}

bool course_prepare(Course *course)
{
    Program *program = engine_program(course->engine);
    Flow flow = flow_new(course->arena, program, dependencies_new(course->arena, program));
    const Clauses *constraints = &program_globals(program)->constraints;
    size_t targets = course->task->target_count;
    bool prepared = true;
    for (size_t i = 0; prepared && i < targets + constraints->count; i++) {
        Topic topic = {.course = course, .scratch = arena_new(course->arena)};
        topic.fork = program_fork(program, topic.scratch);
        if (i < targets)
            prepared = add_target(&topic, &flow, &course->task->targets[i]);
        else if (concerns_targets(course, &flow, constraints->items[i - targets]))
            prepared = add_constraint(&topic, &flow, constraints->items[i - targets]);
        arena_free(topic.scratch);
    }
    return prepared;
}
