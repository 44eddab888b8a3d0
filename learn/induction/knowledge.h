/* What the bodies of rules may speak of: each relation as a table over numbered constants, with
 * the types of its columns and indexes that are built when first asked for. */
#ifndef DLP_LEARN_INDUCTION_KNOWLEDGE_H
#define DLP_LEARN_INDUCTION_KNOWLEDGE_H

#include "learn/induction/bitset.h"
#include "learn/induction/sketch.h"
#include "learn/task.h"

#include "base/hash.h"

/* The rows of a table, grouped by what they hold in some columns. */
typedef struct Lookup {
    uint32_t columns; /* a bit for each */
    uint32_t *direct; /* the group of each constant, where one column has a fair share of them */
    size_t direct_count;
    Map hashed;  /* otherwise the group of each key */
    Bits *sieve; /* a bit for each key of `hashed`, which spares most searches that would fail */
    unsigned sieve_shift;
    Sparse groups;
    struct Lookup *next;
} Lookup;

/* One step of a closure: a binary relation, perhaps backwards. */
typedef struct Link {
    uint32_t relation;
    bool inverse;
} Link;

typedef struct Extension {
    Predicate predicate; /* NO_PREDICATE for a closure */
    Rows rows;           /* of Arguments */
    uint32_t types[MOST_ARGUMENTS];
    uint32_t repetitive; /* a bit for each column whose constants recur, and so may be named */
    Link links[2];       /* a closure is any chain of one or more of these */
    uint32_t link_count;
    bool usable;  /* by the problem at hand */
    Arena *arena; /* of the rows and the lookups */
    Lookup *lookups;
} Extension;

/* Columns that can be joined. */
typedef struct Type {
    Indices members;
    bool numeric; /* all numbers; never one that a bias names, which lists its own comparisons */
} Type;

typedef struct Knowledge {
    Task *task;
    Arena *arena;
    RowSet constants;          /* the Value of each, from FIRST_CONSTANT on */
    Vec(Extension) extensions; /* the targets come first, in the task's order */
    Vec(Type) types;
    uint32_t stated_count; /* how many extensions a body may use, closures apart */
} Knowledge;

/* Reads the task's background from its engine. A target starts with its facts and examples, which
 * give it its types. NULL after an error. */
Knowledge *knowledge_new(Task *task, Arena *arena);

/* Gives a constant a number, if it has none. */
Argument knowledge_number(Knowledge *knowledge, Value value);
/* Appends a row of Values to `out`, as Arguments. */
void knowledge_add_row(Knowledge *knowledge, Arena *arena, Rows *out, const Value *row);

static inline Value knowledge_value(const Knowledge *knowledge, Argument constant)
{
    return knowledge->constants.rows.cells[constant - FIRST_CONSTANT];
}

/* One more than the largest Argument. */
static inline size_t knowledge_limit(const Knowledge *knowledge)
{
    return FIRST_CONSTANT + knowledge->constants.rows.count;
}

/* The extension of a predicate, or NONE. */
uint32_t knowledge_find(const Knowledge *knowledge, Predicate predicate);
/* Adds an extension with no rows, and returns its index. */
uint32_t knowledge_add(Knowledge *knowledge, Predicate predicate, uint32_t arity);
/* Gives an extension a copy of `rows`, which are not its own. Ends the probes into it. */
void knowledge_set_rows(Knowledge *knowledge, uint32_t relation, const Rows *rows);
/* The rows of a predicate that score above a half on `engine`, as Arguments. */
bool knowledge_read(Knowledge *knowledge, Engine *engine, Predicate predicate, Arena *arena,
                    Rows *out);

/* A goal's way into a table, given which variables have values. */
typedef struct Probe {
    const Lookup *lookup;
    const Rows *rows;
    uint32_t key_count;
    Argument key[MOST_ARGUMENTS];
} Probe;

Probe probe_new(Knowledge *knowledge, const Subgoal *goal, Variables bound);

static inline Argument argument_value(Argument argument, const Argument *binding)
{
    return argument_is_variable(argument) ? binding[argument] : argument;
}

/* Exact for two columns. Beyond that a clash is as good as impossible, and would mislead only the
 * search: the engine has the last word. */
static inline uint64_t key_extend(uint64_t key, uint32_t place, Argument value)
{
    return (place < 2 ? key << 32 : hash_word(key)) + value;
}

static inline size_t sieve_place(const Lookup *lookup, uint64_t key)
{
    return key * 0x9e3779b97f4a7c15U >> lookup->sieve_shift;
}

/* The group of the rows that match, or NONE. */
static inline uint32_t probe_group(const Probe *probe, const Argument *binding)
{
    const Lookup *lookup = probe->lookup;
    uint64_t key = 0;
    for (uint32_t i = 0; i < probe->key_count; i++)
        key = key_extend(key, i, argument_value(probe->key[i], binding));
    if (lookup->direct)
        return key < lookup->direct_count ? lookup->direct[key] : NONE;
    return bits_has(lookup->sieve, sieve_place(lookup, key)) ? map_get(&lookup->hashed, key) : NONE;
}

/* Their indices. */
static inline SparseRow probe_rows(const Probe *probe, const Argument *binding)
{
    uint32_t group = probe_group(probe, binding);
    return group == NONE ? (SparseRow){0} : sparse_row(&probe->lookup->groups, group);
}

/* How many rows a match has, on average. */
static inline double probe_fan_out(const Probe *probe)
{
    return (double)probe->rows->count / MAX(sparse_row_count(&probe->lookup->groups), 1);
}

#endif
