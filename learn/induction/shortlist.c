#include "learn/induction/shortlist.h"

#include "learn/induction/cover.h"

/* Whether it negates a target that may depend on its own. */
static bool is_unstratified(const Shortlist *list, const Sketch *sketch)
{
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        if (goal->kind == GOAL_NEGATED &&
            (goal->relation == list->problem->relation ||
             (list->bounds.one_step && goal->relation < list->problem->task->target_count)))
            return true;
    return false;
}

static bool within_bounds(const Shortlist *list, const Sketch *sketch)
{
    const Bounds *bounds = &list->bounds;
    return !is_unstratified(list, sketch) && sketch->count <= bounds->goals &&
           bits_in_word(sketch_shared_variables(sketch)) <= bounds->variables &&
           (sketch_unbound(sketch) & ~goal_variables(&sketch->head)) == 0 &&
           !sketch_is_circular(sketch);
}

static Conjecture *measure(Shortlist *list, const Sketch *sketch, const Conjecture *parent)
{
    Problem *problem = list->problem;
    Bits *cover = problem_new_set(problem, problem->arena);
    if (!sketch_cover(problem, sketch, parent ? parent->cover : NULL, problem_size(problem), cover))
        return NULL;
    Conjecture *conjecture = NEW(problem->arena, Conjecture);
    *conjecture =
        (Conjecture){.sketch = *sketch,
                     .parent = parent,
                     .cover = cover,
                     .tally = problem_tally(problem, cover, cover),
                     .bits = sketch_bits(problem->knowledge, sketch),
                     .recursive = !list->bounds.one_step && sketch_uses(sketch, problem->relation)};
    /* The charge for its memory, which the limit on work thus bounds too. */
    problem->work += 2 * (sizeof *conjecture + problem->words * sizeof(Bits));
    return conjecture;
}

Conjecture *shortlist_try(Shortlist *list, const Sketch *sketch, const Conjecture *parent)
{
    Problem *problem = list->problem;
    problem->work += 100;
    if (!within_bounds(list, sketch))
        return NULL;
    uint64_t hash = sketch_hash(sketch);
    uint64_t key = sketch_uses(sketch, problem->relation) ? hash_combine(hash, list->epoch) : hash;
    uint32_t place = map_get(&list->by_hash, key);
    if (place != NONE)
        return list->tried.items[place];
    Conjecture *conjecture = measure(list, sketch, parent);
    if (conjecture)
        conjecture->hash = hash;
    vec_push(problem->arena, &list->tried, conjecture);
    *map_at(problem->arena, &list->by_hash, key) = (uint32_t)list->tried.count - 1;
    return conjecture;
}

static bool bind_head(const Problem *problem, Sketch *sketch)
{
    for (uint32_t i = 0; i < sketch->head.arity; i++) {
        if (!(argument_mask(sketch->head.args[i]) & sketch_unbound(sketch)))
            continue;
        const Subgoal *domain = &problem->domains[i];
        Sketch definition = {goal_general(0, 1), 1, domain->arity, {*domain}};
        Subgoal call = {.arity = 1, .args = {sketch->head.args[i]}};
        if (domain->arity == 0 || !sketch_inline(sketch, &call, &definition))
            return false;
    }
    sketch_renumber(sketch);
    return true;
}

uint64_t conjecture_cover_hash(const Problem *problem, const Conjecture *conjecture)
{
    return hash_bytes(conjecture->cover, problem->words * sizeof(Bits));
}

static void list_flat(Shortlist *list, const Conjecture *conjecture)
{
    Problem *problem = list->problem;
    uint32_t *place =
        map_at(problem->arena, &list->by_cover, conjecture_cover_hash(problem, conjecture));
    if (*place == NONE) {
        *place = (uint32_t)list->flat.count;
        vec_push(problem->arena, &list->flat, conjecture);
    } else if (conjecture->bits < list->flat.items[*place]->bits) {
        list->flat.items[*place] = conjecture;
    }
}

/* A closure with an open end says no more than its first step does. */
static bool wastes_closure(const Knowledge *knowledge, const Sketch *sketch)
{
    Variables shared = sketch_shared_variables(sketch);
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        if (!goal_is_comparison(goal) &&
            knowledge->extensions.items[goal->relation].link_count > 0 &&
            (goal_variables(goal) & ~shared || goal->args[0] == ANY || goal->args[1] == ANY))
            return true;
    return false;
}

/* A recursive rule is run on all that the target holds of, where a cross product or a join of it
 * with itself twice over would take too long. */
static bool is_too_heavy(const Sketch *sketch)
{
    uint32_t calls = 0;
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        calls += !goal_is_comparison(goal) && goal->relation == sketch->head.relation;
    return calls > 2 || sketch_parts(sketch) > 1;
}

const Conjecture *shortlist_admit(Shortlist *list, Conjecture *conjecture)
{
    if (conjecture && sketch_unbound(&conjecture->sketch)) {
        Sketch safe = conjecture->sketch;
        bool bound = !list->bounds.verbatim && bind_head(list->problem, &safe);
        conjecture = bound ? shortlist_try(list, &safe, conjecture) : NULL;
    }
    if (!conjecture || conjecture->listed)
        return conjecture;
    if ((conjecture->tally.positives == 0 && !conjecture->recursive) ||
        (conjecture->recursive && list->problem->task->standard_grammar &&
         is_too_heavy(&conjecture->sketch)) ||
        problem_forbids(list->problem, conjecture->cover) ||
        wastes_closure(list->problem->knowledge, &conjecture->sketch) ||
        (list->bounds.linked && sketch_parts(&conjecture->sketch) > 1))
        return NULL;
    conjecture->listed = true;
    if (conjecture->recursive)
        vec_push(list->problem->arena, &list->recursive, conjecture);
    else
        list_flat(list, conjecture);
    return conjecture;
}

const Conjecture *shortlist_offer(Shortlist *list, const Sketch *sketch)
{
    return shortlist_admit(list, shortlist_try(list, sketch, NULL));
}

/* A presumed goal is only a test, so the others must bind its variables. */
static bool presumes_too_much(const Sketch *sketch)
{
    Variables bound = goal_variables(&sketch->head), tested = 0;
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        *(goal->kind == GOAL_ATOM ? &bound : &tested) |= goal_variables(goal);
    return tested & ~bound;
}

uint32_t shortlist_generalise(Shortlist *list, const Conjecture *conjecture,
                              const Conjecture *out[MOST_GOALS])
{
    uint32_t count = 0;
    for (uint32_t i = 0; !list->bounds.verbatim && i < conjecture->sketch.count; i++) {
        Sketch shorter = conjecture->sketch;
        sketch_remove(&shorter, i);
        out[count] = presumes_too_much(&shorter) ? NULL : shortlist_offer(list, &shorter);
        count += out[count] != NULL;
    }
    return count;
}

void shortlist_assume(Shortlist *list, const Rows *derived, bool hiding)
{
    problem_assume(list->problem, derived, hiding);
    list->epoch++;
    list->recursive.count = 0;
}
