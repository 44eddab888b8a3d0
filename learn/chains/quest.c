#include "learn/chains/quest.h"

#include "base/random.h"
#include "base/sort.h"
#include "learn/paths/study.h"

/* The operands that a small machine gets through in a second, and the seconds to plan for. */
static const double WORK_PER_SECOND = 1.5e8, DEFAULT_SECONDS = 60;
/* What a slot costs, in operands. */
enum { SLOT_WORK = 8, BLOCKS_MEASURED = 8 };
/* Without validation examples, one training example in HELD_OUT_EVERY stands in for them, if that
 * gives enough to go by. */
enum { HELD_OUT_EVERY = 10, LEAST_HELD_OUT = 50 };
enum { PANEL_LEAST_EACH = 4, PANEL_MOST_EACH = 1000 };

static const Graph *known_graph(const Task *task, const Graph *graph)
{
    Graph *known = graph_new(task->arena);
    for (Entity entity = 0; entity < graph_entity_count(graph); entity++)
        graph_add_entity(known, graph->values.items[entity]);
    for (size_t i = 0; i < task->target_count; i++) {
        const Target *target = &task->targets[i];
        graph_add_relation(known, target->predicate, &target->facts.rows);
        graph_add_relation(known, target->predicate, &target->train[LABEL_POSITIVE].rows);
        graph_add_relation(known, target->predicate, &target->valid[LABEL_POSITIVE].rows);
    }
    graph_finish(known);
    return known;
}

/* An example that is to be ranked is asked both ways round. */
static void add_probes(const Quest *quest, uint32_t index, const Value *row, Label label,
                       Probes *out)
{
    const Target *target = &quest->task->targets[index];
    Entity first = graph_entity(quest->terrain.graph, row[0]);
    Entity second = graph_entity(quest->terrain.graph, row[1]);
    Hop hop = hop_of(target->predicate, FORWARDS);
    Arena *arena = quest->task->arena;
    if (target_is_labelled(target)) {
        ProbeKind kind = label == LABEL_POSITIVE ? PROBE_POSITIVE : PROBE_NEGATIVE;
        vec_push(arena, out, (Probe){first, second, hop, index, kind});
    } else if (label == LABEL_POSITIVE) {
        vec_push(arena, out, (Probe){first, second, hop, index, PROBE_RANKED});
        vec_push(arena, out, (Probe){second, first, hop_inverse(hop), index, PROBE_RANKED});
    }
}

static void gather_training(Quest *quest, uint32_t index, bool holds_out)
{
    const Task *task = quest->task;
    Random random = random_stream(task->settings.seed, pair_key(2, index));
    for (Label label = 0; label < LABEL_COUNT; label++) {
        const Rows *rows = &task->targets[index].train[label].rows;
        const uint32_t *order = random_permutation(&random, task->arena, rows->count);
        for (size_t i = 0; i < rows->count; i++)
            add_probes(quest, index, rows_at(rows, order[i]), label,
                       holds_out && (i + 1) % HELD_OUT_EVERY == 0 ? &quest->valid : &quest->train);
    }
}

static void gather_probes(Quest *quest)
{
    const Task *task = quest->task;
    size_t spare = 0;
    for (uint32_t index = 0; index < task->target_count; index++) {
        for (Label label = 0; label < LABEL_COUNT; label++) {
            const Rows *rows = &task->targets[index].valid[label].rows;
            for (size_t i = 0; i < rows->count; i++)
                add_probes(quest, index, rows_at(rows, i), label, &quest->valid);
            spare += task->targets[index].train[label].rows.count / HELD_OUT_EVERY;
        }
    }
    bool holds_out = quest->valid.count == 0 && spare >= LEAST_HELD_OUT;
    for (uint32_t index = 0; index < task->target_count; index++)
        gather_training(quest, index, holds_out);
}

static int by_source(const void *data, uint32_t a, uint32_t b)
{
    const Probe *probes = data;
    return (probes[a].source > probes[b].source) - (probes[a].source < probes[b].source);
}

