#include "eval/explain.h"

#include "base/sort.h"
#include "eval/matrix/lifted.h"
#include "eval/matrix/valuation.h"
#include "eval/score.h"
#include "parser/clause.h"

#include <math.h>

enum { MOST_STEPS = 5 };

typedef struct Explainer {
    Arena *arena;
    Engine *engine; /* of the ground program's own */
    const Ground *ground;
    double *atom_scores, *body_scores;
    Components components;
    uint32_t *ranks; /* the order in which atoms get a best proof that rests on earlier ones */
    Proof **proofs;  /* for each atom, once something needs it */
    Indices open;    /* atoms whose proofs have no steps yet */
} Explainer;

static bool compute_scores(Explainer *explainer)
{
    const Ground *ground = explainer->ground;
    Arena *arena = explainer->arena;
    Code *code = code_new(arena);
    Lowering *lowering = valuation_lower(arena, ground, code);
    size_t atoms = ground->atoms.count, count = atoms + ground->rules.count;
    Slot *slots = RAW_ARRAY(arena, Slot, count);
    for (size_t i = 0; lowering && i < count; i++) {
        slots[i] = i < atoms ? lowered_atom(lowering, (uint32_t)i)
                             : lowered_body(lowering, (uint32_t)(i - atoms));
        if (slots[i] == NONE)
            return false;
    }
    const double *values =
        lowering ? valuation_run(program_context(ground->program), arena, code) : NULL;
    explainer->atom_scores = RAW_ARRAY(arena, double, count);
    explainer->body_scores = explainer->atom_scores + atoms;
    for (size_t i = 0; values && i < count; i++)
        explainer->atom_scores[i] = values[slots[i]];
    return values != NULL;
}

static bool takes_the_best(SemanticsKind kind)
{
    return kind == SEMANTICS_MAX_PRODUCT || kind == SEMANTICS_MAX_MIN;
}

/* What an instance would give its head if it were the only one. */
static double share_of(const Explainer *explainer, uint32_t rule)
{
    const GroundRule *instance = &explainer->ground->rules.items[rule];
    double weight = instance->clause ? clause_weight(instance->clause) : 1;
    if (ground_semantics(explainer->ground, instance->head)->kind == SEMANTICS_MAX_MIN)
        return fmin(weight, explainer->body_scores[rule]);
    return weight * explainer->body_scores[rule];
}

static bool contributes(const Explainer *explainer, uint32_t rule)
{
    uint32_t head = explainer->ground->rules.items[rule].head;
    double share = share_of(explainer, rule), score = explainer->atom_scores[head];
    if (takes_the_best(ground_semantics(explainer->ground, head)->kind))
        return share != 0 && share >= score - 1e-12 * fabs(score);
    return share != 0;
}

/* Breadth first from the facts, so that a proof never leans on itself. */
static void rank_atoms(Explainer *explainer)
{
    const Ground *ground = explainer->ground;
    Arena *arena = explainer->arena;
    Sparse users = sparse_transpose(arena, &ground->program_matrix, 2 * ground->atoms.count);
    uint32_t *waiting = NEW_ARRAY(arena, uint32_t, ground->rules.count);
    Indices ready = {0};
    for (uint32_t rule = 0; rule < ground->rules.count; rule++) {
        SparseRow body = sparse_row(&ground->program_matrix, rule);
        uint32_t component = explainer->components.of[ground->rules.items[rule].head];
        for (uint32_t i = 0; i < body.count; i++)
            waiting[rule] += explainer->components.of[body.columns[i] / 2] == component;
        if (waiting[rule] == 0)
            vec_push(arena, &ready, rule);
    }
    explainer->ranks = NEW_ARRAY(arena, uint32_t, ground->atoms.count);
    for (uint32_t next = 0; next < ready.count; next++) {
        uint32_t head = ground->rules.items[ready.items[next]].head;
        if (explainer->ranks[head] || !contributes(explainer, ready.items[next]))
            continue;
        explainer->ranks[head] = next + 1;
        SparseRow rules = sparse_row(&users, ground_literal(head, false));
        for (uint32_t i = 0; i < rules.count; i++) {
            uint32_t rule = rules.columns[i], other = ground->rules.items[rule].head;
            if (explainer->components.of[other] == explainer->components.of[head] &&
                --waiting[rule] == 0)
                vec_push(arena, &ready, rule);
        }
    }
}

static bool is_well_founded(const Explainer *explainer, uint32_t rule)
{
    uint32_t head = explainer->ground->rules.items[rule].head;
    SparseRow body = sparse_row(&explainer->ground->program_matrix, rule);
    for (uint32_t i = 0; i < body.count; i++) {
        uint32_t atom = ground_literal_atom(body.columns[i]), rank = explainer->ranks[atom];
        if (explainer->components.of[atom] == explainer->components.of[head] &&
            (rank == 0 || rank >= explainer->ranks[head]))
            return false;
    }
    return true;
}

