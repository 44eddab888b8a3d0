#include "learn/chains/tensors.h"

/* Transposed, the recurrence has the same form, with the steps in reverse and each hop inverted. */
static uint32_t *find_mirrors(Arena *arena, const Signature *signature)
{
    uint32_t *mirrors = RAW_ARRAY(arena, uint32_t, signature->size), last = signature->depth + 1;
    for (uint32_t step = 1; step <= last; step++) {
        for (uint32_t place = 0; step < last && place < signature->hops.count; place++)
            mirrors[tensor_a(signature, step, place)] = tensor_a(signature, last - step, place ^ 1);
        for (uint32_t earlier = 0; earlier < step; earlier++)
            mirrors[tensor_b(signature, step, earlier)] =
                tensor_b(signature, last - earlier, last - step);
    }
    return mirrors;
}

Signature signature_new(Arena *arena, const Graph *graph, uint32_t depth)
{
    Signature signature = {.depth = depth, .places = RAW_ARRAY(arena, uint32_t, graph->hop_count)};
    for (Hop hop = 0; hop < graph->hop_count; hop++) {
        bool has_edges = graph_domain(graph, hop).count > 0;
        signature.places[hop] = has_edges ? (uint32_t)signature.hops.count : NONE;
        if (has_edges)
            vec_push(arena, &signature.hops, hop);
    }
    signature.size = tensor_b(&signature, depth + 2, 0);
    signature.mirrors = find_mirrors(arena, &signature);
    return signature;
}

void tensors_scale(const Signature *signature, float *tensors, double factor)
{
    for (uint32_t earlier = 0; earlier <= signature->depth; earlier++)
        tensors[tensor_b(signature, signature->depth + 1, earlier)] *= (float)factor;
}
