#include "learn/models/models.h"

#include "learn/models/descent.h"

#include <string.h>

enum { MOST_RUNS = 4, STEPS_PER_RUN = 150, PROGRESS_EVERY = 1 << 16 };
/* Descent is given so many entries of the matrices in all, each counted at every step. It makes
 * fewer runs on a large program, and none where the complete search would be long in waiting. */
enum { DESCENT_WORK = 1 << 23 };

typedef struct Search {
    Arena *arena, *scratch;
    const Ground *ground;
    Completion completion;
    Loops *loops; /* NULL if every supported model will do */
    Solver *solver;
    size_t limit;
    Models *out;
    Value *bits;
} Search;

static bool has_enough(const Search *search)
{
    return search->limit > 0 && search->out->found.rows.count >= search->limit;
}

static void record(Search *search, const Truth *truths)
{
    memset(search->bits, 0, search->out->found.rows.arity * sizeof(Value));
    for (uint32_t atom = 0; atom < search->ground->atoms.count; atom++)
        search->bits[atom / 32] |= (Value)(truths[ground_literal(atom, false)] == TRUTH_TRUE)
                                   << atom % 32;
    row_set_add(search->arena, &search->out->found, search->bits);
}

/* Records the lane's interpretation if it is a model. Returns how many faults it has. */
static size_t judge_lane(Search *search, Descent *descent, uint32_t lane, Truth *truths)
{
    descent_round(descent, lane, truths);
    size_t faults = completion_faults(&search->completion, truths);
    Unfounded loop;
    if (search->loops && loops_find(search->loops, truths, &loop)) {
        descent_add_loop(descent, &loop);
        faults++;
    }
    if (faults == 0)
        record(search, truths);
    return faults;
}

static void start_search_from(Search *search, const Truth *truths)
{
    for (uint32_t variable = 0; variable < search->completion.variable_count; variable++) {
        bool negated = truths[ground_literal(variable, false)] != TRUTH_TRUE;
        solver_prefer(search->solver, ground_literal(variable, negated));
    }
}

static size_t affordable_runs(const Ground *ground)
{
    size_t entries = ground->atoms.count + ground->rules.count +
                     ground->program_matrix.columns.count + ground->constraint_matrix.columns.count;
    return ground->atoms.count > 0 ? MIN(MOST_RUNS, DESCENT_WORK / STEPS_PER_RUN / entries) : 0;
}

static void descend(Search *search, size_t runs)
{
    Descent descent = descent_new(search->scratch, search->ground);
    Truth *truths =
        NEW_ARRAY(search->scratch, Truth, 2 * (size_t)search->completion.variable_count);
    size_t fewest = SIZE_MAX;
    for (size_t run = 0; run < runs && !has_enough(search); run++) {
        descent_run(&descent, STEPS_PER_RUN);
        for (uint32_t lane = 0; lane < LANES && !has_enough(search); lane++) {
            size_t faults = judge_lane(search, &descent, lane, truths);
            if (faults < fewest)
                start_search_from(search, truths);
            fewest = MIN(fewest, faults);
        }
    }
    search->out->by_descent = search->out->found.rows.count;
}

static bool search_completely(Search *search, Location where)
{
    Context *context = program_context(search->ground->program);
    completion_add_to(&search->completion, search->scratch, search->solver);
    while (!has_enough(search)) {
        SolverResult result = solver_next(search->solver);
        if (result == SOLVER_STOPPED)
            return context_proceed(context, where);
        if (result == SOLVER_EXHAUSTED) {
            search->out->complete = true;
            break;
        }
        record(search, solver_truths(search->solver));
        if (search->out->found.rows.count % PROGRESS_EVERY == 0)
            report_progress(context, "%zu models so far; `with limit = N` stops sooner",
                            search->out->found.rows.count);
    }
    return true;
}

bool models_find(Arena *arena, const Ground *ground, bool stable, size_t limit, Location where,
                 Models *out)
{
    Context *context = program_context(ground->program);
    Arena *scratch = arena_new(arena);
    *out = (Models){.found.rows.arity = (uint32_t)(ground->atoms.count / 32 + 1)};
    context->working_on = where;
    Search search = {.arena = arena,
                     .scratch = scratch,
                     .ground = ground,
                     .completion = completion_new(scratch, ground),
                     .limit = limit,
                     .out = out,
                     .bits = RAW_ARRAY(scratch, Value, out->found.rows.arity)};
    search.loops = stable ? loops_new(scratch, &search.completion) : NULL;
    search.solver = solver_new(scratch, &context->budget, search.completion.variable_count,
                               search.loops ? loops_theory(search.loops) : (Theory){0});
    if (affordable_runs(ground) > 0)
        descend(&search, affordable_runs(ground));
    bool done = has_enough(&search) || search_completely(&search, where);
    arena_free(scratch);
    return done;
}
