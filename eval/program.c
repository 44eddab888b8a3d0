/* A definition is saved by value before a statement first changes it. That is enough to restore it,
 * because its arrays are only appended to, and one that is outgrown or replaced is not freed until
 * the commit. A fork borrows its parent's arrays with a capacity of 0, so its first append copies.
 */
#include "eval/program.h"

#include "base/hash.h"
#include "parser/clause.h"

#include <string.h>

typedef struct Entry {
    Definition definition;
    const Program *owner;
    uint64_t saved_at;                       /* the stamp of the mark that it was last saved for */
    size_t rules_indexed, templates_indexed; /* how many of them `places` knows */
    bool weighted_facts;                     /* may have some */
} Entry;

/* What to restore: a whole definition, or one element of a list of clauses. */
typedef struct Change {
    Entry *entry;
    Definition definition;
    const Clause **element, *clause;
} Change;

typedef struct Garbage {
    void *block;
    size_t size;
} Garbage;

typedef struct Mark {
    uint64_t stamp;
    size_t changes, garbage;
    Globals globals;
} Mark;

struct Program {
    Context *context;
    Arena *arena;
    uint64_t *clock; /* the source of stamps, shared with all forks */
    Vec(Entry *) entries;
    Globals globals;
    uint32_t scratch_count, choice_count;
    /* From a clause's hash to its place in its list. A hint only: it is checked before use. */
    Map places;
    size_t constraints_indexed;
    Map choices; /* from the hash of all alternatives to the number of the choice */
    Vec(Mark) marks;
    Vec(Change) changes;
    Vec(Garbage) garbage;
};

Program *program_new(Context *context, Arena *arena)
{
    Program *program = NEW(arena, Program);
    program->context = context;
    program->arena = arena;
    program->clock = NEW(arena, uint64_t);
    return program;
}

Program *program_fork(Program *parent, Arena *arena)
{
    Program *fork = NEW(arena, Program);
    *fork = (Program){.context = parent->context,
                      .arena = arena,
                      .clock = parent->clock,
                      .globals = parent->globals,
                      .scratch_count = parent->scratch_count,
                      .choice_count = parent->choice_count};
    fork->entries.items = COPY_ARRAY(arena, Entry *, parent->entries.items, parent->entries.count);
    fork->entries.count = fork->entries.capacity = parent->entries.count;
    fork->globals.constraints.capacity = 0;
    fork->globals.named_templates.capacity = 0;
    fork->globals.example_rules.capacity = 0;
    fork->globals.declarations.capacity = 0;
    return fork;
}

Context *program_context(const Program *program)
{
    return program->context;
}

Arena *program_arena(const Program *program)
{
    return program->arena;
}

const Definition *program_definition(const Program *program, Predicate predicate)
{
    static const Definition empty;
    const Entry *entry =
        predicate < program->entries.count ? program->entries.items[predicate] : NULL;
    return entry ? &entry->definition : &empty;
}

const Globals *program_globals(const Program *program)
{
    return &program->globals;
}

const void *program_declared(const Program *program, DeclarationKind kind, Value name)
{
    for (size_t i = program->globals.declarations.count; i-- > 0;) {
        const Declaration *declaration = &program->globals.declarations.items[i];
        if (declaration->kind == kind && declaration->name == name)
            return declaration->payload;
    }
    return NULL;
}

Predicate program_scratch(Program *program, uint32_t arity)
{
    return predicate_hidden(program->context->symbols, program->scratch_count++, arity);
}

static uint64_t new_stamp(Program *program)
{
    return program->globals.stamp = ++*program->clock;
}

static Entry *own_entry(Program *program, Predicate predicate)
{
    while (program->entries.count <= predicate)
        vec_push(program->arena, &program->entries, NULL);
    const Entry *inherited = program->entries.items[predicate];
    if (inherited && inherited->owner == program)
        return program->entries.items[predicate];

    Entry *entry = NEW(program->arena, Entry);
    Definition *definition = &entry->definition;
    entry->owner = program;
    if (inherited) {
        *definition = inherited->definition;
        entry->weighted_facts = inherited->weighted_facts;
    }
    uint32_t arity = predicate_arity(program->context->symbols, predicate);
    definition->facts.arity = arity;
    definition->facts.capacity = definition->rules.capacity = definition->templates.capacity = 0;
    for (Split split = 0; split < SPLIT_COUNT; split++) {
        for (Label label = 0; label < LABEL_COUNT; label++) {
            definition->examples[split][label].arity = arity;
            definition->examples[split][label].capacity = 0;
        }
    }
    return program->entries.items[predicate] = entry;
}

