#include "eval/datalog/plan.h"

#include "eval/datalog/planner.h"

#include <math.h>

/* Repeats are filtered out of the middle of a join that is expected to have this many matches. */
static const double ROWS_WORTH_FILTERING = 64;

enum { USUAL_CONSTANTS = 4 };

static Arena *arena_of(const Planner *planner)
{
    return planner->draft.plan->arena;
}

static bool planner_start_inner(Planner *planner, const Planner *outer, const Subgoals *body)
{
    const Draft *draft = &outer->draft;
    return planner_start(planner, draft_new(draft->plan, draft->bound, draft->rows), body);
}

static bool open_atom(Planner *planner, const Subgoal *subgoal, Access *out)
{
    Catalog *catalog = planner->draft.plan->catalog;
    *out = (Access){subgoal->relation, NULL};
    return subgoal->relation ||
           catalog->open(catalog, subgoal, draft_reads(&planner->draft, &subgoal->literal->atom),
                         out);
}

/* Whether a waiting atom has a key, and would bind just the variables that `first` does. */
static bool can_intersect(const Planner *planner, size_t index, const Subgoal *first)
{
    const Subgoal *subgoal = &planner->body->items[index];
    const bool *bound = planner->draft.bound;
    if (subgoal->literal->kind != LITERAL_ATOM || !planner->prospects[index].relation)
        return false;
    const Atom *atom = &subgoal->literal->atom;
    uint32_t keyed = columns_count(atom_bound_columns(atom, bound)), shared = 0, unbound = 0;
    for (size_t i = 0; i < first->variables.count; i++) {
        uint32_t variable = first->variables.items[i];
        unbound += !bound[variable];
        for (size_t k = 0; k < subgoal->variables.count && !bound[variable]; k++)
            shared += subgoal->variables.items[k] == variable;
    }
    return keyed > 0 && shared > 0 && shared == unbound && keyed + shared == atom->arity;
}

/* Where several atoms close a cycle on the same variables, each match follows the shortest of
 * their lists, as in the generic join of Ngo et al. (2014). */
static bool place_intersection(Planner *planner, size_t index, bool *placed)
{
    const Subgoal *members[MOST_INTERSECTED] = {&planner->body->items[index]};
    Relation *relations[MOST_INTERSECTED];
    uint32_t count = 1;
    if (planner->waiting == 0 || planner->draft.exact || !can_intersect(planner, index, members[0]))
        return true;
    for (size_t i = 0; i < planner->body->count && count < MOST_INTERSECTED; i++)
        if (!planner->placed[i] && can_intersect(planner, i, members[0])) {
            planner_take(planner, i);
            members[count++] = &planner->body->items[i];
        }
    if (!(*placed = count > 1))
        return true;
    for (uint32_t i = 0; i < count; i++) {
        Access access;
        if (!open_atom(planner, members[i], &access))
            return false;
        relations[i] = access.relation;
    }
    draft_intersection(&planner->draft, members, relations, count);
    for (uint32_t i = 1; i < count; i++)
        draft_account(&planner->draft, members[i], planner->draft.steps.count - 1);
    return true;
}

static bool place_atom(Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    bool placed = false;
    Access access;
    if (!place_intersection(planner, index, &placed))
        return false;
    if (placed)
        return true;
    if (!open_atom(planner, subgoal, &access))
        return false;
    draft_atom(&planner->draft, &subgoal->literal->atom, access, false);
    return true;
}

static bool place_negation(Planner *planner, const Subgoal *subgoal)
{
    const Atom *atom = &subgoal->literal->atom;
    Draft *draft = &planner->draft;
    Access access;
    if (!open_atom(planner, subgoal, &access))
        return false;
    bool has_any = false;
    for (uint32_t i = 0; i < atom->arity; i++)
        has_any |= !term_is_bound(&atom->args[i], draft->bound);
    if (!has_any) {
        draft_atom(draft, atom, access, true);
        return true;
    }
    Draft inner = draft_new(draft->plan, draft->bound, draft->rows);
    draft_atom(&inner, atom, access, false);
    draft_step(&inner, STEP_FOUND);
    draft_step(draft, STEP_NOT)->inner = draft_finish(&inner);
    return true;
}

