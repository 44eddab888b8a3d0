#include "eval/datalog/factor.h"

#include <string.h>

/* Keys do not share their visits. Once there are this many for each answer, and a few besides,
 * further keys are left to the plain form, where they do. */
enum { VISITS_PER_ANSWER = 8, VISITS_FREE = 1024 };

typedef struct Factored {
    Adorned adorned; /* first, as its demand is */
    Adorned *plain;
    Table *visits;    /* a key, and one that it leads to */
    Table *delegated; /* the keys that are left to the plain form */
} Factored;

static bool ask(Demand *self, const Value *key)
{
    const Factored *factored = (Factored *)self;
    Table *keys = factored->adorned.keys;
    uint32_t width = keys->relation.rows.arity;
    table_offer(keys, key, 1);
    if (!keys->waiting)
        return true;
    if (factored->visits->relation.visible >
        factored->adorned.answers->relation.visible * VISITS_PER_ANSWER + VISITS_FREE) {
        table_offer(factored->delegated, key, 1);
        table_offer(factored->plain->keys, key, 1);
    } else {
        Value visit[2 * WORD_BITS];
        memcpy(visit, key, width * sizeof(Value));
        memcpy(visit + width, key, width * sizeof(Value));
        table_offer(factored->visits, visit, 1);
    }
    return fixpoint_solve(keys->fixpoint);
}

static bool has_variable(const Term *terms, uint32_t count, uint32_t variable)
{
    for (uint32_t i = 0; i < count; i++)
        if (terms[i].kind == TERM_VARIABLE && terms[i].variable == variable)
            return true;
    return false;
}

/* Whether the head or another atom of the body gives a value to an argument of the call. */
static bool is_supplied(const Rule *rule, const Subgoal *call, const Term *arg)
{
    if (arg->kind == TERM_CONSTANT ||
        has_variable(rule->head.args, rule->head.arity, arg->variable))
        return true;
    for (const Subgoal *other = rule->body.items; other < rule->body.items + rule->body.count;
         other++)
        if (other != call && other->literal->kind == LITERAL_ATOM &&
            has_variable(other->literal->atom.args, other->literal->atom.arity, arg->variable))
            return true;
    return false;
}

/* The first recursive atom, or NULL. */
static const Subgoal *find_call(const Rule *rule)
{
    for (size_t i = 0; i < rule->body.count; i++)
        if (rule->body.items[i].member != NONE)
            return &rule->body.items[i];
    return NULL;
}

/* A rule that computes is left alone, since its errors depend on whether the call holds. */
static bool is_tail_call(Arena *arena, const Rule *rule, const Subgoal *call, Columns key)
{
    for (const Subgoal *other = rule->body.items; other < rule->body.items + rule->body.count;
         other++)
        if (other != call && (other->member != NONE || other->fallible))
            return false;
    const uint32_t *uses = clause_count_uses(arena, rule->clause);
    for (uint32_t i = 0; i < rule->head.arity; i++) {
        const Term *arg = &call->literal->atom.args[i];
        bool returned = arg->kind == TERM_VARIABLE && uses[arg->variable] == 2 &&
                        has_variable(&rule->head.args[i], 1, arg->variable);
        if (!(columns_have(key, i) ? is_supplied(rule, call, arg) : returned))
            return false;
    }
    return true;
}

static bool can_factor(const Node *node, Columns key)
{
    bool recursive = false;
    if (node->component->members.count > 1 || node->arity > WORD_BITS ||
        columns_count(key) == node->arity)
        return false;
    for (size_t i = 0; i < node->rules.count; i++) {
        const Subgoal *call = find_call(&node->rules.items[i]);
        if (call && !is_tail_call(node->component->arena, &node->rules.items[i], call, key))
            return false;
        recursive |= call != NULL;
    }
    return recursive;
}

/* The variables from `first` on, and then as many from the key of an atom. */
static Atom visit_atom(Arena *arena, uint32_t first, const Atom *atom, Columns key)
{
    Atom part = atom_key(arena, atom, key);
    Atom visit = {.arity = 2 * part.arity, .args = RAW_ARRAY(arena, Term, 2 * (size_t)part.arity)};
    for (uint32_t i = 0; i < part.arity; i++) {
        visit.args[i] = term_variable(first + i);
        visit.args[part.arity + i] = part.args[i];
    }
    return visit;
}

static void rewrite(const Factored *factored, const Rule *rule)
{
    Arena *arena = factored->plain->node->component->arena;
    Columns key = factored->adorned.demand.key;
    Clause *clause = clause_derive(arena, rule->clause);
    uint32_t first = clause->variable_count, next = first;
    while (clause->variable_count < first + columns_count(key))
        clause_add_variable(arena, clause);
    const Subgoal *call = find_call(rule);
    Rule copy = {.clause = clause};
    Atom from = visit_atom(arena, first, &rule->head, key);
    vec_push(arena, &copy.body, subgoal_of_table(arena, factored->visits, from));
    for (size_t i = 0; i < rule->body.count; i++)
        if (&rule->body.items[i] != call)
            vec_push(arena, &copy.body, rule->body.items[i]);
    copy.head = call ? visit_atom(arena, first, &call->literal->atom, key) : clause->head;
    for (uint32_t i = 0; !call && i < copy.head.arity; i++)
        if (columns_have(key, i))
            copy.head.args[i] = term_variable(next++);
    Table *head = call ? factored->visits : factored->adorned.answers;
    fixpoint_add_rule(head->fixpoint, copy, head);
}

static void add_delegation(const Factored *factored)
{
    const Node *node = factored->plain->node;
    Arena *arena = node->component->arena;
    Clause *clause =
        clause_new(arena, atom_general(arena, node->predicate, node->arity), node->arity);
    clause->where = node->rules.items[0].clause->where;
    Rule rule = {clause, .head = clause->head};
    Atom key = atom_key(arena, &rule.head, factored->adorned.demand.key);
    vec_push(arena, &rule.body, subgoal_of_table(arena, factored->delegated, key));
    vec_push(arena, &rule.body, subgoal_of_table(arena, factored->plain->answers, rule.head));
    fixpoint_add_rule(factored->delegated->fixpoint, rule, factored->adorned.answers);
}

Adorned *factor_adorned(Adorned *plain)
{
    Node *node = plain->node;
    Columns key = plain->demand.key;
    if (!can_factor(node, key))
        return plain;
    Fixpoint *fixpoint = node->component->on_demand;
    Factored *factored = NEW(node->component->arena, Factored);
    factored->adorned = (Adorned){{ask, key}, .node = node};
    factored->adorned.keys = fixpoint_add_table(fixpoint, columns_count(key));
    factored->adorned.answers = fixpoint_add_table(fixpoint, node->arity);
    factored->plain = plain;
    factored->visits = fixpoint_add_table(fixpoint, 2 * columns_count(key));
    factored->delegated = fixpoint_add_table(fixpoint, columns_count(key));
    for (size_t i = 0; i < node->rules.count; i++)
        rewrite(factored, &node->rules.items[i]);
    add_delegation(factored);
    return &factored->adorned;
}
