/* Each round has a copy of every template for each rule found so far, and one to spare. Descent
 * proposes fillings, and the best are polished by changing one hole at a time, so a round takes
 * time in proportion to the sum of the domains. Recursion, which is dear, is let in only if need
 * be. */
#include "learn/fill/cover.h"

#include "base/sort.h"
#include "learn/fill/extent.h"
#include "learn/fill/relaxation.h"
#include "parser/clause.h"

#include <math.h>
#include <string.h>

enum { DEFAULT_MOST_RULES = 24, PATIENCE = 3, POLISHED_LANES = 2 };

/* In errors: a rival may well be true, while a constraint is to hold whatever the examples say. */
static const double RIVAL_COST = 0.5, VIOLATION_COST = 1000;

typedef struct Verdict {
    double bits, errors;
} Verdict;

typedef struct Search {
    Task *task;
    Model *model;
    Layout layout;
    uint32_t *copies;
    Drafts best;
    Verdict verdict; /* of `best`, under the present relaxation */
    unsigned round;
    /* Of the present round. */
    Arena *arena;
    Relaxation *relaxation;
    Filling incumbent;
    struct Attempt *attempts;
    size_t attempt_count;
} Search;

/* What one set of restarts comes to. */
typedef struct Attempt {
    const Search *search;
    Restarts restarts;
    Filling filling;
    Verdict verdict;
} Attempt;

/* The length of the rules, or INFINITY if they are not allowed. */
static double program_bits(const Search *search, const uint32_t *filling, Arena *scratch)
{
    const Relaxation *relaxation = search->relaxation;
    uint32_t most =
        search->task->settings.rules ? search->task->settings.rules : DEFAULT_MOST_RULES;
    uint32_t *rules = NEW_ARRAY(scratch, uint32_t, search->layout.target_count);
    double bits = 0;
    for (size_t i = 0; i < relaxation->expansion.sketches.count; i++) {
        const Template *template = relaxation->expansion.sketches.items[i].template;
        const uint32_t *own = filling + relaxation->starts[i];
        if (!own[0])
            continue;
        const Clause *rule = template_fill(scratch, template, own + 1);
        if (!rule ||
            (!template->invented && ++rules[template->target - search->layout.targets] > most))
            return INFINITY;
        bits += 0.5 * (1 + rule->body.count);
        for (uint32_t h = 0; h < template->clause->hole_count; h++)
            bits += 0.5 * log2(template->domains[h].count) +
                    0.1 * template->domains[h].recursive[own[1 + h]];
    }
    return bits;
}

static Verdict verdict_in(const Attempt *attempt, const uint32_t *filling, size_t lane,
                          Arena *scratch)
{
    const Relaxation *relaxation = attempt->search->relaxation;
    const Machine *machine = attempt->restarts.machine;
    double errors = (double)relaxation->positives -
                    machine_lanes(machine, relaxation->covered)[lane] +
                    machine_lanes(machine, relaxation->refuted)[lane] +
                    RIVAL_COST * machine_lanes(machine, relaxation->rivals)[lane] +
                    VIOLATION_COST * machine_lanes(machine, relaxation->violations)[lane];
    double bits_per_error = 4 + log2((double)relaxation->sample->items.count + 1);
    double bits = errors * bits_per_error + program_bits(attempt->search, filling, scratch);
    return (Verdict){isnan(bits) ? INFINITY : bits, errors};
}

static void judge(Attempt *attempt, const Filling *fillings, size_t count, Verdict *out)
{
    Arena *scratch = arena_new(attempt->restarts.arena);
    for (size_t at = 0; at < count; at += LANES) {
        size_t lanes = MIN(count - at, (size_t)LANES);
        restarts_try(&attempt->restarts, fillings + at, lanes);
        for (size_t lane = 0; lane < lanes; lane++)
            out[at + lane] = verdict_in(attempt, fillings[at + lane], lane, scratch);
        arena_clear(scratch);
    }
    arena_free(scratch);
}

static bool is_better(Verdict a, Verdict b)
{
    return a.bits < b.bits - 1e-3;
}