static bool place_all(Planner *planner, StepKind ending);

static void keep_all(Draft *draft)
{
    for (uint32_t i = 0; i < draft->variable_count; i++)
        draft->last_use[i] = FOREVER;
}

/* The steps that give each match of an aggregate's braces to its tally. */
static const Step *plan_braces(Planner *outer, const Subgoal *subgoal)
{
    const Aggregate *aggregate = subgoal->literal->aggregate;
    Planner inner;
    if (!planner_start_inner(&inner, outer, &subgoal->braces))
        return NULL;
    inner.every_match =
        !aggregate->value || aggregate->kind == AGGREGATE_SUM || aggregate->kind == AGGREGATE_MEAN;
    if (inner.every_match)
        keep_all(&inner.draft);
    else
        term_visit(aggregate->value, draft_keep, &inner.draft);
    if (!place_all(&inner, STEP_TALLY))
        return NULL;
    if (aggregate->value &&
        !(vec_last(&inner.draft.steps).right = draft_expression(&inner.draft, aggregate->value)))
        return NULL;
    return draft_finish(&inner.draft);
}

static bool place_aggregate(Planner *planner, const Subgoal *subgoal)
{
    const Aggregate *aggregate = subgoal->literal->aggregate;
    Draft *draft = &planner->draft;
    const Step *inner = plan_braces(planner, subgoal);
    if (!inner)
        return false;
    Step *step = draft_step(draft, STEP_AGGREGATE);
    step->inner = inner;
    step->registers = (Registers){subgoal->variables.items, (uint32_t)subgoal->grouping};
    /* The length of one list needs no tally. */
    if (aggregate->value || inner[0].kind > STEP_LOOKUP || inner[1].kind != STEP_TALLY) {
        draft_memory(draft)->groups.rows.arity = step->registers.count;
    }
    if (term_is_bound(&aggregate->result, draft->bound))
        return (step->left = draft_expression(draft, &aggregate->result));
    step->target = aggregate->result.variable;
    return true;
}

/* Binds the variables that group an aggregate to the values that have rows. */
static bool place_groups(Planner *planner, const Subgoal *subgoal)
{
    Draft *draft = &planner->draft;
    Registers groups = {RAW_ARRAY(arena_of(planner), uint32_t, subgoal->grouping), 0};
    Planner inner;
    if (!planner_start_inner(&inner, planner, &subgoal->braces))
        return false;
    for (size_t i = 0; i < subgoal->grouping; i++) {
        uint32_t variable = subgoal->variables.items[i];
        inner.draft.last_use[variable] = FOREVER;
        if (!draft->bound[variable])
            groups.items[groups.count++] = variable;
    }
    if (!place_all(&inner, STEP_COLLECT))
        return false;
    vec_last(&inner.draft.steps).registers = groups;
    Step *step = draft_step(draft, STEP_GROUPS);
    step->inner = draft_finish(&inner.draft);
    step->registers = groups;
    draft_memory(draft);
    return true;
}

static Remainder *remainder_new(const Planner *planner, size_t without)
{
    Arena *arena = arena_of(planner);
    const Draft *draft = &planner->draft;
    bool *placed = COPY_ARRAY(arena, bool, planner->placed, planner->body->count);
    placed[without] = true;
    Remainder *remainder = NEW(arena, Remainder);
    remainder->body = planner->body;
    remainder->placed = placed;
    remainder->bound = COPY_ARRAY(arena, bool, draft->bound, draft->variable_count);
    return remainder;
}

