#include "learn/expansion.h"

#include "parser/clause.h"

static void add_weighted(Expansion *expansion, Clause *rule, uint32_t parameter)
{
    rule->weight = (Weight){WEIGHT_OPEN, 0.5};
    *map_at(program_arena(expansion->program), &expansion->parameters, (uintptr_t)rule) = parameter;
    program_append_rule(expansion->program, rule);
}

uint32_t expansion_parameter(const Expansion *expansion, const Clause *clause)
{
    for (; clause; clause = clause->origin) {
        uint32_t parameter = map_get(&expansion->parameters, (uintptr_t)clause);
        if (parameter != NONE)
            return parameter;
    }
    return NONE;
}

static bool is_offered(const Expansion *expansion, const Domain *domain, uint32_t index,
                       uint32_t arity)
{
    return !domain->recursive[index] || arity < expansion->recursion;
}

static bool has_negated(const Domain *domain)
{
    for (uint32_t i = 0; i < domain->count; i++)
        if (domain->candidates[i].negated)
            return true;
    return false;
}

/* The rule `head(A, B, ...) :- candidate(A, B, ...).` */
static Clause *selector(Arena *arena, Predicate head, uint32_t arity, const Candidate *candidate,
                        Location where)
{
    Clause *rule = clause_new(arena, atom_general(arena, head, arity), arity);
    Literal general = literal_of_atom(rule->head, false);
    clause_add_literal(arena, rule, candidate_literal(arena, candidate, &general));
    rule->where = where;
    return rule;
}

/* A predicate that holds wherever a positive candidate of the hole does. */
static Predicate positive_union(Expansion *expansion, const Template *template, uint32_t hole)
{
    const Domain *domain = &template->domains[hole];
    uint32_t arity = template->clause->holes[hole].arity;
    Predicate all = program_scratch(expansion->program, arity);
    for (uint32_t i = 0; i < domain->count; i++)
        if (!domain->candidates[i].negated && !domain->recursive[i])
            program_append_rule(expansion->program,
                                selector(program_arena(expansion->program), all, arity,
                                         &domain->candidates[i], template->clause->where));
    return all;
}

/* A negated candidate binds nothing, so it needs a range: this gives `head` the arguments of one
 * literal over the matches of the other positive ones. Holes that may be negated themselves take
 * part only if `all` is set. Returns false if the arguments are not bound that way. */
static bool add_range(Expansion *expansion, const Template *template, uint32_t index,
                      Predicate head, bool all)
{
    Arena *arena = program_arena(expansion->program);
    const Clause *clause = template->clause;
    Clause *rule = clause_new(arena, clause->body.literals[index].atom, clause->variable_count);
    rule->head.hole = 0;
    rule->head.predicate = head;
    rule->where = clause->where;
    for (uint32_t i = 0; i < clause->body.count; i++) {
        Literal literal = clause->body.literals[i];
        bool is_hole = literal.kind == LITERAL_ATOM && literal.atom.hole;
        if (is_hole &&
            (i == index || (!all && has_negated(&template->domains[literal.atom.hole - 1]))))
            continue;
        if (is_hole) {
            literal.atom.predicate = positive_union(expansion, template, literal.atom.hole - 1);
            literal.atom.hole = 0;
        }
        bool binds = literal.kind == LITERAL_COMPARISON &&
                     (literal.comparison == COMPARE_EQUAL || literal.comparison == COMPARE_IN);
        if (literal.kind == LITERAL_ATOM || binds)
            clause_add_literal(arena, rule, literal);
    }
    if (!clause_is_safe(arena, rule))
        return false;
    program_append_rule(expansion->program, rule);
    return true;
}

/* The predicate that stands for the hole of one literal. */
static Predicate expand_hole(Expansion *expansion, const Sketch *sketch, uint32_t index)
{
    static const Semantics mixture = {.kind = SEMANTICS_SUM_PRODUCT};
    Arena *arena = program_arena(expansion->program);
    const Template *template = sketch->template;
    const Atom *atom = &template->clause->body.literals[index].atom;
    const Domain *domain = &template->domains[atom->hole - 1];
    Predicate hole = program_scratch(expansion->program, atom->arity);
    Predicate range = program_scratch(expansion->program, atom->arity);
    bool ranged = has_negated(domain) && (add_range(expansion, template, index, range, false) ||
                                          add_range(expansion, template, index, range, true));
    program_set_semantics(expansion->program, hole,
                          expansion->mixing ? expansion->mixing : &mixture);
    for (uint32_t i = 0; i < domain->count; i++) {
        const Candidate *candidate = &domain->candidates[i];
        if (!is_offered(expansion, domain, i, atom->arity) || (candidate->negated && !ranged))
            continue;
        Clause *rule = selector(arena, hole, atom->arity, candidate, atom->where);
        if (candidate->negated)
            clause_add_literal(arena, rule,
                               literal_of_atom(atom_general(arena, range, atom->arity), false));
        add_weighted(expansion, rule, sketch->holes[atom->hole - 1] + i);
    }
    return hole;
}

void expansion_add(Expansion *expansion, const Template *template, Predicate head)
{
    Arena *arena = program_arena(expansion->program);
    const Clause *clause = template->clause;
    Clause *rule = clause_copy(arena, clause);
    Sketch sketch = {template, rule, expansion->parameter_count++,
                     RAW_ARRAY(arena, uint32_t, clause->hole_count)};
    for (uint32_t h = 0; h < clause->hole_count; h++) {
        sketch.holes[h] = expansion->parameter_count;
        expansion->parameter_count += template->domains[h].count;
    }
    vec_push(arena, &expansion->sketches, sketch);

    rule->head.predicate = head;
    for (uint32_t i = 0; i < rule->body.count; i++) {
        Literal *literal = &rule->body.literals[i];
        if (!literal_has_atom(literal) || !literal->atom.hole)
            continue;
        const Domain *domain = &template->domains[literal->atom.hole - 1];
        if (domain->count == 1 && !domain->candidates[0].negated) {
            *literal = candidate_literal(arena, domain->candidates, literal);
        } else {
            literal->atom.predicate = expand_hole(expansion, &sketch, i);
            literal->atom.hole = 0;
        }
    }
    rule->holes = NULL;
    rule->hole_count = 0;
    rule->name = NULL;
    rule->origin = NULL;
    add_weighted(expansion, rule, sketch.gate);
}
