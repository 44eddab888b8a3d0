#include "eval/datalog/linear.h"

#include "eval/datalog/prepare.h"

static bool same_variable(const Term *a, const Term *b)
{
    return a->kind == TERM_VARIABLE && b->kind == TERM_VARIABLE && a->variable == b->variable;
}

/* The columns where a link starts and ends. Any others are the same all along a chain. */
typedef struct Ends {
    uint32_t from, to;
} Ends;

/* Whether the rule says that a link in `first` and then one in `second` make one in its head. */
static bool joins_links(const Atom *head, const Subgoal *first, const Subgoal *second, Ends *ends)
{
    const Term *a = first->literal->atom.args, *b = second->literal->atom.args;
    *ends = (Ends){NONE, NONE};
    for (uint32_t i = 0; i < head->arity; i++) {
        bool in_first = same_variable(&head->args[i], &a[i]),
             in_second = same_variable(&head->args[i], &b[i]);
        if (in_first && in_second)
            continue;
        uint32_t *end = in_first ? &ends->from : &ends->to;
        if (in_first == in_second || *end != NONE)
            return false;
        *end = i;
    }
    return ends->from != NONE && ends->to != NONE && same_variable(&a[ends->to], &b[ends->from]) &&
           first->variables.count == head->arity && second->variables.count == head->arity &&
           !same_variable(&head->args[ends->from], &head->args[ends->to]);
}

static bool is_transitivity(const Rule *rule, Ends *ends)
{
    const Subgoal *body = rule->body.items;
    return rule->body.count == 2 && body[0].member != NONE && body[1].member != NONE &&
           joins_links(&rule->head, &body[0], &body[1], ends);
}

/* Its body must mean the same, and fail in no other way, once the start of the link is given. */
static bool is_plain_link(const Rule *rule)
{
    for (size_t i = 0; i < rule->body.count; i++) {
        const Subgoal *subgoal = &rule->body.items[i];
        if (subgoal->member != NONE || subgoal->fallible ||
            subgoal->literal->kind == LITERAL_AGGREGATE)
            return false;
    }
    return true;
}

/* From `p(A, B) :- body.` makes `p(X, B) :- p(X, A), body.` */
static Rule extend_chain(const Node *node, const Rule *link, Ends ends)
{
    Arena *arena = node->component->arena;
    Rule rule = rule_copy(arena, link);
    Clause *clause = clause_derive(arena, link->clause);
    Term *chain = COPY_ARRAY(arena, Term, link->head.args, node->arity);
    chain[ends.to] = chain[ends.from];
    chain[ends.from] = term_variable(clause_add_variable(arena, clause));
    rule.clause = clause;
    rule.head.args = COPY_ARRAY(arena, Term, link->head.args, node->arity);
    rule.head.args[ends.from] = chain[ends.from];
    vec_push(arena, &rule.body, subgoal_of_terms(arena, chain, node->arity));
    vec_last(&rule.body).member = node->member;
    /* Later rewrites read the clause, so it must say what the rule does. */
    clause->head = rule.head;
    clause->body = (Body){0};
    for (size_t i = 0; i < rule.body.count; i++)
        clause_add_literal(arena, clause, *rule.body.items[i].literal);
    return rule;
}

void linearise_rules(Node *node)
{
    size_t transitive = SIZE_MAX;
    Ends ends;
    for (size_t i = 0; i < node->rules.count; i++) {
        if (is_plain_link(&node->rules.items[i]))
            continue;
        if (transitive != SIZE_MAX || !is_transitivity(&node->rules.items[i], &ends))
            return;
        transitive = i;
    }
    if (transitive == SIZE_MAX)
        return;
    size_t links = --node->rules.count;
    node->rules.items[transitive] = node->rules.items[links];
    for (size_t i = 0; i < links; i++) {
        Rule rule = extend_chain(node, &node->rules.items[i], ends);
        vec_push(node->component->arena, &node->rules, rule);
    }
}
