#include "eval/datalog/relation.h"

#include <math.h>

void relation_add(Relation *relation, const Value *cells, size_t count)
{
    Rows *rows = &relation->rows;
    if (count == 0)
        return;
    if (rows->count + count > rows->capacity)
        rows_reserve(relation->arena, rows, rows->count + count);
    members_add(relation->arena, &relation->members, rows, cells, count);
}

bool relation_has(const Relation *relation, const Value *row)
{
    return members_has(&relation->members, &relation->rows, row, relation->rows.arity);
}

void relation_truncate(Relation *relation, size_t count)
{
    for (Index *index = relation->indexes; index; index = index->next)
        index_uncover(index, &relation->rows, count);
    while (relation->rows.count > count)
        members_pop(&relation->members, &relation->rows);
    relation->visible = MIN(relation->visible, count);
}

Index *relation_index(Relation *relation, Columns key)
{
    for (Index *index = relation->indexes; index; index = index->next)
        if (index->key == key)
            return index;
    Index *index = index_new(relation->arena, key, relation->rows.arity);
    index->next = relation->indexes;
    return relation->indexes = index;
}

/* HyperLogLog, after Flajolet et al. (2007), with linear counting for the small range. */
static double count_values(const Rows *rows, size_t count, uint32_t column)
{
    enum { REGISTERS = 64 };
    uint8_t ranks[REGISTERS] = {0};
    for (size_t i = 0; i < count; i++) {
        uint64_t hash = row_hash(&rows_at(rows, i)[column], 1);
        uint8_t rank = (uint8_t)(__builtin_clzll(hash * REGISTERS | 1) + 1);
        if (rank > ranks[hash_place(hash, REGISTERS)])
            ranks[hash_place(hash, REGISTERS)] = rank;
    }
    double sum = 0, unused = 0;
    for (size_t i = 0; i < REGISTERS; i++) {
        sum += 1 / (double)((uint64_t)1 << MIN(ranks[i], 63));
        unused += ranks[i] == 0;
    }
    double estimate = 0.709 * REGISTERS * REGISTERS / sum;
    return estimate < 2.5 * REGISTERS && unused > 0 ? REGISTERS * log(REGISTERS / unused)
                                                    : estimate;
}

static double variety(Relation *relation, uint32_t column)
{
    if (!relation->variety || relation->visible > 2 * relation->surveyed) {
        relation->variety = NEW_ARRAY(relation->arena, float, relation->rows.arity);
        relation->surveyed = relation->visible;
    }
    if (relation->variety[column] == 0)
        relation->variety[column] = (float)count_values(&relation->rows, relation->visible, column);
    return relation->variety[column];
}

double relation_fanout(Relation *relation, Columns key)
{
    double fanout = (double)relation->visible;
    for (; key && fanout > 1; key &= key - 1)
        fanout = fmax(1, fanout / variety(relation, (uint32_t)__builtin_ctzll(key)));
    return fanout;
}
