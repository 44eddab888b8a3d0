#include "eval/datalog/draft.h"

#include <string.h>

/* A plan is made again when a relation has grown this many times over. */
enum { TOLERATED_GROWTH = 4, TOLERATED_ROWS = 32 };
enum { FEW_ROWS = 8 };
/* A relation with fewer rows is likely to be in the cache. */
enum { UNCACHED_ROWS = 1 << 16 };

Draft draft_new(Plan *plan, const bool *bound, double rows)
{
    uint32_t count = plan->rule->clause->variable_count;
    Draft draft = {.plan = plan, .variable_count = count, .rows = rows, .steady = -1};
    draft_multiply(&draft, 1);
    draft.bound =
        bound ? COPY_ARRAY(plan->arena, bool, bound, count) : NEW_ARRAY(plan->arena, bool, count);
    draft.binder = RAW_ARRAY(plan->arena, int, 2 * (size_t)count);
    draft.last_use = draft.binder + count;
    for (size_t i = 0; i < 2 * (size_t)count; i++)
        draft.binder[i] = -1;
    return draft;
}

Step *draft_step(Draft *draft, StepKind kind)
{
    int level = (int)draft->steps.count;
    vec_push(draft->plan->arena, &draft->steps,
             (Step){.kind = kind, .level = level, .retreat = level - 1});
    return &vec_last(&draft->steps);
}

void draft_account(Draft *draft, const Subgoal *subgoal, size_t first)
{
    int last = (int)draft->steps.count - 1, newest = -1;
    size_t main = first + (draft->steps.items[first].kind == STEP_ASK);
    for (size_t i = 0; i < subgoal->variables.count; i++) {
        uint32_t variable = subgoal->variables.items[i];
        if (draft->bound[variable]) {
            newest = MAX(newest, draft->binder[variable]);
            /* Skipping an alternative must not skip a fault. */
            int until = subgoal->fallible ? FOREVER : last;
            draft->last_use[variable] = MAX(draft->last_use[variable], until);
        } else {
            draft->binder[variable] = (int)main;
        }
    }
    Step *step = &draft->steps.items[main];
    step->retreat = step->subgoal ? MAX(step->retreat, newest) : newest;
    step->subgoal = subgoal;
}

void draft_multiply(Draft *draft, double fanout)
{
    draft->rows *= fanout;
    if (draft->rows <= FEW_ROWS)
        draft->steady = (int)draft->steps.count;
}

Reads draft_reads(const Draft *draft, const Atom *atom)
{
    Reads reads = {atom_bound_columns(atom, draft->bound), 0, draft->rows};
    for (uint32_t i = 0; i < atom->arity; i++)
        if (columns_have(reads.bound, i) && (atom->args[i].kind == TERM_CONSTANT ||
                                             draft->binder[atom->args[i].variable] < draft->steady))
            reads.steady |= (Columns)1 << i;
    return reads;
}

void draft_keep(void *draft, Term *term)
{
    if (term->kind == TERM_VARIABLE)
        ((Draft *)draft)->last_use[term->variable] = FOREVER;
}

static uint32_t column_of(Registers row, uint32_t wanted)
{
    for (uint32_t i = 0; i < row.count; i++)
        if (row.items[i] == wanted)
            return i;
    return NONE;
}

/* Lets a scan ask early for the memory that the step after it will read. */
static void plan_preview(Arena *arena, Step *scan)
{
    const Step *next = scan + 1;
    if (next->kind != STEP_LOOKUP && next->kind != STEP_MEMBER && next->kind != STEP_ABSENT)
        return;
    if (next->probe.relation->visible < UNCACHED_ROWS)
        return;
    Registers key = next->kind == STEP_LOOKUP ? next->probe.key : next->probe.row;
    uint32_t *columns = RAW_ARRAY(arena, uint32_t, key.count);
    for (uint32_t i = 0; i < key.count; i++)
        if ((columns[i] = column_of(scan->probe.outputs, key.items[i])) == NONE)
            return;
    scan->preview = columns;
}

