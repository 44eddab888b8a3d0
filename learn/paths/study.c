#include "learn/paths/study.h"

#include "parser/print.h"

#include <math.h>

/* The work that a second allows on a small machine, and the seconds to plan for by default. */
static const double WORK_PER_SECOND = 4e8, DEFAULT_SECONDS = 300;
static const double MOST_WORK_PER_FACT = 1e6;

/* Chains may be as long as leaves the median entity with no more walks than this. */
static const double MOST_WALKS = 1.5e6;
enum { LEAST_DEPTH = 2, MOST_DEPTH = 6 };

static bool was_learned_under(const Definition *definition, const Semantics *wanted)
{
    const Semantics *semantics = definition->semantics;
    return semantics && semantics->kind == wanted->kind && semantics->steps == wanted->steps &&
           semantics->distinct == wanted->distinct;
}

/* Marks what depends on the targets, and so will have scores once they do. */
static const bool *find_dependants(const Task *task, const Dependencies *dependencies)
{
    bool *marks = NEW_ARRAY(task->arena, bool, predicate_count(task->context->symbols));
    for (size_t i = 0; i < task->target_count; i++)
        marks[task->targets[i].predicate] = true;
    sparse_reach(task->arena, &dependencies->users, marks);
    return marks;
}

static void add_constants(Graph *graph, const RowSet examples[LABEL_COUNT])
{
    for (Label label = 0; label < LABEL_COUNT; label++)
        for (size_t i = 0; i < examples[label].rows.count * examples[label].rows.arity; i++)
            graph_add_entity(graph, examples[label].rows.cells[i]);
}

static void warn_of_scored(const Task *task, const Predicates *left_out)
{
    enum { MOST_NAMED = 4 };
    Text names = {.arena = task->arena};
    for (size_t i = 0; i < MIN(left_out->count, MOST_NAMED); i++) {
        text_puts(&names, i > 0 ? ", " : "");
        print_predicate(&names, task->context->symbols, left_out->items[i]);
    }
    if (left_out->count > MOST_NAMED)
        text_printf(&names, " and %zu more", left_out->count - MOST_NAMED);
    if (left_out->count == 0)
        return;
    report_warning(task->context, task->where,
                   "paths go through certain facts only, so they leave out what has scores: %s",
                   text_string(&names));
    report_hint(task->context,
                "state those facts without weights, or learn them in this statement");
}

Graph *background_graph_under(Task *task, const Semantics *semantics, Predicates *stepped)
{
    const Dependencies *dependencies = engine_dependencies(task->engine);
    const bool *dependants = find_dependants(task, dependencies);
    Graph *graph = graph_new(task->arena);
    Predicates left_out = {0};
    for (size_t i = 0; i < task->background.count; i++) {
        Predicate predicate = task->background.items[i];
        const Definition *definition = program_definition(task->program, predicate);
        Rows rows = definition->facts;
        if (predicate_arity(task->context->symbols, predicate) != 2)
            continue;
        bool steps = task_target(task, predicate) || was_learned_under(definition, semantics);
        bool scored = dependencies_scored(dependencies, predicate);
        if (!steps && scored && (!dependants[predicate] || rows.count > 0))
            vec_push(task->arena, &left_out, predicate);
        if (steps)
            vec_push(task->arena, stepped, predicate);
        else if (dependants[predicate] || scored)
            continue;
        else if (definition->rules.count > 0 &&
                 !engine_relation(task->engine, predicate, task->arena, &rows))
            return NULL;
        graph_add_relation(graph, predicate, &rows);
    }
    for (size_t i = 0; i < task->target_count; i++) {
        add_constants(graph, task->targets[i].train);
        add_constants(graph, task->targets[i].valid);
    }
    warn_of_scored(task, &left_out);
    graph_finish(graph);
    return graph;
}

Graph *background_graph(Task *task, Predicates *stepped)
{
    Semantics vote = {.kind = SEMANTICS_VOTE, .steps = 1, .distinct = true};
    return background_graph_under(task, &vote, stepped);
}

