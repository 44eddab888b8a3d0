/* A goal is proved along one of several paths: by a rule, whose head unifies with its predicate and
 * whose holes unify with facts; or at once, by a fact of another predicate or about a like
 * constant.
 */
#include "learn/ntp/prover.h"

#include "base/random.h"
#include "parser/clause.h"

enum { DEFAULT_DEPTH = 2, LIKE_CONSTANTS = 2 };

typedef enum Embedded { EMBEDDED_PREDICATE, EMBEDDED_CONSTANT, EMBEDDED_HOLE } Embedded;

/* The body of a copy of a template, which targets share where their candidates are the same. */
typedef struct SharedBody {
    const Template *template;
    uint32_t rule;
    Predicate predicate;
    uint32_t *holes;
} SharedBody;

typedef struct Builder {
    Task *task;
    Arena *arena;
    Prover *prover;
    Program *fork;
    Map embeddings;
    Map shapes; /* from the place of a template in its source to its number */
    Vec(SharedBody) bodies;
    Semantics *plain, *hiding, *bounded;
} Builder;

static uint32_t embedding_of(Builder *builder, Embedded kind, uint32_t id)
{
    uint32_t *embedding = map_at(builder->arena, &builder->embeddings, pair_key(kind, id));
    if (*embedding == NONE)
        *embedding = builder->prover->embedding_count++;
    return *embedding;
}

static uint32_t unify(Builder *builder, uint32_t a, uint32_t b)
{
    vec_push(builder->arena, &builder->prover->unifications, (Unification){a, b});
    return (uint32_t)builder->prover->unifications.count - 1;
}

/* `not p` and `inverse p` are symbols of their own. */
static uint32_t embedding_of_candidate(Builder *builder, const Candidate *candidate)
{
    return embedding_of(builder, EMBEDDED_PREDICATE,
                        candidate->predicate * 4 + candidate->negated * 2 + candidate->inverse);
}

/* Hole 0 of a rule is its head. */
static uint32_t embedding_of_hole(Builder *builder, uint32_t rule, uint32_t hole)
{
    return embedding_of(builder, EMBEDDED_HOLE, rule << 12 | hole);
}

static void add_weighted(Builder *builder, Clause *clause, uint32_t unification)
{
    if (unification != NONE) {
        clause->weight = (Weight){WEIGHT_OPEN, 0.5};
        *map_at(builder->arena, &builder->prover->weights, (uintptr_t)clause) = unification;
    }
    clause->where = builder->task->where;
    program_append_rule(builder->fork, clause);
}

/* head(X, ...) :- body(X, ...). */
static Clause *passing(Builder *builder, Predicate head, Predicate body, uint32_t arity,
                       uint32_t variables)
{
    Clause *rule = clause_new(builder->arena, atom_general(builder->arena, head, arity), variables);
    clause_add_literal(builder->arena, rule,
                       literal_of_atom(atom_general(builder->arena, body, arity), false));
    return rule;
}

static bool has_head_hole(const Template *template, uint32_t hole)
{
    const Domain *domain = &template->domains[hole];
    return domain->count == 1 &&
           domain->candidates[0].predicate == template->clause->head.predicate &&
           template->clause->holes[hole].where.offset == template->clause->head.where.offset;
}

static bool same_body(const Template *a, const Template *b)
{
    for (uint32_t i = 0; i < a->clause->body.count; i++) {
        const Literal *literal = &a->clause->body.literals[i];
        if (!literal_has_atom(literal) || !literal->atom.hole)
            continue;
        const Domain *x = &a->domains[literal->atom.hole - 1],
                     *y = &b->domains[literal->atom.hole - 1];
        if (x->count != y->count)
            return false;
        for (uint32_t c = 0; c < x->count; c++)
            if (x->candidates[c].predicate != y->candidates[c].predicate)
                return false;
    }
    return a->target->own_facts == b->target->own_facts;
}

static SharedBody body_for(Builder *builder, const Template *template, uint32_t rule)
{
    for (size_t i = 0; i < builder->bodies.count; i++)
        if (builder->bodies.items[i].rule == rule &&
            same_body(builder->bodies.items[i].template, template))
            return builder->bodies.items[i];
    Prover *prover = builder->prover;
    const Clause *clause = template->clause;
    SharedBody body = {template, rule, program_scratch(builder->fork, clause->head.arity),
                       RAW_ARRAY(builder->arena, uint32_t, clause->hole_count)};
    bool hides = !template->invented && template->target->own_facts;
    program_set_semantics(builder->fork, body.predicate, hides ? builder->hiding : builder->plain);
    expansion_add(&prover->expansion, template, body.predicate);
    vec_last(&prover->expansion.sketches).rule->weight.kind = WEIGHT_NONE;
    /* The unifications of the holes have the numbers of the expansion's parameters. */
    unify(builder, 0, 0);
    for (uint32_t h = 0; h < clause->hole_count; h++) {
        body.holes[h] = (uint32_t)prover->unifications.count;
        for (uint32_t c = 0; c < template->domains[h].count; c++)
            unify(builder, embedding_of_hole(builder, rule, h + 1),
                  embedding_of_candidate(builder, &template->domains[h].candidates[c]));
    }
    vec_push(builder->arena, &builder->bodies, body);
    return body;
}

static uint32_t first_rule_of(Builder *builder, const Template *template, uint32_t copies)
{
    Location where = template->clause->where;
    uint32_t *shape = map_at(builder->arena, &builder->shapes,
                             hash_combine((uintptr_t)where.source, where.offset));
    if (*shape == NONE)
        *shape = (uint32_t)builder->shapes.count - 1;
    return *shape * copies;
}

