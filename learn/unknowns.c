#include "learn/unknowns.h"

#include "parser/clause.h"

#include <math.h>

static const double LEAST_START = 1e-3;

static bool is_open(const Clause *rule)
{
    return rule->weight.kind == WEIGHT_OPEN || rule->weight.kind == WEIGHT_FITTED;
}

static void add_unknown(Unknowns *unknowns, const Clause *rule, Predicate target)
{
    uint32_t *place = map_at(unknowns->arena, &unknowns->places, (uintptr_t)clause_source(rule));
    if (*place == NONE) {
        *place = (uint32_t)unknowns->all.count;
        vec_push(unknowns->arena, &unknowns->all,
                 (Unknown){.rule = rule, .target = target, .slot = NONE});
    }
}

bool unknowns_find(Unknowns *unknowns, Predicate target)
{
    const Dependencies *dependencies = engine_dependencies(unknowns->engine);
    Literal literal = literal_of_atom((Atom){.predicate = target}, false);
    const bool *needed = dependencies_of_body(unknowns->arena, dependencies, &(Body){&literal, 1});
    bool found = false;
    for (Predicate p = 0; p < dependencies->count; p++) {
        const Clauses *rules = &program_definition(engine_program(unknowns->engine), p)->rules;
        for (size_t i = 0; needed[p] && i < rules->count; i++) {
            if (is_open(rules->items[i])) {
                add_unknown(unknowns, rules->items[i], target);
                found = true;
            }
        }
    }
    return found;
}

/* The alternatives of a choice may lie under predicates that no target needs. Returns the choices,
 * each with its unknowns, and sets `room` to what the fixed weights of each leave. */
static Sparse complete_choices(Unknowns *unknowns, double **room)
{
    Map numbers = {0};
    Predicates targets = {0};
    for (size_t i = 0; i < unknowns->all.count; i++) {
        const Unknown *unknown = &unknowns->all.items[i];
        uint32_t *number =
            unknown->rule->choice ? map_at(unknowns->arena, &numbers, unknown->rule->choice) : NULL;
        if (number && *number == NONE) {
            *number = (uint32_t)targets.count;
            vec_push(unknowns->arena, &targets, unknown->target);
        }
    }
    *room = RAW_ARRAY(unknowns->arena, double, targets.count);
    for (size_t i = 0; i < targets.count; i++)
        (*room)[i] = 1;
    for (Predicate p = 0;
         p < predicate_count(program_context(engine_program(unknowns->engine))->symbols); p++) {
        const Clauses *rules = &program_definition(engine_program(unknowns->engine), p)->rules;
        for (size_t i = 0; i < rules->count; i++) {
            uint32_t number = map_get(&numbers, rules->items[i]->choice);
            if (number < targets.count && is_open(rules->items[i]))
                add_unknown(unknowns, rules->items[i], targets.items[number]);
            else if (number < targets.count)
                (*room)[number] -= clause_weight(rules->items[i]);
        }
    }
    uint32_t *keys = RAW_ARRAY(unknowns->arena, uint32_t, unknowns->all.count);
    for (size_t i = 0; i < unknowns->all.count; i++)
        keys[i] = map_get(&numbers, unknowns->all.items[i].rule->choice);
    return sparse_group(unknowns->arena, keys, unknowns->all.count, targets.count);
}

void unknowns_share(Unknowns *unknowns, Code *code, SparseRow members, double room)
{
    Slot *slots = RAW_ARRAY(unknowns->arena, Slot, members.count);
    for (uint32_t i = 0; i < members.count; i++) {
        uint32_t member = members.columns[i];
        slots[i] = unknowns->inputs + member;
        unknowns->parameters[member] =
            (float)log(fmax(unknowns->all.items[member].rule->weight.value, LEAST_START));
    }
    code_softmax(code, slots, members.count, SLOT_ONE, slots);
    for (uint32_t i = 0; i < members.count; i++)
        unknowns->all.items[members.columns[i]].slot =
            code_binary(code, OP_PRODUCT, slots[i], code_constant(code, fmax(room, 0)));
}

static void emit_single(Unknowns *unknowns, Code *code, uint32_t index)
{
    Unknown *unknown = &unknowns->all.items[index];
    SemanticsKind kind =
        semantics_of(engine_program(unknowns->engine), engine_dependencies(unknowns->engine),
                     unknown->rule->head.predicate)
            ->kind;
    double start = unknown->rule->weight.value;
    bool is_rule = unknown->rule->body.count > 0;
    unknown->slot = unknowns->inputs + index;
    if (is_rule && (kind == SEMANTICS_VOTE || kind == SEMANTICS_LOGISTIC)) {
        unknowns->parameters[index] = (float)start;
    } else if (is_rule && (kind == SEMANTICS_SUM_PRODUCT || kind == SEMANTICS_LNN)) {
        unknowns->parameters[index] = (float)log(fmax(start, LEAST_START));
        unknown->slot = code_unary(code, OP_EXP, unknown->slot);
    } else {
        start = fmin(fmax(start, LEAST_START), 1 - LEAST_START);
        unknowns->parameters[index] = (float)log(start / (1 - start));
        unknown->slot = code_unary(code, OP_SIGMOID, unknown->slot);
    }
}

void unknowns_emit(Unknowns *unknowns, Code *code)
{
    double *room;
    Sparse choices = complete_choices(unknowns, &room);
    unknowns->inputs = code_inputs(code, unknowns->all.count);
    unknowns->parameters = NEW_ARRAY(unknowns->arena, float, unknowns->all.count + LANES);
    for (uint32_t i = 0; i < sparse_row_count(&choices); i++)
        unknowns_share(unknowns, code, sparse_row(&choices, i), room[i]);
    for (uint32_t i = 0; i < unknowns->all.count; i++)
        if (unknowns->all.items[i].slot == NONE)
            emit_single(unknowns, code, i);
}

uint32_t unknowns_place(const Unknowns *unknowns, const Clause *clause)
{
    return clause ? map_get(&unknowns->places, (uintptr_t)clause_source(clause)) : NONE;
}

void unknown_keep(const Unknown *unknown, double value, Model *model)
{
    Clause *rule = clause_copy(model->arena, unknown->rule);
    rule->weight.kind = WEIGHT_FITTED;
    if (rule->choice) /* rounded down, so that the sum stays within 1 */
        rule->weight.value = floor(value * 1e4 + 1e-3) / 1e4;
    else if (unknown->touched)
        rule->weight.value = weight_rounded(value);
    model_add_rule(model, rule, unknown->target, unknown->reached[LABEL_POSITIVE],
                   unknown->reached[LABEL_NEGATIVE]);
    vec_last(&model->rules).replaces = unknown->rule;
}

bool has_open_weight(const Clause *rule)
{
    return rule->weight.kind == WEIGHT_OPEN || rule->weight.kind == WEIGHT_FITTED;
}