Probes quest_sample(const Quest *quest, const Probes *probes, double most, size_t most_each)
{
    const Task *task = quest->task;
    Arena *scratch = arena_new(task->arena);
    Random random = random_stream(task->settings.seed, 3);
    const uint32_t *shuffled = random_permutation(&random, scratch, probes->count);
    uint32_t *turns = RAW_ARRAY(scratch, uint32_t, probes->count);
    uint32_t *counts = NEW_ARRAY(scratch, uint32_t, task->target_count);
    for (size_t i = 0; i < probes->count; i++) {
        uint32_t turn = counts[probes->items[shuffled[i]].target]++;
        turns[i] = turn < most_each ? turn : NONE;
    }
    Indices by_turn = sparse_group(scratch, turns, probes->count, probes->count).columns;
    Probes drawn = {0}, sample = {0};
    for (size_t i = 0; i < by_turn.count && (double)i < most; i++)
        vec_push(scratch, &drawn, probes->items[shuffled[by_turn.items[i]]]);
    const uint32_t *order = sort_order(scratch, drawn.count, by_source, drawn.items);
    for (size_t i = 0; i < drawn.count; i++)
        vec_push(task->arena, &sample, drawn.items[order[i]]);
    arena_free(scratch);
    return sample;
}

Probes quest_panel(const Quest *quest, double most)
{
    Arena *scratch = arena_new(quest->task->arena);
    Probes all = {0};
    for (size_t i = 0; i < quest->train.count; i++)
        vec_push(scratch, &all, quest->train.items[i]);
    for (size_t i = 0; i < quest->valid.count; i++)
        vec_push(scratch, &all, quest->valid.items[i]);
    double least = PANEL_LEAST_EACH * (double)quest->task->target_count;
    Probes panel = quest_sample(quest, &all, MAX(most, least), PANEL_MOST_EACH);
    arena_free(scratch);
    return panel;
}

static double work_per_probe(const Quest *quest)
{
    Probes probes = quest_sample(quest, &quest->train, (double)quest->train.count, SIZE_MAX);
    size_t stride = MAX(probes.count / BLOCKS_MEASURED, LANES), count = 0;
    double work = 0;
    for (size_t first = 0; first < probes.count; first += stride, count += LANES) {
        block_run(quest->blocks[0], probes.items + first, MIN(probes.count - first, LANES),
                  quest->combine);
        const Code *code = quest->blocks[0]->machine->code;
        work += (double)code->operands.columns.count + SLOT_WORK * (double)code_size(code);
    }
    return work / (double)MAX(count, 1);
}

Quest *quest_new(Task *task, SemanticsKind kind, uint32_t depth)
{
    Quest *quest = NEW(task->arena, Quest);
    *quest = (Quest){.task = task,
                     .combine = kind == SEMANTICS_SUM_PRODUCT ? OP_DOT : OP_MAX_DOT,
                     .semantics = {.kind = kind, .steps = 1, .where = task->where}};
    Predicates stepped = {0};
    const Graph *graph = background_graph_under(task, &quest->semantics, &stepped);
    if (!graph)
        return NULL;
    quest->semantics.named = stepped.items;
    quest->semantics.count = (uint32_t)stepped.count;

    Terrain *terrain = &quest->terrain;
    *terrain = (Terrain){task->context, graph, known_graph(task, graph),
                         signature_new(task->arena, graph, depth),
                         RAW_ARRAY(task->arena, float *, task->target_count)};
    for (size_t i = 0; i < task->target_count; i++)
        terrain->tensors[i] = NEW_ARRAY(task->arena, float, terrain->signature.size);
    quest->blocks = RAW_ARRAY(task->arena, Block *, pool_size(task->context->pool));
    for (unsigned i = 0; i < pool_size(task->context->pool); i++)
        quest->blocks[i] = block_new(arena_new(task->arena), terrain);

    gather_probes(quest);
    double seconds = task->settings.seconds > 0 ? task->settings.seconds : DEFAULT_SECONDS;
    quest->allowance = seconds * WORK_PER_SECOND / MAX(work_per_probe(quest), 1);
    return quest;
}
