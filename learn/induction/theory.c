#include "learn/induction/theory.h"

#include "eval/score.h"
#include "learn/induction/wording.h"

#include <math.h>
#include <string.h>

/* What a run of the engine is charged. */
enum { WORK_PER_RUN = 30000, WORK_PER_ROW = 60 };
/* And what it may hold, given the rows of all tables. */
enum { BYTES_PER_RUN = 48 << 20, BYTES_PER_ROW = 200 };

bool theory_is_recursive(const Theory *theory)
{
    for (uint32_t i = 0; i < theory->count; i++)
        if (theory->rules[i]->recursive)
            return true;
    return false;
}

bool theory_has(const Theory *theory, const Conjecture *rule)
{
    for (uint32_t i = 0; i < theory->count; i++)
        if (theory->rules[i]->hash == rule->hash)
            return true;
    return false;
}

double theory_bits(const Theory *theory)
{
    double bits = 0;
    for (uint32_t i = 0; i < theory->count; i++)
        bits += theory->rules[i]->bits;
    return bits;
}

Theory theory_with(const Theory *theory, const Conjecture *rule)
{
    Theory longer = *theory;
    longer.rules[longer.count++] = rule;
    return longer;
}

Theory theory_without(const Theory *theory, uint32_t index)
{
    Theory shorter = *theory;
    for (shorter.count--; index < shorter.count; index++)
        shorter.rules[index] = shorter.rules[index + 1];
    return shorter;
}

Sandbox sandbox_new(Knowledge *knowledge, const Sketches *rules, Arena *parent)
{
    Sandbox box = {.arena = arena_new(parent)};
    box.program = program_fork(knowledge->task->program, box.arena);
    Wording wording = {.knowledge = knowledge, .arena = box.arena, .trial = box.program};
    for (size_t i = 0; i < rules->count; i++)
        program_append_rule(box.program, word_rule(&wording, &rules->items[i]));
    for (size_t i = 0; i < wording.definitions.count; i++)
        program_append_rule(box.program, wording.definitions.items[i]);
    box.engine = engine_fork(knowledge->task->engine, box.program, box.arena);
    return box;
}

Sandbox theory_sandbox(const Problem *problem, const Theory *theory)
{
    Arena *scratch = arena_new(problem->arena);
    Sketches rules = {0};
    for (uint32_t i = 0; i < theory->count; i++)
        vec_push(scratch, &rules, theory->rules[i]->sketch);
    Sandbox box = sandbox_new(problem->knowledge, &rules, problem->arena);
    arena_free(scratch);
    return box;
}

/* An interrupt makes the engine fail, and is held back so that the best program can be kept. */
static bool engine_failed(Problem *problem)
{
    *(task_must_stop(problem->task) ? &problem->stopped : &problem->failed) = true;
    return false;
}

static bool read_target(Problem *problem, Engine *engine, Arena *arena, Rows *out)
{
    if (!knowledge_read(problem->knowledge, engine, problem->target->predicate, arena, out))
        return engine_failed(problem);
    problem->work += WORK_PER_RUN + WORK_PER_ROW * out->count;
    return true;
}

static bool cover_from_whole(Problem *problem, Engine *engine, Arena *scratch, Bits *out)
{
    Rows rows;
    if (!read_target(problem, engine, scratch, &rows))
        return false;
    problem_mark(problem, &rows, out);
    return true;
}

static bool cover_on_demand(Problem *problem, Engine *engine, Arena *scratch, Bits *out)
{
    double *scores = RAW_ARRAY(scratch, double, problem_size(problem));
    if (!score_atoms(engine, problem->target->predicate, &problem->values, scores))
        return engine_failed(problem);
    for (size_t i = 0; i < problem_size(problem); i++)
        if (scores[i] > 0.5)
            bits_add(out, i);
    problem->work += WORK_PER_RUN + 8 * WORK_PER_ROW * problem_size(problem);
    return true;
}

bool engine_cover(Problem *problem, Engine *engine, Arena *scratch, Bits *out)
{
    return problem_has_few_atoms(problem) ? cover_from_whole(problem, engine, scratch, out)
                                          : cover_on_demand(problem, engine, scratch, out);
}

bool theory_is_vast(const Problem *problem, const Theory *theory)
{
    for (uint32_t i = 0; i < theory->count; i++)
        if (sketch_parts(&theory->rules[i]->sketch) > 1)
            return !problem_has_few_atoms(problem);
    return false;
}

typedef struct Attempt {
    Problem *problem;
    Engine *engine;
    Bits *cover;
    Arena *arena;
    bool ok;
} Attempt;

static void attempt_cover(void *data)
{
    Attempt *attempt = data;
    attempt->ok = engine_cover(attempt->problem, attempt->engine, attempt->arena, attempt->cover);
}

static size_t memory_for_a_run(const Problem *problem)
{
    size_t rows = problem_size(problem);
    for (size_t i = 0; i < problem->knowledge->extensions.count; i++)
        rows += problem->knowledge->extensions.items[i].rows.count;
    return BYTES_PER_RUN + BYTES_PER_ROW * rows;
}