static bool place_literal(Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    switch (subgoal->literal->kind) {
    case LITERAL_ATOM:
        return place_atom(planner, index);
    case LITERAL_NEGATED:
        return place_negation(planner, subgoal);
    case LITERAL_COMPARISON:
        return draft_comparison(&planner->draft, subgoal->literal);
    default:
        return place_aggregate(planner, subgoal);
    }
}

static bool place(Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    Draft *draft = &planner->draft;
    size_t first = draft->steps.count;
    bool ready = subgoal_is_ready(subgoal, draft->bound);
    if (ready)
        planner_take(planner, index);
    if (!(ready ? place_literal(planner, index) : place_groups(planner, subgoal)))
        return false;
    if (subgoal->fallible && !draft->plan->rule->lenient)
        draft->steps.items[first].remainder = remainder_new(planner, index);
    draft_account(draft, subgoal, first);
    for (size_t i = 0; i < (ready ? subgoal->variables.count : subgoal->grouping); i++)
        draft->bound[subgoal->variables.items[i]] = true;
    return true;
}

/* Binds variables of a subgoal by solving equations for them. The equations are still tested. */
static bool place_solutions(Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    Relation **relation = &planner->prospects[index].relation;
    Draft *draft = &planner->draft;
    if (planner->computes && subgoal->literal->kind == LITERAL_ATOM && !*relation &&
        !atom_bound_columns(&subgoal->literal->atom, draft->bound)) {
        Access access;
        if (!open_atom(planner, subgoal, &access))
            return false;
        *relation = access.relation;
    }
    for (Solution solution; planner_solve(planner, index, &solution);) {
        draft_difference(draft, solution.variable, solution.known, solution.offset);
        if (*relation) {
            draft_input(draft, *relation, NULL);
            vec_last(&draft->plan->inputs).small = (Columns)1 << solution.column;
        }
    }
    return true;
}

/* Nothing follows an empty relation, so nothing more is computed for it. */
static bool place_failure(Planner *planner, size_t index)
{
    Access access;
    if (!open_atom(planner, &planner->body->items[index], &access))
        return false;
    Plan *plan = planner->draft.plan;
    vec_push(plan->arena, &plan->inputs, (Input){.relation = access.relation});
    draft_step(&planner->draft, STEP_FAIL);
    return true;
}

/* Notes whether the subgoal just placed was the last to need a variable that was bound before. */
static void note_projection(Planner *planner, const Subgoal *subgoal, size_t first)
{
    for (size_t i = 0; i < subgoal->variables.count; i++) {
        uint32_t variable = subgoal->variables.items[i];
        int binder = planner->draft.binder[variable];
        planner->projected |=
            binder >= 0 && binder < (int)first && !planner_needs(planner, variable);
    }
}

/* Keeps matches that now look alike from being multiplied again. */
static void place_filter(Planner *planner)
{
    Draft *draft = &planner->draft;
    Registers live = {RAW_ARRAY(arena_of(planner), uint32_t, draft->variable_count), 0};
    for (uint32_t i = 0; i < draft->variable_count; i++)
        if (draft->bound[i] && draft->binder[i] >= 0 && planner_needs(planner, i))
            live.items[live.count++] = i;
    Step *step = draft_step(draft, STEP_DISTINCT);
    step->registers = live;
    step->target = draft->plan->filters++;
    planner->projected = false;
}

/* Places every subgoal that it can, and then the last step. */
static bool place_all(Planner *planner, StepKind ending)
{
    Draft *draft = &planner->draft;
    for (Choice choice; (choice = planner_choose(planner)).index != SIZE_MAX;) {
        size_t index = choice.index;
        if (choice.empty)
            return place_failure(planner, index);
        if (ending == STEP_EMIT && planner->projected && choice.fanout >= 1 &&
            draft->rows >= ROWS_WORTH_FILTERING)
            place_filter(planner);
        if (!place_solutions(planner, index))
            return false;
        size_t first = draft->steps.count;
        if (!place(planner, index))
            return false;
        note_projection(planner, &planner->body->items[index], first);
        draft_multiply(draft, fmax(choice.fanout, 1));
    }
    draft_step(draft, ending);
    return true;
}

