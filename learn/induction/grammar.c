#include "learn/induction/grammar.h"

#include "parser/clause.h"

#include <string.h>

/* The standard grammar names the constants of a type that has no more than this. */
enum { FEW_CONSTANTS = 12 };

typedef struct Builder {
    Problem *problem;
    Knowledge *knowledge;
    Arena *arena;
    Grammar *grammar;
    const Clause *template;
    const bool *any; /* for each of its variables, whether it means "any" */
    Production *production;
    bool applies; /* it names nothing that the problem cannot use */
} Builder;

static Production *production_new(Arena *arena, uint32_t arity)
{
    Production *production = NEW(arena, Production);
    production->sketch = sketch_empty(NONE, arity);
    memset(production->gap_of, 0xff, sizeof production->gap_of);
    return production;
}

const Production *production_identity(Arena *arena, uint32_t arity)
{
    Production *identity = production_new(arena, arity);
    identity->sketch.goals[identity->sketch.count++] = goal_general(0, arity);
    identity->gap_of[0] = 0;
    identity->gap_count = 1;
    return identity;
}

static void add_terminal(Arena *arena, Productions *list, uint32_t arity, const Subgoal *goal)
{
    Production *terminal = production_new(arena, arity);
    if (goal)
        terminal->sketch.goals[terminal->sketch.count++] = *goal;
    vec_push(arena, list, terminal);
}

/* What the standard grammar makes of a relation besides: its inverse, its negation, and the
 * properties that it gives with a constant. */
static void add_variants(Builder *builder, uint32_t relation, bool chains)
{
    const Extension *extension = &builder->knowledge->extensions.items[relation];
    Productions *terminals = builder->grammar->terminals;
    if (extension->rows.arity == 1 && relation != builder->problem->relation)
        add_terminal(builder->arena, &terminals[1], 1, &(Subgoal){GOAL_NEGATED, relation, 1, {0}});
    if (extension->rows.arity != 2)
        return;
    add_terminal(builder->arena, &terminals[2], 2, &(Subgoal){GOAL_ATOM, relation, 2, {1, 0}});
    const Indices *values = &builder->knowledge->types.items[extension->types[1]].members;
    if (chains || extension->types[0] == extension->types[1] || values->count > FEW_CONSTANTS)
        return;
    for (size_t i = 0; i < values->count; i++)
        add_terminal(builder->arena, &terminals[1], 1,
                     &(Subgoal){GOAL_ATOM, relation, 2, {0, values->items[i]}});
}

static void add_terminals(Builder *builder, bool chains)
{
    Grammar *grammar = builder->grammar;
    if (grammar->open)
        add_terminal(builder->arena, &grammar->terminals[1], 1, NULL);
    for (uint32_t i = 0; i < builder->knowledge->extensions.count; i++) {
        const Extension *extension = &builder->knowledge->extensions.items[i];
        Subgoal goal = goal_general(i, extension->rows.arity);
        if (!extension->usable || extension->link_count > (grammar->open && !chains))
            continue;
        add_terminal(builder->arena, &grammar->terminals[goal.arity], goal.arity, &goal);
        if (grammar->open)
            add_variants(builder, i, chains);
    }
}

static bool refuse(const Builder *builder, Location where, const char *what)
{
    Context *context = builder->problem->task->context;
    report_error(context, where, "the method perceptron cannot nest a template with %s", what);
    return report_hint(context, "move that part into a rule of its own, or use method = fill");
}

static bool read_term(Builder *builder, const Term *term, Argument *out)
{
    if (!term_is_flat(term))
        return refuse(builder, term->where, "arithmetic, ranges or sets");
    if (term->kind == TERM_CONSTANT)
        *out = knowledge_number(builder->knowledge, term->value);
    else
        *out = builder->any[term->variable] ? ANY : term->variable;
    return true;
}

