#include "learn/induction/strides.h"

#include "learn/induction/cover.h"

/* The most steps where one argument moves, and in all where several do; and how many positive
 * examples a rule is first tried on, of which it must prove one in `LEAST_SHARE`. */
enum { LONGEST_STRIDE = 8, JOINT_STEPS = 3, SAMPLE = 64, LEAST_SHARE = 8 };

static void offer_if_promising(Shortlist *list, Sketch rule, const Subgoal *call)
{
    size_t sample = MIN(SAMPLE, list->problem->positive_count);
    Bits proved = 0;
    if (sketch_add(&rule, call) && sketch_cover(list->problem, &rule, NULL, sample, &proved) &&
        LEAST_SHARE * (size_t)bits_in_word(proved) >= sample)
        shortlist_offer(list, &rule);
}

static void stride_from(Shortlist *list, const Sketch *path, const Subgoal *call, uint32_t first);

/* A long stride is taken only along a relation that seldom branches. */
static void stride(Shortlist *list, Sketch path, Subgoal call, uint32_t position, Link link)
{
    const Extension *extension = &list->problem->knowledge->extensions.items[link.relation];
    bool long_one = path.count == 0 && !(extension->repetitive >> link.inverse & 1);
    while (path.count < (long_one ? LONGEST_STRIDE : JOINT_STEPS) &&
           !problem_spent(list->problem)) {
        Subgoal step = {.relation = link.relation, .arity = 2};
        step.args[link.inverse] = call.args[position];
        step.args[!link.inverse] = call.args[position] = path.variable_count;
        sketch_add(&path, &step);
        offer_if_promising(list, path, &call);
        stride_from(list, &path, &call, position + 1);
    }
}

/* Moves each argument from `first` on, along each relation within its type. */
static void stride_from(Shortlist *list, const Sketch *path, const Subgoal *call, uint32_t first)
{
    const Knowledge *knowledge = list->problem->knowledge;
    const uint32_t *types = knowledge->extensions.items[call->relation].types;
    for (uint32_t i = 0; path->count < JOINT_STEPS && i < knowledge->extensions.count; i++) {
        const Extension *extension = &knowledge->extensions.items[i];
        if (!extension->usable || i == call->relation || extension->link_count > 0 ||
            extension->rows.arity != 2 || extension->types[0] != extension->types[1])
            continue;
        for (uint32_t j = 2 * first; j < 2 * call->arity; j++)
            if (types[j / 2] == extension->types[0])
                stride(list, *path, *call, j / 2, (Link){i, j % 2});
    }
}

void offer_strides(Shortlist *list, GoalKind kind)
{
    Sketch path = sketch_empty(list->problem->relation, list->problem->target->arity);
    Subgoal call = path.head;
    call.kind = kind;
    stride_from(list, &path, &call, 0);
}
