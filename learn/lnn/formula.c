#include "learn/lnn/formula.h"

#include "learn/lnn/cone.h"
#include "parser/clause.h"

#include <math.h>

static const double USUAL_ALPHA = 0.8;

typedef struct Builder {
    Task *task;
    Arena *arena;
    Formula *formula;
    double alpha;
    Slot next_slack;
} Builder;

static Semantics *add_unit(Builder *builder, Predicate predicate)
{
    Formula *formula = builder->formula;
    Semantics *semantics = NEW(builder->arena, Semantics);
    *semantics = (Semantics){.kind = SEMANTICS_LNN, .bias = 1, .where = builder->task->where};
    program_set_semantics(formula->expansion.program, predicate, semantics);
    vec_push(builder->arena, &formula->units, (Unit){predicate, semantics, SLOT_ONE});
    return semantics;
}

const Unit *formula_unit(const Formula *formula, Predicate predicate)
{
    for (size_t i = 0; i < formula->units.count; i++)
        if (formula->units.items[i].predicate == predicate)
            return &formula->units.items[i];
    return NULL;
}

static void add_sketch(Builder *builder, const Template *template)
{
    Formula *formula = builder->formula;
    Predicate head = template->invented ? template->clause->head.predicate : formula->pupil.head;
    if (!formula_unit(formula, head))
        add_unit(builder, head)->distinct = !template->invented && template->target->own_facts;
    expansion_add(&formula->expansion, template, head);
    const Body *body = &vec_last(&formula->expansion.sketches).rule->body;
    for (uint32_t i = 0; i < body->count; i++)
        if (literal_has_atom(&body->literals[i]) &&
            predicate_is_hidden(builder->task->context->symbols, body->literals[i].atom.predicate))
            add_unit(builder, body->literals[i].atom.predicate);
}

/* Moves the scored literals to the front, and puts them under a connective if there are several. */
static uint32_t join_scored(Builder *builder, const Dependencies *dependencies, Clause *rule)
{
    Literal *literals = rule->body.literals;
    uint32_t width = 0;
    for (uint32_t i = 0; i < rule->body.count; i++) {
        Literal literal = literals[i];
        if (!literal_has_atom(&literal) ||
            !dependencies_scored(dependencies, literal.atom.predicate))
            continue;
        for (uint32_t j = i; j > width; j--)
            literals[j] = literals[j - 1];
        literals[width++] = literal;
    }
    rule->connective = NULL;
    if (width > 1) {
        Connective connective = {1, NEW_ARRAY(builder->arena, double, width), width};
        rule->connective = COPY_ARRAY(builder->arena, Connective, &connective, 1);
    }
    return width;
}

static uint32_t count_sketches(const Formula *formula, Predicate head)
{
    uint32_t count = 0;
    for (size_t i = 0; i < formula->expansion.sketches.count; i++)
        count += formula->expansion.sketches.items[i].rule->head.predicate == head;
    return count;
}

static bool settle_alpha(Builder *builder, uint32_t width, const Clause *widest)
{
    double least = cone_least_alpha(width);
    if (builder->alpha == 0)
        builder->alpha = fmax(USUAL_ALPHA, cone_least_alpha(2 * width));
    if (builder->alpha > least)
        return true;
    Context *context = builder->task->context;
    report_error(context, widest->where,
                 "with alpha = %g no connective of %u inputs can behave as logic asks",
                 builder->alpha, width);
    return report_hint(context, "alpha must be above %u / %u = %.4g; or split the template", width,
                       width + 1, least);
}

/* Also counts the slacks. */
static bool measure_connectives(Builder *builder)
{
    Formula *formula = builder->formula;
    const Dependencies *dependencies = dependencies_new(builder->arena, formula->expansion.program);
    const Clause *widest = formula->expansion.sketches.items[0].rule;
    uint32_t most = 1;
    for (size_t i = 0; i < formula->expansion.sketches.count; i++) {
        Clause *rule = formula->expansion.sketches.items[i].rule;
        uint32_t conjuncts = join_scored(builder, dependencies, rule);
        uint32_t width = MAX(conjuncts, count_sketches(formula, rule->head.predicate));
        formula->slack_count += conjuncts > 1 ? conjuncts + 1 : 0;
        widest = width > most ? rule : widest;
        most = MAX(most, width);
    }
    for (size_t i = 0; i < formula->units.count; i++) {
        uint32_t disjuncts = count_sketches(formula, formula->units.items[i].predicate);
        formula->slack_count += disjuncts == 1 ? 0 : disjuncts + 1;
    }
    return settle_alpha(builder, most, widest);
}

