#include "learn/lnn/transcript.h"

#include "learn/counts.h"
#include "parser/clause.h"
#include "parser/print.h"

typedef struct Scribe {
    Task *task;
    const Formula *formula;
    const Machine *machine;
    int lane;
    Model *model;
    Map names;       /* from a predicate of the formula to the one that is printed */
    Predicates open; /* those that have a name, in order */
    Clauses rules;
} Scribe;

static double number_at(const Scribe *scribe, Slot slot)
{
    return weight_rounded(machine_lanes(scribe->machine, slot)[scribe->lane]);
}

/* 1 for a rule that only binds variables. */
static double weight_of(const Scribe *scribe, const Clause *rule)
{
    uint32_t parameter = expansion_parameter(&scribe->formula->expansion, rule);
    return parameter == NONE ? clause_weight(rule)
                             : number_at(scribe, scribe->formula->weights[parameter]);
}

static const Clauses *rules_of(const Scribe *scribe, Predicate predicate)
{
    return &program_definition(scribe->formula->expansion.program, predicate)->rules;
}

static bool is_hidden(const Scribe *scribe, Predicate predicate)
{
    return predicate_is_hidden(scribe->task->context->symbols, predicate);
}

/* The rule of the one candidate that a hole has left, if the hole scores just as that does. */
static const Clause *sole_candidate(const Scribe *scribe, Predicate hole)
{
    const Unit *unit = is_hidden(scribe, hole) ? formula_unit(scribe->formula, hole) : NULL;
    const Clauses *rules = rules_of(scribe, hole);
    const Clause *sole = NULL;
    for (size_t i = 0; unit && i < rules->count; i++) {
        if (weight_of(scribe, rules->items[i]) == 0)
            continue;
        if (sole || weight_of(scribe, rules->items[i]) < number_at(scribe, unit->bias))
            return NULL;
        sole = rules->items[i];
    }
    Predicate candidate = sole ? sole->body.literals[0].atom.predicate : NO_PREDICATE;
    bool certain = sole && !formula_unit(scribe->formula, candidate) &&
                   !dependencies_scored(engine_dependencies(scribe->task->engine), candidate);
    return certain ? sole : NULL;
}

static void inline_candidates(const Scribe *scribe, Clause *rule)
{
    for (uint32_t i = 0; i < rule->body.count; i++) {
        Literal *literal = &rule->body.literals[i], hole = *literal;
        const Clause *sole =
            literal_has_atom(literal) ? sole_candidate(scribe, literal->atom.predicate) : NULL;
        if (!sole)
            continue;
        const Literal *chosen = &sole->body.literals[0];
        Candidate candidate = {chosen->atom.predicate,
                               chosen->atom.arity > 0 && chosen->atom.args[0].variable != 0,
                               chosen->kind == LITERAL_NEGATED, hole.where};
        *literal = candidate_literal(scribe->model->arena, &candidate, &hole);
        if (!clause_is_safe(scribe->task->arena, rule))
            *literal = hole;
    }
}

static Predicate name_of(Scribe *scribe, Predicate predicate)
{
    const Pupil *pupil = &scribe->formula->pupil;
    if (!is_hidden(scribe, predicate) && !formula_unit(scribe->formula, predicate))
        return predicate;
    Predicate *name = map_at(scribe->task->arena, &scribe->names, predicate);
    if (*name == NO_PREDICATE) {
        uint32_t arity = predicate_arity(scribe->task->context->symbols, predicate);
        *name = predicate == pupil->head ? pupil->target->predicate
                : is_hidden(scribe, predicate)
                    ? task_invent(scribe->task, pupil->target->predicate, arity)
                    : predicate;
        vec_push(scribe->task->arena, &scribe->open, predicate);
    }
    return *name;
}

static void rename_atom(void *scribe, Atom *atom, const Literal *holder)
{
    (void)holder;
    atom->predicate = name_of(scribe, atom->predicate);
}

/* Whether a hole in its body has no candidate left. */
static bool is_dead(const Scribe *scribe, const Clause *rule)
{
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind != LITERAL_ATOM || !is_hidden(scribe, literal->atom.predicate))
            continue;
        const Clauses *candidates = rules_of(scribe, literal->atom.predicate);
        bool alive = false;
        for (size_t j = 0; j < candidates->count; j++)
            alive |= weight_of(scribe, candidates->items[j]) != 0;
        if (!alive)
            return true;
    }
    return false;
}

