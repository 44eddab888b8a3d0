#include "learn/chains/recurrence.h"

#include "eval/matrix/path_rule.h"
#include "learn/ranking.h"

#include <string.h>

/* Keeps the gradient of a logarithm finite. */
static const double LEAST_SCORE = 1e-20;
/* The score at which a labelled example is as likely true as false. */
static const float EVEN_SCORE = 0.02F;
/* A loss of ratios alone would leave attention on hops that lead nowhere, and their chains would be
 * extracted. So the competition counts for a little less than the answer. */
static const double COMPETITION_SHARE = 0.99;

/* An input that is 1 in the lanes of a set, and 0 in the others. */
typedef struct Mask {
    Slot slot;
    uint32_t lanes;
} Mask;

typedef struct Writer {
    Block *block;
    const Graph *graph;
    const Signature *signature;
    Arena *arena;
    Code *code;
    Op combine;
    Vec(Mask) masks;
    Map mask_slots;
    Slots results[MAX_HOPS + 1]; /* of each step, for the entities reached by then */
} Writer;

enum { ALL_LANES = (1 << LANES) - 1 };

Block *block_new(Arena *arena, const Terrain *terrain)
{
    Block *block = NEW(arena, Block);
    size_t count = graph_entity_count(terrain->graph);
    *block = (Block){.terrain = terrain, .arena = arena, .scratch = arena_new(arena)};
    block->places = memset(RAW_ARRAY(arena, uint32_t, count), 0xff, count * sizeof(uint32_t));
    vec_reserve(arena, &block->reached, count);
    return block;
}

static uint32_t reach(Block *block, Entity entity)
{
    if (block->places[entity] == NONE) {
        block->places[entity] = (uint32_t)block->reached.count;
        block->reached.items[block->reached.count++] = entity;
    }
    return block->places[entity];
}

static Slot mask_of(Writer *writer, uint32_t lanes)
{
    if (lanes == 0 || lanes == ALL_LANES)
        return lanes ? SLOT_ONE : SLOT_ZERO;
    Slot *slot = map_at(writer->arena, &writer->mask_slots, lanes);
    if (*slot == NONE) {
        *slot = code_inputs(writer->code, 1);
        vec_push(writer->arena, &writer->masks, (Mask){*slot, lanes});
    }
    return *slot;
}

static void emit_sources(Writer *writer)
{
    Block *block = writer->block;
    uint32_t lanes[LANES] = {0};
    for (uint32_t lane = 0; lane < block->count; lane++)
        lanes[reach(block, block->probes[lane].source)] |= 1U << lane;
    for (size_t place = 0; place < block->reached.count; place++)
        vec_push(writer->arena, &writer->results[0], mask_of(writer, lanes[place]));
}

/* What a step reads of the earlier ones, for each entity reached so far. */
static Slots emit_reading(Writer *writer, uint32_t step)
{
    Slots read = {0};
    vec_reserve(writer->arena, &read, writer->block->reached.count);
    for (; read.count < writer->block->reached.count; read.count++) {
        Slot pairs[2 * (MAX_HOPS + 1)];
        size_t count = 0;
        for (uint32_t earlier = 0; earlier < step; earlier++) {
            const Slots *result = &writer->results[earlier];
            if (read.count >= result->count || result->items[read.count] == SLOT_ZERO)
                continue;
            pairs[count++] = writer->block->tensors + tensor_b(writer->signature, step, earlier);
            pairs[count++] = result->items[read.count];
        }
        read.items[read.count] = code_emit(writer->code, writer->combine, pairs, count);
    }
    return read;
}

/* Reaches the ends of all edges that leave the entities reached so far. Returns, for each place and
 * one more, how many operands the rows before it have. */
static size_t *lay_out_rows(Writer *writer)
{
    Block *block = writer->block;
    size_t sources = block->reached.count, room = sources;
    for (size_t i = 0; i < sources; i++)
        room += graph_degree(writer->graph, block->reached.items[i]);
    room = MIN(room, graph_entity_count(writer->graph));
    size_t *starts = NEW_ARRAY(writer->arena, size_t, room + 1);
    for (size_t i = 0; i < sources; i++) {
        Entity from = block->reached.items[i];
        const Entity *ends = writer->graph->ends.items + graph_bundles(writer->graph, from)->start;
        for (uint32_t j = 0, degree = graph_degree(writer->graph, from); j < degree; j++)
            starts[reach(block, ends[j]) + 1] += 2;
    }
    for (size_t place = 0; place < block->reached.count; place++)
        starts[place + 1] += starts[place];
    return starts;
}

static bool ends_a_probe(const Block *block, Entity entity)
{
    bool found = false;
    for (uint32_t lane = 0; lane < block->count; lane++)
        found |= block->probes[lane].source == entity || block->probes[lane].answer == entity;
    return found;
}

