#include "learn/fill/completion.h"

#include "learn/counts.h"
#include "learn/fill/boost.h"
#include "learn/fill/cover.h"
#include "learn/fill/finish.h"
#include "learn/fill/harvest.h"
#include "learn/muster.h"
#include "parser/clause.h"

#include <math.h>

/* What is found for one target. */
typedef struct Part {
    const Target *target;
    Drafts own, invented;
    Clauses helpers; /* the rules of `invented` */
    bool exact;
} Part;

typedef struct Completion {
    Task *task;
    Model *model;
    Vec(Part) parts;
    Scale scale;      /* what all parts share */
    Predicates named; /* by the declaration to come */
    /* The search for rules: */
    Vec(Harvest) waiting; /* targets that need nothing from each other */
    size_t begun, due;    /* targets, on this rank */
    size_t searched;      /* on all */
    double start, allowed;
    Weightings *lists; /* for each part */
} Completion;

/* Relations that were completed earlier take the same step, so they share the new declaration, and
 * only their facts are seen meanwhile. */
static void join_earlier(Completion *completion)
{
    Task *task = completion->task;
    for (Predicate p = 0; p < predicate_count(task->context->symbols); p++) {
        const Semantics *semantics = program_definition(task->program, p)->semantics;
        if (!semantics || !semantics->learned || semantics->steps != 1 || !semantics->distinct)
            continue;
        vec_push(completion->model->arena, &completion->named, p);
        completion->scale.has_kind = true;
        completion->scale.kind = semantics->kind;
    }
    model_forget(task->program, &completion->named);
}

static bool invents(const Templates *templates)
{
    return templates->count > 0 && vec_last(templates).invented;
}

static bool has_time(const Completion *completion)
{
    const Task *task = completion->task;
    return !task->interrupted &&
           (completion->begun == 0 || task->deadline == 0 || clock_seconds() < task->deadline);
}

static bool propose(Task *task, Harvest *harvest, Model *model)
{
    const Templates *templates = &harvest->templates;
    if (invents(templates))
        return cover(task, harvest->target, 1, templates, model, &harvest->drafts);
    return templates->count == 0 ||
           boost(task, harvest->target, templates, &harvest->shown, &harvest->drafts);
}

static bool search(void *data, size_t index)
{
    Completion *completion = data;
    Task *task = completion->task;
    Harvest *harvest = &completion->waiting.items[index];
    double deadline = task->deadline;
    if (!has_time(completion))
        return true;
    double share = fmin((double)++completion->begun / (double)completion->due, 1);
    task->deadline = deadline > 0 ? completion->start + share * completion->allowed : 0;
    report_progress(task->context, "filling holes: %zu of %zu targets", completion->begun,
                    completion->due);
    bool proposed = propose(task, harvest, completion->model);
    task->deadline = deadline;
    task_wind_up(task);
    harvest->searched = harvest->shortened = true;
    return proposed && drafts_shorten(task, &harvest->drafts) &&
           drafts_count(task, harvest->target, &harvest->drafts);
}

static void pack_search(void *data, size_t index, Parcel *parcel)
{
    const Completion *completion = data;
    harvest_pack(&completion->waiting.items[index], parcel);
}

static void unpack_search(void *data, size_t index, Parcel *parcel)
{
    const Completion *completion = data;
    harvest_unpack(&completion->waiting.items[index], completion->task->arena, parcel);
}

static void add_part(Completion *completion, const Target *target, Drafts all)
{
    Task *task = completion->task;
    Part part = {.target = target, .exact = all.count > 0};
    size_t right = 0;
    part.own = drafts_of(task->arena, &all, target, &part.helpers);
    for (size_t i = 0; i < all.count; i++) {
        part.exact &= all.items[i].plain && all.items[i].rule->weight.kind == WEIGHT_NONE;
        if (all.items[i].template->invented)
            vec_push(task->arena, &part.invented, all.items[i]);
        else
            right += all.items[i].right;
    }
    part.exact &= right >= target->train[LABEL_POSITIVE].rows.count;
    /* The next targets find the invented predicates learned. */
    for (size_t i = 0; i < part.invented.count; i++) {
        part.invented.items[i].rule->learned = true;
        part.invented.items[i].rule->learned_for = target->predicate;
        program_append_rule(task->program, part.invented.items[i].rule);
    }
    vec_push(task->arena, &completion->parts, part);
}

