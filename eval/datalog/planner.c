#include "eval/datalog/planner.h"

#include <math.h>

/* A subgoal costs the number of ways in which it multiplies the matches. One that cannot multiply
 * them costs less than 1, the less the quicker it is. */
static const double COST_EMPTY = 0, COST_COMPARE = 0.1, COST_MEMBER = 0.2, COST_NEGATION = 0.3,
                    COST_EXISTS = 0.4, COST_COMPUTE = 0.5, COST_ASK = 0.6, COST_AGGREGATE = 0.7,
                    COST_GUARD = 0.8, COST_OPEN_RANGE = 100, COST_GROUPS = 1e300;

bool planner_start(Planner *planner, Draft draft, const Subgoals *body)
{
    Arena *arena = draft.plan->arena;
    Catalog *catalog = draft.plan->catalog;
    *planner = (Planner){.draft = draft, .body = body, .waiting = body->count};
    planner->prospects = NEW_ARRAY(arena, Prospect, body->count);
    planner->placed = NEW_ARRAY(arena, bool, body->count);
    planner->mentions = NEW_ARRAY(arena, uint32_t, draft.variable_count);
    vec_reserve(arena, &planner->draft.steps, body->count + 2);
    for (size_t i = 0; i < body->count; i++) {
        const Subgoal *subgoal = &body->items[i];
        for (size_t k = 0; k < subgoal->variables.count; k++)
            planner->mentions[subgoal->variables.items[k]]++;
        planner->computes |= subgoal->fallible;
        planner->prospects[i].relation = subgoal->relation;
        if (literal_has_atom(subgoal->literal) && !subgoal->relation &&
            !catalog->survey(catalog, subgoal->literal->atom.predicate, &planner->prospects[i]))
            return false;
    }
    return true;
}

void planner_take(Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    planner->placed[index] = true;
    planner->waiting--;
    for (size_t i = 0; i < subgoal->variables.count; i++)
        planner->mentions[subgoal->variables.items[i]]--;
}

static bool is_kept(const Planner *planner, uint32_t variable)
{
    return planner->every_match || planner->draft.last_use[variable] == FOREVER;
}

bool planner_needs(const Planner *planner, uint32_t variable)
{
    return planner->mentions[variable] > 0 || is_kept(planner, variable);
}

/* If `sum` is the variable plus or minus a small integer, sets `*offset` to that. */
static bool is_shifted(const Term *sum, uint32_t variable, int64_t *offset)
{
    if (sum->kind != TERM_OPERATION || sum->operation > OPERATOR_SUBTRACT)
        return false;
    bool turned = sum->operation == OPERATOR_ADD && sum->args[0].kind == TERM_CONSTANT;
    const Term *base = &sum->args[turned], *shift = &sum->args[!turned];
    if (base->kind != TERM_VARIABLE || base->variable != variable || shift->kind != TERM_CONSTANT ||
        !value_is_small(shift->value))
        return false;
    *offset = ((int64_t)shift->value - SMALL_ZERO) * (sum->operation == OPERATOR_ADD ? 1 : -1);
    return true;
}

/* The side of a waiting equation that is known, where the other is the variable shifted. */
static const Term *find_equation(const Planner *planner, uint32_t variable, int64_t *offset)
{
    for (size_t i = 0; i < planner->body->count; i++) {
        const Literal *literal = planner->body->items[i].literal;
        if (planner->placed[i] || literal->kind != LITERAL_COMPARISON ||
            literal->comparison != COMPARE_EQUAL)
            continue;
        const Term *known = term_is_flat(literal->left) ? literal->left : literal->right;
        const Term *other = known == literal->left ? literal->right : literal->left;
        if (term_is_flat(known) && term_is_bound(known, planner->draft.bound) &&
            is_shifted(other, variable, offset))
            return known;
    }
    return NULL;
}

