#include "learn/induction/graph.h"

#include "learn/induction/sentences.h"
#include "learn/induction/wording.h"
#include "learn/paths/weigh.h"

/* Rounds of descent for each target, with refinement and without; and the matches of one. */
enum {
    USUAL_DEPTH = 2,
    FEW_ROUNDS = 2,
    MANY_ROUNDS = 16,
    MATCHES = 60000,
    SENTENCE_WORK = 10000000
};

static bool propose_paths(Course *course, uint32_t index, Clauses *out)
{
    Task *task = course->task;
    const Strategy *strategy = &course->strategy;
    Arena *scratch = arena_new(task->arena);
    course_open(course, index, true);
    Problem *problem = problem_new(course->knowledge, index, NULL, scratch);
    const Grammar *grammar = problem ? grammar_of(problem, true, scratch) : NULL;
    if (!grammar)
        return false;
    problem_assume(problem, &(Rows){.arity = 2}, true);
    uint32_t depth = strategy->depth ? strategy->depth : USUAL_DEPTH;
    uint32_t rounds = strategy->bounds.verbatim ? MANY_ROUNDS : FEW_ROUNDS;
    if (strategy->persists)
        rounds = rounds << strategy->effort >> DEFAULT_EFFORT;
    Booster booster = booster_new(problem, grammar, &strategy->descent, 0);
    Sketches paths = {0};
    for (uint32_t i = 0; strategy->descends && i < rounds; i++)
        booster_round(&booster, depth, MATCHES, scratch, &paths);
    bool complete;
    problem->most_work = problem->work + SENTENCE_WORK;
    Sketches sentences = {0};
    if (!grammar->open && strategy->refines)
        sentences =
            grammar_sentences(problem, grammar, depth, strategy->bounds.goals, scratch, &complete);
    Wording wording = {.knowledge = course->knowledge, .arena = task->arena};
    for (size_t i = 0; i < paths.count + sentences.count; i++) {
        const Sketch *path = i < paths.count ? &paths.items[i] : &sentences.items[i - paths.count];
        if (path->count <= strategy->bounds.goals)
            vec_push(task->arena, out, word_rule(&wording, path));
    }
    arena_free(scratch);
    return true;
}

static bool is_graph_target(const Target *target)
{
    return target->own_facts && target->arity == 2;
}

/* Descent has half of the time. */
static bool propose_for_all(Course *course, size_t count, Clauses *out)
{
    Task *task = course->task;
    double deadline = task->deadline, half = course_share_time(deadline, 2);
    bool ok = true;
    for (uint32_t i = 0; ok && i < task->target_count; i++) {
        if (!is_graph_target(&task->targets[i]))
            continue;
        task->deadline = course_share_time(half, count--);
        ok = task_must_stop(task) || propose_paths(course, i, out);
        course->finished[i] = true;
    }
    task->deadline = deadline;
    return ok;
}

bool learn_graph(Course *course)
{
    Task *task = course->task;
    Target *targets = RAW_ARRAY(task->arena, Target, task->target_count);
    size_t count = 0;
    for (size_t i = 0; i < task->target_count; i++)
        if (is_graph_target(&task->targets[i]))
            targets[count++] = task->targets[i];
    if (count == 0)
        return true;
    if (task->settings.has_semantics)
        return report_error(task->context, option_find(task->options, "semantics")->where,
                            "a relation that learns from its own facts is weighed under vote, so "
                            "`semantics` cannot be given");
    Clauses proposed = {0};
    if (!propose_for_all(course, count, &proposed))
        return false;
    Task graph = *task;
    graph.targets = targets;
    graph.target_count = count;
    graph.settings.epochs = 0;
    graph.settings.rate = 0;
    graph.settings.depth =
        option_find(task->options, "literals") ? course->strategy.bounds.goals : 0;
    bool ok = paths_weigh(&graph, course->model, &proposed, !course->strategy.bounds.verbatim);
    task->interrupted = graph.interrupted;
    return ok;
}
