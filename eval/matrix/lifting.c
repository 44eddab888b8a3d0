#include "eval/matrix/lifting.h"

#include "eval/matrix/mixture.h"
#include "parser/clause.h"

typedef enum Verdict { UNDECIDED, APPLIES, DOES_NOT_APPLY } Verdict;

typedef struct Standing {
    Verdict verdict;
    bool weighted_facts, inspected; /* the first is known once the second is set */
    bool mixes;                     /* the lowering applies, through mixtures */
    Lifted *lifted;
} Standing;

typedef struct Cache {
    Engine *engine;
    Arena *arena;
    uint64_t fingerprint;
    Vec(Standing) standings; /* for each predicate */
    Graph *graph;
    Scorer *scorers;
} Cache;

/* Stamps are never reused, so any change to any definition changes this. */
static uint64_t fingerprint_of(const Program *program)
{
    uint64_t hash = program_globals(program)->rules_stamp;
    size_t count = predicate_count(program_context(program)->symbols);
    for (Predicate predicate = 0; predicate < count; predicate++) {
        uint64_t stamp = program_definition(program, predicate)->stamp;
        hash = stamp ? hash_combine(hash, stamp) : hash;
    }
    return hash;
}

static Cache *cache_of(Engine *engine)
{
    Annex *annex = engine_annex(engine);
    const Program *program = engine_program(engine);
    uint64_t fingerprint = fingerprint_of(program);
    Cache *cache = annex->data;
    if (!cache || cache->fingerprint != fingerprint) {
        annex->data = NULL;
        arena_clear(annex->arena);
        annex->data = cache = NEW(annex->arena, Cache);
        *cache = (Cache){.engine = engine, .arena = annex->arena, .fingerprint = fingerprint};
    }
    while (cache->standings.count <= predicate_count(program_context(program)->symbols))
        vec_push(cache->arena, &cache->standings, (Standing){0});
    return cache;
}

static const Definition *definition_in(const Cache *cache, Predicate predicate)
{
    return program_definition(engine_program(cache->engine), predicate);
}

static const Semantics *semantics_in(const Cache *cache, Predicate predicate)
{
    return semantics_of(engine_program(cache->engine), engine_dependencies(cache->engine),
                        predicate);
}

static bool has_weighted_facts(Cache *cache, Predicate predicate)
{
    Standing *standing = &cache->standings.items[predicate];
    const Clauses *rules = &definition_in(cache, predicate)->rules;
    for (size_t i = 0; !standing->inspected && i < rules->count; i++)
        standing->weighted_facts |= rules->items[i]->body.count == 0;
    standing->inspected = true;
    return standing->weighted_facts;
}

/* Whether the rules of `user` see no scores in `used`. A relation that rules derive would have to
 * be computed in full, which suits a model of one step, but not every question about a program. */
static bool is_certain_for(Cache *cache, Predicate user, Predicate used)
{
    const Dependencies *dependencies = engine_dependencies(cache->engine);
    const Definition *definition = definition_in(cache, used);
    const Semantics *own = semantics_in(cache, user), *other = semantics_in(cache, used);
    if (definition->neural || definition->rules.count == 0)
        return !definition->neural;
    if (own->steps != 1 || !dependencies_scored(dependencies, used))
        return own->steps == 1;
    bool entangled = dependencies->components.of[user] == dependencies->components.of[used];
    bool together = other == own || (entangled && other->kind == own->kind && other->steps == 1);
    return together && !has_weighted_facts(cache, used);
}

static bool adds_all_matches(const Semantics *semantics)
{
    return semantics->kind == SEMANTICS_SUM_PRODUCT && !semantics->distinct;
}

static bool is_mixture_for(Cache *cache, Predicate user, Predicate used)
{
    const Dependencies *dependencies = engine_dependencies(cache->engine);
    const Definition *definition = definition_in(cache, used);
    const Semantics *semantics = semantics_in(cache, used);
    if (!dependencies_scored(dependencies, used) || !adds_all_matches(semantics) ||
        !adds_all_matches(semantics_in(cache, user)) || semantics->steps > 0 ||
        definition->facts.count > 0 || definition->neural || !has_only_chains(definition, 1))
        return false;
    SparseRow uses = sparse_row(&dependencies->uses, used);
    for (uint32_t i = 0; i < uses.count; i++)
        if (!is_certain_for(cache, user, uses.columns[i]))
            return false;
    return true;
}

static bool has_only_path_rules(const Definition *definition, SemanticsKind kind)
{
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *clause = definition->rules.items[i];
        PathRule rule;
        if (!path_rule_read(clause, NULL, &rule, NULL) ||
            (takes_best_rule(kind) && clause_weight(clause) < 0) ||
            (kind == SEMANTICS_MAX_MIN && clause_weight(clause) > 1))
            return false;
    }
    return true;
}

static bool may_lift(Cache *cache, Predicate predicate)
{
    const Dependencies *dependencies = engine_dependencies(cache->engine);
    const Symbols *symbols = program_context(engine_program(cache->engine))->symbols;
    const Definition *definition = definition_in(cache, predicate);
    if (!dependencies_scored(dependencies, predicate) || predicate_arity(symbols, predicate) != 2 ||
        definition->neural)
        return false;
    SemanticsKind kind = semantics_in(cache, predicate)->kind;
    if (kind == SEMANTICS_LUKASIEWICZ || kind == SEMANTICS_PROBABILITY)
        return false;
    SparseRow uses = sparse_row(&dependencies->uses, predicate);
    bool *mixes = &cache->standings.items[predicate].mixes;
    for (uint32_t i = 0; i < uses.count; i++) {
        if (is_certain_for(cache, predicate, uses.columns[i]))
            continue;
        if (!is_mixture_for(cache, predicate, uses.columns[i]))
            return false;
        *mixes = true;
    }
    return *mixes ? has_only_chains(definition, MAX_HOPS) : has_only_path_rules(definition, kind);
}