/* What follows a step depends only on the variables that are still to be read. */
const Step *draft_finish(Draft *draft)
{
    for (Step *step = draft->steps.items; step <= &vec_last(&draft->steps); step++) {
        step->back = -1;
        for (uint32_t i = 0; i < draft->variable_count; i++)
            if (draft->binder[i] < step->level && draft->last_use[i] >= step->level)
                step->back = MAX(step->back, draft->binder[i]);
        if (step->kind == STEP_SCAN)
            plan_preview(draft->plan->arena, step);
        if (step->kind == STEP_EMIT && step->level > 0)
            step[-1].completes = step[-1].probe.outputs.count == 1 && step->back == step->level - 1;
    }
    return draft->steps.items;
}

static uint32_t new_register(Draft *draft, Value value)
{
    vec_push(draft->plan->arena, &draft->plan->registers, value);
    return (uint32_t)draft->plan->registers.count - 1;
}

Registers draft_registers(Draft *draft, const Term *terms, uint32_t count)
{
    Registers registers = {RAW_ARRAY(draft->plan->arena, uint32_t, count), count};
    for (uint32_t i = 0; i < count; i++)
        registers.items[i] = terms[i].kind == TERM_VARIABLE ? terms[i].variable
                                                            : new_register(draft, terms[i].value);
    return registers;
}

const Expression *draft_expression(Draft *draft, const Term *term)
{
    Plan *plan = draft->plan;
    bool textual = false;
    const Expression *expression =
        expression_new(plan->arena, plan->catalog->program, term, &textual);
    if (textual && !plan->scratch)
        plan->scratch = arena_new(plan->arena);
    plan->serial |= textual;
    return expression;
}

Memory *draft_memory(Draft *draft)
{
    draft->plan->serial = true;
    return vec_last(&draft->steps).memory = NEW(draft->plan->arena, Memory);
}

void draft_input(Draft *draft, Relation *relation, Index *index)
{
    size_t limit = relation->visible * TOLERATED_GROWTH + TOLERATED_ROWS;
    vec_push(draft->plan->arena, &draft->plan->inputs, (Input){relation, index, .limit = limit});
}

static Probe probe_new(Draft *draft, const Atom *atom, Relation *relation, Columns key, bool sorted)
{
    Probe probe = {.relation = relation, .row = draft_registers(draft, atom->args, atom->arity)};
    probe.key.items = RAW_ARRAY(draft->plan->arena, uint32_t, atom->arity);
    probe.outputs.items = probe.key.items + columns_count(key);
    for (uint32_t i = 0; i < atom->arity; i++) {
        Registers *part = columns_have(key, i) ? &probe.key : &probe.outputs;
        part->items[part->count++] = probe.row.items[i];
    }
    if (key)
        probe.index = relation_index(relation, key, sorted);
    if (relation)
        draft_input(draft, relation, probe.index);
    return probe;
}

/* A column that must equal a known value goes to a spare register, and is compared there. */
static void check_outputs(Draft *draft, Registers outputs)
{
    for (uint32_t i = 0; i < outputs.count; i++) {
        uint32_t wanted = outputs.items[i];
        if (wanted < draft->variable_count && !draft->bound[wanted] &&
            column_of(outputs, wanted) == i)
            continue;
        outputs.items[i] = new_register(draft, NO_VALUE);
        uint32_t sides[] = {wanted, outputs.items[i]};
        draft_step(draft, STEP_COMPARE)->registers =
            (Registers){COPY_ARRAY(draft->plan->arena, uint32_t, sides, 2), 2};
    }
}

void draft_driver(Draft *draft, const Atom *atom)
{
    Probe probe = probe_new(draft, atom, NULL, 0, false);
    draft_step(draft, STEP_SCAN)->probe = probe;
    check_outputs(draft, probe.outputs);
}

static void draft_ask(Draft *draft, Demand *demand, Registers row)
{
    Registers key = {RAW_ARRAY(draft->plan->arena, uint32_t, row.count), 0};
    for (uint32_t i = 0; i < row.count; i++)
        if (columns_have(demand->key, i))
            key.items[key.count++] = row.items[i];
    Step *step = draft_step(draft, STEP_ASK);
    step->demand = demand;
    step->registers = key;
    draft->plan->serial = true;
}