/* Turns what the waiting targets have found into parts. */
static bool take_harvests(Completion *completion)
{
    for (size_t i = 0; i < completion->waiting.count; i++) {
        Harvest *harvest = &completion->waiting.items[i];
        task_wind_up(completion->task);
        completion->searched += harvest->searched;
        if (!harvest->searched || harvest->templates.count == 0)
            continue;
        if (!harvest->shortened && !drafts_shorten(completion->task, &harvest->drafts))
            return false;
        harvest_show(harvest, completion->model);
        add_part(completion, harvest->target, harvest->drafts);
    }
    completion->waiting.count = 0;
    return true;
}

static bool search_waiting(Completion *completion)
{
    static const SharedJob job = {search, pack_search, unpack_search, .threaded = false};
    Task *task = completion->task;
    size_t count = completion->waiting.count;
    if (count == 0)
        return true;
    if (!muster(task->program, NULL))
        return false;
    for (size_t i = 0; i < count; i++)
        completion->due -= !cluster_owns(task->context, i);
    return cluster_share(task->context, count, &job, completion) && take_harvests(completion);
}

/* A target that invents predicates changes the program for those after it, so every rank searches
 * for it, in its turn. The others wait to be shared out, if there are ranks to share them. */
static bool search_targets(Completion *completion, const Target *targets, size_t count)
{
    Task *task = completion->task;
    for (size_t i = 0; i < count && (i == 0 || !task_must_stop(task)); i++) {
        Harvest harvest = {&targets[i], templates_for(task, &targets[i], 1, task->arena),
                           .shown.arena = completion->model->arena};
        bool in_turn = invents(&harvest.templates) || cluster_size(task->context) == 1;
        if (in_turn && !search_waiting(completion))
            return false;
        vec_push(task->arena, &completion->waiting, harvest);
        if (in_turn && !(search(completion, 0) && take_harvests(completion)))
            return false;
    }
    return search_waiting(completion);
}

static Clauses own_rules(const Completion *completion, Arena *arena)
{
    Clauses rules = {0};
    for (size_t i = 0; i < completion->parts.count; i++)
        for (size_t j = 0; j < completion->parts.items[i].own.count; j++)
            vec_push(arena, &rules, completion->parts.items[i].own.items[j].rule);
    return rules;
}

static bool is_exact(Completion *completion, bool *exact)
{
    Arena *scratch = arena_new(completion->task->arena);
    Clauses rules = own_rules(completion, scratch);
    *exact = !completion->scale.has_kind;
    for (size_t i = 0; i < completion->parts.count; i++)
        *exact &= completion->parts.items[i].exact;
    for (size_t i = 0; *exact && i < completion->parts.count; i++) {
        Counter counter =
            counter_new(completion->task, completion->parts.items[i].target, &rules, scratch);
        Counts counts;
        if (!count_target(&counter, &counts))
            return false;
        *exact = counts.wrong == 0;
    }
    arena_free(scratch);
    return true;
}

static bool weigh_part(void *data, size_t index)
{
    const Completion *completion = data;
    Task *task = completion->task;
    Scale scale = completion->scale;
    scale.target = completion->parts.items[index].target;
    scale.drafts = &completion->parts.items[index].own;
    scale.invented = &(Clauses){0};
    report_progress(task->context, "weighing rules: %zu of %zu targets", index + 1,
                    completion->parts.count);
    task_wind_up(task);
    return weigh(task, &scale, &completion->lists[index]);
}

static void pack_weightings(void *data, size_t index, Parcel *parcel)
{
    const Completion *completion = data;
    const Weightings *list = &completion->lists[index];
    PUT_VEC(parcel, list);
    for (size_t i = 0; i < list->count; i++)
        parcel_put_array(parcel, list->items[i].weights, completion->parts.items[index].own.count,
                         sizeof(double));
}

