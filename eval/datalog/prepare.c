#include "eval/datalog/prepare.h"

#include "eval/datalog/linear.h"

#include <math.h>

/* The guess for a range whose bounds are computed, and a cap that keeps products finite. */
static const double OPEN_RANGE = 1000, HUGE_SIZE = 1e30;

Rule rule_copy(Arena *arena, const Rule *rule)
{
    Rule copy = *rule;
    copy.body =
        (Subgoals){RAW_ARRAY(arena, Subgoal, rule->body.count + 1), 0, rule->body.count + 1};
    for (; copy.body.count < rule->body.count; copy.body.count++)
        copy.body.items[copy.body.count] = rule->body.items[copy.body.count];
    return copy;
}

/* Tells whether there are any. */
static bool mark_members(const Component *component, Subgoals *body)
{
    bool any = false;
    for (size_t i = 0; i < body->count; i++) {
        Subgoal *subgoal = &body->items[i];
        if (subgoal->literal->kind != LITERAL_ATOM)
            continue;
        const Node *node = store_find(component->store, subgoal->literal->atom.predicate);
        if (node->component == component) {
            subgoal->member = node->member;
            any = true;
        }
    }
    return any;
}

static Node *add_helper(Component *component, uint32_t arity)
{
    Node *node = NEW(component->arena, Node);
    *node =
        (Node){NO_PREDICATE, arity, component, (uint32_t)component->members.count, .derived = true};
    vec_push(component->arena, &component->members, node);
    return node;
}

/* The variables that group an aggregate, and then one more. */
static Term *group_terms(Arena *arena, const Subgoal *aggregate, uint32_t last)
{
    Term *terms = NEW_ARRAY(arena, Term, aggregate->grouping + 1);
    for (size_t i = 0; i < aggregate->grouping; i++)
        terms[i] = term_variable(aggregate->variables.items[i]);
    terms[aggregate->grouping] = term_variable(last);
    return terms;
}

static Subgoal equation(Arena *arena, uint32_t variable, const Term *term)
{
    Literal literal = literal_of_comparison(arena, term_variable(variable), COMPARE_EQUAL, *term);
    return subgoal_of_literal(arena, COPY_ARRAY(arena, Literal, &literal, 1));
}

static bool mentions(const Subgoal *subgoal, const Term *term)
{
    for (size_t i = 0; i < subgoal->variables.count && term->kind == TERM_VARIABLE; i++)
        if (subgoal->variables.items[i] == term->variable)
            return true;
    return false;
}

/* A min or max that has been taken out of a rule. */
typedef struct Extraction {
    Subgoal aggregate;
    size_t atom, equation; /* the subgoals that stand for it */
    uint32_t value;        /* the variable that they share */
    Node *candidates;
} Extraction;

static Extraction extract(Component *component, Rule *rule, size_t index)
{
    Arena *arena = component->arena;
    const Subgoal aggregate = rule->body.items[index];
    uint32_t arity = (uint32_t)aggregate.grouping + 1;
    Clause *clause = clause_derive(arena, rule->clause);
    uint32_t value = clause_add_variable(arena, clause);
    rule->clause = clause;
    Node *candidates = add_helper(component, arity), *chosen = add_helper(component, arity);
    chosen->extremum = aggregate.literal;
    rule->body.items[index] = subgoal_of_terms(arena, group_terms(arena, &aggregate, value), arity);
    rule->body.items[index].member = chosen->member;
    vec_push(arena, &rule->body, equation(arena, value, &aggregate.literal->aggregate->result));
    return (Extraction){aggregate, index, rule->body.count - 1, value, candidates};
}

/* The braces, with the rest of the body if they need it, and else with what narrows their groups.
 */
static void add_candidate_rule(Arena *arena, const Rule *rule, const Extraction *extraction)
{
    const Subgoal *aggregate = &extraction->aggregate;
    const Aggregate *written = aggregate->literal->aggregate;
    Rule candidates = rule_copy(arena, &(Rule){rule->clause, .body = aggregate->braces});
    candidates.head = rule->body.items[extraction->atom].literal->atom;
    vec_push(arena, &candidates.body, equation(arena, extraction->value, written->value));
    bool alone = subgoal_stands_alone(aggregate, rule->clause->variable_count);
    for (size_t i = 0; i < rule->body.count; i++) {
        const Subgoal *other = &rule->body.items[i];
        bool narrows =
            other->member == NONE && !other->fallible && !mentions(other, &written->result);
        if (i != extraction->atom && i != extraction->equation && (narrows || !alone))
            vec_push(arena, &candidates.body, *other);
    }
    vec_push(arena, &extraction->candidates->rules, candidates);
}

static void prepare_rule(Node *node, const Clause *clause)
{
    Component *component = node->component;
    Rule rule = rule_new(component->arena, clause);
    Vec(Extraction) extractions = {0};
    mark_members(component, &rule.body);
    for (size_t i = 0; i < rule.body.count; i++)
        if (mark_members(component, &rule.body.items[i].braces))
            vec_push(component->arena, &extractions, extract(component, &rule, i));
    for (size_t i = 0; i < extractions.count; i++)
        add_candidate_rule(component->arena, &rule, &extractions.items[i]);
    vec_push(component->arena, &node->rules, rule);
}