/* The entry of a predicate, saved and ready to change. */
static Entry *edit(Program *program, Predicate predicate)
{
    Entry *entry = own_entry(program, predicate);
    if (program->marks.count > 0 && entry->saved_at != vec_last(&program->marks).stamp) {
        vec_push(program->arena, &program->changes,
                 (Change){.entry = entry, .definition = entry->definition});
        entry->saved_at = vec_last(&program->marks).stamp;
    }
    return entry;
}

/* Notes a change other than more facts. */
static void redefine(Program *program, Definition *definition)
{
    definition->stamp = definition->lineage = new_stamp(program);
}

static void rules_changed(Program *program, Definition *definition)
{
    redefine(program, definition);
    program->globals.rules_stamp = definition->stamp;
}

static void retire(Program *program, void *block, size_t size)
{
    if (program->marks.count == 0)
        arena_release(program->arena, block, size);
    else if (size > 0)
        vec_push(program->arena, &program->garbage, (Garbage){block, size});
}

/* A copy of an array with room for `wanted` items, which takes the place of the old one. */
static void *relocate(Program *program, void *items, size_t count, size_t *capacity, size_t wanted,
                      size_t item_size)
{
    size_t grown = MAX(wanted, count * 2);
    void *moved = arena_raw(program->arena, grown, item_size);
    if (count > 0)
        memcpy(moved, items, count * item_size);
    retire(program, items, *capacity * item_size);
    *capacity = grown;
    return moved;
}

#define MAKE_ROOM(program, vec)                                                                    \
    ((vec)->count >= (vec)->capacity                                                               \
         ? (void)((vec)->items = relocate(program, (vec)->items, (vec)->count, &(vec)->capacity,   \
                                          (vec)->count + 4, sizeof *(vec)->items))                 \
         : (void)0)

static void append_rows(Program *program, Rows *to, const Value *cells, size_t count)
{
    size_t row_size = to->arity * sizeof(Value);
    if (to->count + count > to->capacity)
        to->cells =
            relocate(program, to->cells, to->count, &to->capacity, to->count + count, row_size);
    if (count * row_size > 0)
        memcpy(rows_at(to, to->count), cells, count * row_size);
    to->count += count;
}

static void append_clause(Program *program, Clauses *list, const Clause *clause)
{
    MAKE_ROOM(program, list);
    list->items[list->count++] = clause;
}

static void overwrite_clause(Program *program, Clauses *list, size_t place, const Clause *clause)
{
    if (list->capacity == 0)
        MAKE_ROOM(program, list);
    const Clause **element = &list->items[place];
    if (program->marks.count > 0)
        vec_push(program->arena, &program->changes,
                 (Change){.element = element, .clause = *element});
    *element = clause;
}

/* The place in the list of the same clause, or NONE. Alternatives of choices are never the same. */
static uint32_t find_clause(Program *program, const Clauses *list, size_t *indexed,
                            const Clause *clause)
{
    for (; *indexed < list->count; ++*indexed) {
        const Clause *known = list->items[*indexed];
        if (!known->choice)
            *map_at(program->arena, &program->places, clause_hash(known)) = (uint32_t)*indexed;
    }
    uint32_t place = map_get(&program->places, clause_hash(clause));
    bool found = place < list->count && !list->items[place]->choice &&
                 clause_same(list->items[place], clause);
    return found ? place : NONE;
}

static const Clause *file_clause(Program *program, Clauses *list, uint32_t place,
                                 const Clause *clause)
{
    Clause *copy = clause_copy(program->arena, clause);
    copy->serial = place == NONE ? ++*program->clock : list->items[place]->serial;
    /* A rule that was also written by hand must outlast the model that found it again. */
    copy->learned &= place == NONE || list->items[place]->learned;
    if (place == NONE)
        append_clause(program, list, copy);
    else
        overwrite_clause(program, list, place, copy);
    return copy;
}