static void write_rule(Scribe *scribe, const Clause *own)
{
    double weight = weight_of(scribe, own);
    bool expanded = expansion_parameter(&scribe->formula->expansion, own) != NONE;
    bool hand_written = !expanded && formula_unit(scribe->formula, own->head.predicate);
    if (weight == 0 || hand_written || is_dead(scribe, own))
        return;
    Clause *rule = clause_copy(scribe->model->arena, own);
    const Slot *connective = formula_connective(scribe->formula, own);
    rule->weight = (Weight){weight == 1 ? WEIGHT_NONE : WEIGHT_FIXED, weight};
    if (connective)
        rule->connective->bias = number_at(scribe, connective[0]);
    for (uint32_t i = 0; connective && i < rule->connective->count; i++)
        rule->connective->weights[i] = number_at(scribe, connective[1 + i]);
    inline_candidates(scribe, rule);
    rule->head.predicate = name_of(scribe, rule->head.predicate);
    body_visit_atoms(&rule->body, rename_atom, scribe);
    for (size_t i = 0; i < scribe->rules.count; i++)
        if (clause_same(scribe->rules.items[i], rule))
            return; /* two copies of a template have come to one rule */
    vec_push(scribe->task->arena, &scribe->rules, rule);
}

static void write_semantics(Scribe *scribe, const Unit *unit)
{
    Semantics semantics = *unit->semantics;
    Predicate name = name_of(scribe, unit->predicate);
    semantics.bias = number_at(scribe, unit->bias);
    semantics.steps = semantics.distinct; /* both go with learning from a target's own facts */
    semantics.named = COPY_ARRAY(scribe->model->arena, Predicate, &name, 1);
    semantics.count = 1;
    vec_push(scribe->model->arena, &scribe->model->semantics, semantics);
}

static void report_holes(Scribe *scribe, const Sketch *sketch)
{
    Model *model = scribe->model;
    const Template *template = sketch->template;
    for (uint32_t h = 0; h < template->clause->hole_count; h++) {
        double *weights = template->domains[h].count > 1
                              ? template_report(model, scribe->task->context->symbols, template, h)
                              : NULL;
        for (uint32_t c = 0; weights && c < template->domains[h].count; c++)
            weights[c] = number_at(scribe, scribe->formula->weights[sketch->holes[h] + c]);
    }
}

static bool add_with_counts(Scribe *scribe, size_t first_semantics)
{
    Task *task = scribe->task;
    Model *model = scribe->model;
    Arena *scratch = arena_new(task->arena);
    Program *fork = program_fork(task->program, scratch);
    Map places = {0};
    for (uint32_t i = 0; i < scribe->rules.count; i++) {
        program_append_rule(fork, scribe->rules.items[i]);
        *map_at(scratch, &places, (uintptr_t)scribe->rules.items[i]) = i;
    }
    for (size_t i = first_semantics; i < model->semantics.count; i++)
        program_add_semantics(fork, &model->semantics.items[i]);
    Pupil pupil = pupil_of(fork, scribe->formula->pupil.target);
    const Sample *sample =
        sample_ground(task, fork, &(Sampling){.pupils = &pupil, .count = 1}, scratch);
    const Counts *counts = sample ? sample_reach(scratch, sample, &places) : NULL;
    for (size_t i = 0; counts && i < scribe->rules.count; i++)
        model_add_rule(model, scribe->rules.items[i], pupil.target->predicate, counts[i].right,
                       counts[i].wrong);
    arena_free(scratch);
    return sample != NULL;
}

bool formula_transcribe(Task *task, const Formula *formula, const Machine *machine, int lane,
                        Model *model)
{
    Scribe scribe = {
        .task = task, .formula = formula, .machine = machine, .lane = lane, .model = model};
    size_t first_semantics = model->semantics.count;
    name_of(&scribe, formula->pupil.head);
    for (size_t i = 0; i < formula->units.count; i++)
        if (!is_hidden(&scribe, formula->units.items[i].predicate))
            name_of(&scribe, formula->units.items[i].predicate);
    for (size_t i = 0; i < scribe.open.count; i++) {
        const Clauses *rules = rules_of(&scribe, scribe.open.items[i]);
        for (size_t j = 0; j < rules->count; j++)
            write_rule(&scribe, rules->items[j]);
        const Unit *unit = formula_unit(formula, scribe.open.items[i]);
        if (unit)
            write_semantics(&scribe, unit);
    }
    for (size_t i = 0; i < formula->expansion.sketches.count; i++)
        report_holes(&scribe, &formula->expansion.sketches.items[i]);
    return add_with_counts(&scribe, first_semantics);
}
