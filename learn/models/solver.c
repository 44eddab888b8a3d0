/* A clause is watched at its first two literals, and one that is a reason has the literal that it
 * implied first. The levels up to `floor` mark how far the listing has come: a flipped decision
 * says that its opposite is done with. So no backjump or restart goes below the floor. */
#include "learn/models/solver.h"

#include "learn/models/activity.h"

#include <string.h>

enum { RESTART_UNIT = 100, FIRST_PURGE = 2000, PURGE_GROWTH = 300, POLL_EVERY = 1024 };
/* Glue is the number of levels in a learned clause (Audemard and Simon, 2009); 0 for a given one.
 */
enum { LASTING_GLUE = 2, MOST_GLUE = 64 };

/* Clauses lie one after another among the words of the store, and are named by where they start. */
typedef struct Stored {
    uint32_t count, glue;
    uint32_t literals[];
} Stored;

enum { HEADER_WORDS = sizeof(Stored) / sizeof(uint32_t) };

typedef struct Watch {
    uint32_t clause;
    uint32_t blocker; /* another of its literals: if that is true, the clause need not be read */
} Watch;

typedef Vec(Watch) Watches;

typedef struct Variable {
    uint32_t level, reason; /* the reason is NONE for a decision */
    bool positive;          /* as it was last assigned */
    bool marked;
} Variable;

typedef struct Level {
    uint32_t start; /* on the trail */
    bool flipped;
} Level;

struct Solver {
    Arena *arena;
    const Budget *budget;
    Theory theory;
    uint32_t variable_count;
    Variable *variables;
    Truth *truths;
    Watches *watches; /* for each literal */
    Indices store;
    Activity activity;
    uint32_t *trail;
    uint32_t assigned, propagated;
    Level *levels; /* from 1 */
    uint32_t level, floor;
    Indices clause, marked; /* scratch */
    bool *level_marks;
    size_t conflicts, restart_at, restarts, purge_at, purges, unchecked, steps;
    bool exhausted, at_solution;
};

Solver *solver_new(Arena *arena, const Budget *budget, uint32_t variable_count, Theory theory)
{
    Solver *solver = NEW(arena, Solver);
    size_t count = variable_count;
    *solver = (Solver){.arena = arena,
                       .budget = budget,
                       .theory = theory,
                       .variable_count = variable_count,
                       .variables = NEW_ARRAY(arena, Variable, count),
                       .truths = NEW_ARRAY(arena, Truth, 2 * count),
                       .watches = NEW_ARRAY(arena, Watches, 2 * count),
                       .activity = activity_new(arena, variable_count),
                       .trail = RAW_ARRAY(arena, uint32_t, count),
                       .levels = NEW_ARRAY(arena, Level, count + 1),
                       .level_marks = NEW_ARRAY(arena, bool, count + 1),
                       .restart_at = RESTART_UNIT,
                       .purge_at = FIRST_PURGE};
    return solver;
}

const Truth *solver_truths(const Solver *solver)
{
    return solver->truths;
}

static Variable *variable_of(const Solver *solver, uint32_t literal)
{
    return &solver->variables[literal / 2];
}

void solver_prefer(Solver *solver, uint32_t literal)
{
    variable_of(solver, literal)->positive = literal % 2 == 0;
}

static Stored *stored(const Solver *solver, size_t clause)
{
    return (Stored *)(solver->store.items + clause);
}

static void watch(Solver *solver, uint32_t clause)
{
    const uint32_t *literals = stored(solver, clause)->literals;
    for (uint32_t i = 0; stored(solver, clause)->count > 1 && i < 2; i++)
        vec_push(solver->arena, &solver->watches[literals[i]], (Watch){clause, literals[1 - i]});
}

/* Stores and watches the scratch clause, which is not empty. */
static uint32_t store(Solver *solver, uint32_t glue)
{
    size_t clause = solver->store.count, count = solver->clause.count;
    if (clause + HEADER_WORDS + count >= NONE)
        arena_exhausted();
    vec_reserve(solver->arena, &solver->store, clause + HEADER_WORDS + count);
    solver->store.count += HEADER_WORDS + count;
    *stored(solver, clause) = (Stored){(uint32_t)count, glue};
    memcpy(stored(solver, clause)->literals, solver->clause.items, count * sizeof(uint32_t));
    watch(solver, (uint32_t)clause);
    return (uint32_t)clause;
}

