#include "eval/matrix/whole.h"

#include "base/sort.h"
#include "parser/clause.h"

enum { POLL_EVERY = 1 << 14 };

/* The atoms that `not p(X, _)` denies, grouped by the arguments that a match gives. */
typedef struct Denial {
    bool *given; /* for each argument; NULL for a literal without an "any" */
    Rows atoms;
    RowSet keys;
    Sparse groups;
} Denial;

/* A clause, or the facts of a predicate. */
typedef struct Written {
    uint64_t serial;
    const Relaxed *clause; /* or NULL */
    Predicate predicate;
} Written;

typedef Vec(Written) Writings;

typedef struct Instantiator {
    Context *context;
    const Doubt *doubt;
    Ground *ground;
    Arena *arena;
    Arena *scratch;   /* for one clause */
    Indices literals; /* of the row being built */
    Indices last_row; /* for each literal, the number of the last row that had it */
    uint32_t row_count;
} Instantiator;

static void fill_row(const Atom *atom, const Value *bindings, Value *row)
{
    for (uint32_t i = 0; i < atom->arity; i++) {
        const Term *term = &atom->args[i];
        row[i] = term->kind == TERM_CONSTANT ? term->value : bindings[term->variable];
    }
}

static void add_literal(Instantiator *self, Predicate predicate, const Value *row, bool negated)
{
    GroundLiteral literal = ground_literal(ground_atom(self->ground, predicate, row), negated);
    while (self->last_row.count <= literal)
        vec_push(self->arena, &self->last_row, NONE);
    if (self->last_row.items[literal] != self->row_count)
        vec_push(self->arena, &self->literals, literal);
    self->last_row.items[literal] = self->row_count;
}

static void key_of(const Denial *denial, const Value *row, Value *key)
{
    for (uint32_t i = 0; i < denial->atoms.arity; i++)
        key[i] = denial->given[i] ? row[i] : NO_VALUE;
}

static bool prepare_denial(Instantiator *self, const Clause *flat, const Atom *atom,
                           const bool *any, Denial *denial)
{
    Arena *arena = self->scratch;
    bool *given = RAW_ARRAY(arena, bool, atom->arity);
    for (uint32_t i = 0; i < atom->arity; i++) {
        given[i] = atom->args[i].kind == TERM_CONSTANT || !any[atom->args[i].variable];
        if (!given[i])
            denial->given = given;
    }
    if (!denial->given)
        return true;

    Clause *question = clause_new(arena, atom_new(arena, NO_PREDICATE, atom->args, atom->arity),
                                  flat->variable_count);
    clause_add_literal(arena, question, literal_of_atom(*atom, false));
    Rows found;
    if (!engine_answer(self->doubt->engine, question, arena, &found))
        return false;
    const uint32_t *order = rows_order(arena, self->context->symbols, &found);
    uint32_t *groups = RAW_ARRAY(arena, uint32_t, found.count);
    denial->atoms.arity = denial->keys.rows.arity = atom->arity;
    for (size_t i = 0; i < found.count; i++) {
        Value key[MAX_ARITY];
        rows_push(arena, &denial->atoms, rows_at(&found, order[i]));
        key_of(denial, rows_at(&denial->atoms, i), key);
        groups[i] = row_set_add(arena, &denial->keys, key);
    }
    denial->groups = sparse_group(arena, groups, found.count, denial->keys.rows.count);
    return true;
}

static bool is_kept(const Instantiator *self, const Literal *literal)
{
    return literal_has_atom(literal) && doubt_keeps(self->doubt, literal->atom.predicate);
}

/* One for each literal. NULL after an error. */
static Denial *prepare_denials(Instantiator *self, const Clause *flat)
{
    Denial *denials = NEW_ARRAY(self->scratch, Denial, flat->body.count + 1);
    const bool *any = clause_any_variables(self->scratch, flat);
    for (uint32_t i = 0; i < flat->body.count; i++) {
        const Literal *literal = &flat->body.literals[i];
        if (literal->kind == LITERAL_NEGATED && is_kept(self, literal) &&
            !prepare_denial(self, flat, &literal->atom, any, &denials[i]))
            return NULL;
    }
    return denials;
}

static void add_denied(Instantiator *self, Predicate predicate, const Denial *denial,
                       const Value *row)
{
    Value key[MAX_ARITY];
    key_of(denial, row, key);
    uint32_t group = row_set_find(&denial->keys, key);
    SparseRow atoms = group != NONE ? sparse_row(&denial->groups, group) : (SparseRow){0};
    for (uint32_t i = 0; i < atoms.count; i++)
        add_literal(self, predicate, rows_at(&denial->atoms, atoms.columns[i]), true);
}

static void add_instance(Instantiator *self, const Relaxed *clause, const Denial *denials,
                         const Value *bindings)
{
    const Clause *flat = clause->flat;
    Value row[MAX_ARITY];
    self->literals.count = 0;
    for (uint32_t i = 0; i < flat->body.count; i++) {
        const Literal *literal = &flat->body.literals[i];
        if (!is_kept(self, literal))
            continue;
        fill_row(&literal->atom, bindings, row);
        if (denials[i].given)
            add_denied(self, literal->atom.predicate, &denials[i], row);
        else
            add_literal(self, literal->atom.predicate, row, literal->kind == LITERAL_NEGATED);
    }
    uint32_t head = NONE;
    if (flat->kind == CLAUSE_RULE) {
        fill_row(&flat->head, bindings, row);
        head = ground_atom(self->ground, flat->head.predicate, row);
    }
    ground_add(self->ground, clause->written, head, self->literals.items, self->literals.count,
               NULL);
    self->row_count++;
}