/* The weight of an edge, but 0 in the lanes whose own example it is. */
static Slot emit_hiding(Writer *writer, Slot weight, Entity from, Hop hop, Entity to)
{
    uint32_t lanes = ALL_LANES;
    for (uint32_t lane = 0; lane < writer->block->count; lane++) {
        const Probe *probe = &writer->block->probes[lane];
        if ((probe->hop == hop && probe->source == from && probe->answer == to) ||
            (probe->hop == hop_inverse(hop) && probe->source == to && probe->answer == from))
            lanes &= ~(1U << lane);
    }
    return lanes == ALL_LANES
               ? weight
               : code_binary(writer->code, OP_PRODUCT, weight, mask_of(writer, lanes));
}

static bool asks_for(const Block *block, Predicate predicate)
{
    bool found = false;
    for (uint32_t lane = 0; lane < block->count; lane++)
        found |= hop_predicate(block->probes[lane].hop) == predicate;
    return found;
}

/* The rows of a step, while their operands are filled in. */
typedef struct StepRows {
    Slot attention; /* to the first hop */
    Slot *operands;
    size_t *next; /* for each place, where its row goes on */
} StepRows;

static void spread_entity(Writer *writer, const StepRows *rows, Entity from, Slot value)
{
    const Block *block = writer->block;
    const Bundle *end = graph_bundles_end(writer->graph, from);
    bool involved = ends_a_probe(block, from);
    for (const Bundle *bundle = graph_bundles(writer->graph, from); bundle < end; bundle++) {
        SparseRow ends = bundle_ends(writer->graph, bundle);
        Slot weight = rows->attention + writer->signature->places[bundle->hop];
        bool may_hide = involved && asks_for(block, hop_predicate(bundle->hop));
        for (uint32_t i = 0; i < ends.count; i++) {
            Entity to = ends.columns[i];
            size_t at = rows->next[block->places[to]];
            rows->next[block->places[to]] = at + 2;
            rows->operands[at] =
                may_hide ? emit_hiding(writer, weight, from, bundle->hop, to) : weight;
            rows->operands[at + 1] = value;
        }
    }
}

static void emit_step(Writer *writer, uint32_t step)
{
    const Entities *reached = &writer->block->reached;
    Slots read = emit_reading(writer, step), *result = &writer->results[step];
    StepRows rows = {.attention = writer->block->tensors + tensor_a(writer->signature, step, 0),
                     .next = lay_out_rows(writer)};
    rows.operands = RAW_ARRAY(writer->arena, Slot, rows.next[reached->count] + 1);
    for (size_t i = 0; i < read.count; i++)
        spread_entity(writer, &rows, reached->items[i], read.items[i]);
    vec_reserve(writer->arena, result, reached->count);
    for (size_t start = 0; result->count < reached->count; start = rows.next[result->count++])
        result->items[result->count] = code_emit(
            writer->code, writer->combine, rows.operands + start, rows.next[result->count] - start);
}

static void mark_trues(Block *block)
{
    size_t count = block->reached.count;
    block->trues = (Indices){NEW_ARRAY(block->scratch, uint32_t, count), count, count};
    for (uint32_t lane = 0; lane < block->count; lane++) {
        const Probe *probe = &block->probes[lane];
        SparseRow answers = graph_ends(block->terrain->known, probe->source, probe->hop);
        for (uint32_t i = 0; i < answers.count; i++)
            if (answers.columns[i] < graph_entity_count(block->terrain->graph) &&
                block->places[answers.columns[i]] != NONE)
                block->trues.items[block->places[answers.columns[i]]] |= 1U << lane;
    }
}

static Slot emit_answers(Writer *writer)
{
    const Block *block = writer->block;
    Slot pairs[2 * LANES];
    size_t count = 0;
    for (uint32_t lane = 0; lane < block->count; lane++) {
        uint32_t place = block->places[block->probes[lane].answer];
        pairs[count++] = mask_of(writer, 1U << lane);
        pairs[count++] = place == NONE ? SLOT_ZERO : block->scores.items[place];
    }
    return code_emit(writer->code, OP_DOT, pairs, count);
}

static uint32_t lanes_of_kind(const Block *block, ProbeKind kind)
{
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < block->count; lane++)
        lanes |= (uint32_t)(block->probes[lane].kind == kind) << lane;
    return lanes;
}

static Slot emit_against(Writer *writer)
{
    const Block *block = writer->block;
    uint32_t ranked = lanes_of_kind(block, PROBE_RANKED);
    Slot *pairs = RAW_ARRAY(writer->arena, Slot, 2 * block->reached.count + 2);
    size_t count = 0;
    pairs[count++] = mask_of(writer, ALL_LANES & ~ranked);
    pairs[count++] = code_constant(writer->code, EVEN_SCORE);
    Slot usual = mask_of(writer, ranked);
    for (size_t place = 0; ranked && place < block->reached.count; place++) {
        uint32_t trues = block->trues.items[place];
        pairs[count++] = trues ? mask_of(writer, ranked & ~trues) : usual;
        pairs[count++] = block->scores.items[place];
    }
    return code_emit(writer->code, OP_DOT, pairs, count);
}

