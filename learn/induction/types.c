#include "learn/induction/types.h"

#include "learn/bias.h"

#include <string.h>

/* A union-find forest over columns, each numbered relation * MOST_ARGUMENTS + position. */
typedef struct Columns {
    Knowledge *knowledge;
    Arena *arena;
    uint32_t *parents;
    Value *names;       /* at a root, the type that the bias gives, or NO_VALUE */
    uint32_t *holders;  /* for each constant, the first column that holds it */
    uint32_t *last_met; /* and the latest */
} Columns;

static uint32_t root_of(Columns *columns, uint32_t column)
{
    while (columns->parents[column] != column)
        column = columns->parents[column] = columns->parents[columns->parents[column]];
    return column;
}

static void unite(Columns *columns, uint32_t a, uint32_t b)
{
    a = root_of(columns, a);
    b = root_of(columns, b);
    if (columns->names[a] == NO_VALUE)
        columns->parents[a] = b;
    else if (columns->names[b] == NO_VALUE || columns->names[b] == columns->names[a])
        columns->parents[b] = a;
}

static void read_bias(Columns *columns, const Bias *bias)
{
    const Knowledge *knowledge = columns->knowledge;
    Map first_named = {0};
    for (uint32_t relation = 0; relation < knowledge->extensions.count; relation++) {
        const Extension *extension = &knowledge->extensions.items[relation];
        const Value *names = bias_types(bias, extension->predicate);
        for (uint32_t i = 0; names && i < extension->rows.arity; i++) {
            uint32_t column = relation * MOST_ARGUMENTS + i;
            uint32_t *first = map_at(columns->arena, &first_named, names[i]);
            *first = MIN(*first, column);
            columns->names[column] = names[i];
            unite(columns, *first, column);
        }
    }
}

static void read_column(Columns *columns, uint32_t relation, uint32_t position)
{
    Extension *extension = &columns->knowledge->extensions.items[relation];
    uint32_t column = relation * MOST_ARGUMENTS + position;
    size_t distinct = 0;
    for (size_t i = 0; i < extension->rows.count; i++) {
        Argument constant = rows_at(&extension->rows, i)[position];
        if (columns->last_met[constant] == column)
            continue;
        distinct++;
        columns->last_met[constant] = column;
        columns->holders[constant] = MIN(columns->holders[constant], column);
        unite(columns, columns->holders[constant], column);
    }
    if (2 * extension->rows.count >= 3 * distinct)
        extension->repetitive |= 1U << position;
}

static void add_members(Columns *columns, Map *seen, const Extension *extension, uint32_t position)
{
    Knowledge *knowledge = columns->knowledge;
    const Symbols *symbols = knowledge->task->context->symbols;
    Type *type = &knowledge->types.items[extension->types[position]];
    for (size_t i = 0; i < extension->rows.count; i++) {
        Argument constant = rows_at(&extension->rows, i)[position];
        uint32_t *mark =
            map_at(columns->arena, seen, pair_key(extension->types[position], constant));
        if (*mark != NONE)
            continue;
        *mark = 0;
        vec_push(knowledge->arena, &type->members, constant);
        type->numeric &= value_kind(symbols, knowledge_value(knowledge, constant)) != VALUE_SYMBOL;
    }
}

static void number_types(Columns *columns)
{
    Knowledge *knowledge = columns->knowledge;
    Map numbers = {0}, seen = {0};
    for (uint32_t relation = 0; relation < knowledge->extensions.count; relation++) {
        Extension *extension = &knowledge->extensions.items[relation];
        for (uint32_t i = 0; i < extension->rows.arity; i++) {
            uint32_t root = root_of(columns, relation * MOST_ARGUMENTS + i);
            uint32_t *number = map_at(columns->arena, &numbers, root);
            if (*number == NONE) {
                *number = (uint32_t)knowledge->types.count;
                Type type = {.numeric = columns->names[root] == NO_VALUE};
                vec_push(knowledge->arena, &knowledge->types, type);
            }
            extension->types[i] = *number;
            add_members(columns, &seen, extension, i);
        }
    }
}

static uint32_t *all_none(Arena *arena, size_t count)
{
    return memset(RAW_ARRAY(arena, uint32_t, count), 0xff, count * sizeof(uint32_t));
}

void infer_types(Knowledge *knowledge)
{
    Arena *scratch = arena_new(knowledge->arena);
    size_t count = knowledge->extensions.count * MOST_ARGUMENTS;
    Columns columns = {.knowledge = knowledge,
                       .arena = scratch,
                       .parents = RAW_ARRAY(scratch, uint32_t, count),
                       .names = all_none(scratch, count),
                       .holders = all_none(scratch, knowledge_limit(knowledge)),
                       .last_met = all_none(scratch, knowledge_limit(knowledge))};
    for (uint32_t i = 0; i < count; i++)
        columns.parents[i] = i;
    const Bias *bias = bias_of(knowledge->task->program);
    if (bias)
        read_bias(&columns, bias);
    for (uint32_t relation = 0; relation < knowledge->extensions.count; relation++)
        for (uint32_t i = 0; i < knowledge->extensions.items[relation].rows.arity; i++)
            read_column(&columns, relation, i);
    number_types(&columns);
    arena_free(scratch);
}

static Variables type_goal(const Knowledge *knowledge, const Subgoal *goal, uint32_t *types)
{
    const Extension *extension = &knowledge->extensions.items[goal->relation];
    Variables repetitive = 0;
    for (uint32_t i = 0; i < goal->arity; i++) {
        if (argument_is_variable(goal->args[i]))
            types[goal->args[i]] = extension->types[i];
        if (extension->repetitive >> i & 1)
            repetitive |= argument_mask(goal->args[i]);
    }
    return repetitive;
}

Variables sketch_types(const Knowledge *knowledge, const Sketch *sketch, uint32_t *types)
{
    Variables repetitive = type_goal(knowledge, &sketch->head, types);
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        if (!goal_is_comparison(goal))
            repetitive |= type_goal(knowledge, goal, types);
    return repetitive;
}