static uint32_t *find_mirrors(Arena *arena, const Graph *graph)
{
    uint32_t *mirrors = RAW_ARRAY(arena, uint32_t, graph->ends.count);
    for (const Bundle *bundle = graph->bundles.items; bundle->hop != NONE; bundle++)
        for (uint32_t edge = bundle->start; edge < bundle[1].start; edge++)
            mirrors[edge] =
                (uint32_t)(graph_bundle(graph, graph->ends.items[edge], hop_inverse(bundle->hop)) -
                           graph->bundles.items);
    return mirrors;
}

/* From the number of walks of some length that start at each entity, those one longer. */
static double *count_walks(Arena *arena, const Graph *graph, const double *shorter)
{
    double *walks = NEW_ARRAY(arena, double, graph_entity_count(graph));
    for (Entity entity = 0; entity < graph_entity_count(graph); entity++) {
        const Entity *ends = graph->ends.items + graph_bundles(graph, entity)->start;
        for (uint32_t i = 0; i < graph_degree(graph, entity); i++)
            walks[entity] += shorter ? shorter[ends[i]] : 1;
    }
    return walks;
}

static uint32_t choose_depth(Arena *arena, const Graph *graph)
{
    Arena *scratch = arena_new(arena);
    const double *walks = NULL;
    uint32_t depth = 0;
    for (; depth < MOST_DEPTH; depth++) {
        walks = count_walks(scratch, graph, walks);
        size_t crowded = 0;
        for (Entity entity = 0; entity < graph_entity_count(graph); entity++)
            crowded += walks[entity] > MOST_WALKS;
        if (crowded > graph_entity_count(graph) / 2)
            break;
    }
    arena_free(scratch);
    return MAX(depth, LEAST_DEPTH);
}

/* Whether a fact other than its own joins the arguments of an example. */
static bool is_linked(const Graph *graph, Predicate predicate, const Value *row)
{
    Entity from = graph_entity(graph, row[0]), to = graph_entity(graph, row[1]);
    const Bundle *end = graph_bundles_end(graph, from);
    for (const Bundle *bundle = graph_bundles(graph, from); from != to && bundle < end; bundle++)
        if (bundle->hop != hop_of(predicate, FORWARDS) &&
            entities_contain(bundle_ends(graph, bundle), to))
            return true;
    return false;
}

/* Out of a sample. */
static double linked_share(const Graph *graph, Predicate predicate, const Rows *examples)
{
    size_t stride = examples->count / 256 + 1, linked = 0, count = 0;
    for (size_t i = 0; i < examples->count; i += stride, count++)
        linked += is_linked(graph, predicate, rows_at(examples, i));
    return count > 0 ? (double)linked / (double)count : 0;
}

static bool validation_lacks_links(const Task *task, const Graph *graph)
{
    double expected = 0, found = 0;
    for (size_t i = 0; i < task->target_count; i++) {
        const Target *target = &task->targets[i];
        const Rows *valid = &target->valid[LABEL_POSITIVE].rows;
        expected += (double)valid->count *
                    linked_share(graph, target->predicate, &target->train[LABEL_POSITIVE].rows);
        found += (double)valid->count * linked_share(graph, target->predicate, valid);
    }
    return expected >= 20 && found < expected / 4;
}

bool study_prepare(Study *study)
{
    Task *task = study->task;
    study->graph = background_graph(task, &study->stepped);
    if (!study->graph)
        return false;
    study->mirrors = find_mirrors(task->arena, study->graph);
    study->depth =
        task->settings.depth ? task->settings.depth : choose_depth(task->arena, study->graph);
    study->hides_links = validation_lacks_links(task, study->graph);

    double facts = 1, seconds = task->settings.seconds ? task->settings.seconds : DEFAULT_SECONDS;
    study->holds_out = true;
    for (size_t i = 0; i < task->target_count; i++) {
        facts += (double)task->targets[i].train[LABEL_POSITIVE].rows.count;
        study->holds_out &= task->targets[i].valid[LABEL_POSITIVE].rows.count == 0;
    }
    study->work_per_fact = fmin(seconds * WORK_PER_SECOND / facts, MOST_WORK_PER_FACT);
    return true;
}