/* A test for membership sees rows as soon as they are added. */
static void note_membership(Draft *draft, const Relation *relation)
{
    draft->plan->serial |= relation == draft->target;
}

void draft_atom(Draft *draft, const Atom *atom, Access access, bool negated)
{
    bool all_bound = negated || !draft->exact;
    for (uint32_t i = 0; i < atom->arity; i++)
        all_bound &= term_is_bound(&atom->args[i], draft->bound);
    Columns key = all_bound ? 0 : atom_bound_columns(atom, draft->bound);
    Probe probe = probe_new(draft, atom, access.relation, key, false);
    if (access.demand)
        draft_ask(draft, access.demand, probe.row);
    if (all_bound) {
        draft_step(draft, negated ? STEP_ABSENT : STEP_MEMBER)->probe = probe;
        note_membership(draft, access.relation);
        return;
    }
    draft_step(draft, access.demand ? STEP_RECALL : key ? STEP_LOOKUP : STEP_SCAN)->probe = probe;
    if (access.demand)
        draft_memory(draft);
    check_outputs(draft, probe.outputs);
}

void draft_intersection(Draft *draft, const Subgoal *const *atoms, Relation *const *relations,
                        uint32_t count)
{
    Probe *probes = RAW_ARRAY(draft->plan->arena, Probe, count);
    for (uint32_t i = 0; i < count; i++) {
        const Atom *atom = &atoms[i]->literal->atom;
        Columns key = atom_bound_columns(atom, draft->bound);
        /* A relation of the rule's own recursion would have to be sorted over and over. */
        bool sorted = columns_count(key) + 1 == atom->arity && !atoms[i]->relation;
        probes[i] = probe_new(draft, atom, relations[i], key, sorted);
        note_membership(draft, relations[i]);
    }
    Step *step = draft_step(draft, STEP_INTERSECT);
    step->probes = probes;
    step->probe_count = count;
}

static bool draft_binding(Draft *draft, const Term *target, const Term *source)
{
    Step *step = draft_step(draft, term_is_collection(source) ? STEP_ENUMERATE : STEP_ASSIGN);
    step->target = target->variable;
    step->right = draft_expression(draft, source);
    return step->right;
}

bool draft_comparison(Draft *draft, const Literal *literal)
{
    const Term *left = literal->left, *right = literal->right;
    const Term *target = comparison_target(literal, draft->bound);
    if (target)
        return draft_binding(draft, target, target == left ? right : left);
    if (term_is_flat(left) && term_is_flat(right)) {
        Registers sides = draft_registers(draft, (Term[]){*left, *right}, 2);
        Step *step = draft_step(draft, STEP_COMPARE);
        step->comparison = literal->comparison;
        step->registers = sides;
        return true;
    }
    bool within = term_is_collection(right) &&
                  (literal->comparison == COMPARE_IN || literal->comparison == COMPARE_EQUAL);
    Step *step = draft_step(draft, within ? STEP_WITHIN : STEP_TEST);
    step->comparison = literal->comparison;
    return (step->left = draft_expression(draft, left)) &&
           (step->right = draft_expression(draft, right));
}

void draft_difference(Draft *draft, uint32_t variable, const Term *known, int64_t offset)
{
    Arena *arena = draft->plan->arena;
    Term args[] = {*known, term_constant(value_of_integer(draft->plan->context->symbols, offset))};
    Term difference = {TERM_OPERATION, .operation = OPERATOR_SUBTRACT, .count = 2,
                       .args = COPY_ARRAY(arena, Term, args, 2)};
    Literal *literal = NEW(arena, Literal);
    *literal = literal_of_comparison(arena, term_variable(variable), COMPARE_EQUAL, difference);
    Subgoal *subgoal = NEW(arena, Subgoal);
    *subgoal = subgoal_of_literal(arena, literal);
    draft_binding(draft, literal->left, literal->right);
    vec_last(&draft->steps).quiet = true;
    draft_account(draft, subgoal, draft->steps.count - 1);
    draft->bound[variable] = true;
}