static bool applies(Cache *cache, Predicate predicate)
{
    Standing *standing = &cache->standings.items[predicate];
    if (standing->verdict == UNDECIDED)
        standing->verdict = may_lift(cache, predicate) ? APPLIES : DOES_NOT_APPLY;
    return standing->verdict == APPLIES;
}

bool lifted_applies(Engine *engine, Predicate predicate)
{
    return dependencies_scored(engine_dependencies(engine), predicate) &&
           applies(cache_of(engine), predicate);
}

bool lifted_explains(Engine *engine, Predicate predicate)
{
    return lifted_applies(engine, predicate) && !cache_of(engine)->standings.items[predicate].mixes;
}

static void provide_for_mixture(const Cache *cache, Predicate mixture, bool *needed)
{
    SparseRow uses = sparse_row(&engine_dependencies(cache->engine)->uses, mixture);
    for (uint32_t i = 0; i < uses.count; i++)
        needed[uses.columns[i]] = true;
}

/* Notes the relations that a predicate needs, and adds its anchors, which may be in no fact. */
static void provide_for(Cache *cache, Predicate predicate, Graph *graph, bool *needed)
{
    SparseRow uses = sparse_row(&engine_dependencies(cache->engine)->uses, predicate);
    needed[predicate] = true;
    for (uint32_t i = 0; i < uses.count; i++) {
        needed[uses.columns[i]] = true;
        if (cache->standings.items[predicate].mixes &&
            !is_certain_for(cache, predicate, uses.columns[i]))
            provide_for_mixture(cache, uses.columns[i], needed);
    }
    const Clauses *rules = &definition_in(cache, predicate)->rules;
    for (size_t i = 0; i < rules->count; i++)
        for (int side = 0; side < 2; side++)
            if (rules->items[i]->head.args[side].kind == TERM_CONSTANT)
                graph_add_entity(graph, rules->items[i]->head.args[side].value);
}

static bool add_relation(Cache *cache, Predicate predicate, Graph *graph, Arena *scratch)
{
    const Definition *definition = definition_in(cache, predicate);
    Rows rows = definition->facts;
    bool derived = definition->rules.count > 0 &&
                   !dependencies_scored(engine_dependencies(cache->engine), predicate);
    if (derived && !engine_relation(cache->engine, predicate, scratch, &rows))
        return false;
    graph_add_relation(graph, predicate, &rows);
    return true;
}

/* One graph serves every predicate to which the lowering applies. */
static bool build_graph(Cache *cache, Context *context)
{
    Arena *scratch = arena_new(context->scratch), *own = arena_new(scratch);
    uint32_t count = engine_dependencies(cache->engine)->count;
    bool *needed = NEW_ARRAY(scratch, bool, count), built = true;
    Graph *graph = graph_new(own);
    for (Predicate predicate = 0; predicate < count; predicate++)
        if (applies(cache, predicate))
            provide_for(cache, predicate, graph, needed);
    for (Predicate predicate = 0; predicate < count && built; predicate++)
        built = !needed[predicate] || add_relation(cache, predicate, graph, scratch);
    if (built) {
        graph_finish(graph);
        cache->scorers = NEW_ARRAY(own, Scorer, pool_size(context->pool));
        arena_adopt(cache->arena, own);
        cache->graph = graph;
    }
    arena_free(scratch);
    return built;
}

static const double **weigh_mixtures(Cache *cache, Predicate user)
{
    const double **mixtures = NEW_ARRAY(cache->arena, const double *, cache->standings.count);
    SparseRow uses = sparse_row(&engine_dependencies(cache->engine)->uses, user);
    for (uint32_t i = 0; i < uses.count; i++)
        if (!is_certain_for(cache, user, uses.columns[i]))
            mixtures[uses.columns[i]] =
                mixture_weights(cache->arena, cache->graph, definition_in(cache, uses.columns[i]));
    return mixtures;
}

static Lifted *lift(Cache *cache, Predicate predicate, Context *context)
{
    const Clauses *clauses = &definition_in(cache, predicate)->rules;
    PathRule *rules = RAW_ARRAY(cache->arena, PathRule, clauses->count);
    double *weights = RAW_ARRAY(cache->arena, double, clauses->count);
    for (size_t i = 0; i < clauses->count; i++) {
        path_rule_read(clauses->items[i], cache->graph, &rules[i], NULL);
        weights[i] = clause_weight(clauses->items[i]);
    }
    Lifted *lifted = NEW(cache->arena, Lifted);
    *lifted = (Lifted){.context = context,
                       .predicate = predicate,
                       .semantics = semantics_in(cache, predicate),
                       .graph = cache->graph,
                       .clauses =
                           COPY_ARRAY(cache->arena, const Clause *, clauses->items, clauses->count),
                       .rules = rules,
                       .weights = weights,
                       .count = (uint32_t)clauses->count,
                       .scorers = cache->scorers};
    for (Direction direction = 0; direction < DIRECTION_COUNT; direction++)
        lifted->indexes[direction] = rule_index_new(cache->arena, rules, clauses->count, direction);
    if (cache->standings.items[predicate].mixes)
        lifted->mixtures = weigh_mixtures(cache, predicate);
    return lifted;
}

const Lifted *lifted_prepare(Engine *engine, Predicate predicate)
{
    Context *context = program_context(engine_program(engine));
    Cache *cache = cache_of(engine);
    if (!cache->graph && !build_graph(cache, context))
        return NULL;
    Standing *standing = &cache->standings.items[predicate];
    if (!standing->lifted)
        standing->lifted = lift(cache, predicate, context);
    return standing->lifted;
}