/* `shown` is the predicate as it was written, of which the atom's may be a copy. */
static const Proof *proof_of_atom(Explainer *explainer, uint32_t atom, Predicate shown)
{
    if (!explainer->proofs[atom]) {
        Proof *proof = explainer->proofs[atom] = NEW(explainer->arena, Proof);
        *proof = (Proof){.predicate = shown,
                         .row = ground_row(explainer->ground, atom),
                         .stated = ground_neural(explainer->ground, atom) != NULL,
                         .scored = true,
                         .score = explainer->atom_scores[atom]};
        vec_push(explainer->arena, &explainer->open, atom);
    }
    return explainer->proofs[atom];
}

static bool prove_premise(Explainer *explainer, const Atom *atom, const Value *bindings,
                          Predicate shown, const Proof **out)
{
    Value *row = RAW_ARRAY(explainer->arena, Value, atom->arity);
    for (uint32_t i = 0; i < atom->arity; i++) {
        const Term *term = &atom->args[i];
        row[i] = term->kind == TERM_CONSTANT ? term->value : bindings[term->variable];
    }
    if (dependencies_scored(explainer->ground->dependencies, atom->predicate)) {
        *out =
            proof_of_atom(explainer, ground_find(explainer->ground, atom->predicate, row), shown);
        return true;
    }
    if (atom->predicate == shown)
        return engine_why(explainer->engine, shown, row, explainer->arena, out);
    *out = COPY_ARRAY(explainer->arena, Proof,
                      (&(Proof){.predicate = shown, .row = row, .stated = true}), 1);
    return true;
}

static bool make_step(Explainer *explainer, uint32_t rule, double share, ProofStep *step)
{
    const GroundRule *instance = &explainer->ground->rules.items[rule];
    const Clause *source = clause_source(instance->clause);
    *step = (ProofStep){source, ground_bindings(explainer->ground, instance),
                        NEW_ARRAY(explainer->arena, const Proof *, source->body.count), share};
    for (uint32_t i = 0; i < source->body.count; i++)
        if (source->body.literals[i].kind == LITERAL_ATOM &&
            !prove_premise(explainer, &instance->clause->body.literals[i].atom, step->bindings,
                           source->body.literals[i].atom.predicate, &step->premises[i]))
            return false;
    return true;
}

/* For each clause that adds to an atom: its best instance, and what all its instances add. */
typedef struct Shares {
    Indices rules;
    Vec(double) shares;
} Shares;

static Shares find_shares(Explainer *explainer, uint32_t atom)
{
    const Ground *ground = explainer->ground;
    SemanticsKind kind = ground_semantics(ground, atom)->kind;
    SparseRow rules = sparse_row(&ground->head_matrix, atom);
    Shares found = {0};
    for (uint32_t i = 0; i < rules.count; i++) {
        uint32_t rule = rules.columns[i];
        const Clause *clause = ground->rules.items[rule].clause;
        double share = share_of(explainer, rule);
        if (!contributes(explainer, rule) || !is_well_founded(explainer, rule))
            continue;
        if (!clause || clause_source(clause)->body.count == 0) {
            explainer->proofs[atom]->stated = true;
        } else if (found.rules.count == 0 ||
                   ground->rules.items[vec_last(&found.rules)].clause != clause) {
            vec_push(explainer->arena, &found.rules, rule);
            vec_push(explainer->arena, &found.shares, share);
        } else {
            bool better = fabs(share) > fabs(share_of(explainer, vec_last(&found.rules)));
            vec_last(&found.rules) = better ? rule : vec_last(&found.rules);
            if (kind == SEMANTICS_SUM_PRODUCT || kind == SEMANTICS_LUKASIEWICZ)
                vec_last(&found.shares) += share;
            else if (better)
                vec_last(&found.shares) = share;
        }
    }
    return found;
}

static bool fill_steps(Explainer *explainer, uint32_t atom)
{
    Proof *proof = explainer->proofs[atom];
    SemanticsKind kind = ground_semantics(explainer->ground, atom)->kind;
    Shares found = find_shares(explainer, atom);
    bool single = takes_the_best(kind);
    if (proof->stated && (single || kind == SEMANTICS_LOGISTIC || kind == SEMANTICS_LNN))
        return true;
    const uint32_t *order =
        sort_descending(explainer->arena, found.shares.items, found.rules.count);
    proof->step_count = (uint32_t)MIN(found.rules.count, single ? 1 : MOST_STEPS);
    proof->omitted = single ? 0 : (uint32_t)found.rules.count - proof->step_count;
    proof->steps = NEW_ARRAY(explainer->arena, ProofStep, proof->step_count);
    for (uint32_t i = 0; i < proof->step_count; i++)
        if (!make_step(explainer, found.rules.items[order[i]], found.shares.items[order[i]],
                       &proof->steps[i]))
            return false;
    return true;
}