static const Clause *file_once(Program *program, Clauses *list, size_t *indexed,
                               const Clause *clause)
{
    return file_clause(program, list, find_clause(program, list, indexed, clause), clause);
}

/* A fact that is stated again without its weight loses it. */
static void drop_weight(Program *program, Entry *entry, Predicate predicate, const Value *row)
{
    Definition *definition = &entry->definition;
    Term args[MAX_ARITY];
    Clause fact = {
        .head = {.predicate = predicate, .arity = definition->facts.arity, .args = args}};
    for (uint32_t i = 0; i < fact.head.arity; i++)
        args[i] = term_constant(row[i]);
    uint32_t place = find_clause(program, &definition->rules, &entry->rules_indexed, &fact);
    if (place != NONE) {
        fact.where = definition->rules.items[place]->where;
        file_clause(program, &definition->rules, place, &fact);
        rules_changed(program, definition);
    }
}

static void add_facts(Program *program, Predicate predicate, const Value *cells, size_t count)
{
    Entry *entry = edit(program, predicate);
    Definition *definition = &entry->definition;
    for (size_t i = 0; entry->weighted_facts && i < count; i++)
        drop_weight(program, entry, predicate, cells + i * definition->facts.arity);
    append_rows(program, &definition->facts, cells, count);
    definition->declared = true;
    definition->stamp = new_stamp(program);
    if (!definition->lineage)
        definition->lineage = definition->stamp;
}

void program_add_fact(Program *program, Predicate predicate, const Value *row)
{
    add_facts(program, predicate, row, 1);
}

void program_add_facts(Program *program, Predicate predicate, const Rows *rows)
{
    add_facts(program, predicate, rows->cells, rows->count);
}

void program_load_facts(Program *program, Predicate predicate, const Rows *rows)
{
    program_add_facts(program, predicate, rows);
    edit(program, predicate)->definition.loaded = true;
}

void program_adopt_facts(Program *program, Predicate predicate, Arena *owner, const Rows *rows)
{
    Entry *entry = edit(program, predicate);
    Rows *facts = &entry->definition.facts;
    if (facts->count > 0 || rows->count == 0 || entry->weighted_facts) {
        program_load_facts(program, predicate, rows);
        return;
    }
    size_t row_size = rows->arity * sizeof(Value);
    retire(program, facts->cells, facts->capacity * row_size);
    facts->cells = arena_take(program->arena, owner, rows->cells, rows->capacity * row_size,
                              rows->count * row_size);
    facts->count = facts->capacity = rows->count;
    program_load_facts(program, predicate, &(Rows){.arity = rows->arity});
}

void program_add_examples(Program *program, Predicate predicate, Split split, Label label,
                          const Rows *rows)
{
    Rows *examples = &edit(program, predicate)->definition.examples[split][label];
    append_rows(program, examples, rows->cells, rows->count);
}

static const Clause *add_example(Program *program, const Clause *clause)
{
    Value row[MAX_ARITY];
    if (clause->body.count > 0 || !atom_to_row(&clause->head, row))
        return file_clause(program, &program->globals.example_rules, NONE, clause);
    Rows one = {clause->head.arity, row, 1, 1};
    program_add_examples(program, clause->head.predicate, clause->split, clause->label, &one);
    return NULL;
}

static const Clause *add_named_template(Program *program, const Clause *clause)
{
    Clauses *named = &program->globals.named_templates;
    uint32_t place = NONE;
    for (uint32_t i = 0; i < named->count; i++)
        if (strcmp(named->items[i]->name, clause->name) == 0)
            place = i;
    return file_clause(program, named, place, clause);
}

static Entry *edit_rules(Program *program, const Clause *rule)
{
    Entry *entry = edit(program, rule->head.predicate);
    entry->definition.declared = true;
    entry->weighted_facts |= rule->body.count == 0;
    rules_changed(program, &entry->definition);
    return entry;
}