/* Minus the logarithm of the right side's share in score + against. An answer that no chain reaches
 * has nothing to teach. */
static Slot emit_loss(Writer *writer)
{
    const Block *block = writer->block;
    Code *code = writer->code;
    Slot score = code_binary(code, OP_SUM, block->score, code_constant(code, LEAST_SCORE));
    Slot all = code_unary(code, OP_LOG, code_binary(code, OP_SUM, score, block->against));
    Slot own = code_binary(code, OP_PRODUCT, code_unary(code, OP_LOG, score),
                           mask_of(writer, ALL_LANES & ~lanes_of_kind(block, PROBE_NEGATIVE)));
    all = code_binary(code, OP_PRODUCT, all, code_constant(code, COMPETITION_SHARE));
    return code_binary(code, OP_PRODUCT, code_binary(code, OP_SUBTRACT, all, own),
                       code_unary(code, OP_NONZERO, block->score));
}

static void emit_block(Writer *writer)
{
    Block *block = writer->block;
    block->tensors = code_inputs(writer->code, writer->signature->size);
    emit_sources(writer);
    for (uint32_t step = 1; step <= writer->signature->depth; step++)
        emit_step(writer, step);
    block->scores = emit_reading(writer, writer->signature->depth + 1);
    mark_trues(block);
    block->score = emit_answers(writer);
    block->against = emit_against(writer);
    block->loss = emit_loss(writer);
}

/* Where an element of the tensors is to be found, for the direction of a probe. */
static uint32_t element_for(const Signature *signature, const Probe *probe, uint32_t element)
{
    return hop_direction(probe->hop) == FORWARDS ? element : signature->mirrors[element];
}

static void load_inputs(const Writer *writer)
{
    const Block *block = writer->block;
    for (size_t i = 0; i < writer->masks.count; i++)
        for (uint32_t lane = 0; lane < LANES; lane++)
            machine_lanes(block->machine, writer->masks.items[i].slot)[lane] =
                (float)(writer->masks.items[i].lanes >> lane & 1);
    for (uint32_t lane = 0; lane < block->count; lane++) {
        const Probe *probe = &block->probes[lane];
        const float *tensors = block->terrain->tensors[probe->target];
        for (uint32_t i = 0; i < writer->signature->size; i++)
            machine_lanes(block->machine, block->tensors + i)[lane] =
                tensors[element_for(writer->signature, probe, i)];
    }
}

void block_run(Block *block, const Probe *probes, size_t count, Op combine)
{
    const Terrain *terrain = block->terrain;
    while (block->reached.count > 0)
        block->places[block->reached.items[--block->reached.count]] = NONE;
    arena_clear(block->scratch);
    block->probes = probes;
    block->count = (uint32_t)count;
    Writer writer = {.block = block,
                     .graph = terrain->graph,
                     .signature = &terrain->signature,
                     .arena = block->scratch,
                     .code = code_new(block->scratch),
                     .combine = combine};
    emit_block(&writer);
    block->machine = machine_new(block->scratch, writer.code, lane_kernels(terrain->context));
    load_inputs(&writer);
    machine_forward(block->machine);
}

void block_gradients(Block *block, float *rows)
{
    const Signature *signature = &block->terrain->signature;
    machine_set_adjoint(block->machine, block->loss, 1);
    machine_backward(block->machine);
    for (uint32_t lane = 0; lane < block->count; lane++, rows += signature->size)
        for (uint32_t i = 0; i < signature->size; i++)
            rows[element_for(signature, &block->probes[lane], i)] =
                machine_adjoint_lanes(block->machine, block->tensors + i)[lane];
}

double block_reciprocal_rank(const Block *block, uint32_t lane)
{
    float own = block_value(block, block->score, lane);
    size_t above = 0, tied = 0;
    for (size_t place = 0; place < block->reached.count; place++) {
        float score = block_value(block, block->scores.items[place], lane);
        above += score > own && block_is_rival(block, place, lane);
        tied += score == own && block_is_rival(block, place, lane);
    }
    Ranks ranks = {0};
    ranks_add(&ranks, above, tied);
    return own > 0 ? ranks.reciprocal : 0;
}

typedef struct Job {
    Block *const *blocks;
    const Probe *probes;
    size_t count;
    Op combine;
    BlockVisitor *visitor;
    void *data;
} Job;

static void run_piece(void *data, size_t piece, unsigned worker)
{
    const Job *job = data;
    size_t first = piece * LANES;
    unsigned mode = cpu_flush_denormals();
    block_run(job->blocks[worker], job->probes + first, MIN(job->count - first, LANES),
              job->combine);
    job->visitor(job->data, job->blocks[worker], first);
    cpu_restore_denormals(mode);
}

void blocks_run(Block *const *blocks, const Probe *probes, size_t count, Op combine,
                BlockVisitor *visitor, void *data)
{
    Job job = {blocks, probes, count, combine, visitor, data};
    pool_run(blocks[0]->terrain->context->pool, (count + LANES - 1) / LANES, run_piece, &job);
}