/* The facts of a derived predicate enter by a rule, so that demand and news treat them alike. */
static void add_facts_rule(Node *node, Location where)
{
    Arena *arena = node->component->arena;
    Clause *clause =
        clause_new(arena, atom_general(arena, node->predicate, node->arity), node->arity);
    clause->where = where;
    Rule rule = {clause, clause->head, {0}, false};
    vec_push(arena, &rule.body, subgoal_of_terms(arena, clause->head.args, node->arity));
    rule.body.items[0].relation = &node_stated(node)->relation;
    vec_push(arena, &node->rules, rule);
}

void prepare_rules(Component *component)
{
    if (component->prepared)
        return;
    for (size_t i = 0, count = component->members.count; i < count; i++) {
        Node *node = component->members.items[i];
        const Clauses *rules =
            &program_definition(component->store->catalog.program, node->predicate)->rules;
        if (node->has_facts)
            add_facts_rule(node, rules->items[0]->where);
        for (size_t k = 0; k < rules->count; k++)
            if (!clause_is_fact(rules->items[k]))
                prepare_rule(node, rules->items[k]);
    }
    if (component->members.count == 1)
        linearise_rules(component->members.items[0]);
    component->prepared = true;
}

static double node_size(Node *node)
{
    if (!node->derived)
        return (double)node_stated(node)->relation.visible;
    if (node->whole)
        return (double)node->whole->relation.visible;
    prepare_estimates(node->component);
    return node->size;
}

/* In how many ways a subgoal can match, if it does not read the component. */
static double subgoal_size(const Component *component, const Subgoal *subgoal)
{
    const Literal *literal = subgoal->literal;
    if (subgoal->relation)
        return (double)subgoal->relation->visible;
    if (literal->kind == LITERAL_ATOM)
        return node_size(store_find(component->store, literal->atom.predicate));
    if (literal->kind == LITERAL_COMPARISON && term_is_collection(literal->right))
        return collection_size(literal->right, OPEN_RANGE);
    return 1;
}

/* The product of the subgoals that bring a variable of the head. `domain` bounds the values that
 * one may take in a recursive atom, or as the group of an aggregate. */
static double rule_size(const Component *component, const Rule *rule, double domain)
{
    bool wanted[rule->clause->variable_count + 1], computes = false;
    for (size_t i = 0; i < rule->body.count; i++)
        computes |= rule->body.items[i].fallible;
    for (uint32_t i = 0; i < rule->clause->variable_count; i++)
        wanted[i] = computes;
    atom_visit_terms(&rule->head, term_mark_variable, wanted);
    double size = 1;
    for (size_t i = 0; i < rule->body.count; i++) {
        const Subgoal *subgoal = &rule->body.items[i];
        bool open = subgoal->member != NONE || subgoal->needs_rows;
        double own = open ? 0 : subgoal_size(component, subgoal), brought = 0;
        for (size_t k = 0; k < subgoal->variables.count && own != 1; k++) {
            brought += wanted[subgoal->variables.items[k]];
            wanted[subgoal->variables.items[k]] = false;
        }
        size = fmin(HUGE_SIZE, size * (open ? pow(domain, brought) : brought > 0 ? own : 1));
    }
    return size;
}

static double largest_input(const Component *component)
{
    double largest = 1;
    for (size_t i = 0; i < component->uses.count; i++) {
        Component *used = component->uses.items[i].component;
        for (size_t k = 0; k < used->members.count; k++)
            largest = fmax(largest, node_size(used->members.items[k]));
    }
    for (size_t i = 0; i < component->members.count; i++) {
        const Node *node = component->members.items[i];
        if (node->stated)
            largest = fmax(largest, (double)node->stated->relation.visible);
        for (size_t r = 0; r < node->rules.count; r++)
            for (size_t k = 0; k < node->rules.items[r].body.count; k++)
                if (node->rules.items[r].body.items[k].literal->kind == LITERAL_COMPARISON)
                    largest =
                        fmax(largest, subgoal_size(component, &node->rules.items[r].body.items[k]));
    }
    return largest;
}

void prepare_estimates(Component *component)
{
    if (component->effort > 0)
        return;
    prepare_rules(component);
    double domain = largest_input(component), effort = domain;
    for (size_t i = 0; i < component->members.count; i++) {
        Node *node = component->members.items[i];
        node->size = 0;
        for (size_t k = 0; k < node->rules.count; k++)
            node->size += rule_size(component, &node->rules.items[k], domain);
        effort += node->size;
    }
    for (size_t i = 0; i < component->uses.count; i++)
        if (!component->uses.items[i].component->whole)
            effort = fmax(effort, component->uses.items[i].component->effort);
    component->effort = effort;
}
