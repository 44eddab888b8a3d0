#include "eval/datalog/strata.h"

#include "base/sparse.h"
#include "parser/print.h"

enum { FIRST_FINDINGS = 4 };

/* A predicate that is new to the store. */
typedef struct Finding {
    Node node;
    bool fallible;
    Node *inherited; /* the parent's, if the definitions are the same */
} Finding;

typedef struct Search {
    Store *store;
    Arena *arena;
    Vec(Finding) findings;
    Map places;      /* from a predicate to its finding */
    Map edge_places; /* from two predicates to the edge between them */
} Search;

static void add_edge(Search *search, Node *node, const Atom *atom, Usage usage, Location where)
{
    uint32_t *place =
        map_at(search->arena, &search->edge_places, pair_key(node->predicate, atom->predicate));
    Edge edge = {atom->predicate, usage, where};
    if (*place == NONE) {
        *place = (uint32_t)node->edges.count;
        vec_push(search->arena, &node->edges, edge);
    } else if (usage > node->edges.items[*place].usage) {
        node->edges.items[*place] = edge;
    }
}

static void add_edges(Search *search, Node *node, const Body *body, Usage usage)
{
    for (uint32_t i = 0; i < body->count; i++) {
        const Literal *literal = &body->literals[i];
        if (literal_has_atom(literal))
            add_edge(search, node, &literal->atom,
                     literal->kind == LITERAL_NEGATED ? USAGE_NEGATION : usage, literal->where);
        if (literal->kind != LITERAL_AGGREGATE)
            continue;
        AggregateKind kind = literal->aggregate->kind;
        bool extremum = usage == USAGE_POSITIVE && (kind == AGGREGATE_MIN || kind == AGGREGATE_MAX);
        add_edges(search, node, &literal->aggregate->body,
                  extremum ? USAGE_EXTREMUM : USAGE_AGGREGATE);
    }
}

static void read_rules(Search *search, Finding *finding, const Clauses *rules)
{
    for (size_t i = 0; i < rules->count; i++) {
        const Clause *rule = rules->items[i];
        if (clause_is_fact(rule)) {
            finding->node.has_facts = true;
            continue;
        }
        finding->node.derived = true;
        add_edges(search, &finding->node, &rule->body, USAGE_POSITIVE);
        finding->fallible |= literal_is_fallible(&(Literal){.atom = rule->head});
        for (uint32_t k = 0; k < rule->body.count; k++)
            finding->fallible |= literal_is_fallible(&rule->body.literals[k]);
    }
}

/* The parent's node, if it has the same definition. */
static Node *inherit(const Store *store, Predicate predicate)
{
    if (!store->parent || program_definition(store->catalog.program, predicate)->stamp !=
                              program_definition(store->parent->catalog.program, predicate)->stamp)
        return NULL;
    return strata_node(store->parent, predicate);
}

static void borrow(Store *store, Node *node)
{
    vec_push(store->arena, &store->loans, (Loan){node->predicate, node->stamp});
    store_enter(store, node->predicate, node);
}

/* Whether the store has the predicate, or can have it with no search. */
static bool is_settled(Store *store, Predicate predicate)
{
    if (store_find(store, predicate))
        return true;
    Node *inherited = inherit(store, predicate);
    if (inherited && inherited->edges.count == 0)
        borrow(store, inherited);
    return inherited && inherited->edges.count == 0;
}

static Finding examine(Search *search, Predicate predicate)
{
    const Program *program = search->store->catalog.program;
    const Definition *definition = program_definition(program, predicate);
    Finding finding = {.inherited = inherit(search->store, predicate)};
    finding.node = (Node){predicate,
                          predicate_arity(program_context(program)->symbols, predicate),
                          .stamp = definition->stamp,
                          .lineage = definition->lineage,
                          .has_facts = definition->facts.count > 0,
                          .facts_at_first = definition->facts.count};
    if (!finding.inherited) {
        read_rules(search, &finding, &definition->rules);
        return finding;
    }
    finding.node.edges = finding.inherited->edges;
    finding.node.derived = finding.inherited->derived;
    finding.node.has_facts |= finding.inherited->has_facts;
    finding.fallible = finding.inherited->component->fallible;
    return finding;
}

static uint32_t finding_of(Search *search, Predicate predicate)
{
    uint32_t place = map_get(&search->places, predicate);
    if (place != NONE)
        return place;
    Finding finding = examine(search, predicate);
    vec_push(search->arena, &search->findings, finding);
    return *map_at(search->arena, &search->places, predicate) =
               (uint32_t)search->findings.count - 1;
}

/* The graph of the findings, each of which it makes on the way. */
static Sparse explore(Search *search, Predicate root)
{
    Sparse graph = {0};
    search->findings.items = RAW_ARRAY(search->arena, Finding, FIRST_FINDINGS);
    search->findings.capacity = FIRST_FINDINGS;
    finding_of(search, root);
    for (size_t i = 0; i < search->findings.count; i++) {
        Edges edges = search->findings.items[i].node.edges;
        for (size_t k = 0; k < edges.count; k++) {
            if (is_settled(search->store, edges.items[k].predicate))
                continue;
            uint32_t place = finding_of(search, edges.items[k].predicate);
            sparse_add(search->arena, &graph, place);
        }
        sparse_end_row(search->arena, &graph);
    }
    return graph;
}

