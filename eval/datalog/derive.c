#include "eval/datalog/derive.h"

#include "base/sort.h"
#include "eval/datalog/demand.h"
#include "eval/datalog/prepare.h"
#include "eval/datalog/strata.h"

/* A key that is asked for costs about as much as this many rows computed in bulk. */
static const double ROWS_PER_KEY = 8, ROWS_FREE = 256, TESTS_PER_LIST = 64;
/* Components call those below them on the C stack, which must hold twice this many levels. */
enum { SAFE_HEIGHT = 150 };

static void build_whole(Component *component)
{
    Arena *arena = component->arena;
    prepare_rules(component);
    component->whole = fixpoint_new(arena, &component->store->catalog);
    Node **members = component->members.items;
    for (size_t i = 0; i < component->members.count; i++)
        members[i]->whole = fixpoint_add_table(component->whole, members[i]->arity);
    for (size_t i = 0; i < component->members.count; i++) {
        Node *node = members[i];
        if (node->extremum)
            fixpoint_add_extremum(component->whole, node->extremum, members[i - 1]->whole,
                                  node->whole);
        for (size_t k = 0; k < node->rules.count; k++) {
            Rule rule = rule_copy(arena, &node->rules.items[k]);
            for (Subgoal *atom = rule.body.items; atom < rule.body.items + rule.body.count; atom++)
                if (atom->member != NONE)
                    atom->relation = &members[atom->member]->whole->relation;
            fixpoint_add_rule(component->whole, rule, node->whole);
        }
    }
}

/* NULL after an error. */
static Table *complete(Node *node)
{
    if (!node->derived)
        return node_stated(node);
    if (!node->whole)
        build_whole(node->component);
    return fixpoint_solve(node->component->whole) ? node->whole : NULL;
}

/* Rules that compute are never run for more than is asked: they could fail there, or never end. */
static bool prefers_whole(Node *node, Columns key, double calls)
{
    if (!node->derived || node->whole || !key)
        return true;
    if (node->component->fallible)
        return false;
    prepare_estimates(node->component);
    return node->component->effort <=
           (calls + (double)demand_count(node)) * ROWS_PER_KEY + ROWS_FREE;
}

/* The table to read, and in `*adorned` the way to fill it, or NULL. NULL after an error. */
static Table *open_node(Node *node, Columns key, double calls, Adorned **adorned)
{
    *adorned = prefers_whole(node, key, calls) ? NULL : demand_adorn(node, key);
    if (!*adorned)
        return complete(node);
    return fixpoint_solve(node->component->on_demand) ? (*adorned)->answers : NULL;
}

/* Many tests of a recursive predicate that differ in one column are best answered by one list of
 * that column, since each could start a search of its own. */
static Columns choose_key(const Node *node, Reads reads)
{
    bool listed = node->component->recursive && !node->component->fallible && reads.steady &&
                  reads.count >= TESTS_PER_LIST && columns_count(reads.steady) + 1 == node->arity;
    return listed ? reads.steady : reads.bound;
}

static bool open_subgoal(Catalog *self, const Subgoal *subgoal, Reads reads, Access *out)
{
    Node *node = store_find((Store *)self, subgoal->literal->atom.predicate);
    Adorned *adorned;
    Table *table = open_node(node, choose_key(node, reads), reads.count, &adorned);
    if (!table)
        return false;
    table_watch(table, subgoal);
    *out = (Access){&table->relation, adorned ? &adorned->demand : NULL};
    return true;
}

static bool survey(Catalog *self, Predicate predicate, Prospect *out)
{
    Node *node = store_find((Store *)self, predicate);
    if (node->derived && !node->whole) {
        prepare_estimates(node->component);
        *out = (Prospect){NULL, node->size};
        return true;
    }
    Table *table = complete(node);
    *out = (Prospect){table ? &table->relation : NULL, 0};
    return table;
}

Catalog derive_catalog(Program *program)
{
    return (Catalog){program, survey, open_subgoal};
}

typedef Vec(Component *) ComponentList;

static int by_height(const void *data, uint32_t a, uint32_t b)
{
    Component *const *components = data;
    return (int)components[a]->height - (int)components[b]->height;
}

/* Those at or below `top` that are higher than is safe. */
static ComponentList list_high(Arena *arena, Component *top)
{
    ComponentList list = {0};
    Map listed = {0};
    vec_push(arena, &list, top);
    for (size_t i = 0; i < list.count; i++)
        for (size_t k = 0; k < list.items[i]->uses.count; k++) {
            Component *used = list.items[i]->uses.items[k].component;
            uint32_t *mark = map_at(arena, &listed, (uintptr_t)used);
            if (*mark == NONE && used->height >= SAFE_HEIGHT)
                vec_push(arena, &list, used);
            *mark = 0;
        }
    return list;
}

/* Computes the middle of a very long chain of components from the bottom up, so that the calls
 * from its top end there. */
static bool underpin(Component *top)
{
    if (top->height <= 2 * SAFE_HEIGHT || top->underpinned)
        return true;
    Arena *scratch = arena_new(top->arena);
    ComponentList list = list_high(scratch, top);
    const uint32_t *order = sort_order(scratch, list.count, by_height, list.items);
    bool done = true;
    for (size_t i = 0; done && list.items[order[i]]->height + SAFE_HEIGHT <= top->height; i++)
        done = complete(list.items[order[i]]->members.items[0]);
    arena_free(scratch);
    return top->underpinned = done;
}

bool derive_approach(Store *store, Predicate predicate)
{
    Node *node = strata_node(store, predicate);
    return strata_check(node) && underpin(node->component);
}

static void offer_keys(const Adorned *adorned, const Rows *rows)
{
    if (columns_count(adorned->demand.key) == rows->arity) {
        table_offer(adorned->keys, rows->cells, rows->count);
        return;
    }
    for (size_t i = 0; i < rows->count; i++) {
        Value key[WORD_BITS];
        for (uint32_t k = 0, count = 0; k < rows->arity; k++)
            if (columns_have(adorned->demand.key, k))
                key[count++] = rows_at(rows, i)[k];
        table_offer(adorned->keys, key, 1);
    }
}

const Relation *derive_rows(Store *store, Predicate predicate, const Rows *keys)
{
    if (!derive_approach(store, predicate))
        return NULL;
    Node *node = store_find(store, predicate);
    Columns all = node->arity < WORD_BITS ? ((Columns)1 << node->arity) - 1 : UINT64_MAX;
    Adorned *adorned;
    Table *table = open_node(node, keys ? all : 0, keys ? (double)keys->count : 0, &adorned);
    if (table && adorned && keys) {
        offer_keys(adorned, keys);
        table = fixpoint_solve(node->component->on_demand) ? table : NULL;
    }
    return table ? &table->relation : NULL;
}
