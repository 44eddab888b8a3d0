#include "learn/models/loops.h"

/* Reading so many rules costs about as much as propagating one literal. */
enum { RULES_PER_PROPAGATION = 16 };

struct Loops {
    Arena *arena, *scratch;
    const Ground *ground;
    const GroundLiteral *bodies;
    Indices atoms, rules; /* those in cycles, and the rules for them */
    Sparse inner;         /* for each rule, its positive atoms that are in a cycle with its head */
    Sparse waiting;       /* the other way */
    uint32_t *missing;    /* for each rule, how many of those are not founded */
    bool *founded;        /* for each atom */
    uint32_t *places;     /* for each atom, its place among the members, or NONE */
    Indices queue, members, supports, clause;
    bool *in_clause; /* for each literal */
};

static Components positive_components(Arena *arena, const Ground *ground)
{
    Sparse graph = {0};
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        SparseRow rules = sparse_row(&ground->head_matrix, atom);
        for (uint32_t i = 0; i < rules.count; i++) {
            SparseRow body = sparse_row(&ground->program_matrix, rules.columns[i]);
            for (uint32_t j = 0; j < body.count; j++)
                if (!ground_literal_negated(body.columns[j]))
                    sparse_add(arena, &graph, ground_literal_atom(body.columns[j]));
        }
        sparse_end_row(arena, &graph);
    }
    return sparse_components(arena, &graph);
}

static Sparse find_inner_atoms(Loops *loops)
{
    const Ground *ground = loops->ground;
    const uint32_t *component = positive_components(loops->scratch, ground).of;
    Sparse inner = {0};
    for (size_t rule = 0; rule < ground->rules.count; rule++) {
        SparseRow body = sparse_row(&ground->program_matrix, rule);
        for (uint32_t i = 0; i < body.count; i++) {
            uint32_t atom = ground_literal_atom(body.columns[i]);
            if (!ground_literal_negated(body.columns[i]) &&
                component[atom] == component[ground->rules.items[rule].head])
                sparse_add(loops->arena, &inner, atom);
        }
        sparse_end_row(loops->arena, &inner);
    }
    return inner;
}

Loops *loops_new(Arena *arena, const Completion *completion)
{
    const Ground *ground = completion->ground;
    Loops *loops = NEW(arena, Loops);
    *loops = (Loops){.arena = arena,
                     .scratch = arena_new(arena),
                     .ground = ground,
                     .bodies = completion->bodies,
                     .missing = RAW_ARRAY(arena, uint32_t, ground->rules.count),
                     .founded = RAW_ARRAY(arena, bool, ground->atoms.count),
                     .places = RAW_ARRAY(arena, uint32_t, ground->atoms.count),
                     .in_clause = NEW_ARRAY(arena, bool, 2 * (size_t)completion->variable_count)};
    loops->inner = find_inner_atoms(loops);
    Sparse waiting = sparse_transpose(arena, &loops->inner, ground->atoms.count);
    loops->waiting = waiting;
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        loops->places[atom] = NONE;
        if (sparse_row(&waiting, atom).count == 0)
            continue;
        vec_push(arena, &loops->atoms, atom);
        SparseRow rules = sparse_row(&ground->head_matrix, atom);
        for (uint32_t i = 0; i < rules.count; i++)
            vec_push(arena, &loops->rules, rules.columns[i]);
    }
    return loops->atoms.count > 0 ? loops : NULL;
}

static bool may_fire(const Loops *loops, const Truth *truths, uint32_t rule)
{
    return truths[loops->bodies[rule]] != TRUTH_FALSE;
}

static void try_rule(Loops *loops, const Truth *truths, uint32_t rule)
{
    uint32_t head = loops->ground->rules.items[rule].head;
    if (loops->missing[rule] > 0 || loops->founded[head] || !may_fire(loops, truths, rule))
        return;
    loops->founded[head] = true;
    vec_push(loops->arena, &loops->queue, head);
}

/* The least model of the rules that may fire, within each cycle. */
static void find_founded(Loops *loops, const Truth *truths)
{
    loops->queue.count = 0;
    for (size_t i = 0; i < loops->atoms.count; i++)
        loops->founded[loops->atoms.items[i]] = false;
    for (size_t i = 0; i < loops->rules.count; i++) {
        uint32_t rule = loops->rules.items[i];
        loops->missing[rule] = sparse_row(&loops->inner, rule).count;
        try_rule(loops, truths, rule);
    }
    for (size_t next = 0; next < loops->queue.count; next++) {
        SparseRow rules = sparse_row(&loops->waiting, loops->queue.items[next]);
        for (uint32_t i = 0; i < rules.count; i++)
            if (--loops->missing[rules.columns[i]] == 0)
                try_rule(loops, truths, rules.columns[i]);
    }
}