bool planner_solve(const Planner *planner, size_t index, Solution *out)
{
    const Literal *literal = planner->body->items[index].literal;
    Relation *relation = planner->prospects[index].relation;
    bool atom = literal->kind == LITERAL_ATOM && relation;
    bool range = literal->kind == LITERAL_COMPARISON && literal->right->kind == TERM_RANGE;
    const Term *terms = atom ? literal->atom.args : range ? literal->left : NULL;
    uint32_t count = atom ? MIN(literal->atom.arity, WORD_BITS) : range;
    for (uint32_t i = 0; i < count && planner->computes; i++) {
        if (terms[i].kind != TERM_VARIABLE || planner->draft.bound[terms[i].variable])
            continue;
        *out = (Solution){terms[i].variable, i, NULL, 0};
        out->known = find_equation(planner, out->variable, &out->offset);
        if (out->known && (range || !columns_have(relation_large_columns(relation), i)))
            return true;
    }
    return false;
}

/* Whether nothing else needs the variables that the subgoal would bind. */
static bool is_existential(const Planner *planner, const Subgoal *subgoal)
{
    for (size_t i = 0; i < subgoal->variables.count; i++) {
        uint32_t variable = subgoal->variables.items[i];
        if (!planner->draft.bound[variable] &&
            (planner->mentions[variable] > 1 || is_kept(planner, variable)))
            return false;
    }
    return true;
}

/* A rewrite puts first the hidden atom that says what is wanted of the rest. */
static bool is_guard(const Planner *planner, size_t index)
{
    const Symbols *symbols = planner->draft.plan->context->symbols;
    return index == 0 && planner->waiting == planner->body->count &&
           predicate_is_hidden(symbols, planner->body->items[0].literal->atom.predicate);
}

static double atom_cost(const Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    const Atom *atom = &subgoal->literal->atom;
    Prospect prospect = planner->prospects[index];
    Columns key = atom_bound_columns(atom, planner->draft.bound);
    if (prospect.relation && prospect.relation->visible == 0)
        return COST_EMPTY;
    if (subgoal_is_test(subgoal, planner->draft.bound))
        return prospect.relation ? COST_MEMBER : COST_ASK;
    if (!prospect.relation && !key && is_guard(planner, index))
        return COST_GUARD;
    if ((prospect.relation || key) && is_existential(planner, subgoal))
        return prospect.relation ? COST_EXISTS : COST_ASK;
    if (planner->waiting == 1)
        return 1;
    Solution solution;
    if (planner_solve(planner, index, &solution))
        key |= (Columns)1 << solution.column;
    if (prospect.relation)
        return relation_fanout(prospect.relation, key);
    return 2 * pow(1 + prospect.size, 1 - (double)columns_count(key) / atom->arity);
}

static double subgoal_cost(const Planner *planner, size_t index)
{
    const Subgoal *subgoal = &planner->body->items[index];
    const Literal *literal = subgoal->literal;
    const Draft *draft = &planner->draft;
    if (literal->kind == LITERAL_ATOM)
        return atom_cost(planner, index);
    if (!subgoal_is_ready(subgoal, draft->bound))
        return subgoal_can_group(subgoal, draft->bound, draft->variable_count) ? COST_GROUPS
                                                                               : INFINITY;
    if (literal->kind == LITERAL_NEGATED)
        return planner->prospects[index].relation ? COST_NEGATION : COST_ASK;
    if (literal->kind == LITERAL_AGGREGATE)
        return COST_AGGREGATE;
    if (term_is_collection(literal->right) && comparison_target(literal, draft->bound) &&
        !planner_solve(planner, index, &(Solution){0}))
        return collection_size(literal->right, COST_OPEN_RANGE);
    return subgoal->fallible ? COST_COMPUTE : COST_COMPARE;
}

static bool is_connected(const Planner *planner, const Subgoal *subgoal)
{
    for (size_t i = 0; i < subgoal->variables.count; i++)
        if (planner->draft.bound[subgoal->variables.items[i]])
            return true;
    return false;
}

/* A cross product is put off. */
Choice planner_choose(const Planner *planner)
{
    Choice best = {SIZE_MAX, 0, false};
    double lowest = INFINITY;
    for (size_t i = 0; i < planner->body->count; i++) {
        if (planner->placed[i])
            continue;
        double own = subgoal_cost(planner, i), rank = own;
        if (own > 1 && own < COST_GROUPS && !is_connected(planner, &planner->body->items[i]))
            rank = fmin(own * own, COST_GROUPS / 2);
        if (rank < lowest) {
            best = (Choice){i, own < COST_GROUPS ? own : COST_OPEN_RANGE, own == COST_EMPTY};
            lowest = rank;
        }
    }
    return best;
}
