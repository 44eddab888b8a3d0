#include "learn/network/flow.h"

#include "parser/clause.h"

bool *flow_variables(const Flow *flow, Arena *arena, const Clause *clause)
{
    bool *inputs = NEW_ARRAY(arena, bool, clause->variable_count);
    for (uint32_t i = 0; i < clause->body.count; i++) {
        const Literal *literal = &clause->body.literals[i];
        for (uint32_t k = 0; literal_has_atom(literal) && k < literal->atom.arity; k++)
            if (flow->carries[literal->atom.predicate][k])
                term_mark_variable(inputs, &literal->atom.args[k]);
    }
    return inputs;
}

static bool is_marked(const bool *variables, const Term *term)
{
    return term->kind == TERM_VARIABLE && variables[term->variable];
}

/* Returns whether that found anything new. */
static bool carry_to_head(const Flow *flow, Arena *arena, const Clause *rule)
{
    const bool *inputs = flow_variables(flow, arena, rule);
    bool *carries = flow->carries[rule->head.predicate], grown = false;
    for (uint32_t k = 0; k < rule->head.arity; k++)
        if (!carries[k] && is_marked(inputs, &rule->head.args[k]))
            grown = carries[k] = true;
    return grown;
}

Flow flow_new(Arena *arena, const Program *program, const Dependencies *dependencies)
{
    const Symbols *symbols = program_context(program)->symbols;
    Flow flow = {program, dependencies, RAW_ARRAY(arena, bool *, dependencies->count)};
    for (Predicate p = 0; p < dependencies->count; p++) {
        flow.carries[p] = NEW_ARRAY(arena, bool, predicate_arity(symbols, p));
        if (program_definition(program, p)->neural)
            flow.carries[p][0] = true;
    }
    for (bool grown = true; grown;) {
        grown = false;
        for (Predicate p = 0; p < dependencies->count; p++) {
            const Clauses *rules = &program_definition(program, p)->rules;
            for (size_t i = 0; dependencies->neural[p] && i < rules->count; i++)
                grown |= carry_to_head(&flow, arena, rules->items[i]);
        }
    }
    return flow;
}

/* Each use of an input that is harmless is taken off its count of uses. */
typedef struct Audit {
    const Flow *flow;
    const bool *inputs;
    uint32_t *uses;
    bool blind;
} Audit;

static void audit_atom(void *data, Atom *atom, const Literal *holder)
{
    Audit *audit = data;
    if (holder && holder->kind == LITERAL_AGGREGATE) {
        audit->blind &= !audit->flow->dependencies->neural[atom->predicate];
        return;
    }
    for (uint32_t k = 0; k < atom->arity; k++) {
        if (!audit->flow->carries[atom->predicate][k])
            continue;
        if (is_marked(audit->inputs, &atom->args[k]))
            audit->uses[atom->args[k].variable]--;
        else
            audit->blind = false;
    }
}

static void audit_comparison(Audit *audit, const Literal *literal)
{
    if ((literal->comparison == COMPARE_EQUAL || literal->comparison == COMPARE_UNEQUAL) &&
        is_marked(audit->inputs, literal->left) && is_marked(audit->inputs, literal->right)) {
        audit->uses[literal->left->variable]--;
        audit->uses[literal->right->variable]--;
    }
}

static bool rule_is_blind(const Flow *flow, Arena *arena, const Clause *rule)
{
    Audit audit = {flow, flow_variables(flow, arena, rule), clause_count_uses(arena, rule), true};
    Atom head = rule->head;
    audit_atom(&audit, &head, NULL);
    body_visit_atoms(&rule->body, audit_atom, &audit);
    for (uint32_t i = 0; i < rule->body.count; i++)
        if (rule->body.literals[i].kind == LITERAL_COMPARISON)
            audit_comparison(&audit, &rule->body.literals[i]);
    bool *given = NEW_ARRAY(arena, bool, rule->variable_count);
    atom_visit_terms(&head, term_mark_variable, given);
    for (uint32_t variable = 0; variable < rule->variable_count; variable++)
        audit.blind &= !audit.inputs[variable] || (given[variable] && audit.uses[variable] == 0);
    return audit.blind;
}

bool *flow_needs(const Dependencies *dependencies, Arena *arena, Predicate predicate)
{
    bool *needed = NEW_ARRAY(arena, bool, dependencies->count);
    needed[predicate] = true;
    sparse_reach(arena, &dependencies->uses, needed);
    return needed;
}

bool flow_is_blind(const Flow *flow, Arena *arena, Predicate predicate)
{
    const bool *needed = flow_needs(flow->dependencies, arena, predicate);
    for (Predicate p = 0; p < flow->dependencies->count; p++) {
        const Definition *definition = program_definition(flow->program, p);
        if (!needed[p] || !flow->dependencies->neural[p])
            continue;
        if (definition->facts.count > 0)
            return false;
        for (size_t i = 0; i < definition->rules.count; i++)
            if (!rule_is_blind(flow, arena, definition->rules.items[i]))
                return false;
    }
    return true;
}