static uint32_t join(Loops *loops, uint32_t atom)
{
    if (loops->places[atom] == NONE) {
        loops->places[atom] = (uint32_t)loops->members.count;
        vec_push(loops->arena, &loops->members, atom);
    }
    return loops->places[atom];
}

static uint32_t first_unfounded(const Loops *loops, SparseRow atoms)
{
    for (uint32_t i = 0; i < atoms.count; i++)
        if (!loops->founded[atoms.columns[i]])
            return atoms.columns[i];
    return NONE;
}

/* The members become `start`, and for each of their rules that may fire, an atom that it lacks.
 * Returns the graph of who lacks whom, by places. */
static Sparse gather(Loops *loops, const Truth *truths, uint32_t start)
{
    for (size_t i = 0; i < loops->members.count; i++)
        loops->places[loops->members.items[i]] = NONE;
    loops->members.count = 0;
    join(loops, start);
    Sparse graph = {0};
    for (size_t next = 0; next < loops->members.count; next++) {
        SparseRow rules = sparse_row(&loops->ground->head_matrix, loops->members.items[next]);
        for (uint32_t i = 0; i < rules.count; i++)
            if (may_fire(loops, truths, rules.columns[i])) {
                SparseRow inner = sparse_row(&loops->inner, rules.columns[i]);
                sparse_add(loops->scratch, &graph, join(loops, first_unfounded(loops, inner)));
            }
        sparse_end_row(loops->scratch, &graph);
    }
    return graph;
}

static bool is_true(const Truth *truths, uint32_t atom)
{
    return truths[ground_literal(atom, false)] == TRUTH_TRUE;
}

/* Narrows the members to a loop that lacks no others, if that has a true atom. */
static void narrow(Loops *loops, const Truth *truths, const Sparse *graph)
{
    Components components = sparse_components(loops->scratch, graph);
    SparseRow lowest = sparse_row(&components.members, 0);
    for (uint32_t i = 0; lowest.count < loops->members.count && i < lowest.count; i++)
        if (is_true(truths, loops->members.items[lowest.columns[i]])) {
            gather(loops, truths, loops->members.items[lowest.columns[i]]);
            return;
        }
}

static bool is_external(const Loops *loops, uint32_t rule)
{
    SparseRow inner = sparse_row(&loops->inner, rule);
    for (uint32_t i = 0; i < inner.count; i++)
        if (loops->places[inner.columns[i]] != NONE)
            return false;
    return true;
}

static void list_supports(Loops *loops)
{
    loops->supports.count = 0;
    for (size_t member = 0; member < loops->members.count; member++) {
        SparseRow rules = sparse_row(&loops->ground->head_matrix, loops->members.items[member]);
        for (uint32_t i = 0; i < rules.count; i++)
            if (is_external(loops, rules.columns[i]))
                vec_push(loops->arena, &loops->supports, rules.columns[i]);
    }
}

bool loops_find(Loops *loops, const Truth *truths, Unfounded *out)
{
    find_founded(loops, truths);
    for (size_t i = 0; i < loops->atoms.count; i++) {
        uint32_t atom = loops->atoms.items[i];
        if (loops->founded[atom] || !is_true(truths, atom))
            continue;
        arena_clear(loops->scratch);
        Sparse graph = gather(loops, truths, atom);
        narrow(loops, truths, &graph);
        list_supports(loops);
        *out = (Unfounded){{loops->members.items, (uint32_t)loops->members.count},
                           {loops->supports.items, (uint32_t)loops->supports.count}};
        return true;
    }
    return false;
}

static void add_once(Loops *loops, GroundLiteral literal)
{
    if (!loops->in_clause[literal])
        vec_push(loops->arena, &loops->clause, literal);
    loops->in_clause[literal] = true;
}

/* The atom is false, or a body from outside holds. */
static SparseRow violated_formula(void *data, const Truth *truths)
{
    Loops *loops = data;
    Unfounded found;
    if (!loops_find(loops, truths, &found))
        return (SparseRow){0};
    loops->clause.count = 0;
    add_once(loops, ground_literal(found.atoms.columns[0], true));
    for (uint32_t i = 0; i < found.supports.count; i++)
        add_once(loops, loops->bodies[found.supports.columns[i]]);
    for (size_t i = 0; i < loops->clause.count; i++)
        loops->in_clause[loops->clause.items[i]] = false;
    return (SparseRow){loops->clause.items, (uint32_t)loops->clause.count};
}

Theory loops_theory(Loops *loops)
{
    return (Theory){loops, violated_formula, loops->rules.count / RULES_PER_PROPAGATION};
}
