#include "learn/induction/joint.h"

#include "learn/induction/finding.h"
#include "learn/induction/wording.h"

#include <math.h>
#include <string.h>

enum { SHORTEST_BODY = 2, LONGEST_BODY = 4, MOST_ROUNDS = 8, ROUND_EFFORT = 2 };

/* The share of the positive examples that the rules must derive to be kept. */
static const double least_recall = 0.8;

/* The rules of all targets. */
typedef struct Family {
    Sketches rules;
    Bits **covers; /* for each target */
    double cost, missed;
} Family;

typedef struct Joint {
    Course *course;
    Task *task;
    Arena *arena;
    Problem **problems;
    Family best;
} Joint;

/* Puts what an engine derives in the targets' tables, if `publish` is set. */
static bool run_target(Joint *joint, Engine *engine, uint32_t index, bool publish, Bits *cover)
{
    Problem *problem = joint->problems[index];
    Arena *scratch = arena_new(joint->arena);
    Rows rows;
    bool ok =
        knowledge_read(problem->knowledge, engine, problem->target->predicate, scratch, &rows);
    if (ok)
        problem_mark(problem, &rows, cover);
    if (ok && publish)
        problem_assume(problem, &rows, false);
    arena_free(scratch);
    return ok;
}

/* Runs the rules to their fixpoint, and sets their covers and cost. */
static bool judge_family(Joint *joint, Family *family, bool publish)
{
    Task *task = joint->task;
    task_wind_up(task);
    Sandbox box = sandbox_new(joint->course->knowledge, &family->rules, joint->arena);
    family->covers = RAW_ARRAY(joint->arena, Bits *, task->target_count);
    family->cost = family->missed = 0;
    for (size_t i = 0; i < family->rules.count; i++)
        family->cost += sketch_bits(joint->course->knowledge, &family->rules.items[i]);
    bool ok = true;
    for (uint32_t i = 0; ok && i < task->target_count; i++) {
        const Problem *problem = joint->problems[i];
        Bits *cover = family->covers[i] = problem_new_set(problem, joint->arena);
        ok = run_target(joint, box.engine, i, publish, cover);
        Tally tally = problem_tally(problem, cover, cover);
        family->cost += error_bits(problem, tally);
        family->missed += (double)problem->positive_count - tally.positives;
    }
    arena_free(box.arena);
    return ok;
}

static Family family_without(Joint *joint, size_t index)
{
    Family family = {0};
    for (size_t i = 0; i < joint->best.rules.count; i++)
        if (i != index)
            vec_push(joint->arena, &family.rules, joint->best.rules.items[i]);
    return family;
}

static bool add_rules_for(Joint *joint, uint32_t index, uint32_t goals, Family *family)
{
    Strategy strategy = joint->course->strategy;
    strategy.bounds.goals = MIN(goals, strategy.bounds.goals);
    strategy.bounds.linked = strategy.bounds.one_step = true;
    strategy.effort = strategy.persists ? strategy.effort : ROUND_EFFORT;
    strategy.depth = strategy.depth ? strategy.depth : goals > 2 ? 2 : 1;
    for (size_t i = 0; i < family->rules.count; i++)
        strategy.bounds.rules -= family->rules.items[i].head.relation == index;
    Problem problem = *joint->problems[index];
    problem.arena = arena_new(joint->arena);
    problem.given = joint->best.covers[index];
    Tally given = problem_tally(&problem, problem.given, problem.given);
    bool wanted = strategy.bounds.rules > 0 && given.positives < (double)problem.positive_count;
    course_open(joint->course, index, true);
    const Induction *induction = wanted ? induce(&problem, &strategy) : NULL;
    for (uint32_t i = 0; induction && i < induction->combiner->best.count; i++)
        vec_push(joint->arena, &family->rules, induction->combiner->best.rules[i]->sketch);
    arena_free(problem.arena);
    return induction || !wanted;
}

