#include "learn/fill/completion.h"

#include "learn/counts.h"
#include "learn/fill/boost.h"
#include "learn/fill/cover.h"
#include "learn/fill/finish.h"
#include "parser/clause.h"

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

static bool search(Completion *completion, const Target *target)
{
    Task *task = completion->task;
    Templates templates = templates_for(task, target, 1, task->arena);
    bool invents = templates.count > 0 && vec_last(&templates).invented;
    Drafts all = {0};
    if (templates.count > 0 &&
        !(invents ? cover(task, target, 1, &templates, completion->model, &all)
                  : boost(task, target, &templates, completion->model, &all)))
        return false;
    task_wind_up(task);
    if (!drafts_shorten(task, &all) || !drafts_count(task, target, &all))
        return false;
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
    if (templates.count > 0)
        vec_push(task->arena, &completion->parts, part);
    return true;
}

static bool is_exact(Completion *completion, bool *exact)
{
    Arena *scratch = arena_new(completion->task->arena);
    Clauses rules = {0};
    *exact = !completion->scale.has_kind;
    for (size_t i = 0; i < completion->parts.count; i++) {
        const Part *part = &completion->parts.items[i];
        *exact &= part->exact;
        for (size_t j = 0; j < part->own.count; j++)
            vec_push(scratch, &rules, part->own.items[j].rule);
    }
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

static bool weigh_parts(Completion *completion, Weightings *lists)
{
    Task *task = completion->task;
    for (size_t i = 0; i < completion->parts.count; i++) {
        Scale scale = completion->scale;
        scale.target = completion->parts.items[i].target;
        scale.drafts = &completion->parts.items[i].own;
        scale.invented = &(Clauses){0};
        report_progress(task->context, "weighing rules: %zu of %zu targets", i + 1,
                        completion->parts.count);
        task_wind_up(task);
        if (!weigh(task, &scale, &lists[i]))
            return false;
    }
    return true;
}

static bool publish_weighted(Completion *completion)
{
    Model *model = completion->model;
    size_t count = completion->parts.count;
    Weightings *lists = NEW_ARRAY(completion->task->arena, Weightings, count);
    if (!weigh_parts(completion, lists))
        return false;
    size_t best = weightings_choose(lists, count);
    bool drawn = true;
    for (size_t i = 0; i < count; i++)
        drawn &= completion->parts.items[i].target->valid[LABEL_POSITIVE].rows.count == 0;
    completion->scale.hold_out = false;
    if (lists[0].items[best].fitted && drawn && !task_must_stop(completion->task) &&
        !weigh_parts(completion, lists))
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
    double deadline = task->deadline, searching = 0.75 * (deadline - clock_seconds());
    double start = clock_seconds();
    size_t searched = 0;
    for (; searched < count && !task->interrupted &&
           (searched == 0 || deadline == 0 || clock_seconds() < deadline);
         searched++) {
        task->deadline =
            deadline > 0 ? start + searching * (double)(searched + 1) / (double)count : 0;
        report_progress(task->context, "filling holes: %zu of %zu targets", searched + 1, count);
        if (!search(&completion, &targets[searched]))
            return false;
    }
    task->deadline = deadline;
    if (searched < count)
        model_remark(model, "there was no time for %zu of the targets", count - searched);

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
    Completion completion = {
        task, model,
        .scale = {
            .has_kind = true, .kind = SEMANTICS_LNN, .by_margin = by_margin, .hold_out = true}};
    join_earlier(&completion);
    for (size_t i = 0; i < task->target_count; i++) {
        Part part = {.target = &task->targets[i]};
        for (size_t j = 0; j < found->rules.count; j++) {
            const LearnedRule *rule = &found->rules.items[j];
            if (rule->target == part.target->predicate && clause_weight(rule->clause) > 0)
                vec_push(task->arena, &part.own,
                         (Draft){.rule = clause_copy(task->arena, rule->clause),
                                 .right = rule->right,
                                 .wrong = rule->wrong});
        }
        vec_push(task->arena, &completion.parts, part);
    }
    return publish_weighted(&completion);
}