static bool find_matches(Instantiator *self, const Relaxed *clause, Rows *matches)
{
    *matches = (Rows){0};
    if (clause->instances->body.count == 0 && clause->instances->head.arity == 0)
        rows_extend(self->scratch, matches);
    else if (!engine_answer(self->doubt->engine, clause->instances, self->scratch, matches))
        return false;
    self->context->working_on = clause->written->where;
    return self->row_count + matches->count <= MAX_GROUND_RULES ||
           report_error(self->context, clause->written->where,
                        "this takes the ground program past %d instances", MAX_GROUND_RULES);
}

static bool add_instances(Instantiator *self, const Relaxed *clause)
{
    Rows matches;
    const Denial *denials = prepare_denials(self, clause->flat);
    if (!denials || !find_matches(self, clause, &matches))
        return false;
    const Atom *variables = &clause->instances->head;
    const uint32_t *order = rows_order(self->scratch, self->context->symbols, &matches);
    Value *bindings = NEW_ARRAY(self->scratch, Value, clause->flat->variable_count);
    for (size_t i = 0; i < matches.count; i++) {
        if (self->row_count % POLL_EVERY == 0 &&
            !context_proceed(self->context, clause->written->where))
            return false;
        for (uint32_t j = 0; j < variables->arity; j++)
            bindings[variables->args[j].variable] = rows_at(&matches, order[i])[j];
        add_instance(self, clause, denials, bindings);
    }
    return true;
}

static void add_facts(Instantiator *self, Predicate predicate)
{
    const Rows *facts = &program_definition(self->ground->program, predicate)->facts;
    RowSet distinct = {.rows.arity = facts->arity};
    row_set_add_all(self->scratch, &distinct, facts);
    for (size_t i = 0; i < distinct.rows.count; i++) {
        uint32_t atom = ground_atom(self->ground, predicate, rows_at(&distinct.rows, i));
        ground_add(self->ground, NULL, atom, NULL, 0, NULL);
    }
}

/* Facts are kept as rows, with no place of their own. Those of a predicate stand together: after
 * its rules if some came after them, and otherwise before. */
static uint64_t serial_of_facts(const Definition *definition)
{
    if (definition->rules.count == 0)
        return definition->lineage;
    return definition->stamp > definition->lineage ? definition->stamp
                                                   : definition->rules.items[0]->serial;
}

static int compare_serials(const void *data, uint32_t a, uint32_t b)
{
    const Written *items = data;
    return (items[a].serial > items[b].serial) - (items[a].serial < items[b].serial);
}

static bool instantiate(Instantiator *self)
{
    const Doubt *doubt = self->doubt;
    Writings all = {0};
    for (Predicate p = 0; p < doubt->dependencies->count; p++) {
        const Definition *definition = program_definition(self->ground->program, p);
        if (definition->facts.count > 0 && doubt_keeps(doubt, p))
            vec_push(self->arena, &all, (Written){serial_of_facts(definition), NULL, p});
    }
    for (size_t i = 0; i < doubt->clauses.count; i++) {
        const Relaxed *clause = &doubt->clauses.items[i];
        vec_push(self->arena, &all, (Written){clause->written->serial, clause, NO_PREDICATE});
    }
    const uint32_t *order = sort_order(self->arena, all.count, compare_serials, all.items);
    for (size_t i = 0; i < all.count; i++) {
        const Written *next = &all.items[order[i]];
        arena_clear(self->scratch);
        if (!next->clause)
            add_facts(self, next->predicate);
        else if (!add_instances(self, next->clause))
            return false;
    }
    ground_finish(self->ground);
    return true;
}

static int compare_predicates(const void *symbols, uint32_t a, uint32_t b)
{
    int order = value_compare(symbols, predicate_name(symbols, a), predicate_name(symbols, b));
    return order ? order : (int)predicate_arity(symbols, a) - (int)predicate_arity(symbols, b);
}

static bool list_predicate(Instantiator *self, Predicate predicate, Whole *whole)
{
    Arena *arena = self->ground->arena;
    const AtomTable *table = ground_table(self->ground, predicate);
    bool kept = doubt_keeps(self->doubt, predicate);
    Rows rows = table->rows.rows;
    if (!kept && program_definition(self->ground->program, predicate)->declared &&
        !engine_relation(self->doubt->engine, predicate, arena, &rows))
        return false;
    arena_clear(self->scratch);
    const uint32_t *order = rows_order(self->scratch, self->context->symbols, &rows);
    for (size_t i = 0; i < rows.count; i++) {
        uint32_t atom = kept ? table->atoms.items[order[i]] : NONE;
        vec_push(arena, &whole->atoms, (ListedAtom){predicate, atom, rows_at(&rows, order[i])});
    }
    return true;
}

static bool list_atoms(Instantiator *self, Whole *whole)
{
    uint32_t count = self->doubt->dependencies->count;
    const uint32_t *order =
        sort_order(self->arena, count, compare_predicates, self->context->symbols);
    for (uint32_t i = 0; i < count; i++)
        if (self->doubt->wanted[order[i]] && !list_predicate(self, order[i], whole))
            return false;
    return true;
}

Whole *whole_ground(Engine *engine, const Dependencies *dependencies, const bool *wanted,
                    Purpose purpose, Arena *arena)
{
    Program *program = engine_program(engine);
    Whole *whole = NEW(arena, Whole);
    whole->ground = ground_new(arena, program, dependencies);
    Instantiator self = {
        .context = program_context(program), .ground = whole->ground, .arena = arena_new(arena)};
    self.scratch = arena_new(self.arena);
    self.doubt = doubt_new(engine, dependencies, wanted, purpose, self.arena);
    bool done = self.doubt && instantiate(&self) && list_atoms(&self, whole);
    arena_free(self.arena);
    return done ? whole : NULL;
}