static bool read_arguments(Builder *builder, const Atom *atom, Subgoal *goal)
{
    if (atom->arity > MOST_ARGUMENTS)
        return refuse(builder, atom->where, "so many arguments");
    goal->arity = atom->arity;
    for (uint32_t i = 0; i < atom->arity; i++)
        if (!read_term(builder, &atom->args[i], &goal->args[i]))
            return false;
    return true;
}

/* NONE if the problem cannot use it. */
static uint32_t relation_of(const Builder *builder, Predicate predicate)
{
    uint32_t relation = knowledge_find(builder->knowledge, predicate);
    return relation != NONE && builder->knowledge->extensions.items[relation].usable ? relation
                                                                                     : NONE;
}

static void read_gap(Builder *builder, const Hole *hole, Gap *gap)
{
    *gap = (Gap){.arity = hole->arity, .nests = !hole->domain};
    if (!hole->domain)
        gap->terminals = builder->grammar->terminals[MIN(hole->arity, MOST_ARGUMENTS)];
    for (uint32_t i = 0; hole->domain && i < hole->domain_count; i++) {
        const Candidate *candidate = &hole->domain[i];
        uint32_t relation = relation_of(builder, candidate->predicate);
        if (relation == NONE)
            continue;
        Subgoal goal = candidate->inverse ? (Subgoal){GOAL_ATOM, relation, 2, {1, 0}}
                                          : goal_general(relation, hole->arity);
        goal.kind = candidate->negated ? GOAL_NEGATED : GOAL_ATOM;
        add_terminal(builder->arena, &gap->terminals, hole->arity, &goal);
    }
}

/* The gap of a hole. Gaps are in the order of the holes, but the head's is not one. */
static uint32_t gap_index(const Clause *template, uint32_t hole)
{
    return hole - 1 - (template->head.hole && hole > template->head.hole);
}

static bool read_atom(Builder *builder, const Literal *literal, uint32_t index)
{
    Production *production = builder->production;
    const Atom *atom = &literal->atom;
    Subgoal *goal = &production->sketch.goals[index];
    goal->kind = literal->kind == LITERAL_NEGATED ? GOAL_NEGATED : GOAL_ATOM;
    if (atom->hole && atom->hole != builder->template->head.hole) {
        production->gap_of[index] = gap_index(builder->template, atom->hole);
        production->gaps[production->gap_of[index]].nests &= goal->kind == GOAL_ATOM;
    } else {
        production->root_only |= atom->hole != 0;
        goal->relation = relation_of(builder, atom->hole ? builder->problem->target->predicate
                                                         : atom->predicate);
        builder->applies &= goal->relation != NONE;
    }
    return read_arguments(builder, atom, goal);
}

static bool read_comparison(Builder *builder, const Literal *literal, Subgoal *goal)
{
    static const GoalKind kinds[] = {
        [COMPARE_EQUAL] = GOAL_EQUAL,  [COMPARE_UNEQUAL] = GOAL_UNEQUAL,
        [COMPARE_LESS] = GOAL_LESS,    [COMPARE_AT_MOST] = GOAL_AT_MOST,
        [COMPARE_GREATER] = GOAL_LESS, [COMPARE_AT_LEAST] = GOAL_AT_MOST,
        [COMPARE_IN] = GOAL_EQUAL};
    bool turned = literal->comparison == COMPARE_GREATER || literal->comparison == COMPARE_AT_LEAST;
    *goal = (Subgoal){.kind = kinds[literal->comparison], .arity = 2};
    if (!read_term(builder, literal->left, &goal->args[turned]) ||
        !read_term(builder, literal->right, &goal->args[!turned]))
        return false;
    return goal->kind != GOAL_EQUAL || refuse(builder, literal->where, "an equation");
}

static bool read_body(Builder *builder)
{
    const Clause *template = builder->template;
    Sketch *sketch = &builder->production->sketch;
    for (; sketch->count < template->body.count; sketch->count++) {
        const Literal *literal = &template->body.literals[sketch->count];
        if (literal->kind == LITERAL_AGGREGATE)
            return refuse(builder, literal->where, "an aggregate");
        if (!(literal_has_atom(literal)
                  ? read_atom(builder, literal, sketch->count)
                  : read_comparison(builder, literal, &sketch->goals[sketch->count])))
            return false;
    }
    return true;
}

