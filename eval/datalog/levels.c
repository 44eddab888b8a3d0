#include "eval/datalog/levels.h"

/* A derived predicate. */
typedef struct Ladder {
    Node *node;
    Table *table;
    RowSet rows; /* those of the table, numbered */
    Indices heights;
} Ladder;

struct Levels {
    Arena *arena;
    Store *store;
    Fixpoint *fixpoint;
    Map places; /* from a predicate to its ladder */
    Vec(Ladder) ladders;
    uint32_t height; /* of the newest rows */
    size_t rows;
    bool exhausted;
};

/* NULL for a predicate that has only facts. */
static Table *table_of(Levels *levels, Predicate predicate)
{
    Node *node = store_find(levels->store, predicate);
    if (!node->derived)
        return NULL;
    uint32_t *place = map_at(levels->arena, &levels->places, predicate);
    if (*place == NONE) {
        Table *table = fixpoint_add_table(levels->fixpoint, node->arity);
        const Rows *facts = &node_stated(node)->relation.rows;
        table_offer(table, facts->cells, facts->count);
        *place = (uint32_t)levels->ladders.count;
        vec_push(levels->arena, &levels->ladders,
                 (Ladder){node, table, .rows.rows.arity = node->arity});
    }
    return levels->ladders.items[*place].table;
}

static void add_rule(Levels *levels, const Clause *clause)
{
    Rule rule = rule_new(levels->arena, clause);
    rule.lenient = true;
    for (Subgoal *atom = rule.body.items; atom < rule.body.items + rule.body.count; atom++) {
        Table *table = atom->literal->kind == LITERAL_ATOM
                           ? table_of(levels, atom->literal->atom.predicate)
                           : NULL;
        atom->relation = table ? &table->relation : NULL;
    }
    fixpoint_add_rule(levels->fixpoint, rule, table_of(levels, clause->head.predicate));
}

static void record_level(Levels *levels)
{
    size_t before = levels->rows;
    for (size_t i = 0; i < levels->ladders.count; i++) {
        Ladder *ladder = &levels->ladders.items[i];
        const Rows *rows = &ladder->table->relation.rows;
        for (; ladder->heights.count < rows->count; levels->rows++) {
            row_set_add(levels->arena, &ladder->rows, rows_at(rows, ladder->heights.count));
            vec_push(levels->arena, &ladder->heights, levels->height);
        }
    }
    levels->exhausted = levels->height > 0 && levels->rows == before;
}

Levels *levels_new(Arena *arena, Store *store, Predicate predicate)
{
    Levels *levels = NEW(arena, Levels);
    *levels = (Levels){arena, store, .fixpoint = fixpoint_new(arena, &store->catalog)};
    table_of(levels, predicate);
    for (size_t i = 0; i < levels->ladders.count; i++) {
        const Clauses *rules =
            &program_definition(store->catalog.program, levels->ladders.items[i].node->predicate)
                 ->rules;
        for (size_t k = 0; k < rules->count; k++)
            if (!clause_is_fact(rules->items[k]))
                add_rule(levels, rules->items[k]);
    }
    record_level(levels);
    return levels;
}

bool levels_climb(Levels *levels, const Value *row, size_t limit)
{
    while (!levels->exhausted && levels->rows <= limit &&
           row_set_find(&levels->ladders.items[0].rows, row) == NONE) {
        if (!fixpoint_advance(levels->fixpoint))
            return false;
        levels->height++;
        record_level(levels);
    }
    return true;
}

uint32_t levels_height(const Levels *levels, Predicate predicate, const Value *row)
{
    uint32_t place = map_get(&levels->places, predicate);
    if (place == NONE)
        return 0;
    const Ladder *ladder = &levels->ladders.items[place];
    uint32_t number = row_set_find(&ladder->rows, row);
    return number == NONE ? NONE : ladder->heights.items[number];
}
