#include "learn/induction/knowledge.h"

#include "eval/score.h"

#include "parser/clause.h"

#include <string.h>

Argument knowledge_number(Knowledge *knowledge, Value value)
{
    return FIRST_CONSTANT + row_set_add(knowledge->arena, &knowledge->constants, &value);
}

void knowledge_add_row(Knowledge *knowledge, Arena *arena, Rows *out, const Value *row)
{
    Argument *numbers = rows_extend(arena, out);
    for (uint32_t i = 0; i < out->arity; i++)
        numbers[i] = knowledge_number(knowledge, row[i]);
}

uint32_t knowledge_find(const Knowledge *knowledge, Predicate predicate)
{
    for (uint32_t i = 0; i < knowledge->extensions.count; i++)
        if (knowledge->extensions.items[i].predicate == predicate)
            return i;
    return NONE;
}

uint32_t knowledge_add(Knowledge *knowledge, Predicate predicate, uint32_t arity)
{
    Extension extension = {
        .predicate = predicate, .rows.arity = arity, .arena = arena_new(knowledge->arena)};
    vec_push(knowledge->arena, &knowledge->extensions, extension);
    return (uint32_t)knowledge->extensions.count - 1;
}

void knowledge_set_rows(Knowledge *knowledge, uint32_t relation, const Rows *rows)
{
    Extension *extension = &knowledge->extensions.items[relation];
    extension->lookups = NULL;
    extension->rows = (Rows){.arity = rows->arity};
    arena_clear(extension->arena);
    rows_reserve(extension->arena, &extension->rows, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        rows_push(extension->arena, &extension->rows, rows_at(rows, i));
}

bool knowledge_read(Knowledge *knowledge, Engine *engine, Predicate predicate, Arena *arena,
                    Rows *out)
{
    uint32_t arity = predicate_arity(knowledge->task->context->symbols, predicate);
    Arena *scratch = arena_new(arena);
    Clause *question = clause_new(scratch, atom_general(scratch, NO_PREDICATE, arity), arity);
    clause_add_literal(scratch, question,
                       literal_of_atom(atom_general(scratch, predicate, arity), false));
    Answers answers = {0};
    bool ok = score_question(engine, question, scratch, &answers);
    *out = (Rows){.arity = arity};
    for (size_t i = 0; ok && i < answers.rows.count; i++)
        if (!answers.scores || answers.scores[i] > 0.5)
            knowledge_add_row(knowledge, arena, out, rows_at(&answers.rows, i));
    arena_free(scratch);
    return ok;
}

static void add_target(Knowledge *knowledge, const Target *target)
{
    uint32_t relation = knowledge_add(knowledge, target->predicate, target->arity);
    Extension *extension = &knowledge->extensions.items[relation];
    const RowSet *sets[] = {&target->facts, &target->train[LABEL_POSITIVE],
                            &target->train[LABEL_NEGATIVE]};
    for (size_t set = 0; set < COUNT_OF(sets); set++)
        for (size_t i = 0; i < sets[set]->rows.count; i++)
            knowledge_add_row(knowledge, extension->arena, &extension->rows,
                              rows_at(&sets[set]->rows, i));
}

static bool add_background(Knowledge *knowledge, Predicate predicate)
{
    Task *task = knowledge->task;
    uint32_t arity = predicate_arity(task->context->symbols, predicate);
    if (arity > MOST_ARGUMENTS)
        return true;
    knowledge->stated_count++;
    if (task_target(task, predicate))
        return true;
    uint32_t relation = knowledge_add(knowledge, predicate, arity);
    Extension *added = &knowledge->extensions.items[relation];
    return knowledge_read(knowledge, task->engine, predicate, added->arena, &added->rows);
}

Knowledge *knowledge_new(Task *task, Arena *arena)
{
    Knowledge *knowledge = NEW(arena, Knowledge);
    *knowledge = (Knowledge){.task = task, .arena = arena, .constants.rows.arity = 1};
    for (size_t i = 0; i < task->target_count; i++)
        add_target(knowledge, &task->targets[i]);
    for (size_t i = 0; i < task->background.count; i++)
        if (!add_background(knowledge, task->background.items[i]))
            return NULL;
    return knowledge;
}

static uint64_t key_of_row(const Argument *row, uint32_t columns)
{
    uint64_t key = 0;
    for (uint32_t column = 0, place = 0; columns >> column; column++)
        if (columns >> column & 1)
            key = key_extend(key, place++, row[column]);
    return key;
}

static size_t largest_key(const Rows *rows, uint32_t columns)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < rows->count; i++)
        largest = MAX(largest, key_of_row(rows_at(rows, i), columns));
    return largest;
}

static void build_sieve(Arena *arena, Lookup *lookup)
{
    unsigned power = 6;
    while ((size_t)1 << power < 32 * lookup->hashed.count)
        power++;
    lookup->sieve = NEW_ARRAY(arena, Bits, bits_words((size_t)1 << power));
    lookup->sieve_shift = 64 - power;
    for (size_t i = 0; i < lookup->hashed.capacity; i++)
        if (lookup->hashed.entries[i].used)
            bits_add(lookup->sieve, sieve_place(lookup, lookup->hashed.entries[i].key));
}

static Lookup *build_lookup(Extension *extension, uint32_t columns)
{
    Arena *arena = extension->arena;
    const Rows *rows = &extension->rows;
    Lookup *lookup = NEW(arena, Lookup);
    size_t span = bits_in_word(columns) <= 1 ? largest_key(rows, columns) + 1 : SIZE_MAX;
    if (span <= 32 * rows->count + 4096) {
        lookup->direct = RAW_ARRAY(arena, uint32_t, span);
        lookup->direct_count = span;
        memset(lookup->direct, 0xff, span * sizeof(uint32_t));
    }
    uint32_t *groups = RAW_ARRAY(arena, uint32_t, rows->count), count = 0;
    for (size_t i = 0; i < rows->count; i++) {
        uint64_t key = key_of_row(rows_at(rows, i), columns);
        uint32_t *group =
            lookup->direct ? &lookup->direct[key] : map_at(arena, &lookup->hashed, key);
        if (*group == NONE)
            *group = count++;
        groups[i] = *group;
    }
    lookup->groups = sparse_group(arena, groups, rows->count, count);
    arena_release(arena, groups, rows->count * sizeof(uint32_t));
    build_sieve(arena, lookup);
    lookup->columns = columns;
    lookup->next = extension->lookups;
    return extension->lookups = lookup;
}

Probe probe_new(Knowledge *knowledge, const Subgoal *goal, Variables bound)
{
    Extension *extension = &knowledge->extensions.items[goal->relation];
    Probe probe = {.rows = &extension->rows};
    uint32_t columns = 0;
    for (uint32_t i = 0; i < goal->arity; i++)
        if (goal->args[i] >= FIRST_CONSTANT || argument_mask(goal->args[i]) & bound) {
            columns |= 1U << i;
            probe.key[probe.key_count++] = goal->args[i];
        }
    const Lookup *lookup = extension->lookups;
    while (lookup && lookup->columns != columns)
        lookup = lookup->next;
    probe.lookup = lookup ? lookup : build_lookup(extension, columns);
    return probe;
}