static const Slot *emit_cone(Builder *builder, uint32_t width)
{
    builder->next_slack += width + 1;
    return cone_emit(builder->formula->code, builder->alpha, width,
                     builder->next_slack - width - 1);
}

/* The bias of a hole is at least 1, so that with no evidence it scores 0, as an absent atom does.
 */
static void emit_unit(Builder *builder, Unit *unit)
{
    Formula *formula = builder->formula;
    uint32_t disjuncts = count_sketches(formula, unit->predicate);
    const Slot *point = disjuncts > 1 ? emit_cone(builder, disjuncts) : NULL;
    unit->bias = point ? point[0] : SLOT_ONE;
    if (disjuncts == 0)
        unit->bias = code_binary(formula->code, OP_SUM, SLOT_ONE, builder->next_slack++);
    for (size_t i = 0; i < formula->expansion.sketches.count; i++) {
        const Sketch *sketch = &formula->expansion.sketches.items[i];
        if (sketch->rule->head.predicate == unit->predicate)
            formula->weights[sketch->gate] =
                point ? code_binary(formula->code, OP_PRODUCT, *++point, formula->masks + (Slot)i)
                      : SLOT_ONE;
    }
}

static void emit_parameters(Builder *builder)
{
    Formula *formula = builder->formula;
    const Expansion *expansion = &formula->expansion;
    formula->code = code_new(builder->arena);
    formula->inputs = code_inputs(formula->code, expansion->parameter_count + formula->slack_count);
    formula->masks = code_inputs(formula->code, expansion->sketches.count);
    builder->next_slack = formula->inputs + expansion->parameter_count;
    formula->weights = RAW_ARRAY(builder->arena, Slot, expansion->parameter_count);
    for (uint32_t i = 0; i < expansion->parameter_count; i++)
        formula->weights[i] = formula->inputs + i;
    for (size_t i = 0; i < formula->units.count; i++)
        emit_unit(builder, &formula->units.items[i]);
    formula->connectives = NEW_ARRAY(builder->arena, const Slot *, expansion->sketches.count);
    for (size_t i = 0; i < expansion->sketches.count; i++)
        if (expansion->sketches.items[i].rule->connective)
            formula->connectives[i] =
                emit_cone(builder, expansion->sketches.items[i].rule->connective->count);
}

Formula *formula_new(Task *task, const Target *target, const Templates *templates, double alpha,
                     Arena *arena)
{
    Formula *formula = NEW(arena, Formula);
    Builder builder = {task, arena, formula, alpha, 0};
    formula->expansion.program = program_fork(task->program, arena);
    formula->pupil = pupil_of(formula->expansion.program, target);
    uint32_t copies = MAX(task->settings.rules, 1U);
    for (size_t i = 0; i < templates->count * copies; i++)
        add_sketch(&builder, &templates->items[i / copies]);
    if (!measure_connectives(&builder))
        return NULL;
    emit_parameters(&builder);
    return formula;
}

const Slot *formula_connective(const Formula *formula, const Clause *clause)
{
    for (size_t i = 0; i < formula->expansion.sketches.count; i++)
        if (formula->expansion.sketches.items[i].rule == clause_source(clause))
            return formula->connectives[i];
    return NULL;
}

static Slot weight_of(void *data, const Clause *clause)
{
    const Formula *formula = data;
    uint32_t parameter = expansion_parameter(&formula->expansion, clause);
    return parameter == NONE ? NONE : formula->weights[parameter];
}

static Slot bias_of_unit(void *data, const Semantics *semantics)
{
    const Formula *formula = data;
    for (size_t i = 0; i < formula->units.count; i++)
        if (formula->units.items[i].semantics == semantics)
            return formula->units.items[i].bias;
    return NONE;
}

static const Slot *connective_of(void *formula, const Clause *clause)
{
    return formula_connective(formula, clause);
}

LowerOptions formula_leaves(Formula *formula)
{
    return (LowerOptions){
        {formula, weight_of, NULL}, bias_of_unit, connective_of, SLOT_ZERO, false};
}
