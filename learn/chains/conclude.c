#include "learn/chains/conclude.h"

#include "learn/chains/calibrate.h"
#include "learn/chains/clauses.h"
#include "learn/chains/coverage.h"
#include "parser/print.h"

#include <math.h>

/* The most for a target unless `rules` says otherwise; the second where `threshold` is given. */
enum { USUAL_RULES = 1000, MOST_RULES = 10000 };
enum { RULES_REMARKED = 20 };
/* Of the allowance; the second once the time is up. */
static const double PANEL_SHARE = 0.05, HURRIED_SHARE = 0.01;

typedef struct Conclusion {
    Quest *quest;
    Model *model;
    size_t most;
    /* For each target: */
    double *thresholds;
    Extraction *extractions;
    Coverage *coverages;
} Conclusion;

static void extract_target(void *data, size_t index, unsigned worker)
{
    const Conclusion *conclusion = data;
    const Quest *quest = conclusion->quest;
    const Target *target = &quest->task->targets[index];
    Arena *arena = arena_new(quest->task->arena);
    Extraction *extraction = &conclusion->extractions[index];
    ChainLimits limits = {conclusion->thresholds[index], conclusion->most,
                          &quest->task->context->budget, hop_of(target->predicate, FORWARDS)};
    (void)worker;
    *extraction =
        extract_chains(arena, &quest->terrain.signature, quest->terrain.tensors[index], limits);
    if (quest->combine == OP_MAX_DOT)
        conclusion->coverages[index] = chains_coverage(arena, quest, target, extraction);
}

static void add_semantics(Model *model, Semantics semantics)
{
    semantics.named = COPY_ARRAY(model->arena, Predicate, semantics.named, semantics.count);
    vec_push(model->arena, &model->semantics, semantics);
}

static bool uses_stepped(const Semantics *semantics, const PathRule *path)
{
    for (uint32_t i = 0; i < path->length; i++)
        for (uint32_t j = 0; j < semantics->count; j++)
            if (hop_predicate(path->hops[i]) == semantics->named[j])
                return true;
    return false;
}

/* Whether the rules fit exactly, and derive no more at their fixpoint than in one application. */
static bool needs_no_weights(const Conclusion *conclusion)
{
    const Quest *quest = conclusion->quest;
    bool plain = quest->semantics.count == quest->task->target_count;
    for (size_t i = 0; plain && i < quest->task->target_count; i++) {
        const Extraction *extraction = &conclusion->extractions[i];
        plain = conclusion->coverages[i].exact;
        for (size_t j = 0; plain && j < extraction->chains.count; j++)
            plain = !uses_stepped(&quest->semantics, &extraction->chains.items[j].path);
    }
    return plain;
}

static void add_extracted_rules(const Conclusion *conclusion)
{
    const Quest *quest = conclusion->quest;
    const Task *task = quest->task;
    Model *model = conclusion->model;
    bool plain = needs_no_weights(conclusion);
    size_t sampled = 0;
    for (size_t i = 0; i < task->target_count; i++) {
        Predicate target = task->targets[i].predicate;
        const Coverage *coverage = &conclusion->coverages[i];
        for (size_t j = 0; j < conclusion->extractions[i].chains.count; j++) {
            Chain chain = conclusion->extractions[i].chains.items[j];
            chain.weight = fmin(chain.weight, 1);
            Clause *clause = chain_clause(model->arena, quest->terrain.graph, target, &chain);
            clause->weight.kind = plain ? WEIGHT_NONE : WEIGHT_FIXED;
            clause->where = task->where;
            model_add_rule(model, clause, target, coverage->counts[j].right,
                           coverage->counts[j].wrong);
        }
        sampled += coverage->sampled;
    }
    if (!plain && model->rules.count > 0)
        add_semantics(model, quest->semantics);
    if (sampled > 0)
        model_remark(model, "the counts for %zu of %zu relations are of a sample of their examples",
                     sampled, task->target_count);
}

static void add_recurrences(const Conclusion *conclusion)
{
    const Terrain *terrain = &conclusion->quest->terrain;
    Task *task = conclusion->quest->task;
    Model *model = conclusion->model;
    for (size_t i = 0; i < task->target_count; i++) {
        if (isinf(conclusion->thresholds[i]))
            continue;
        Predicate target = task->targets[i].predicate, steps[MAX_HOPS];
        for (uint32_t step = 0; step < terrain->signature.depth; step++)
            steps[step] = task_invent(task, target, 2);
        Clauses clauses = sum_clauses(model->arena, terrain->graph, &terrain->signature,
                                      terrain->tensors[i], target, steps);
        for (size_t j = 0; j < clauses.count; j++)
            model_add_rule(model, clauses.items[j], target, UNCOUNTED, UNCOUNTED);
    }
    if (task->invented.count == 0)
        return;
    add_semantics(model, conclusion->quest->semantics);
    add_semantics(model, (Semantics){.kind = SEMANTICS_SUM_PRODUCT,
                                     .named = task->invented.items,
                                     .count = (uint32_t)task->invented.count,
                                     .where = task->where});
}