static void add_rule(Builder *builder, const Template *template, uint32_t rule)
{
    Prover *prover = builder->prover;
    const Atom *head = &template->clause->head;
    SharedBody body = body_for(builder, template, rule);
    SoftRule soft = {template, rule, NONE, body.holes};
    for (uint32_t h = 0; h < template->clause->hole_count; h++)
        if (has_head_hole(template, h))
            soft.head = unify(builder, embedding_of_hole(builder, rule, 0),
                              embedding_of_candidate(builder, template->domains[h].candidates));
    Predicate proved = template->invented
                           ? head->predicate
                           : prover->pupils[template->target - builder->task->targets].head;
    if (template->invented)
        program_set_semantics(builder->fork, proved, builder->bounded);
    add_weighted(builder, passing(builder, proved, body.predicate, head->arity, head->arity),
                 soft.head);
    vec_push(builder->arena, &prover->rules, soft);
}

/* Each constant may stand in for a few others that the target has in the same place. */
static void unify_constants(Builder *builder, const Target *target, Predicate direct,
                            uint32_t position)
{
    const Rows *facts = &program_definition(builder->fork, target->predicate)->facts;
    Predicate like = program_scratch(builder->fork, 2);
    Random random =
        random_stream(builder->task->settings.seed, pair_key(target->predicate, position));
    RowSet seen = {.rows.arity = 1};
    for (size_t i = 0; i < facts->count; i++)
        row_set_add(builder->arena, &seen, &rows_at(facts, i)[position]);
    program_set_semantics(builder->fork, like, builder->plain);
    for (size_t i = 0; i < seen.rows.count * LIKE_CONSTANTS; i++) {
        Value pair[] = {seen.rows.cells[i / LIKE_CONSTANTS],
                        seen.rows.cells[random_below(&random, (uint32_t)seen.rows.count)]};
        if (pair[0] != pair[1])
            add_weighted(builder,
                         clause_new(builder->arena, atom_of_row(builder->arena, like, pair, 2), 0),
                         unify(builder, embedding_of(builder, EMBEDDED_CONSTANT, pair[0]),
                               embedding_of(builder, EMBEDDED_CONSTANT, pair[1])));
    }
    Clause *rule = passing(builder, direct, target->predicate, target->arity, target->arity + 1);
    Term ends[] = {term_variable(position), term_variable(target->arity)};
    rule->body.literals[0].atom.args[position] = ends[1];
    clause_add_literal(builder->arena, rule,
                       literal_of_atom(atom_new(builder->arena, like, ends, 2), false));
    add_weighted(builder, rule, NONE);
}

static void add_direct_path(Builder *builder, Pupil pupil)
{
    const Target *target = pupil.target;
    const Task *task = builder->task;
    Predicate direct = program_scratch(builder->fork, target->arity);
    uint32_t own = embedding_of_candidate(builder, &(Candidate){.predicate = target->predicate});
    program_set_semantics(builder->fork, direct, builder->plain);
    for (size_t i = 0; i < task->background.count; i++) {
        Candidate other = {.predicate = task->background.items[i]};
        const Definition *definition = program_definition(task->program, other.predicate);
        const Target *rival = task_target(task, other.predicate);
        if (other.predicate != target->predicate && definition->facts.count > 0 &&
            definition->facts.arity == target->arity && (!rival || rival->own_facts))
            add_weighted(builder,
                         passing(builder, direct, other.predicate, target->arity, target->arity),
                         unify(builder, own, embedding_of_candidate(builder, &other)));
    }
    for (uint32_t position = 0; target->own_facts && position < target->arity; position++)
        unify_constants(builder, target, direct, position);
    add_weighted(builder, passing(builder, pupil.head, direct, target->arity, target->arity), NONE);
}

static Semantics *max_min(Arena *arena, bool distinct, uint32_t steps)
{
    Semantics semantics = {.kind = SEMANTICS_MAX_MIN, .distinct = distinct, .steps = steps};
    return COPY_ARRAY(arena, Semantics, &semantics, 1);
}

Prover *prover_new(Task *task, const Templates *templates, uint32_t copies, Arena *arena)
{
    Prover *prover = NEW(arena, Prover);
    uint32_t depth = task->settings.depth ? task->settings.depth : DEFAULT_DEPTH;
    Builder builder = {task,
                       arena,
                       prover,
                       program_fork(task->program, arena),
                       .plain = max_min(arena, false, 0),
                       .hiding = max_min(arena, true, 0),
                       .bounded = max_min(arena, false, depth)};
    prover->expansion =
        (Expansion){.program = builder.fork, .recursion = MAX_ARITY + 1, .mixing = builder.plain};
    prover->pupils = RAW_ARRAY(arena, Pupil, task->target_count);
    for (size_t i = 0; i < task->target_count; i++) {
        prover->pupils[i] = pupil_of(builder.fork, &task->targets[i]);
        program_set_semantics(builder.fork, prover->pupils[i].head,
                              task->targets[i].own_facts ? builder.plain : builder.bounded);
    }
    /* All bodies come first, so that their unifications are numbered as the parameters are. */
    for (size_t i = 0; i < templates->count * copies; i++)
        body_for(&builder, &templates->items[i / copies],
                 first_rule_of(&builder, &templates->items[i / copies], copies) + i % copies);
    for (size_t i = 0; i < templates->count * copies; i++)
        add_rule(&builder, &templates->items[i / copies],
                 first_rule_of(&builder, &templates->items[i / copies], copies) + i % copies);
    for (size_t i = 0; i < task->target_count; i++)
        add_direct_path(&builder, prover->pupils[i]);
    return prover;
}

uint32_t prover_unification(const Prover *prover, const Clause *clause)
{
    uint32_t parameter = expansion_parameter(&prover->expansion, clause);
    return parameter != NONE ? parameter
                             : map_get(&prover->weights, (uintptr_t)clause_source(clause));
}
