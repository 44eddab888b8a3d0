/* Neural-LP on random models and random graphs: the three theorems of Tena Cucala et al. (2022),
 * the pruned extraction beside Algorithm 1 as printed, the saved sum, and the gradients. */
#include "base/random.h"
#include "eval/matrix/lifted.h"
#include "eval/score.h"
#include "learn/chains/clauses.h"
#include "learn/chains/controller.h"
#include "learn/chains/recurrence.h"
#include "parser/clause.h"
#include "tests/unit/support.h"

#include <math.h>

enum { TRIALS = 60, ENTITIES = 6, RELATIONS = 2 };

typedef struct World {
    Fixture *fixture;
    Arena *arena;
    Random random;
    Graph *graph;
    Predicate relations[RELATIONS], target;
    Terrain terrain;
    const Signature *signature;
    float *tensors;
    Block *block;
} World;

static void begin_world(World *world, uint64_t seed)
{
    Fixture *fixture = fixture_new(1);
    *world = (World){.fixture = fixture,
                     .arena = fixture->arena,
                     .random = random_stream(seed, 0),
                     .graph = graph_new(fixture->arena)};
    world->relations[0] = fixture_predicate(fixture, "p", 2);
    world->relations[1] = fixture_predicate(fixture, "q", 2);
    world->target = fixture_predicate(fixture, "t", 2);
    for (Entity entity = 0; entity < ENTITIES; entity++)
        graph_add_entity(world->graph, SMALL_ZERO + entity);
}

static void add_fact(World *world, Predicate relation, Entity from, Entity to)
{
    Value row[] = {SMALL_ZERO + from, SMALL_ZERO + to};
    program_add_fact(world->fixture->program, relation, row);
    graph_add_relation(world->graph, relation, &(Rows){2, row, 1, 1});
}

static void finish_world(World *world, uint32_t depth)
{
    graph_finish(world->graph);
    world->terrain = (Terrain){world->fixture->context, world->graph, world->graph,
                               signature_new(world->arena, world->graph, depth), &world->tensors};
    world->signature = &world->terrain.signature;
    world->tensors = NEW_ARRAY(world->arena, float, world->signature->size);
    world->block = block_new(world->arena, &world->terrain);
}

/* The weights are quarters, so that their products are exact in a float, and often tie. */
static void random_world(World *world, uint64_t seed)
{
    begin_world(world, seed);
    Random *random = &world->random;
    for (uint32_t i = 0, count = 2 + random_below(random, 10); i < count; i++) {
        Entity from = random_below(random, ENTITIES);
        add_fact(world, world->relations[i % RELATIONS], from, random_below(random, ENTITIES));
    }
    finish_world(world, 1 + seed % 4);
    for (uint32_t i = 0; i < world->signature->size; i++)
        world->tensors[i] = (float)random_below(random, 5) / 4;
    world->tensors[tensor_b(world->signature, world->signature->depth + 1, 0)] = 0;
}

static double random_threshold(World *world)
{
    return heaviest_chain(world->signature, world->tensors) * random_below(&world->random, 8) / 8;
}

/* Both ways round, in the lanes of one block. */
static double model_score(World *world, Op combine, Entity from, Entity to)
{
    Probe probes[] = {{from, to, hop_of(world->target, FORWARDS), 0, PROBE_RANKED},
                      {to, from, hop_of(world->target, BACKWARDS), 0, PROBE_RANKED}};
    block_run(world->block, probes, COUNT_OF(probes), combine);
    float score = block_value(world->block, world->block->score, 0);
    assert_float_equal(score, block_value(world->block, world->block->score, 1), score * 1e-5);
    return score;
}

static Rows all_pairs(World *world)
{
    Rows rows = {.arity = 2};
    for (uint32_t i = 0; i < ENTITIES * ENTITIES; i++)
        rows_push(world->arena, &rows,
                  (Value[]){SMALL_ZERO + i / ENTITIES, SMALL_ZERO + i % ENTITIES});
    return rows;
}

/* For each pair, whether the rules above a threshold derive it, as plain Datalog. */
static const bool *derive(World *world, double threshold)
{
    Extraction found = extract_chains(world->arena, world->signature, world->tensors,
                                      (ChainLimits){threshold, SIZE_MAX, NULL, NONE});
    for (size_t i = 0; i < found.chains.count; i++)
        program_add_clause(world->fixture->program,
                           path_rule_clause(world->arena, world->graph, world->target,
                                            &found.chains.items[i].path));
    Rows pairs = all_pairs(world);
    bool *holds = NEW_ARRAY(world->arena, bool, pairs.count);
    assert_true(engine_test(world->fixture->engine, world->target, &pairs, holds));
    return holds;
}