/* Unless `rules` asks for more, a few in all: the best of each target before the second of any. */
static void remark_on_rules(const Conclusion *conclusion)
{
    const Task *task = conclusion->quest->task;
    size_t left = task->settings.rules ? SIZE_MAX : RULES_REMARKED;
    size_t each = MAX(left / task->target_count, 1);
    for (size_t i = 0; i < task->target_count; i++) {
        const Extraction *extraction = &conclusion->extractions[i];
        for (size_t j = 0; j < MIN(extraction->chains.count, each) && left > 0; j++, left--) {
            Text text = {.arena = task->arena};
            print_clause(&text, task->context->symbols,
                         chain_clause(task->arena, conclusion->quest->terrain.graph,
                                      task->targets[i].predicate, &extraction->chains.items[j]));
            model_remark(conclusion->model, "extracted: %s", text_string(&text));
        }
    }
}

static void remark_on_share(const Conclusion *conclusion, const Probes *panel)
{
    const Task *task = conclusion->quest->task;
    double *floors = RAW_ARRAY(task->arena, double, task->target_count);
    size_t rules = 0;
    for (size_t i = 0; i < task->target_count; i++) {
        /* A raised threshold is the weight of a chain, which floats must not round above it. */
        floors[i] = conclusion->extractions[i].threshold * (1 + 1e-6);
        rules += conclusion->extractions[i].chains.count;
    }
    Explained share = quest_explained(conclusion->quest, panel, conclusion->thresholds, floors);
    if (share.predictions == 0) {
        model_remark(conclusion->model, "nothing scores above the threshold: try a lower one");
        return;
    }
    model_remark(conclusion->model,
                 "%zu extracted %s %.1f%% of the model's %zu predictions for %zu queries%s", rules,
                 rules == 1 ? "rule explains" : "rules explain",
                 100.0 * (double)share.explained / (double)share.predictions, share.predictions,
                 panel->count,
                 share.explained < share.predictions ? "; those of max_neural_lp explain all" : "");
}

static void remark_on_gaps(const Conclusion *conclusion, double threshold)
{
    const Task *task = conclusion->quest->task;
    size_t unreached = 0, raised = 0;
    for (size_t i = 0; i < task->target_count; i++) {
        unreached += isinf(conclusion->thresholds[i]) != 0;
        raised += conclusion->extractions[i].threshold > conclusion->thresholds[i];
    }
    if (unreached > 0)
        model_remark(
            conclusion->model,
            "for %zu of %zu relations no chain sets the examples apart: try more facts, or "
            "a larger depth",
            unreached, task->target_count);
    else if (conclusion->model->rules.count == 0)
        model_remark(conclusion->model, "no rule weighs more than the threshold: try a lower one");
    if (raised > 0 && threshold >= 0)
        model_remark(conclusion->model,
                     "for %zu of %zu relations the threshold was raised, to leave at most %zu "
                     "rules each: `rules` sets that limit",
                     raised, task->target_count, conclusion->most);
}

void quest_conclude(Quest *quest, double threshold, Model *model)
{
    const Task *task = quest->task;
    size_t count = task->target_count, usual = threshold < 0 ? USUAL_RULES : MOST_RULES;
    for (size_t i = 0; quest->combine == OP_DOT && i < count; i++)
        tensors_round(&quest->terrain.signature, quest->terrain.tensors[i]);
    Probes panel =
        quest_panel(quest, quest->allowance * (task_must_stop(task) ? HURRIED_SHARE : PANEL_SHARE));
    Conclusion conclusion = {.quest = quest,
                             .model = model,
                             .most = task->settings.rules ? task->settings.rules : usual,
                             .thresholds = quest_calibrate(quest, &panel),
                             .extractions = NEW_ARRAY(task->arena, Extraction, count),
                             .coverages = NEW_ARRAY(task->arena, Coverage, count)};
    for (size_t i = 0; threshold >= 0 && i < count; i++)
        if (!isinf(conclusion.thresholds[i]))
            conclusion.thresholds[i] = threshold;
    pool_run(task->context->pool, count, extract_target, &conclusion);
    if (quest->combine == OP_MAX_DOT) {
        add_extracted_rules(&conclusion);
    } else {
        add_recurrences(&conclusion);
        remark_on_rules(&conclusion);
        if (model->rules.count > 0)
            remark_on_share(&conclusion, &panel);
    }
    remark_on_gaps(&conclusion, threshold);
}
