/* Puts searches of a large hash table in the order of the regions that they fall in.
 *
 * A search at random walks the page table, which costs more the larger the table is. Searches that
 * keep to a megabyte at a time cost the same at any size (Manegold, Boncz and Kersten 2002). */
#ifndef DLP_EVAL_DATALOG_REGIONS_H
#define DLP_EVAL_DATALOG_REGIONS_H

#include "eval/datalog/members.h"

typedef struct Search {
    uint64_t word;   /* row_word() of the key, which is all of one with up to two columns */
    uint32_t home;   /* its slot */
    uint32_t number; /* of the row that the key comes from */
} Search;

/* Set the members before `searches`, and call regions_start(). */
typedef struct Regions {
    const Members *members;
    const Rows *rows;
    const uint32_t *columns; /* of the rows, for each of the table's; NULL for the same */
    uint32_t arity;          /* of the table */
    Range own;               /* searches that start at other slots are left out */
    Range rest;              /* of the rows */
    Search *searches;        /* the current batch, in which equal keys keep their order */
    Search *unsorted;
    size_t count, capacity;
} Regions;

/* Whether so many searches gain by it. */
bool regions_pay(const Members *members, size_t count);
void regions_start(Arena *arena, Regions *regions);
/* Moves to the next batch. False at the end. */
bool regions_next(Regions *regions);

/* Call it before each search of a batch in turn. */
static ALWAYS_INLINE void regions_prefetch(const Regions *regions, size_t at)
{
    if (at % PREFETCH_GROUP != 0)
        return;
    for (size_t i = at; i < MIN(at + PREFETCH_GROUP, regions->count); i++)
        members_prefetch(regions->members, regions->searches[i].home);
}

#endif