static void assign(Solver *solver, uint32_t literal, uint32_t reason)
{
    Variable *variable = variable_of(solver, literal);
    variable->level = solver->level;
    variable->reason = reason;
    variable->positive = literal % 2 == 0;
    solver->truths[literal] = TRUTH_TRUE;
    solver->truths[literal ^ 1] = TRUTH_FALSE;
    solver->trail[solver->assigned++] = literal;
}

static void decide(Solver *solver, uint32_t literal, bool flipped)
{
    solver->levels[++solver->level] = (Level){solver->assigned, flipped};
    assign(solver, literal, NONE);
}

static void backtrack(Solver *solver, uint32_t level)
{
    if (level >= solver->level)
        return;
    while (solver->assigned > solver->levels[level + 1].start) {
        uint32_t literal = solver->trail[--solver->assigned];
        solver->truths[literal] = solver->truths[literal ^ 1] = TRUTH_OPEN;
        activity_restore(&solver->activity, literal / 2);
    }
    solver->propagated = solver->assigned;
    solver->level = level;
}

/* While a clause is read in, its literals count as false, which exposes repeats and tautologies. */
void solver_add(Solver *solver, const uint32_t *literals, size_t count)
{
    Indices *clause = &solver->clause;
    Truth *truths = solver->truths;
    bool satisfied = false;
    clause->count = 0;
    for (size_t i = 0; i < count; i++) {
        satisfied |= truths[literals[i]] == TRUTH_TRUE;
        if (truths[literals[i]] != TRUTH_OPEN)
            continue;
        vec_push(solver->arena, clause, literals[i]);
        truths[literals[i]] = TRUTH_FALSE;
        truths[literals[i] ^ 1] = TRUTH_TRUE;
    }
    for (size_t i = 0; i < clause->count; i++)
        truths[clause->items[i]] = truths[clause->items[i] ^ 1] = TRUTH_OPEN;
    if (satisfied)
        return;
    if (clause->count == 0)
        solver->exhausted = true;
    else if (clause->count == 1)
        assign(solver, clause->items[0], NONE);
    else
        store(solver, 0);
}

static void swap(uint32_t *a, uint32_t *b)
{
    uint32_t kept = *a;
    *a = *b;
    *b = kept;
}

/* Moves the second watch, which is false, to a literal that is not, if there is one. */
static bool move_watch(Solver *solver, uint32_t name)
{
    Stored *clause = stored(solver, name);
    for (uint32_t i = 2; i < clause->count; i++)
        if (solver->truths[clause->literals[i]] != TRUTH_FALSE) {
            swap(&clause->literals[1], &clause->literals[i]);
            vec_push(solver->arena, &solver->watches[clause->literals[1]],
                     (Watch){name, clause->literals[0]});
            return true;
        }
    return false;
}

/* Visits the clauses that watch a literal that has become false. Returns one in conflict, or NONE.
 */
static uint32_t visit_watches(Solver *solver, uint32_t literal)
{
    Watches *watches = &solver->watches[literal];
    uint32_t conflict = NONE;
    size_t kept = 0;
    for (size_t i = 0; i < watches->count; i++) {
        Watch next = watches->items[i];
        if (conflict == NONE && solver->truths[next.blocker] != TRUTH_TRUE) {
            uint32_t *literals = stored(solver, next.clause)->literals;
            if (literals[0] == literal)
                swap(&literals[0], &literals[1]);
            next.blocker = literals[0];
            Truth other = solver->truths[next.blocker];
            if (other != TRUTH_TRUE && move_watch(solver, next.clause))
                continue;
            if (other == TRUTH_OPEN)
                assign(solver, next.blocker, next.clause);
            else if (other == TRUTH_FALSE)
                conflict = next.clause;
        }
        watches->items[kept++] = next;
    }
    watches->count = kept;
    return conflict;
}

static uint32_t propagate(Solver *solver)
{
    uint32_t conflict = NONE;
    for (; conflict == NONE && solver->propagated < solver->assigned; solver->unchecked++)
        conflict = visit_watches(solver, solver->trail[solver->propagated++] ^ 1);
    return conflict;
}