static void polish(Attempt *attempt, Filling filling, Verdict verdict)
{
    const Relaxation *relaxation = attempt->search->relaxation;
    Arena *scratch = arena_new(attempt->restarts.arena);
    for (bool moved = true; moved && !task_must_stop(relaxation->task); arena_clear(scratch)) {
        Fillings list = filling_neighbours(scratch, relaxation, filling);
        Verdict *verdicts = RAW_ARRAY(scratch, Verdict, list.count);
        judge(attempt, list.items, list.count, verdicts);
        moved = false;
        for (size_t i = 0; i < list.count; i++) {
            if (is_better(verdicts[i], verdict)) {
                memcpy(filling, list.items[i], filling_length(relaxation) * sizeof *filling);
                verdict = verdicts[i];
                moved = true;
            }
        }
    }
    arena_free(scratch);
    if (is_better(verdict, attempt->verdict)) {
        attempt->filling = filling;
        attempt->verdict = verdict;
    }
}

/* Each rounding as it is, with all its sketches on, and as spare parts beside the incumbent. */
static Fillings readings_of(Attempt *attempt, const Filling roundings[LANES])
{
    const Relaxation *relaxation = attempt->search->relaxation;
    Arena *arena = attempt->restarts.arena;
    Fillings list = {0};
    for (int lane = 0; lane < LANES; lane++) {
        filling_add_copy(arena, &list, relaxation, roundings[lane]);
        Filling whole = filling_add_copy(arena, &list, relaxation, roundings[lane]);
        Filling grafted = filling_add_copy(arena, &list, relaxation, attempt->search->incumbent);
        for (size_t i = 0; i < relaxation->expansion.sketches.count; i++) {
            uint32_t start = relaxation->starts[i];
            whole[start] = true;
            if (!grafted[start])
                memcpy(grafted + start, whole + start,
                       (relaxation->starts[i + 1] - start) * sizeof *whole);
        }
    }
    return list;
}

static int by_bits(const void *data, uint32_t a, uint32_t b)
{
    const Verdict *verdicts = data;
    return is_better(verdicts[b], verdicts[a]) - is_better(verdicts[a], verdicts[b]);
}

static void make_attempt(void *data, size_t index, unsigned worker)
{
    Search *search = data;
    Attempt *attempt = &search->attempts[index];
    Arena *arena = attempt->restarts.arena;
    Filling roundings[LANES];
    (void)worker;
    restarts_descend(&attempt->restarts, search->best.count > 0 ? search->incumbent : NULL,
                     roundings);
    Fillings list = readings_of(attempt, roundings);
    Verdict *verdicts = RAW_ARRAY(arena, Verdict, list.count);
    judge(attempt, list.items, list.count, verdicts);
    const uint32_t *order = sort_order(arena, list.count, by_bits, verdicts);
    attempt->verdict = (Verdict){INFINITY, INFINITY};
    for (size_t i = 0, polished = 0; i < list.count && polished < POLISHED_LANES; i++) {
        if (i > 0 && !is_better(verdicts[order[i - 1]], verdicts[order[i]]))
            continue;
        polish(attempt, list.items[order[i]], verdicts[order[i]]);
        polished++;
    }
}

static Filling encode(const Search *search)
{
    const Relaxation *relaxation = search->relaxation;
    Filling filling = NEW_ARRAY(search->arena, uint32_t, filling_length(relaxation));
    for (size_t r = 0; r < search->best.count; r++) {
        const Draft *draft = &search->best.items[r];
        size_t i = 0;
        while (relaxation->expansion.sketches.items[i].template != draft->template ||
               filling[relaxation->starts[i]])
            i++;
        filling[relaxation->starts[i]] = true;
        for (uint32_t h = 0; h < draft->template->clause->hole_count; h++)
            filling[relaxation->starts[i] + 1 + h] = draft->choices[h];
    }
    return filling;
}

static void adopt(Search *search, const Attempt *attempt, size_t first_hole)
{
    const Relaxation *relaxation = search->relaxation;
    Arena *arena = search->task->arena;
    Model *model = search->model;
    search->best.count = 0;
    search->verdict = attempt->verdict;
    model->holes.count = first_hole;
    for (size_t i = 0; i < relaxation->expansion.sketches.count; i++) {
        const Template *template = relaxation->expansion.sketches.items[i].template;
        const uint32_t *own = attempt->filling + relaxation->starts[i];
        if (!own[0])
            continue;
        const uint32_t *choices =
            COPY_ARRAY(arena, uint32_t, own + 1, template->clause->hole_count);
        Draft draft = {template, choices, template_fill(arena, template, choices), .plain = true};
        bool repeated = false; /* as it can be where polishing was cut short */
        for (size_t j = 0; j < search->best.count; j++)
            repeated |= clause_same(search->best.items[j].rule, draft.rule);
        if (repeated)
            continue;
        vec_push(arena, &search->best, draft);
        restarts_report(&attempt->restarts, i, choices, model);
    }
    model_set_trace(model, &attempt->restarts.trace);
}

