#include "learn/induction/sentences.h"

#include <string.h>

enum { WORK_PER_TRY = 100 };

/* A body that can fill a hole. */
typedef struct Phrase {
    Sketch sketch;
    uint32_t depth;
} Phrase;

typedef Vec(const Phrase *) Phrases;

typedef struct Enumerator {
    Problem *problem;
    Arena *arena;
    uint32_t most_depth;
    Phrases phrases[MOST_ARGUMENTS + 1][MOST_GOALS + 1]; /* by arity and length */
    Map seen_phrases, seen_sentences;
    Sketches sentences;
    /* What is being built: */
    const Production *production;
    uint32_t depth;
    const Sketch *fillers[MOST_GOALS];
} Enumerator;

static bool agrees(const Knowledge *knowledge, const Subgoal *goal, uint32_t *types)
{
    for (uint32_t i = 0; i < goal->arity; i++) {
        if (goal->kind != GOAL_ATOM || !argument_is_variable(goal->args[i]))
            continue;
        uint32_t type = knowledge->extensions.items[goal->relation].types[i];
        if (types[goal->args[i]] != NONE && types[goal->args[i]] != type)
            return false;
        types[goal->args[i]] = type;
    }
    return true;
}

static bool is_new(Arena *arena, Map *seen, const Sketch *sketch)
{
    uint32_t *mark = map_at(arena, seen, sketch_hash(sketch));
    bool fresh = *mark == NONE;
    *mark = 0;
    return fresh;
}

static void finish(Enumerator *enumerator)
{
    Problem *problem = enumerator->problem;
    Arena *arena = enumerator->arena;
    Phrase phrase = {.depth = enumerator->depth};
    Sketch *sketch = &phrase.sketch;
    uint32_t types[MOST_VARIABLES];
    memset(types, 0xff, sizeof types);
    problem->work += WORK_PER_TRY;
    if (!production_apply(enumerator->production, enumerator->fillers, sketch))
        return;
    for (uint32_t i = 0; i < sketch->count; i++)
        if (!agrees(problem->knowledge, &sketch->goals[i], types))
            return;
    if (phrase.depth < enumerator->most_depth && !enumerator->production->root_only &&
        is_new(arena, &enumerator->seen_phrases, sketch)) {
        vec_push(arena, &enumerator->phrases[sketch->head.arity][sketch->count],
                 COPY_ARRAY(arena, Phrase, &phrase, 1));
        problem->work += sizeof phrase;
    }
    sketch->head.relation = problem->relation;
    if (sketch->head.arity == problem->target->arity &&
        agrees(problem->knowledge, &sketch->head, types) &&
        is_new(arena, &enumerator->seen_sentences, sketch)) {
        vec_push(arena, &enumerator->sentences, *sketch);
        problem->work += 2 * sizeof *sketch;
    }
}

static uint32_t uses_of_gap(const Production *production, uint32_t gap)
{
    uint32_t uses = 0;
    for (uint32_t i = 0; i < production->sketch.count; i++)
        uses += production->gap_of[i] == gap;
    return uses;
}

/* Fills the gaps from `index` on with `length` goals in all. `deepest` is of those before. */
static void fill(Enumerator *enumerator, uint32_t index, int length, uint32_t deepest)
{
    const Production *production = enumerator->production;
    if (length < 0 || problem_spent(enumerator->problem))
        return;
    enumerator->problem->work++;
    if (index == production->gap_count) {
        if (length == 0 && deepest + 1 == enumerator->depth)
            finish(enumerator);
        return;
    }
    const Gap *gap = &production->gaps[index];
    int uses = (int)uses_of_gap(production, index);
    for (size_t i = 0; i < gap->terminals.count; i++) {
        enumerator->fillers[index] = &gap->terminals.items[i]->sketch;
        fill(enumerator, index + 1, length - uses, deepest);
    }
    for (int size = 1; gap->nests && size * uses <= length; size++) {
        const Phrases *phrases = &enumerator->phrases[gap->arity][size];
        for (size_t i = 0; i < phrases->count; i++) {
            const Phrase *phrase = phrases->items[i];
            enumerator->fillers[index] = &phrase->sketch;
            if (phrase->depth < enumerator->depth)
                fill(enumerator, index + 1, length - size * uses, MAX(deepest, phrase->depth));
        }
    }
}

static void apply_all(Enumerator *enumerator, const Grammar *grammar, uint32_t length)
{
    for (uint32_t arity = 0; arity <= MOST_ARGUMENTS; arity++)
        for (size_t i = 0; i < grammar->productions[arity].count; i++) {
            enumerator->production = grammar->productions[arity].items[i];
            fill(enumerator, 0, (int)length - (int)uses_of_gap(enumerator->production, NONE), 0);
        }
}

Sketches grammar_sentences(Problem *problem, const Grammar *grammar, uint32_t depth, uint32_t goals,
                           Arena *arena, bool *complete)
{
    Enumerator enumerator = {.problem = problem, .arena = arena, .most_depth = depth};
    for (uint32_t length = 0; length <= goals; length++)
        for (enumerator.depth = 1; enumerator.depth <= depth; enumerator.depth++)
            apply_all(&enumerator, grammar, length);
    *complete = !problem_spent(problem);
    return enumerator.sentences;
}