static bool grow_family(Joint *joint)
{
    Task *task = joint->task;
    uint32_t goals = SHORTEST_BODY;
    for (uint32_t round = 0; round < MOST_ROUNDS && goals <= LONGEST_BODY; round++) {
        if (joint->best.missed == 0 || task_must_stop(task))
            break;
        Family larger = family_without(joint, NONE);
        for (uint32_t i = 0; i < task->target_count; i++)
            if (!add_rules_for(joint, i, goals, &larger))
                return false;
        bool grew = larger.rules.count > joint->best.rules.count;
        if (grew && !judge_family(joint, &larger, false))
            return false;
        if (!grew || larger.cost >= joint->best.cost) {
            goals++;
            continue;
        }
        joint->best = larger;
        if (!judge_family(joint, &joint->best, true))
            return false;
    }
    return true;
}

static bool prune_family(Joint *joint)
{
    for (size_t i = joint->best.rules.count; i-- > 0 && !task_must_stop(joint->task);) {
        Family smaller = family_without(joint, i);
        if (!judge_family(joint, &smaller, false))
            return false;
        if (smaller.cost < joint->best.cost)
            joint->best = smaller;
    }
    return judge_family(joint, &joint->best, true);
}

static bool has_conflicts(const Joint *joint)
{
    for (size_t i = 0; i < joint->task->target_count; i++)
        if (problem_tally(joint->problems[i], joint->best.covers[i], joint->best.covers[i])
                .negatives > 0)
            return true;
    return false;
}

/* Where some tuples get two labels, a rule weighs its precision, and the best proof decides. */
static void install_target(Joint *joint, uint32_t index, bool weighted)
{
    Finding finding = {.problem = joint->problems[index]};
    for (size_t i = 0; i < joint->best.rules.count; i++)
        if (joint->best.rules.items[i].head.relation == index)
            vec_push(joint->arena, &finding.rules, joint->best.rules.items[i]);
    finding.weights = weighted ? RAW_ARRAY(joint->arena, double, finding.rules.count) : NULL;
    for (size_t i = 0; weighted && i < finding.rules.count; i++) {
        Tally tally = finding_tally(&finding, i);
        double precision = tally.positives / fmax(tally.positives + tally.negatives, 1);
        finding.weights[i] = round(1000 * fmax(precision, 0.001)) / 1000;
    }
    finding_install(&finding, joint->course->model);
    add_mistakes(finding.problem, joint->best.covers[index], joint->course->model);
    joint->course->finished[index] = true;
}

static void install_family(Joint *joint)
{
    Task *task = joint->task;
    Model *model = joint->course->model;
    bool weighted = joint->course->weights == WEIGHTS_CHOSEN && has_conflicts(joint);
    Predicates targets = {0};
    for (uint32_t i = 0; i < task->target_count; i++) {
        install_target(joint, i, weighted);
        vec_push(joint->arena, &targets, task->targets[i].predicate);
    }
    if (weighted) {
        install_semantics(task, model, (Semantics){0}, targets.items, targets.count);
        model_remark(model, "the rules give some tuples several labels, so each has a weight, and "
                            "the label that scores best is the one predicted");
    }
    if (joint->best.missed > 0 && task_must_stop(task))
        model_remark(model, "the search was cut short, and these are its best rules so far");
    else if (joint->best.missed > 0)
        model_remark(model,
                     "no rule of up to %d literals explains enough more to pay for its length; "
                     "those labels may be wrong, or need more examples like them",
                     LONGEST_BODY);
}

static bool learn_family(Joint *joint)
{
    Task *task = joint->task;
    double positives = 0, deadline = task->deadline;
    for (uint32_t i = 0; i < task->target_count; i++) {
        course_open(joint->course, i, true);
        joint->problems[i] = problem_new(joint->course->knowledge, i, NULL, joint->arena);
        if (!joint->problems[i])
            return false;
        positives += (double)joint->problems[i]->positive_count;
    }
    task->deadline = course_share_time(deadline, 1);
    bool ok = judge_family(joint, &joint->best, true) && grow_family(joint) && prune_family(joint);
    if (ok && (joint->best.missed <= (1 - least_recall) * positives || task_must_stop(task)))
        install_family(joint);
    task->deadline = deadline;
    return ok;
}

bool learn_jointly(Course *course)
{
    Task *task = course->task;
    Joint joint = {.course = course, .task = task, .arena = arena_new(task->arena)};
    joint.problems = RAW_ARRAY(joint.arena, Problem *, task->target_count);
    bool ok = learn_family(&joint);
    arena_free(joint.arena);
    return ok;
}