/* Brings to place `first` of the scratch clause the latest of the literals from there on, and
 * returns its level; 0 if there are none. */
static uint32_t bring_latest(Solver *solver, size_t first)
{
    uint32_t *literals = solver->clause.items;
    for (size_t i = first + 1; i < solver->clause.count; i++)
        if (variable_of(solver, literals[i])->level > variable_of(solver, literals[first])->level)
            swap(&literals[first], &literals[i]);
    return first < solver->clause.count ? variable_of(solver, literals[first])->level : 0;
}

static uint32_t measure_glue(Solver *solver)
{
    uint32_t glue = 0;
    for (size_t i = 0; i < solver->clause.count; i++) {
        bool *mark = &solver->level_marks[variable_of(solver, solver->clause.items[i])->level];
        glue += !*mark;
        *mark = true;
    }
    for (size_t i = 0; i < solver->clause.count; i++)
        solver->level_marks[variable_of(solver, solver->clause.items[i])->level] = false;
    return MIN(glue, MOST_GLUE);
}

/* Learns a clause that the theory finds violated, and goes back to where it became so. */
static uint32_t consult_theory(Solver *solver)
{
    const Theory *theory = &solver->theory;
    bool total = solver->assigned == solver->variable_count;
    if (!theory->violated || (!total && solver->unchecked < theory->cost))
        return NONE;
    solver->unchecked = 0;
    SparseRow violated = theory->violated(theory->data, solver->truths);
    if (violated.count == 0)
        return NONE;
    solver->clause.count = 0;
    for (uint32_t i = 0; i < violated.count; i++)
        vec_push(solver->arena, &solver->clause, violated.columns[i]);
    backtrack(solver, bring_latest(solver, 0));
    bring_latest(solver, 1);
    return store(solver, measure_glue(solver));
}

/* Marks the further literals of a clause. Returns how many are of the current level; the others go
 * into the scratch clause. */
static uint32_t take_in(Solver *solver, const Stored *clause)
{
    uint32_t current = 0;
    for (uint32_t i = 0; i < clause->count; i++) {
        uint32_t literal = clause->literals[i];
        Variable *variable = variable_of(solver, literal);
        if (variable->marked || variable->level == 0)
            continue;
        variable->marked = true;
        vec_push(solver->arena, &solver->marked, literal);
        activity_bump(&solver->activity, literal / 2);
        if (variable->level == solver->level)
            current++;
        else
            vec_push(solver->arena, &solver->clause, literal);
    }
    return current;
}

/* Whether the marked literals make it false without its being listed. */
static bool is_redundant(const Solver *solver, uint32_t literal)
{
    uint32_t reason = variable_of(solver, literal)->reason;
    if (reason == NONE)
        return false;
    const Stored *clause = stored(solver, reason);
    for (uint32_t i = 1; i < clause->count; i++) {
        const Variable *variable = variable_of(solver, clause->literals[i]);
        if (!variable->marked && variable->level > 0)
            return false;
    }
    return true;
}

/* Resolves back to the first unique implication point, which leads the scratch clause. */
static void analyse(Solver *solver, uint32_t conflict)
{
    Indices *learned = &solver->clause;
    learned->count = solver->marked.count = 0;
    vec_push(solver->arena, learned, NONE);
    uint32_t unresolved = take_in(solver, stored(solver, conflict)), at = solver->assigned;
    while (unresolved > 0) {
        const Variable *variable = variable_of(solver, solver->trail[--at]);
        if (variable->marked && --unresolved > 0)
            unresolved += take_in(solver, stored(solver, variable->reason));
    }
    learned->items[0] = solver->trail[at] ^ 1;

    size_t kept = 1;
    for (size_t i = 1; i < learned->count; i++)
        if (!is_redundant(solver, learned->items[i]))
            learned->items[kept++] = learned->items[i];
    learned->count = kept;
    for (size_t i = 0; i < solver->marked.count; i++)
        variable_of(solver, solver->marked.items[i])->marked = false;
}

