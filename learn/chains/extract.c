#include "learn/chains/extract.h"

#include "base/sort.h"

#include <math.h>

enum { HURRIED_MOST = 1000 };

/* For each step, a weight. */
typedef struct Weights {
    double at[MAX_HOPS + 2];
} Weights;

typedef struct Search {
    Arena *arena, *scratch;
    const Signature *signature;
    const float *tensors;
    ChainLimits limits;
    Weights rest; /* the most that the steps after each can multiply a weight by */
    const uint32_t *orders[MAX_HOPS + 1]; /* for each step, the hops by falling attention */
    Extraction found;
} Search;

static Weights best_completions(const Signature *signature, const float *tensors)
{
    Weights rest = {0};
    rest.at[signature->depth + 1] = 1;
    for (uint32_t step = signature->depth + 1; step > 0; step--) {
        double hop = step > signature->depth;
        for (uint32_t place = 0; step <= signature->depth && place < signature->hops.count; place++)
            hop = fmax(hop, tensors[tensor_a(signature, step, place)]);
        for (uint32_t earlier = 0; earlier < step; earlier++)
            rest.at[earlier] = fmax(rest.at[earlier], tensors[tensor_b(signature, step, earlier)] *
                                                          hop * rest.at[step]);
    }
    return rest;
}

double heaviest_chain(const Signature *signature, const float *tensors)
{
    return best_completions(signature, tensors).at[0];
}

static int by_weight(const void *data, uint32_t a, uint32_t b)
{
    const Chain *chains = data;
    return (chains[a].weight < chains[b].weight) - (chains[a].weight > chains[b].weight);
}

static int by_attention(const void *data, uint32_t a, uint32_t b)
{
    const float *attention = data;
    return (attention[a] < attention[b]) - (attention[a] > attention[b]);
}

static void keep_heaviest(Search *search)
{
    Extraction *found = &search->found;
    Arena *scratch = arena_new(search->scratch);
    size_t count = found->chains.count;
    const Chain *chains = COPY_ARRAY(scratch, Chain, found->chains.items, count);
    const uint32_t *order = sort_order(scratch, count, by_weight, chains);
    if (count > search->limits.most)
        found->threshold = chains[order[search->limits.most]].weight;
    found->chains.count = 0;
    for (size_t i = 0; i < count && chains[order[i]].weight > found->threshold; i++)
        found->chains.items[found->chains.count++] = chains[order[i]];
    arena_free(scratch);
}

/* From the weights of a prefix that ends at each step, those with which each step reads it. */
static Weights read_prefix(const Search *search, const Weights *ends)
{
    Weights read = {0};
    for (uint32_t step = 1; step <= search->signature->depth + 1; step++) {
        const float *b = search->tensors + tensor_b(search->signature, step, 0);
        for (uint32_t earlier = 0; earlier < step; earlier++)
            read.at[step] = MAX(read.at[step], ends->at[earlier] * b[earlier]);
    }
    return read;
}

/* Adds a hop to a prefix. Returns the weight of the best chain that starts so. */
static double take_hop(const Search *search, const Weights *read, uint32_t place, Weights *ends)
{
    double bound = 0;
    *ends = (Weights){0};
    for (uint32_t step = 1; step <= search->signature->depth; step++) {
        ends->at[step] = read->at[step] * search->tensors[tensor_a(search->signature, step, place)];
        bound = MAX(bound, ends->at[step] * search->rest.at[step]);
    }
    return bound;
}

/* The hops after which a prefix can still pass the threshold. */
static Indices open_hops(Arena *arena, const Search *search, const Weights *read)
{
    size_t count = search->signature->hops.count;
    bool *listed = NEW_ARRAY(arena, bool, count);
    Indices places = {0};
    for (uint32_t step = 1; step <= search->signature->depth; step++) {
        const float *a = search->tensors + tensor_a(search->signature, step, 0);
        for (size_t i = 0; i < count; i++) {
            uint32_t place = search->orders[step][i];
            if (read->at[step] * a[place] * search->rest.at[step] <= search->found.threshold)
                break;
            if (!listed[place])
                vec_push(arena, &places, place);
            listed[place] = true;
        }
    }
    return places;
}

static void visit(Search *search, PathRule path, const Weights *ends);

/* The most promising hop goes first, so that the threshold rises early. */
static void visit_longer(Search *search, PathRule path, const Weights *read)
{
    Arena *scratch = arena_new(search->scratch);
    Indices places = open_hops(scratch, search, read);
    double *bounds = RAW_ARRAY(scratch, double, places.count);
    Weights ends;
    for (size_t i = 0; i < places.count; i++)
        bounds[i] = take_hop(search, read, places.items[i], &ends);
    const uint32_t *order = sort_descending(scratch, bounds, places.count);
    path.length++;
    for (size_t i = 0; i < places.count && bounds[order[i]] > search->found.threshold; i++) {
        take_hop(search, read, places.items[order[i]], &ends);
        path.hops[path.length - 1] = search->signature->hops.items[places.items[order[i]]];
        visit(search, path, &ends);
    }
    arena_free(scratch);
}

static void visit(Search *search, PathRule path, const Weights *ends)
{
    Weights read = read_prefix(search, ends);
    Chain chain = {path, read.at[search->signature->depth + 1]};
    bool restates = path.length == 1 && path.hops[0] == search->limits.head;
    if (chain.weight > search->found.threshold && !restates)
        vec_push(search->arena, &search->found.chains, chain);
    if (search->limits.budget && search->found.chains.count % HURRIED_MOST == HURRIED_MOST - 1 &&
        budget_expired(search->limits.budget))
        search->limits.most = MIN(search->limits.most, HURRIED_MOST);
    if (search->found.chains.count / 2 > search->limits.most)
        keep_heaviest(search);
    if (path.length < search->signature->depth)
        visit_longer(search, path, &read);
}

Extraction extract_chains(Arena *arena, const Signature *signature, const float *tensors,
                          ChainLimits limits)
{
    Search search = {.arena = arena,
                     .scratch = arena_new(arena),
                     .signature = signature,
                     .tensors = tensors,
                     .limits = limits,
                     .rest = best_completions(signature, tensors),
                     .found.threshold = limits.threshold};
    for (uint32_t step = 1; step <= signature->depth; step++)
        search.orders[step] = sort_order(search.scratch, signature->hops.count, by_attention,
                                         tensors + tensor_a(signature, step, 0));
    visit(&search, path_chain(), &(Weights){{1}});
    keep_heaviest(&search);
    arena_free(search.scratch);
    return search.found;
}