/* Grounds anew only if more copies are needed, or `anew` is set. */
static bool prepare(Search *search, bool anew)
{
    for (size_t t = 0; t < search->layout.template_count; t++) {
        uint32_t wanted = 1;
        for (size_t r = 0; r < search->best.count; r++)
            wanted += search->best.items[r].template == &search->layout.templates[t];
        anew |= MAX(wanted, 2U) > search->copies[t];
        search->copies[t] = MAX(MAX(wanted, 2U), search->copies[t]);
    }
    if (!anew)
        return true;
    arena_clear(search->arena);
    search->relaxation = relaxation_new(search->task, &search->layout, search->arena);
    if (!search->relaxation)
        return false;
    search->attempt_count = restarts_wanted(search->relaxation);
    search->attempts = NEW_ARRAY(search->arena, Attempt, search->attempt_count);
    for (size_t i = 0; i < search->attempt_count; i++)
        search->attempts[i] =
            (Attempt){search, .restarts = restarts_new(search->relaxation, search->arena,
                                                       hash_combine(search->round, i))};
    return true;
}

static bool fits(const Search *search)
{
    return search->verdict.errors < 0.25;
}

/* Rounds go on while they gain. Once the examples fit, one more looks for a shorter program. */
static bool run_rounds(Search *search, size_t first_hole, unsigned patience)
{
    Task *task = search->task;
    for (unsigned stale = 0, round = 0; stale < (fits(search) ? 1 : patience);
         round++, search->round++) {
        if (search->round > 0 && task_must_stop(task))
            break;
        if (!prepare(search, round == 0))
            return interrupt_requested;
        search->incumbent = encode(search);
        judge(search->attempts, &search->incumbent, 1, &search->verdict);
        report_progress(task->context, "filling holes: round %u, %zu rules, %.0f errors",
                        search->round + 1, search->best.count, search->verdict.errors);
        pool_run(task->context->pool, search->attempt_count, make_attempt, search);
        const Attempt *winner = search->attempts;
        for (size_t i = 1; i < search->attempt_count; i++)
            winner = is_better(search->attempts[i].verdict, winner->verdict) ? &search->attempts[i]
                                                                             : winner;
        stale = is_better(winner->verdict, search->verdict) ? 0 : stale + 1;
        if (stale == 0)
            adopt(search, winner, first_hole);
    }
    return true;
}

/* The most arguments of a recursive candidate, plus 1; 0 if there is none. */
static uint32_t recursion_offered(const Templates *templates)
{
    uint32_t most = 0;
    for (size_t t = 0; t < templates->count; t++) {
        const Template *template = &templates->items[t];
        for (uint32_t h = 0; h < template->clause->hole_count; h++)
            for (uint32_t c = 0; c < template->domains[h].count; c++)
                if (template->domains[h].recursive[c])
                    most = MAX(most, template->clause->holes[h].arity + 1);
    }
    return most;
}

bool cover(Task *task, const Target *targets, size_t count, const Templates *templates,
           Model *model, Drafts *out)
{
    uint32_t *copies = NEW_ARRAY(task->arena, uint32_t, templates->count);
    Search search = {.task = task,
                     .model = model,
                     .layout = {targets, count, templates->items, templates->count, copies, 0},
                     .copies = copies,
                     .verdict = {INFINITY, INFINITY},
                     .arena = arena_new(task->arena)};
    size_t first_hole = model->holes.count;
    uint32_t offered = recursion_offered(templates);
    bool done = run_rounds(&search, first_hole, offered > 0 ? 1 : PATIENCE);
    if (done && offered > 0 && (!fits(&search) || search.best.count > count)) {
        search.layout.recursion = MIN(offered, recursion_affordable(task, templates));
        if (search.layout.recursion < offered && !fits(&search))
            model_remark(model,
                         "recursion through predicates of %u or more arguments was not tried, "
                         "since too many constants are connected; name one in a hole's "
                         "domain, or in the template, to try it",
                         search.layout.recursion);
        done = run_rounds(&search, first_hole, PATIENCE);
    }
    arena_free(search.arena);
    for (size_t i = 0; i < search.best.count; i++)
        vec_push(task->arena, out, search.best.items[i]);
    return done;
}