/* Nothing is left to find under the current decisions: flips the last that has not been flipped. */
static void advance(Solver *solver)
{
    uint32_t level = solver->level;
    while (level > 0 && solver->levels[level].flipped)
        level--;
    solver->exhausted = level == 0;
    if (solver->exhausted)
        return;
    uint32_t decision = solver->trail[solver->levels[level].start];
    backtrack(solver, level - 1);
    decide(solver, decision ^ 1, true);
    solver->floor = level;
}

static void resolve(Solver *solver, uint32_t conflict)
{
    solver->conflicts++;
    if (solver->level <= solver->floor) {
        advance(solver);
        return;
    }
    analyse(solver, conflict);
    uint32_t glue = measure_glue(solver), level = bring_latest(solver, 1);
    backtrack(solver, MAX(level, solver->floor));
    assign(solver, solver->clause.items[0], store(solver, glue));
    activity_fade(&solver->activity);
}

static size_t clause_after(const Solver *solver, size_t clause)
{
    return clause + HEADER_WORDS + stored(solver, clause)->count;
}

/* The glue that parts the worse half of the learned clauses from the rest, and how many clauses of
 * just that glue belong to the worse half. */
static uint32_t median_glue(const Solver *solver, size_t *ties)
{
    size_t counts[MOST_GLUE + 1] = {0}, loose = 0;
    for (size_t at = 0; at < solver->store.count; at = clause_after(solver, at)) {
        counts[stored(solver, at)->glue]++;
        loose += stored(solver, at)->glue > LASTING_GLUE;
    }
    uint32_t glue = MOST_GLUE;
    for (*ties = loose / 2; *ties > counts[glue]; glue--)
        *ties -= counts[glue];
    return glue;
}

/* Forgets the worse half of the learned clauses, the oldest first, but none that is a reason. */
static void purge(Solver *solver)
{
    size_t ties, kept = 0;
    uint32_t median = median_glue(solver, &ties);
    for (size_t literal = 0; literal < 2 * (size_t)solver->variable_count; literal++)
        solver->watches[literal].count = 0;
    for (size_t at = 0, next; at < solver->store.count; at = next) {
        const Stored *clause = stored(solver, at);
        next = clause_after(solver, at);
        Variable *first = variable_of(solver, clause->literals[0]);
        if (solver->truths[clause->literals[0]] == TRUTH_TRUE && first->reason == at) {
            first->reason = (uint32_t)kept;
        } else if (clause->glue > median || (clause->glue == median && ties > 0)) {
            ties -= clause->glue == median;
            continue;
        }
        memmove(stored(solver, kept), clause, (next - at) * sizeof(uint32_t));
        watch(solver, (uint32_t)kept);
        kept += next - at;
    }
    solver->store.count = kept;
    solver->purge_at = solver->conflicts + FIRST_PURGE + PURGE_GROWTH * ++solver->purges;
}

/* Term `n`, from 1, of 1 1 2 1 1 2 4 ... (Luby et al., 1993). */
static size_t luby(size_t n)
{
    size_t power = 1;
    while (power * 2 <= n)
        power *= 2;
    return n + 1 == power * 2 ? power : luby(n + 1 - power);
}

static void branch(Solver *solver)
{
    if (solver->conflicts >= solver->restart_at) {
        backtrack(solver, solver->floor);
        solver->restart_at = solver->conflicts + RESTART_UNIT * luby(++solver->restarts);
    }
    if (solver->conflicts >= solver->purge_at)
        purge(solver);
    uint32_t variable;
    do
        variable = activity_pop(&solver->activity);
    while (solver->truths[2 * variable] != TRUTH_OPEN);
    decide(solver, 2 * variable + !solver->variables[variable].positive, false);
}

SolverResult solver_next(Solver *solver)
{
    if (solver->at_solution)
        advance(solver);
    solver->at_solution = false;
    while (!solver->exhausted && !solver->at_solution) {
        if (++solver->steps % POLL_EVERY == 0 && budget_expired(solver->budget))
            return SOLVER_STOPPED;
        uint32_t conflict = propagate(solver);
        if (conflict == NONE)
            conflict = consult_theory(solver);
        if (conflict != NONE)
            resolve(solver, conflict);
        else if (solver->assigned < solver->variable_count)
            branch(solver);
        else
            solver->at_solution = true;
    }
    return solver->at_solution ? SOLVER_FOUND : SOLVER_EXHAUSTED;
}