static void rules_are_faithful_to_the_maximum_and_sound_for_the_sum(void **state)
{
    size_t derived = 0, unexplained = 0;
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        World world;
        random_world(&world, seed);
        double threshold = random_threshold(&world);
        const bool *holds = derive(&world, threshold);
        for (uint32_t i = 0; i < ENTITIES * ENTITIES; i++) {
            bool by_sum = model_score(&world, OP_DOT, i / ENTITIES, i % ENTITIES) > threshold;
            assert_int_equal(holds[i], model_score(&world, OP_MAX_DOT, i / ENTITIES, i % ENTITIES) >
                                           threshold);
            assert_true(by_sum || !holds[i]);
            derived += holds[i];
            unexplained += by_sum && !holds[i];
        }
        fixture_free(world.fixture);
    }
    assert_in_range(derived, TRIALS, TRIALS * ENTITIES * ENTITIES / 2);
    assert_true(unexplained > 0);
}

/* Theorem 2: q(0, 1), q(1, 3), and perhaps a second way from 0 to 3 that merges into the first. */
static void diamond_world(World *world, bool both_ways)
{
    begin_world(world, 0);
    for (Entity middle = 1; middle <= 1U + both_ways; middle++) {
        add_fact(world, world->relations[1], 0, middle);
        add_fact(world, world->relations[1], middle, 3);
    }
    finish_world(world, 2);
    world->tensors[tensor_a(world->signature, 1, 0)] = 0.5F;
    world->tensors[tensor_a(world->signature, 2, 0)] = 1;
    for (uint32_t step = 1; step <= 3; step++)
        world->tensors[tensor_b(world->signature, step, step - 1)] = 1;
}

static void the_sum_counts_matches_and_no_rules_do(void **state)
{
    (void)state;
    for (int both_ways = 0; both_ways < 2; both_ways++) {
        World world;
        diamond_world(&world, both_ways);
        assert_true(model_score(&world, OP_DOT, 0, 3) == (both_ways ? 1 : 0.5));
        assert_true(model_score(&world, OP_MAX_DOT, 0, 3) == 0.5);
        /* Of the model with threshold 0.75, the sound rules miss a prediction, and the complete
         * ones derive what it does not predict. */
        assert_false(derive(&world, 0.75)[3]);
        assert_true(derive(&world, 0.25)[3]);
        fixture_free(world.fixture);
    }
}

/* Algorithm 1 for one body: the best of all ways to place the rest of it after step `earlier`. */
static double best_unfolding(const World *world, const Hop *hops, uint32_t length, uint32_t earlier)
{
    const Signature *signature = world->signature;
    if (length == 0)
        return world->tensors[tensor_b(signature, signature->depth + 1, earlier)];
    double best = 0;
    for (uint32_t step = earlier + 1; step <= signature->depth; step++)
        best = fmax(best, world->tensors[tensor_b(signature, step, earlier)] *
                              world->tensors[tensor_a(signature, step, signature->places[*hops])] *
                              best_unfolding(world, hops + 1, length - 1, step));
    return best;
}

static size_t count_above(const World *world, PathRule path, double threshold)
{
    size_t count = best_unfolding(world, path.hops, path.length, 0) > threshold;
    if (path.length++ == world->signature->depth)
        return count;
    for (size_t i = 0; i < world->signature->hops.count; i++) {
        path.hops[path.length - 1] = world->signature->hops.items[i];
        count += count_above(world, path, threshold);
    }
    return count;
}

static void pruning_loses_no_chain(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        World world;
        random_world(&world, seed);
        double threshold = random_threshold(&world);
        size_t most = 1 + random_below(&world.random, 30);
        Extraction found = extract_chains(world.arena, world.signature, world.tensors,
                                          (ChainLimits){threshold, most, NULL, NONE});
        assert_true(found.chains.count <= most);
        assert_int_equal(found.chains.count, count_above(&world, path_chain(), found.threshold));
        assert_true(found.threshold == threshold ||
                    count_above(&world, path_chain(), nextafter(found.threshold, 0)) > most);
        for (size_t i = 0; i < found.chains.count; i++) {
            const Chain *chain = &found.chains.items[i];
            assert_true(chain->weight ==
                        best_unfolding(&world, chain->path.hops, chain->path.length, 0));
            assert_true(i == 0 || chain->weight <= chain[-1].weight);
        }
        fixture_free(world.fixture);
    }
}

static void add_sum(World *world)
{
    static const char *const names[] = {"t_1", "t_2", "t_3", "t_4"};
    Predicate steps[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++)
        steps[i] = fixture_predicate(world->fixture, names[i], 2);
    Clauses clauses = sum_clauses(world->arena, world->graph, world->signature, world->tensors,
                                  world->target, steps);
    for (size_t i = 0; i < clauses.count; i++)
        program_add_clause(world->fixture->program, clauses.items[i]);
    fixture_add(world->fixture, "semantics sum_product for t/2 with steps = 1. "
                                "semantics sum_product for t_1/2, t_2/2, t_3/2, t_4/2. "
                                "grounded(X, Y) :- t(X, Y), X >= 0.");
}