static bool explain_scored(Engine *engine, Goal goal, Arena *arena, const Proof **out)
{
    Request request = {.goals = &goal, .goal_count = 1, .bindings = true};
    Explainer explainer = {arena, engine, .ground = ground_request(engine, &request, arena)};
    if (!explainer.ground || !compute_scores(&explainer))
        return false;
    uint32_t atom = ground_find(explainer.ground, goal.predicate, goal.rows->cells);
    if (explainer.atom_scores[atom] == 0)
        return true;
    Sparse graph = ground_graph(arena, explainer.ground);
    explainer.components = sparse_components(arena, &graph);
    explainer.proofs = NEW_ARRAY(arena, Proof *, explainer.ground->atoms.count);
    rank_atoms(&explainer);
    *out = proof_of_atom(&explainer, atom, goal.predicate);
    while (explainer.open.count > 0)
        if (!fill_steps(&explainer, explainer.open.items[--explainer.open.count]))
            return false;
    return true;
}

static Engine *settle_for(Engine *engine, Predicate predicate, Arena *arena)
{
    Literal literal = literal_of_atom((Atom){.predicate = predicate}, false);
    return score_settle(engine, &(Body){&literal, 1}, arena);
}

bool explain_why(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                 const Proof **out)
{
    *out = NULL;
    if (lifted_explains(engine, predicate))
        return lifted_why(engine, predicate, row, arena, out);
    engine = settle_for(engine, predicate, arena);
    if (!engine)
        return false;
    if (!dependencies_scored(engine_dependencies(engine), predicate))
        return engine_why(engine, predicate, row, arena, out);
    Rows one = {.arity =
                    predicate_arity(program_context(engine_program(engine))->symbols, predicate)};
    rows_push(arena, &one, row);
    return explain_scored(engine, (Goal){predicate, &one}, arena, out);
}

/* Makes a rule certain: a scored atom holds unless it scores 0, and its negation unless it
 * scores 1.
 */
static const Clause *harden(Engine *engine, Program *fork, const Clause *rule, Map *copies)
{
    Arena *arena = program_arena(fork);
    Clause *copy = clause_derive(arena, rule);
    for (uint32_t i = 0; i < copy->body.count; i++) {
        Literal *literal = &copy->body.literals[i];
        if (!literal_has_atom(literal) ||
            !dependencies_scored(engine_dependencies(engine), literal->atom.predicate))
            continue;
        bool negated = literal->kind == LITERAL_NEGATED;
        Predicate *frozen = map_at(arena, copies, pair_key(literal->atom.predicate, negated));
        if (*frozen == NO_PREDICATE)
            *frozen = score_freeze(engine, literal->atom.predicate, negated ? 1 - 1e-12 : 0, fork);
        if (*frozen == NO_PREDICATE)
            return NULL;
        literal->atom.predicate = *frozen;
    }
    return copy;
}

static Engine *harden_rules(Engine *engine, Predicate predicate, Arena *arena)
{
    const Clauses *rules = &program_definition(engine_program(engine), predicate)->rules;
    Program *fork = program_fork(engine_program(engine), arena);
    Map copies = {0};
    program_clear(fork, predicate);
    for (size_t i = 0; i < rules->count; i++) {
        const Clause *rule = harden(engine, fork, rules->items[i], &copies);
        if (!rule)
            return NULL;
        program_append_rule(fork, rule);
    }
    return engine_fork(engine, fork, arena);
}

bool explain_why_not(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                     Obstacles *out)
{
    Context *context = program_context(engine_program(engine));
    engine = settle_for(engine, predicate, arena);
    if (engine && dependencies_scored(engine_dependencies(engine), predicate))
        engine = harden_rules(engine, predicate, arena);
    Rows one = {.arity = predicate_arity(context->symbols, predicate)};
    rows_push(arena, &one, row);
    bool matches;
    if (!engine || !engine_test(engine, predicate, &one, &matches))
        return false;
    *out = (Obstacles){0};
    if (!matches && !engine_why_not(engine, predicate, row, arena, out))
        return false;
    for (size_t i = 0; i < out->count; i++)
        out->items[i].rule = clause_source(out->items[i].rule);
    return true;
}
