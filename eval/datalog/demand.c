#include "eval/datalog/demand.h"

#include "eval/datalog/factor.h"
#include "eval/datalog/prepare.h"

/* A predicate of arity n could have 2^n. */
enum { MOST_ADORNMENTS = 64 };

/* The adornments whose rules are still to be written. */
typedef Vec(Adorned *) Agenda;

/* The passing of bindings through one rule. */
typedef struct Passage {
    Component *component;
    Agenda *agenda;
    Rule rule;       /* with its guard last */
    Subgoals prefix; /* the guard, and the subgoals that have been passed */
    bool *passed;
    bool *bound;
    /* Bound by atoms of the body. Only these are computed with, or a recursion could go on asking
     * for ever new values that no fact has. */
    bool *grounded;
} Passage;

static bool ask(Demand *self, const Value *key)
{
    Table *keys = ((Adorned *)self)->keys;
    table_offer(keys, key, 1);
    return !keys->waiting || fixpoint_solve(keys->fixpoint);
}

static Adorned *find_or_add(Node *node, Columns key, Agenda *agenda)
{
    Component *component = node->component;
    if (node->extremum && node->arity <= WORD_BITS)
        key &= ~((Columns)1 << (node->arity - 1));
    size_t count = 0;
    for (Adorned *adorned = node->adorned; adorned; adorned = adorned->next, count++)
        if (adorned->demand.key == key ||
            (count >= MOST_ADORNMENTS && !(adorned->demand.key & ~key)))
            return adorned;
    Adorned *candidates = NULL;
    if (!key || (node->extremum && !(candidates = find_or_add(
                                         component->members.items[node->member - 1], key, agenda))))
        return NULL;
    Adorned *adorned = NEW(component->arena, Adorned);
    *adorned = (Adorned){{ask, key}, node->adorned, node, NULL, NULL, NULL};
    adorned->answers = fixpoint_add_table(component->on_demand, node->arity);
    if (candidates) {
        adorned->demand.key = candidates->demand.key;
        adorned->keys = candidates->keys;
        fixpoint_add_extremum(component->on_demand, node->extremum, candidates->answers,
                              adorned->answers);
    } else {
        adorned->keys = fixpoint_add_table(component->on_demand, columns_count(key));
        vec_push(component->arena, agenda, adorned);
    }
    return node->adorned = adorned;
}

static bool has_bound_variable(const Subgoal *subgoal, const bool *bound)
{
    for (size_t i = 0; i < subgoal->variables.count; i++)
        if (bound[subgoal->variables.items[i]])
            return true;
    return false;
}

/* How good it is to pass a subgoal next; 0 if it cannot be. Whatever narrows the bindings or adds
 * to them goes before a recursive atom, so that it is asked for as little as possible. */
static uint32_t merit(const Passage *passage, const Subgoal *subgoal)
{
    enum { TIER = 2 * WORD_BITS };
    const Literal *literal = subgoal->literal;
    if (literal->kind != LITERAL_ATOM) {
        bool invents = subgoal->fallible || literal->kind == LITERAL_AGGREGATE;
        if (!subgoal_is_ready(subgoal, invents ? passage->grounded : passage->bound))
            return 0;
        bool lists = literal->kind == LITERAL_COMPARISON && term_is_collection(literal->right) &&
                     !subgoal_is_test(subgoal, passage->bound);
        return lists ? TIER : 5 * TIER;
    }
    uint32_t columns = columns_count(atom_bound_columns(&literal->atom, passage->bound));
    if (subgoal->member != NONE)
        return columns > 0 ? 2 * TIER + columns : 1;
    if (subgoal_is_test(subgoal, passage->bound))
        return 4 * TIER;
    return (has_bound_variable(subgoal, passage->bound) ? 3 : 1) * TIER + columns;
}