const Clause *program_add_clause(Program *program, const Clause *clause)
{
    if (clause->kind == CLAUSE_EXAMPLE)
        return add_example(program, clause);
    if (clause->kind == CLAUSE_CONSTRAINT)
        return file_once(program, &program->globals.constraints, &program->constraints_indexed,
                         clause);
    if (clause->name)
        return add_named_template(program, clause);
    if (clause->hole_count > 0) {
        Entry *entry = edit(program, clause->head.predicate);
        entry->definition.declared = true;
        return file_once(program, &entry->definition.templates, &entry->templates_indexed, clause);
    }
    Value row[MAX_ARITY];
    if (clause->body.count == 0 && clause->weight.kind == WEIGHT_NONE && !clause->learned &&
        atom_to_row(&clause->head, row)) {
        program_add_fact(program, clause->head.predicate, row);
        return NULL;
    }
    Entry *entry = edit_rules(program, clause);
    return file_once(program, &entry->definition.rules, &entry->rules_indexed, clause);
}

static bool is_of_choice(void *choice, const Clause *rule)
{
    return rule->choice == *(const uint32_t *)choice;
}

void program_add_choice(Program *program, const Clause *alternatives, uint32_t count)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; i < count; i++)
        hash = hash_combine(hash, clause_hash(&alternatives[i]));
    uint32_t *known = map_at(program->arena, &program->choices, hash);
    if (*known == NONE)
        *known = ++program->choice_count;
    else
        for (uint32_t i = 0; i < count; i++)
            program_remove_rules(program, alternatives[i].head.predicate, is_of_choice, known);
    for (uint32_t i = 0; i < count; i++) {
        Clause *copy = clause_copy(program->arena, &alternatives[i]);
        copy->choice = *known;
        copy->serial = ++*program->clock;
        program_append_rule(program, copy);
    }
}

void program_append_rule(Program *program, const Clause *rule)
{
    append_clause(program, &edit_rules(program, rule)->definition.rules, rule);
}

void program_replace_rule(Program *program, const Clause *old, const Clause *rule)
{
    Entry *entry = edit_rules(program, rule);
    Clauses *rules = &entry->definition.rules;
    uint32_t place = old->choice ? NONE : find_clause(program, rules, &entry->rules_indexed, old);
    for (uint32_t i = 0; place == NONE && i < rules->count; i++)
        if (rules->items[i] == old)
            place = i;
    file_clause(program, rules, place, rule);
}

void program_set_semantics(Program *program, Predicate predicate, const Semantics *semantics)
{
    Definition *definition = &edit(program, predicate)->definition;
    definition->semantics = semantics;
    rules_changed(program, definition);
}

void program_add_semantics(Program *program, const Semantics *semantics)
{
    Semantics *copy = COPY_ARRAY(program->arena, Semantics, semantics, 1);
    copy->named = COPY_ARRAY(program->arena, Predicate, semantics->named, semantics->count);
    for (uint32_t i = 0; i < copy->count; i++) {
        program_set_semantics(program, copy->named[i], copy);
        if (!copy->learned)
            edit(program, copy->named[i])->definition.written = copy;
    }
    if (copy->count == 0) {
        program->globals.default_semantics = copy;
        program->globals.rules_stamp = new_stamp(program);
    }
}

void program_set_neural(Program *program, Predicate predicate, const Neural *neural)
{
    Definition *definition = &edit(program, predicate)->definition;
    definition->neural = neural;
    definition->declared = true;
    rules_changed(program, definition);
}

void program_declare(Program *program, Declaration declaration)
{
    Globals *globals = &program->globals;
    MAKE_ROOM(program, &globals->declarations);
    globals->declarations.items[globals->declarations.count++] = declaration;
    new_stamp(program);
}

void program_remove_rules(Program *program, Predicate predicate, RuleFilter *doomed, void *data)
{
    Clauses old = program_definition(program, predicate)->rules;
    size_t first = 0;
    while (first < old.count && !doomed(data, old.items[first]))
        first++;
    if (first == old.count)
        return;
    Clauses kept = {RAW_ARRAY(program->arena, const Clause *, old.count), 0, old.count};
    for (size_t i = 0; i < old.count; i++)
        if (i < first || (i > first && !doomed(data, old.items[i])))
            kept.items[kept.count++] = old.items[i];
    Entry *entry = edit(program, predicate);
    Clauses *rules = &entry->definition.rules;
    retire(program, rules->items, rules->capacity * sizeof *rules->items);
    *rules = kept;
    entry->rules_indexed = 0;
    rules_changed(program, &entry->definition);
}