static void place_driver(Planner *planner, const Subgoal *driver)
{
    planner_take(planner, (size_t)(driver - planner->body->items));
    draft_driver(&planner->draft, &driver->literal->atom);
    draft_account(&planner->draft, driver, 0);
    subgoal_bind(driver, planner->draft.bound);
    draft_multiply(&planner->draft, 1);
}

/* Whether two matches may differ only in variables that the head lacks. */
static bool may_repeat(const Draft *draft, const Atom *head)
{
    bool *in_head = NEW_ARRAY(draft->plan->arena, bool, draft->variable_count);
    atom_visit_terms(head, term_mark_variable, in_head);
    for (uint32_t i = 0; i < draft->variable_count; i++)
        if (draft->binder[i] >= 0 && !in_head[i])
            return true;
    return false;
}

static uint32_t count_occurrences(const Atom *atom, uint32_t variable)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < atom->arity; i++)
        count += atom->args[i].kind == TERM_VARIABLE && atom->args[i].variable == variable;
    return count;
}

static bool is_carried(const Rule *rule, const Subgoal *scanned, uint32_t variable)
{
    for (size_t i = 0; i < rule->body.count; i++) {
        const Subgoal *other = &rule->body.items[i];
        for (size_t k = 0; k < other->variables.count && other != scanned; k++)
            if (other->variables.items[k] == variable)
                return false;
    }
    return count_occurrences(&scanned->literal->atom, variable) == 1 &&
           count_occurrences(&rule->head, variable) == 1;
}

/* Batches pay only where a later step loops. */
static uint32_t find_carried(const Draft *draft)
{
    const Step *scan = draft->steps.items;
    bool loops = false;
    for (size_t i = 1; i < draft->steps.count; i++)
        loops |= scan[i].kind <= STEP_INTERSECT;
    uint32_t arity = scan->probe.row.count;
    if (!loops || scan->kind != STEP_SCAN || arity < 2 || arity > WORD_BITS ||
        vec_last(&draft->steps).kind != STEP_EMIT)
        return NONE;
    for (uint32_t i = arity; i-- > 0;) {
        uint32_t variable = scan->probe.outputs.items[i];
        if (variable < draft->variable_count &&
            is_carried(draft->plan->rule, scan->subgoal, variable))
            return variable;
    }
    return NONE;
}

Plan *plan_new(Arena *arena, Catalog *catalog, const Rule *rule, const Request *request)
{
    Plan *plan = NEW(arena, Plan);
    *plan = (Plan){.arena = arena, .catalog = catalog, .rule = rule};
    plan->context = program_context(catalog->program);
    plan->driving = fmax(request->driving, 1);
    plan->registers.count = rule->clause->variable_count;
    plan->registers.capacity = plan->registers.count + USUAL_CONSTANTS;
    plan->registers.items = bindings_new(arena, (uint32_t)plan->registers.capacity);
    Planner planner;
    if (!planner_start(&planner, draft_new(plan, request->given, plan->driving), &rule->body))
        return NULL;
    Draft *draft = &planner.draft;
    draft->target = request->target;
    draft->exact = request->exact;
    atom_visit_terms(&rule->head, draft_keep, draft);
    if (request->driver)
        place_driver(&planner, request->driver);
    if (!place_all(&planner, request->test ? STEP_FOUND : STEP_EMIT))
        return NULL;
    vec_last(&draft->steps).registers = draft_registers(draft, rule->head.args, rule->head.arity);
    plan->repeats = may_repeat(draft, &rule->head);
    plan->carried = find_carried(draft);
    plan->steps = draft_finish(draft);
    return plan;
}
