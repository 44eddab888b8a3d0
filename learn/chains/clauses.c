#include "learn/chains/clauses.h"

#include "base/sort.h"
#include "learn/model.h"

#include <stdio.h>
#include <stdlib.h>

/* All that a float is sure to hold. A product of attentions may be tiny and still matter, so no
 * weight is rounded to 0. */
static double six_digits(double weight)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.6g", weight);
    return strtod(digits, NULL);
}

Clause *chain_clause(Arena *arena, const Graph *graph, Predicate target, const Chain *chain)
{
    Clause *clause = path_rule_clause(arena, graph, target, &chain->path);
    clause->weight = (Weight){WEIGHT_FIXED, six_digits(chain->weight)};
    return clause;
}

void tensors_round(const Signature *signature, float *tensors)
{
    for (uint32_t i = 0; i < tensor_b(signature, 1, 0); i++)
        tensors[i] = (float)weight_rounded(tensors[i]);
}

/* Bit i of `taken` stands for step i + 1. */
static Chain chain_of_steps(const Signature *signature, const float *tensors,
                            const Predicate *steps, uint32_t taken)
{
    Chain chain = {path_chain(), 1};
    uint32_t earlier = 0;
    for (uint32_t step = 1; step <= signature->depth; step++) {
        if (!(taken >> (step - 1) & 1))
            continue;
        chain.path.hops[chain.path.length++] = hop_of(steps[step - 1], FORWARDS);
        chain.weight *= tensors[tensor_b(signature, step, earlier)];
        earlier = step;
    }
    chain.weight *= tensors[tensor_b(signature, signature->depth + 1, earlier)];
    return chain;
}

/* The heaviest first. */
static void add_clauses(Arena *arena, const Graph *graph, Predicate head, const Chain *chains,
                        size_t count, Clauses *out)
{
    Arena *scratch = arena_new(arena);
    double *weights = RAW_ARRAY(scratch, double, count);
    for (size_t i = 0; i < count; i++)
        weights[i] = chains[i].weight;
    const uint32_t *order = sort_descending(scratch, weights, count);
    for (size_t i = 0; i < count && weights[order[i]] > 0; i++)
        vec_push(arena, out, chain_clause(arena, graph, head, &chains[order[i]]));
    arena_free(scratch);
}

Clauses sum_clauses(Arena *arena, const Graph *graph, const Signature *signature,
                    const float *tensors, Predicate target, const Predicate *steps)
{
    Arena *scratch = arena_new(arena);
    uint32_t ways = (1U << signature->depth) - 1;
    Chain *chains = RAW_ARRAY(scratch, Chain, MAX(ways, signature->hops.count));
    Clauses clauses = {0};
    for (uint32_t way = 0; way < ways; way++)
        chains[way] = chain_of_steps(signature, tensors, steps, way + 1);
    add_clauses(arena, graph, target, chains, ways, &clauses);
    for (uint32_t step = 1; step <= signature->depth; step++) {
        for (uint32_t place = 0; place < signature->hops.count; place++) {
            chains[place] = (Chain){path_chain(), tensors[tensor_a(signature, step, place)]};
            chains[place].path.hops[chains[place].path.length++] = signature->hops.items[place];
        }
        add_clauses(arena, graph, steps[step - 1], chains, signature->hops.count, &clauses);
    }
    arena_free(scratch);
    return clauses;
}