/* SIZE_MAX once every recursive atom has been passed. */
static size_t choose(const Passage *passage)
{
    size_t best = SIZE_MAX;
    uint32_t highest = 0;
    bool wanted = false;
    for (size_t i = 0; i + 1 < passage->rule.body.count; i++) {
        const Subgoal *subgoal = &passage->rule.body.items[i];
        uint32_t own = passage->passed[i] ? 0 : merit(passage, subgoal);
        wanted |= own > 0 && subgoal->member != NONE;
        if (own > highest) {
            best = i;
            highest = own;
        }
    }
    return wanted ? best : SIZE_MAX;
}

/* Whether a rule for keys could only give back the key that it starts from. */
static bool restates_guard(const Subgoal *guard, const Table *keys, const Atom *head)
{
    if (guard->relation != &keys->relation)
        return false;
    for (uint32_t i = 0; i < head->arity; i++) {
        const Term *a = &head->args[i], *b = &guard->literal->atom.args[i];
        if (a->kind != b->kind || a->value != b->value)
            return false;
    }
    return true;
}

/* Ties a recursive atom to its answers, and adds the rule that asks for them. */
static bool pass_recursive(Passage *passage, Subgoal *subgoal)
{
    Component *component = passage->component;
    const Atom *atom = &subgoal->literal->atom;
    Adorned *adorned = find_or_add(component->members.items[subgoal->member],
                                   atom_bound_columns(atom, passage->bound), passage->agenda);
    if (!adorned)
        return false;
    subgoal->relation = &adorned->answers->relation;
    Rule asking = {passage->rule.clause, atom_key(component->arena, atom, adorned->demand.key),
                   passage->prefix, .lenient = true};
    if (!restates_guard(&passage->prefix.items[0], adorned->keys, &asking.head))
        fixpoint_add_rule(component->on_demand, rule_copy(component->arena, &asking),
                          adorned->keys);
    return true;
}

static bool rewrite(const Adorned *adorned, const Rule *rule, Agenda *agenda)
{
    Component *component = adorned->node->component;
    Arena *arena = component->arena;
    Passage passage = {component, agenda, .rule = rule_copy(arena, rule)};
    passage.passed = NEW_ARRAY(arena, bool, rule->body.count);
    passage.bound = NEW_ARRAY(arena, bool, rule->clause->variable_count);
    passage.grounded = NEW_ARRAY(arena, bool, rule->clause->variable_count);
    Atom key = atom_key(arena, &rule->head, adorned->demand.key);
    Subgoal guard = subgoal_of_table(arena, adorned->keys, key);
    vec_push(arena, &passage.rule.body, guard);
    vec_push(arena, &passage.prefix, guard);
    subgoal_bind(&guard, passage.bound);
    for (size_t index; (index = choose(&passage)) != SIZE_MAX;) {
        Subgoal *subgoal = &passage.rule.body.items[index];
        if (subgoal->member != NONE && !pass_recursive(&passage, subgoal))
            return false;
        passage.passed[index] = true;
        vec_push(arena, &passage.prefix, *subgoal);
        if (subgoal_is_ready(subgoal, passage.grounded))
            subgoal_bind(subgoal, passage.grounded);
        subgoal_bind(subgoal, passage.bound);
    }
    fixpoint_add_rule(component->on_demand, passage.rule, adorned->answers);
    return true;
}

Adorned *demand_adorn(Node *node, Columns key)
{
    Component *component = node->component;
    prepare_rules(component);
    if (!component->on_demand)
        component->on_demand = fixpoint_new(component->arena, &component->store->catalog);
    Agenda agenda = {0};
    Adorned *adorned = find_or_add(node, key, &agenda);
    for (size_t i = 0; i < agenda.count; i++)
        for (size_t k = 0; k < agenda.items[i]->node->rules.count; k++)
            if (!rewrite(agenda.items[i], &agenda.items[i]->node->rules.items[k], &agenda))
                return NULL;
    if (adorned && !adorned->outward)
        adorned->outward = factor_adorned(adorned);
    return adorned ? adorned->outward : NULL;
}

size_t demand_count(const Node *node)
{
    size_t count = 0;
    for (const Adorned *adorned = node->adorned; adorned; adorned = adorned->next)
        count += (adorned->outward ? adorned->outward : adorned)->keys->relation.rows.count;
    return count;
}