/* The facts to retract: those that match `pattern`, or else those in `rows`. */
typedef struct Selection {
    Predicate predicate;
    const Atom *pattern;
    const RowSet *rows;
} Selection;

static bool row_matches(const Selection *selection, const Value *row)
{
    const Atom *pattern = selection->pattern;
    if (!pattern)
        return row_set_find(selection->rows, row) != NONE;
    for (uint32_t i = 0; i < pattern->arity; i++) {
        const Term *term = &pattern->args[i];
        if (term->kind == TERM_CONSTANT && term->value != row[i])
            return false;
        for (uint32_t j = 0; term->kind == TERM_VARIABLE && j < i; j++)
            if (pattern->args[j].kind == TERM_VARIABLE &&
                pattern->args[j].variable == term->variable && row[j] != row[i])
                return false;
    }
    return true;
}

static bool is_matching_fact(void *selection, const Clause *rule)
{
    Value row[MAX_ARITY];
    return rule->body.count == 0 && atom_to_row(&rule->head, row) && row_matches(selection, row);
}

static size_t retract_rows(Program *program, const Selection *selection)
{
    Rows old = program_definition(program, selection->predicate)->facts;
    size_t doomed = 0;
    for (size_t i = 0; i < old.count; i++)
        doomed += row_matches(selection, rows_at(&old, i));
    if (doomed == 0)
        return 0;
    Rows kept = {.arity = old.arity, .capacity = old.count - doomed};
    kept.cells = RAW_ARRAY(program->arena, Value, kept.capacity * kept.arity);
    for (size_t i = 0; i < old.count; i++)
        if (!row_matches(selection, rows_at(&old, i)))
            rows_push(program->arena, &kept, rows_at(&old, i));
    Definition *definition = &edit(program, selection->predicate)->definition;
    retire(program, old.cells, definition->facts.capacity * old.arity * sizeof(Value));
    definition->facts = kept;
    redefine(program, definition);
    return doomed;
}

static size_t retract(Program *program, Selection selection)
{
    size_t rules = program_definition(program, selection.predicate)->rules.count;
    program_remove_rules(program, selection.predicate, is_matching_fact, &selection);
    rules -= program_definition(program, selection.predicate)->rules.count;
    return rules + retract_rows(program, &selection);
}

size_t program_retract(Program *program, const Atom *pattern)
{
    return retract(program, (Selection){pattern->predicate, pattern, NULL});
}

size_t program_retract_rows(Program *program, Predicate predicate, const RowSet *rows)
{
    return retract(program, (Selection){predicate, NULL, rows});
}

void program_clear(Program *program, Predicate predicate)
{
    Entry *entry = edit(program, predicate);
    entry->definition.facts = (Rows){.arity = entry->definition.facts.arity};
    entry->definition.rules = (Clauses){0};
    entry->definition.neural = NULL;
    entry->rules_indexed = 0;
    rules_changed(program, &entry->definition);
}

ProgramMark program_mark(Program *program)
{
    Mark mark = {++*program->clock, program->changes.count, program->garbage.count,
                 program->globals};
    vec_push(program->arena, &program->marks, mark);
    return program->marks.count - 1;
}

void program_rollback(Program *program, ProgramMark mark)
{
    const Mark *saved = &program->marks.items[mark];
    while (program->changes.count > saved->changes) {
        const Change *change = &program->changes.items[--program->changes.count];
        if (change->element) {
            *change->element = change->clause;
            continue;
        }
        Entry *entry = change->entry;
        /* Other facts may now be appended in place of those taken back. */
        bool shrinks = entry->definition.facts.count != change->definition.facts.count;
        entry->definition = change->definition;
        if (shrinks && entry->definition.stamp)
            redefine(program, &entry->definition);
        entry->saved_at = entry->rules_indexed = entry->templates_indexed = 0;
    }
    bool changed = program->globals.stamp != saved->globals.stamp;
    program->globals = saved->globals;
    if (changed)
        new_stamp(program);
    program->constraints_indexed = 0;
    program->garbage.count = saved->garbage;
    program->marks.count = mark;
}

void program_commit(Program *program)
{
    for (size_t i = 0; i < program->garbage.count; i++)
        arena_release(program->arena, program->garbage.items[i].block,
                      program->garbage.items[i].size);
    program->garbage.count = program->changes.count = program->marks.count = 0;
}