/* All that the members use outside their component is in the store by now. */
static bool can_borrow(const Search *search, SparseRow members)
{
    for (uint32_t i = 0; i < members.count; i++) {
        const Finding *finding = &search->findings.items[members.columns[i]];
        if (!finding->inherited)
            return false;
        for (size_t k = 0; k < finding->node.edges.count; k++) {
            const Node *used = store_find(search->store, finding->node.edges.items[k].predicate);
            if (used && used->component->store == search->store)
                return false;
        }
    }
    return true;
}

static void follow_edge(Node *node, Edge edge)
{
    Component *component = node->component;
    Component *used = store_find(component->store, edge.predicate)->component;
    if (used == component) {
        component->recursive = true;
        component->monotone &= edge.usage == USAGE_POSITIVE;
        if (edge.usage > USAGE_EXTREMUM)
            component->unstratified = node;
        return;
    }
    vec_push(component->arena, &component->uses, (Use){used, edge.usage == USAGE_POSITIVE});
    component->height = MAX(component->height, used->height + 1);
    component->fallible |= used->fallible;
    if (!component->unstratified)
        component->unstratified = used->unstratified;
}

static void add_component(const Search *search, SparseRow members)
{
    Store *store = search->store;
    Arena *arena = arena_new(store->arena);
    Component *component = NEW(arena, Component);
    *component = (Component){store, arena, .monotone = true};
    for (uint32_t i = 0; i < members.count; i++) {
        const Finding *finding = &search->findings.items[members.columns[i]];
        Node *node = COPY_ARRAY(arena, Node, &finding->node, 1);
        node->component = component;
        node->member = i;
        node->edges.items = COPY_ARRAY(arena, Edge, node->edges.items, node->edges.count);
        node->edges.capacity = node->edges.count;
        component->fallible |= finding->fallible;
        vec_push(arena, &component->members, node);
        store_enter(store, node->predicate, node);
    }
    for (uint32_t i = 0; i < members.count; i++) {
        Node *node = component->members.items[i];
        for (size_t k = 0; k < node->edges.count; k++)
            follow_edge(node, node->edges.items[k]);
    }
    vec_push(store->arena, &store->components, component);
}

Node *strata_node(Store *store, Predicate predicate)
{
    Node *known = store_find(store, predicate);
    if (known || is_settled(store, predicate))
        return known ? known : store_find(store, predicate);
    Search search = {.store = store, .arena = arena_new(store->arena)};
    Sparse graph = explore(&search, predicate);
    Components components = sparse_components(search.arena, &graph);
    for (uint32_t i = 0; i < sparse_row_count(&components.members); i++) {
        SparseRow members = sparse_row(&components.members, i);
        if (!can_borrow(&search, members)) {
            add_component(&search, members);
            continue;
        }
        for (uint32_t k = 0; k < members.count; k++)
            borrow(store, search.findings.items[members.columns[k]].inherited);
    }
    arena_free(search.arena);
    return store_find(store, predicate);
}

/* The member that an edge leads to, or NULL if it leaves the component. */
static const Node *member_at(const Component *component, const Edge *edge)
{
    const Node *node = store_find(component->store, edge->predicate);
    return node->component == component ? node : NULL;
}

static const Edge *strictest_edge(const Node *node)
{
    const Edge *strictest = NULL;
    for (const Edge *edge = node->edges.items; edge < node->edges.items + node->edges.count; edge++)
        if (member_at(node->component, edge) && (!strictest || edge->usage > strictest->usage))
            strictest = edge;
    return strictest;
}

/* How a search first came to a member. */
typedef struct Arrival {
    const Node *from;
    const Edge *edge;
} Arrival;

/* The edges of a shortest cycle that leaves `start` by `first`, from the last back to that one. */
static Edges find_cycle(Arena *arena, const Node *start, const Edge *first)
{
    const Component *component = start->component;
    Arrival *arrivals = NEW_ARRAY(arena, Arrival, component->members.count);
    Vec(const Node *) queue = {0};
    vec_push(arena, &queue, member_at(component, first));
    arrivals[queue.items[0]->member] = (Arrival){start, first};
    for (size_t i = 0; i < queue.count; i++)
        for (size_t k = 0; k < queue.items[i]->edges.count; k++) {
            const Edge *edge = &queue.items[i]->edges.items[k];
            const Node *next = member_at(component, edge);
            if (next && !arrivals[next->member].edge) {
                arrivals[next->member] = (Arrival){queue.items[i], edge};
                vec_push(arena, &queue, next);
            }
        }
    Edges cycle = {0};
    const Node *node = start;
    do {
        vec_push(arena, &cycle, *arrivals[node->member].edge);
        node = arrivals[node->member].from;
    } while (node != start);
    return cycle;
}

bool strata_check(const Node *node)
{
    static const char *const links[] = {"", "an aggregate over ", "an aggregate over ", "not "};
    if (!(node = node->component->unstratified))
        return true;
    Context *context = program_context(node->component->store->catalog.program);
    Text text = {.arena = arena_new(node->component->arena)};
    const Edge *first = strictest_edge(node);
    Edges cycle = find_cycle(text.arena, node, first);
    print_predicate(&text, context->symbols, node->predicate);
    for (size_t i = cycle.count; i-- > 0;) {
        text_printf(&text, "%s depends on %s", i + 1 < cycle.count ? ", which" : "",
                    links[cycle.items[i].usage]);
        print_predicate(&text, context->symbols, cycle.items[i].predicate);
    }
    bool negation = first->usage == USAGE_NEGATION;
    report_error(context, first->where, "%s is not stratified: %s",
                 negation ? "negation" : "an aggregate", text_string(&text));
    report_hint(context, negation ? "`models.` lists the stable models of such a program"
                                  : "only min and max may be part of a recursion");
    arena_free(text.arena);
    return false;
}
