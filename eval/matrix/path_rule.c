#include "eval/matrix/path_rule.h"

#include "parser/clause.h"

enum { MOST_LITERALS = MAX_HOPS + 2 };

typedef struct Reading {
    const Clause *clause;
    const Graph *graph;
    PathRule *rule;
    bool taken[MOST_LITERALS];
    uint32_t variables[MOST_LITERALS + 1]; /* those met so far, first those of the path */
    uint32_t variable_count;
} Reading;

static bool is_flat_pair(const Atom *atom)
{
    return atom->predicate != NO_PREDICATE && atom->arity == 2 && term_is_flat(&atom->args[0]) &&
           term_is_flat(&atom->args[1]);
}

static bool is_variable(const Term *term, uint32_t variable)
{
    return term->kind == TERM_VARIABLE && term->variable == variable;
}

/* Notes a variable, unless the term is a constant or was met before. */
static bool meet_variable(Reading *reading, const Term *term)
{
    if (term->kind != TERM_VARIABLE)
        return false;
    for (uint32_t i = 0; i < reading->variable_count; i++)
        if (reading->variables[i] == term->variable)
            return false;
    reading->variables[reading->variable_count++] = term->variable;
    return true;
}

/* Takes a literal that has the variable, and returns its other argument; NULL if there is none. */
static const Term *take_literal(Reading *reading, LiteralKind kind, uint32_t variable, Hop *hop)
{
    const Body *body = &reading->clause->body;
    for (uint32_t i = 0; i < body->count; i++) {
        const Atom *atom = &body->literals[i].atom;
        if (reading->taken[i] || body->literals[i].kind != kind)
            continue;
        for (Direction direction = 0; direction < DIRECTION_COUNT; direction++) {
            if (is_variable(&atom->args[direction], variable)) {
                reading->taken[i] = true;
                *hop = hop_of(atom->predicate, direction);
                return &atom->args[!direction];
            }
        }
    }
    return NULL;
}

/* Follows the body from the head's variable for as long as it leads to new variables. Returns the
 * last term, or NULL if there is no path. */
static const Term *read_hops(Reading *reading)
{
    PathRule *rule = reading->rule;
    const Term *last = NULL, *next = &reading->clause->head.args[rule->side];
    while (meet_variable(reading, next) && rule->length < MAX_HOPS) {
        next = take_literal(reading, LITERAL_ATOM, next->variable, &rule->hops[rule->length]);
        if (!next)
            break;
        last = next;
        rule->length++;
    }
    return last;
}

static Entity read_constant(const Reading *reading, const Term *term)
{
    return reading->graph ? graph_entity(reading->graph, term->value) : NONE;
}

static bool read_anchors(Reading *reading, const Term *last)
{
    PathRule *rule = reading->rule;
    const Term *other = &reading->clause->head.args[!rule->side];
    rule->anchor = other->kind == TERM_CONSTANT ? read_constant(reading, other) : ENTITY_SELF;
    if (last->kind == TERM_CONSTANT)
        rule->end = read_constant(reading, last);
    else if (last->variable == reading->variables[0])
        rule->end = ENTITY_SELF;
    else if (reading->variable_count > rule->length)
        rule->end = ENTITY_ANY;
    else
        return false;
    return true;
}

static bool read_chain_end(Reading *reading, const Term *last)
{
    const Term *head = reading->clause->head.args;
    if (!is_variable(last, head[1].variable) || reading->variable_count <= reading->rule->length)
        return false;
    for (int side = 0; side < 2; side++) {
        Hop *hop = &reading->rule->lacks[side];
        const Term *any = take_literal(reading, LITERAL_NEGATED, head[side].variable, hop);
        if (any && !meet_variable(reading, any))
            return false;
    }
    return true;
}

static bool has_only_pairs(const Clause *clause)
{
    if (clause->connective || clause->choice || clause->body.count > MOST_LITERALS)
        return false;
    for (uint32_t i = 0; i < clause->body.count; i++)
        if (!literal_has_atom(&clause->body.literals[i]) ||
            !is_flat_pair(&clause->body.literals[i].atom))
            return false;
    return is_flat_pair(&clause->head);
}

bool path_rule_read(const Clause *clause, const Graph *graph, PathRule *out, uint32_t *variables)
{
    if (!has_only_pairs(clause))
        return false;
    const Term *head = clause->head.args;
    Reading reading = {.clause = clause, .graph = graph, .rule = out};
    *out = path_chain();
    out->side = head[0].kind == TERM_CONSTANT;
    out->anchored =
        out->side || head[1].kind == TERM_CONSTANT || head[0].variable == head[1].variable;
    const Term *last = read_hops(&reading);
    if (!last || !(out->anchored ? read_anchors : read_chain_end)(&reading, last))
        return false;
    for (uint32_t i = 0; i < clause->body.count; i++)
        if (!reading.taken[i])
            return false;
    for (uint32_t i = 0; variables && i <= out->length; i++)
        variables[i] = i < reading.variable_count ? reading.variables[i] : NONE;
    return true;
}