/* A wrong recursive rule can relate nearly everything to everything, so a run has a limit on its
 * memory, and the task's on its time. Meeting one is no error: the theory is just given up. */
static void attempt_within_limits(Attempt *attempt)
{
    Problem *problem = attempt->problem;
    Context *context = problem->task->context;
    Budget *budget = &context->budget;
    size_t limit = budget->memory_limit, allowed = memory_for_a_run(problem);
    size_t own_limit = atomic_load(&budget->memory_used) + allowed;
    double deadline = budget->deadline, own_deadline = problem->task->deadline;
    ReportSink *sink = context->sink;
    budget->memory_limit = limit > 0 ? MIN(limit, own_limit) : own_limit;
    if (own_deadline > 0)
        budget->deadline = deadline > 0 ? fmin(deadline, own_deadline) : own_deadline;
    context->sink = NULL;
    if (!arena_guard(attempt_cover, attempt))
        problem->work += allowed / 4;
    context->sink = sink;
    budget->deadline = deadline;
    budget->memory_limit = limit;
}

/* A true error is met a second time, to be reported. */
static const Bits *run_theory(Problem *problem, const Theory *theory)
{
    Bits *cover = problem_new_set(problem, problem->arena);
    Sandbox box = theory_sandbox(problem, theory);
    Attempt attempt = {problem, box.engine, cover, box.arena, false};
    attempt_within_limits(&attempt);
    if (problem->failed)
        attempt_cover(&attempt);
    arena_free(box.arena);
    return attempt.ok ? cover : NULL;
}

/* NULL if it cannot be run. */
static const Bits *cover_at_fixpoint(Judge *judge, const Theory *theory)
{
    Problem *problem = judge->problem;
    uint64_t hash = 0;
    for (uint32_t i = 0; i < theory->count; i++)
        hash += theory->rules[i]->hash;
    uint32_t place = map_get(&judge->verdicts, hash);
    if (place != NONE)
        return judge->covers.items[place];
    if (problem_spent(problem) || task_must_stop(problem->task) || theory_is_vast(problem, theory))
        return NULL;
    const Bits *cover = run_theory(problem, theory);
    vec_push(problem->arena, &judge->covers, cover);
    *map_at(problem->arena, &judge->verdicts, hash) = (uint32_t)judge->covers.count - 1;
    return cover;
}

static void cover_of_flat_rules(const Problem *problem, const Theory *theory, Bits *out)
{
    memcpy(out, problem->given, problem->words * sizeof(Bits));
    for (uint32_t i = 0; i < theory->count; i++)
        if (!theory->rules[i]->recursive)
            bits_unite(out, theory->rules[i]->cover, problem->words);
}

/* Recursive rules need a fact or another rule to start from. */
static bool needs_running(const Problem *problem, const Theory *theory)
{
    bool founded = problem->founded;
    for (uint32_t i = 0; i < theory->count; i++)
        founded |= !theory->rules[i]->recursive;
    return founded && theory_is_recursive(theory);
}

void theory_cover(Judge *judge, const Theory *theory, Bits *out)
{
    const Problem *problem = judge->problem;
    const Bits *cover = needs_running(problem, theory) ? cover_at_fixpoint(judge, theory) : NULL;
    cover_of_flat_rules(problem, theory, out);
    if (cover)
        bits_unite(out, cover, problem->words);
}

void theory_judge(Judge *judge, Theory *theory, double ceiling)
{
    Problem *problem = judge->problem;
    if (!judge->scratch)
        judge->scratch = problem_new_set(problem, problem->arena);
    cover_of_flat_rules(problem, theory, judge->scratch);
    problem->work += (theory->count + 2) * problem->words / 4;
    theory->tally = problem_tally(problem, judge->scratch, judge->scratch);
    double bits = theory_bits(theory);
    if (needs_running(problem, theory)) {
        Tally at_best = {(double)problem->positive_count, theory->tally.negatives};
        bool hopeful = bits + error_bits(problem, at_best) < ceiling;
        const Bits *cover = hopeful ? cover_at_fixpoint(judge, theory) : NULL;
        if (!cover || problem_forbids(problem, cover)) {
            theory->cost = INFINITY;
            return;
        }
        theory->tally = problem_tally(problem, cover, cover);
    }
    theory->cost = bits + error_bits(problem, theory->tally);
}

Rows theory_derive(Judge *judge, const Theory *theory, Arena *arena)
{
    Problem *problem = judge->problem;
    Rows rows = {.arity = problem->target->arity};
    if (problem_has_few_atoms(problem) && !task_must_stop(problem->task)) {
        Sandbox box = theory_sandbox(problem, theory);
        read_target(problem, box.engine, arena, &rows);
        arena_free(box.arena);
        return rows;
    }
    Bits *cover = problem_new_set(problem, arena);
    theory_cover(judge, theory, cover);
    const Rows *facts = &problem->target->facts.rows;
    for (size_t i = 0; i < facts->count; i++)
        knowledge_add_row(problem->knowledge, arena, &rows, rows_at(facts, i));
    for (size_t i = 0; i < problem_size(problem); i++)
        if (bits_has(cover, i))
            rows_push(arena, &rows, rows_at(&problem->examples.rows, i));
    return rows;
}