static void unpack_weightings(void *data, size_t index, Parcel *parcel)
{
    const Completion *completion = data;
    Arena *arena = completion->task->arena;
    Weightings *list = &completion->lists[index];
    TAKE_VEC(parcel, arena, list);
    for (size_t i = 0; i < list->count; i++)
        list->items[i].weights = parcel_take_array(parcel, arena, NULL, sizeof(double));
}

static bool weigh_parts(Completion *completion)
{
    static const SharedJob job = {weigh_part, pack_weightings, unpack_weightings,
                                  .threaded = false};
    Task *task = completion->task;
    Clauses rules = own_rules(completion, task->arena);
    return muster(task->program, &rules) &&
           cluster_share(task->context, completion->parts.count, &job, completion);
}

static bool publish_weighted(Completion *completion)
{
    Model *model = completion->model;
    size_t count = completion->parts.count;
    Weightings *lists = completion->lists = NEW_ARRAY(completion->task->arena, Weightings, count);
    if (!weigh_parts(completion))
        return false;
    size_t best = weightings_choose(lists, count);
    bool drawn = true;
    for (size_t i = 0; i < count; i++)
        drawn &= completion->parts.items[i].target->valid[LABEL_POSITIVE].rows.count == 0;
    completion->scale.hold_out = false;
    if (lists[0].items[best].fitted && drawn && !task_must_stop(completion->task) &&
        !weigh_parts(completion))
        return false;
    double bias = 0;
    for (size_t i = 0; i < count; i++) {
        const Part *part = &completion->parts.items[i];
        drafts_publish(&part->own, &lists[i].items[best], model);
        drafts_publish(&part->invented, NULL, model);
        vec_push(model->arena, &completion->named, part->target->predicate);
        bias += lists[i].items[best].bias / (double)count;
    }
    vec_push(model->arena, &model->semantics,
             (Semantics){.kind = lists[0].items[best].kind,
                         .steps = 1,
                         .distinct = true,
                         .bias = weight_rounded(bias),
                         .named = completion->named.items,
                         .count = (uint32_t)completion->named.count,
                         .where = completion->task->where});
    return true;
}

bool fill_completion(Task *task, const Target *targets, size_t count, Model *model)
{
    Completion completion = {task, model, .scale.hold_out = true};
    const Semantics *declared = program_definition(task->program, targets[0].predicate)->semantics;
    completion.scale.has_kind = task->settings.has_semantics || declared;
    completion.scale.kind =
        declared && !task->settings.has_semantics ? declared->kind : task->settings.semantics;
    join_earlier(&completion);

    /* A quarter of the time is kept for the weights. */
    completion.start = clock_seconds();
    completion.allowed = 0.75 * (task->deadline - completion.start);
    completion.due = count;
    if (!search_targets(&completion, targets, count))
        return false;
    if (completion.searched < count)
        model_remark(model, "there was no time for %zu of the targets",
                     count - completion.searched);

    bool exact;
    if (!is_exact(&completion, &exact))
        return false;
    for (size_t i = 0; exact && i < completion.parts.count; i++) {
        drafts_publish(&completion.parts.items[i].own, NULL, model);
        drafts_publish(&completion.parts.items[i].invented, NULL, model);
    }
    return exact || completion.parts.count == 0 || publish_weighted(&completion);
}

bool completion_as_lnn(Task *task, const Model *found, bool by_margin, Model *model)
{
    Completion completion = {task, model,
                             .scale = {.has_kind = true,
                                       .kind = SEMANTICS_LNN,
                                       .for_chains = true,
                                       .by_margin = by_margin,
                                       .hold_out = true}};
    join_earlier(&completion);
    for (size_t i = 0; i < task->target_count; i++) {
        Part part = {.target = &task->targets[i]};
        for (size_t j = 0; j < found->rules.count; j++) {
            const LearnedRule *rule = &found->rules.items[j];
            if (rule->target == part.target->predicate)
                vec_push(task->arena, &part.own,
                         (Draft){.rule = clause_copy(task->arena, rule->clause),
                                 .right = rule->right,
                                 .wrong = rule->wrong});
        }
        vec_push(task->arena, &completion.parts, part);
    }
    return publish_weighted(&completion);
}