/* The variables of a written rule: X and Y, those inside the path, and those that are `_`. */
typedef struct Writing {
    Arena *arena;
    const Graph *graph;
    Clause *clause;
} Writing;

static Term new_variable(Writing *writing, const char *name)
{
    writing->clause->variable_names[writing->clause->variable_count] = name;
    return term_variable(writing->clause->variable_count++);
}

static Term write_entity(Writing *writing, Entity entity)
{
    if (entity == ENTITY_ANY)
        return new_variable(writing, "_");
    if (entity == ENTITY_SELF)
        return term_variable(0);
    return term_constant(writing->graph->values.items[entity]);
}

static Atom write_atom(Writing *writing, Term from, Hop hop, Term to)
{
    Term args[2];
    args[hop_direction(hop)] = from;
    args[!hop_direction(hop)] = to;
    return atom_new(writing->arena, hop_predicate(hop), args, 2);
}

static void write_literal(Writing *writing, Term from, Hop hop, Term to, bool negated)
{
    Body *body = &writing->clause->body;
    body->literals[body->count++] = literal_of_atom(write_atom(writing, from, hop, to), negated);
}

Clause *path_rule_clause(Arena *arena, const Graph *graph, Predicate head, const PathRule *rule)
{
    static const char *const inner[MAX_HOPS - 1] = {"A", "B", "C", "D", "E", "F", "G"};
    size_t guards = rule->anchored ? 0 : (rule->lacks[0] != NONE) + (rule->lacks[1] != NONE);
    Clause *clause = NEW(arena, Clause);
    clause->body.literals = NEW_ARRAY(arena, Literal, rule->length + guards);
    clause->variable_names = NEW_ARRAY(arena, const char *, rule->length + guards + 1);
    Writing writing = {arena, graph, clause};

    Term from = new_variable(&writing, rule->side ? "Y" : "X");
    Term other =
        rule->anchored ? write_entity(&writing, rule->anchor) : new_variable(&writing, "Y");
    clause->head = write_atom(&writing, from, hop_of(head, rule->side), other);
    for (uint32_t i = 0; i < rule->length; i++) {
        Term to = other;
        if (i + 1 < rule->length)
            to = new_variable(&writing, inner[i]);
        else if (rule->anchored)
            to = write_entity(&writing, rule->end);
        write_literal(&writing, from, rule->hops[i], to, false);
        from = to;
    }
    for (int side = 0; guards > 0 && side < 2; side++)
        if (rule->lacks[side] != NONE)
            write_literal(&writing, clause->head.args[side], rule->lacks[side],
                          new_variable(&writing, "_"), true);
    return clause;
}

static bool is_taken(const PathSearch *search, uint32_t depth, Entity entity)
{
    for (uint32_t i = 0; search->distinct && i <= depth; i++)
        if (search->places[i] == entity)
            return true;
    return false;
}

/* The last hop, to an entity that is given. Only a chain has a variable there. */
static bool arrives(PathSearch *search, const PathRule *rule, Entity to)
{
    uint32_t depth = rule->length - 1U;
    Entity from = search->places[depth];
    search->places[rule->length] = to;
    return (rule->anchored || !is_taken(search, depth, to)) &&
           graph_has_edge(search->view->graph, from, rule->hops[depth], to) &&
           view_shows(search->view, from, rule->hops[depth], to);
}

static double count_from(PathSearch *search, const PathRule *rule, uint32_t depth, Entity to)
{
    if (depth == rule->length)
        return 1;
    if (depth + 1 == rule->length && to != ENTITY_ANY)
        return arrives(search, rule, to);
    Entity from = search->places[depth];
    SparseRow ends = graph_ends(search->view->graph, from, rule->hops[depth]);
    double count = 0;
    for (uint32_t i = 0; i < ends.count && (search->counting || count == 0); i++) {
        if (is_taken(search, depth, ends.columns[i]) ||
            !view_shows(search->view, from, rule->hops[depth], ends.columns[i]))
            continue;
        search->places[depth + 1] = ends.columns[i];
        count += count_from(search, rule, depth + 1, to);
    }
    return count;
}

double path_rule_matches(PathSearch *search, const PathRule *rule, Entity from, Entity to)
{
    if (rule->anchored)
        to = rule->end == ENTITY_SELF ? from : rule->end;
    search->places[0] = from;
    return to == NONE ? 0 : count_from(search, rule, 0, to);
}
