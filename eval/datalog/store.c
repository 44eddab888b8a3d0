#include "eval/datalog/store.h"

/* So many new facts never make the store start again. */
enum { FACTS_FREE = 16 };

void store_reset(Store *store)
{
    arena_clear(store->arena);
    *store =
        (Store){store->catalog, store->parent, store->arena, .generation = store->generation + 1};
}

Node *store_find(const Store *store, Predicate predicate)
{
    uint32_t place = map_get(&store->places, predicate);
    return place == NONE ? NULL : store->nodes.items[place];
}

void store_enter(Store *store, Predicate predicate, Node *node)
{
    uint32_t *place = map_at(store->arena, &store->places, predicate);
    if (*place == NONE) {
        vec_push(store->arena, &store->nodes, NULL);
        *place = (uint32_t)store->nodes.count - 1;
    }
    store->nodes.items[*place] = node;
}

bool clause_is_fact(const Clause *clause)
{
    return clause->body.count == 0 && atom_to_row(&clause->head, NULL);
}

static const Definition *definition_of(const Node *node)
{
    return program_definition(node->component->store->catalog.program, node->predicate);
}

static void take_facts(Node *node, const Rows *facts)
{
    Relation *relation = &node->stated->relation;
    if (facts->count > node->facts_taken)
        relation_add(relation, rows_at(facts, node->facts_taken), facts->count - node->facts_taken);
    node->facts_taken = facts->count;
    relation->visible = relation->rows.count;
}

Table *node_stated(Node *node)
{
    if (node->stated)
        return node->stated;
    const Definition *definition = definition_of(node);
    node->stated = NEW(node->component->arena, Table);
    Pool *pool = program_context(node->component->store->catalog.program)->pool;
    node->stated->relation = relation_empty(node->component->arena, pool, node->arity);
    Value row[node->arity + 1];
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *rule = definition->rules.items[i];
        if (rule->body.count == 0 && atom_to_row(&rule->head, row))
            relation_add(&node->stated->relation, row, 1);
    }
    take_facts(node, &definition->facts);
    return node->stated;
}

static void drop(Store *store, Component *component)
{
    for (size_t i = 0; i < component->members.count; i++) {
        Predicate predicate = component->members.items[i]->predicate;
        if (predicate != NO_PREDICATE)
            store->nodes.items[map_get(&store->places, predicate)] = NULL;
    }
    arena_free(component->arena);
    store->generation++;
}

/* New facts below can be followed only through positive atoms. */
static void inherit_changes(Component *component)
{
    for (size_t i = 0; i < component->uses.count; i++) {
        Use use = component->uses.items[i];
        component->touched |= use.component->touched;
        component->doomed |= use.component->doomed || (use.component->touched && !use.monotone);
    }
    component->doomed |= component->touched && !component->monotone;
}

static void expect_news(Component *component)
{
    if (component->whole)
        fixpoint_expect_news(component->whole);
    if (component->on_demand)
        fixpoint_expect_news(component->on_demand);
    component->effort = 0;
    component->underpinned = false;
}

static void take_new_facts(Component *component)
{
    for (size_t i = 0; i < component->members.count; i++) {
        Node *node = component->members.items[i];
        const Definition *definition = definition_of(node);
        node->stamp = definition->stamp;
        if (node->stated)
            take_facts(node, &definition->facts);
    }
    component->touched = false;
}

/* Acts on the marks `touched` and `doomed`. */
static void carry_out(Store *store)
{
    for (size_t i = 0; i < store->components.count; i++) {
        Component *component = store->components.items[i];
        inherit_changes(component);
        if (component->touched && !component->doomed)
            expect_news(component);
    }
    size_t kept = 0;
    for (size_t i = 0; i < store->components.count; i++) {
        Component *component = store->components.items[i];
        if (component->doomed) {
            drop(store, component);
            continue;
        }
        if (component->touched)
            take_new_facts(component);
        store->components.items[kept++] = component;
    }
    store->components.count = kept;
}

static void mark_changes(Component *component)
{
    for (size_t i = 0; i < component->members.count; i++) {
        const Node *node = component->members.items[i];
        if (node->predicate == NO_PREDICATE)
            continue;
        const Definition *definition = definition_of(node);
        if (definition->stamp == node->stamp)
            continue;
        component->touched = true;
        /* What was worth computing in full for a few facts may not be for many. */
        component->doomed |= definition->facts.count > 2 * node->facts_at_first + FACTS_FREE;
        /* A derived predicate has a rule for its facts only if it had any. */
        component->doomed |= definition->lineage != node->lineage ||
                             definition->facts.count < node->facts_taken ||
                             (node->derived && !node->has_facts);
    }
}

static uint64_t hash_functions(const Globals *globals)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < globals->declarations.count; i++)
        if (globals->declarations.items[i].kind == DECLARED_FUNCTION)
            hash = hash_combine(hash, (uintptr_t)globals->declarations.items[i].payload);
    return hash;
}

static bool loans_hold(const Store *store)
{
    for (size_t i = 0; i < store->loans.count; i++) {
        Loan loan = store->loans.items[i];
        if (program_definition(store->catalog.program, loan.predicate)->stamp != loan.stamp)
            return false;
    }
    return true;
}

void store_follow(Store *store)
{
    const Globals *globals = program_globals(store->catalog.program);
    bool changed = globals->stamp != store->stamp;
    if (store->parent) {
        if (store->parent_generation != store->parent->generation ||
            (changed && !loans_hold(store)))
            store_reset(store);
        store->parent_generation = store->parent->generation;
    }
    if (!changed && store->stamp == globals->stamp)
        return;
    uint64_t functions = hash_functions(globals);
    for (size_t i = 0; i < store->components.count; i++) {
        Component *component = store->components.items[i];
        component->doomed = component->fallible && functions != store->functions;
        mark_changes(component);
    }
    carry_out(store);
    store->stamp = globals->stamp;
    store->functions = functions;
}

void store_recover(Store *store)
{
    for (size_t i = 0; i < store->components.count; i++) {
        Component *component = store->components.items[i];
        component->doomed = (component->whole && fixpoint_is_broken(component->whole)) ||
                            (component->on_demand && fixpoint_is_broken(component->on_demand));
    }
    carry_out(store);
}