static void the_saved_sum_keeps_the_scores(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < TRIALS; seed++) {
        World world;
        random_world(&world, seed);
        add_sum(&world);
        Engine *engine = world.fixture->engine;
        Rows pairs = all_pairs(&world);
        double lifted[ENTITIES * ENTITIES], ground[ENTITIES * ENTITIES];
        assert_true(lifted_applies(engine, world.target));
        assert_true(score_atoms(engine, world.target, &pairs, lifted));
        assert_true(
            score_atoms(engine, fixture_predicate(world.fixture, "grounded", 2), &pairs, ground));
        for (uint32_t i = 0; i < pairs.count; i++) {
            assert_true(fabs(lifted[i] - ground[i]) <= 1e-12 * ground[i]);
            assert_true(fabs(lifted[i] - model_score(&world, OP_DOT, i / ENTITIES, i % ENTITIES)) <=
                        1e-5 * ground[i]);
        }
        fixture_free(world.fixture);
    }
}

static void a_fact_is_hidden_only_from_its_own_proof(void **state)
{
    World world;
    (void)state;
    begin_world(&world, 0);
    add_fact(&world, world.relations[0], 0, 1);
    finish_world(&world, 1);
    for (uint32_t i = 0; i < tensor_b(world.signature, 2, 0); i++)
        world.tensors[i] = 1;
    world.tensors[tensor_b(world.signature, 2, 1)] = 1;
    Hop own = hop_of(world.relations[0], FORWARDS);
    Probe probes[] = {{0, 1, own, 0, PROBE_RANKED},
                      {1, 0, hop_inverse(own), 0, PROBE_RANKED},
                      {1, 0, own, 0, PROBE_RANKED},
                      {0, 1, hop_of(world.target, FORWARDS), 0, PROBE_RANKED}};
    block_run(world.block, probes, COUNT_OF(probes), OP_DOT);
    for (uint32_t lane = 0; lane < COUNT_OF(probes); lane++)
        assert_true(block_value(world.block, world.block->score, lane) == (lane >= 2));
    fixture_free(world.fixture);
}

static double loss_of(World *world, const Controller *controller, const Probe *probe, Op combine)
{
    controller_forward(controller, &(Indices){(uint32_t[]){0}, 1, 1}, &world->tensors);
    block_run(world->block, probe, 1, combine);
    return block_value(world->block, world->block->loss, 0);
}

/* Along the gradient, the loss must rise by its squared length. */
static void check_gradient(World *world, const Probe *probe, Op combine)
{
    Controller *controller =
        controller_new(world->fixture->context, world->arena, world->signature, 1, 0, 7);
    float *adjoints = NEW_ARRAY(world->arena, float, world->signature->size);
    float *gradient = NEW_ARRAY(world->arena, float, controller->parameter_count);
    double before = loss_of(world, controller, probe, combine), square = 0;
    block_gradients(world->block, adjoints);
    controller_backward(controller, &(Indices){(uint32_t[]){0}, 1, 1}, &adjoints, gradient);
    for (size_t i = 0; i < controller->parameter_count; i++)
        square += gradient[i] * gradient[i];
    assert_true(square > 0);
    for (size_t i = 0; i < controller->parameter_count; i++)
        controller->parameters[i] += (float)(1e-3 / square) * gradient[i];
    assert_float_equal(loss_of(world, controller, probe, combine) - before, 1e-3, 1e-4);
}

static void gradients_agree_with_differences(void **state)
{
    World world;
    (void)state;
    diamond_world(&world, true);
    for (ProbeKind kind = PROBE_RANKED; kind <= PROBE_NEGATIVE; kind++) {
        check_gradient(&world, &(Probe){0, 3, hop_of(world.target, FORWARDS), 0, kind}, OP_DOT);
        check_gradient(&world, &(Probe){3, 0, hop_of(world.target, BACKWARDS), 0, kind},
                       OP_MAX_DOT);
    }
    fixture_free(world.fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rules_are_faithful_to_the_maximum_and_sound_for_the_sum),
        cmocka_unit_test(the_sum_counts_matches_and_no_rules_do),
        cmocka_unit_test(pruning_loses_no_chain),
        cmocka_unit_test(the_saved_sum_keeps_the_scores),
        cmocka_unit_test(a_fact_is_hidden_only_from_its_own_proof),
        cmocka_unit_test(gradients_agree_with_differences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