/* Whether the template's head may be the target, if it is not open to any predicate. */
static bool names_target(const Clause *template, Predicate target)
{
    if (!template->head.hole)
        return template->head.predicate == target;
    const Hole *hole = &template->holes[template->head.hole - 1];
    for (uint32_t i = 0; i < hole->domain_count; i++)
        if (hole->domain[i].predicate == target)
            return true;
    return false;
}

/* Whether it is h(X, Y) :- p(X, Z), q(Z, Y), of any length and with its steps either way round. */
static bool is_chain(const Sketch *sketch)
{
    Argument end = sketch->head.args[0];
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++) {
        if (goal->kind != GOAL_ATOM || goal->arity != 2 ||
            (goal->args[0] == end) == (goal->args[1] == end))
            return false;
        end = goal->args[goal->args[0] == end];
    }
    return sketch->head.arity == 2 && end == sketch->head.args[1] &&
           sketch->variable_count == sketch->count + 1;
}

static bool add_production(Builder *builder, const Clause *template, bool chains)
{
    builder->template = template;
    if (template->body.count > MOST_GOALS || template->variable_count > MOST_VARIABLES)
        return refuse(builder, template->where, "so long a body");
    Production *production = builder->production = production_new(builder->arena, 0);
    production->root_only = !template->head.hole || template->holes[template->head.hole - 1].domain;
    builder->applies =
        !production->root_only || names_target(template, builder->problem->target->predicate);
    builder->any = clause_any_variables(builder->arena, template);
    production->sketch.variable_count = template->variable_count;
    production->gaps = NEW_ARRAY(builder->arena, Gap, template->hole_count);
    for (uint32_t i = 0; i < template->hole_count; i++)
        if (i + 1 != template->head.hole)
            read_gap(builder, &template->holes[i], &production->gaps[production->gap_count++]);
    if (!read_arguments(builder, &template->head, &production->sketch.head) || !read_body(builder))
        return false;
    for (uint32_t i = 0; builder->grammar->open && i < production->gap_count; i++)
        builder->applies &= production->gaps[i].terminals.count > 0;
    if (builder->applies && production->gap_count <= MOST_GOALS &&
        (!chains || is_chain(&production->sketch)))
        vec_push(builder->arena, &builder->grammar->productions[template->head.arity], production);
    return true;
}

Grammar *grammar_of(Problem *problem, bool chains, Arena *arena)
{
    Builder builder = {.problem = problem,
                       .knowledge = problem->knowledge,
                       .arena = arena,
                       .grammar = NEW(arena, Grammar)};
    builder.grammar->open = problem->task->standard_grammar;
    add_terminals(&builder, chains);
    for (size_t i = 0; i < problem->task->using.count; i++)
        if (!add_production(&builder, problem->task->using.items[i], chains))
            return NULL;
    return builder.grammar;
}

static bool fill_gap(Sketch *sketch, const Subgoal *call, const Sketch *filler)
{
    if (!sketch_inline(sketch, call, filler))
        return false;
    if (call->kind == GOAL_ATOM)
        return true;
    if (filler->count != 1 || filler->goals[0].kind != GOAL_ATOM)
        return false;
    sketch->goals[sketch->count - 1].kind = GOAL_NEGATED;
    return true;
}

bool production_apply(const Production *production, const Sketch *const *fillers, Sketch *out)
{
    *out = production->sketch;
    out->count = 0;
    for (uint32_t i = 0; i < production->sketch.count; i++) {
        const Subgoal *goal = &production->sketch.goals[i];
        if (production->gap_of[i] != NONE) {
            if (!fill_gap(out, goal, fillers[production->gap_of[i]]))
                return false;
        } else if (out->count < MOST_GOALS) {
            out->goals[out->count++] = *goal;
        } else {
            return false;
        }
    }
    sketch_renumber(out);
    return true;
}
