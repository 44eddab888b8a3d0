#include "learn/network/circuit.h"

#include "eval/matrix/lower.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct Known {
    Indices outline;
    const Circuit *circuit;
    uint32_t next; /* with the same hash, or NONE */
} Known;

/* The part of the ground program under one example. */
typedef struct Part {
    Arena *arena;
    Indices atoms;   /* the example, its rivals, and then all others, breadth first */
    size_t roots;    /* how many the first two are */
    RowSet readings; /* of a predicate and an input */
    Map constants;   /* those in the bindings of choices, numbered as they come */
    Indices outline; /* all that the circuit depends on, as words */
} Part;

struct Wiring {
    Arena *arena, *scratch;
    const Ground *ground;
    const Unknowns *unknowns;
    Loss loss;
    uint32_t *places; /* for each atom, its place in the part in hand, or NONE */
    Map classes;      /* the place of each, by predicate and value */
    Vec(Known) known;
    Map by_hash;
};

Wiring *wiring_new(Arena *arena, Arena *scratch, const Ground *ground, const Unknowns *unknowns,
                   Loss loss)
{
    Wiring *wiring = NEW(scratch, Wiring);
    *wiring = (Wiring){
        .arena = arena, .scratch = scratch, .ground = ground, .unknowns = unknowns, .loss = loss};
    wiring->places = RAW_ARRAY(scratch, uint32_t, ground->atoms.count);
    for (size_t atom = 0; atom < ground->atoms.count; atom++)
        wiring->places[atom] = NONE;
    for (Predicate p = 0; p < ground->tables.count; p++) {
        const Neural *neural = program_definition(ground->program, p)->neural;
        for (uint32_t k = 0; neural && k < neural->class_count; k++)
            *map_at(scratch, &wiring->classes, pair_key(p, neural->classes[k])) = k;
    }
    return wiring;
}

static uint32_t place_of(Wiring *wiring, Part *part, uint32_t atom)
{
    if (wiring->places[atom] == NONE) {
        wiring->places[atom] = (uint32_t)part->atoms.count;
        vec_push(part->arena, &part->atoms, atom);
    }
    return wiring->places[atom];
}

static void put(Part *part, uint32_t word)
{
    vec_push(part->arena, &part->outline, word);
}

static uint32_t reading_of(const Wiring *wiring, Part *part, uint32_t atom)
{
    Value row[] = {wiring->ground->atoms.items[atom].predicate,
                   ground_row(wiring->ground, atom)[0]};
    return row_set_add(part->arena, &part->readings, row);
}

/* NONE if the atom's second argument is not a class. */
static uint32_t class_of(const Wiring *wiring, uint32_t atom)
{
    return map_get(&wiring->classes, pair_key(wiring->ground->atoms.items[atom].predicate,
                                              ground_row(wiring->ground, atom)[1]));
}

static void outline_rule(Wiring *wiring, Part *part, uint32_t index)
{
    const GroundRule *rule = &wiring->ground->rules.items[index];
    const Value *bindings = ground_bindings(wiring->ground, rule);
    SparseRow body = sparse_row(&wiring->ground->program_matrix, index);
    uint64_t clause = (uintptr_t)rule->clause;
    put(part, (uint32_t)(clause >> 32));
    put(part, (uint32_t)clause);
    for (uint32_t i = 0; i < body.count; i++)
        put(part, ground_literal(place_of(wiring, part, ground_literal_atom(body.columns[i])),
                                 ground_literal_negated(body.columns[i])));
    for (uint32_t i = 0; bindings && rule->clause && i < rule->clause->variable_count; i++) {
        uint32_t *number = map_at(part->arena, &part->constants, bindings[i]);
        *number = MIN(*number, (uint32_t)part->constants.count);
        put(part, *number);
    }
}

static void outline_atom(Wiring *wiring, Part *part, uint32_t atom)
{
    const Ground *ground = wiring->ground;
    put(part, ground->atoms.items[atom].predicate);
    if (ground_neural(ground, atom)) {
        put(part, reading_of(wiring, part, atom));
        put(part, class_of(wiring, atom));
        return;
    }
    SparseRow rules = sparse_row(&ground->head_matrix, atom);
    put(part, rules.count);
    for (uint32_t i = 0; i < rules.count; i++)
        outline_rule(wiring, part, rules.columns[i]);
}

/* The part as a ground program, whose atoms are numbered by their places. */
static Ground *cut_out(const Wiring *wiring, const Part *part)
{
    const Ground *whole = wiring->ground;
    Ground *ground = ground_new(part->arena, whole->program, whole->dependencies);
    for (size_t i = 0; i < part->atoms.count; i++) {
        uint32_t atom = part->atoms.items[i];
        ground_atom(ground, whole->atoms.items[atom].predicate, ground_row(whole, atom));
    }
    Indices literals = {0};
    for (uint32_t i = 0; i < part->atoms.count; i++) {
        SparseRow rules = sparse_row(&whole->head_matrix, part->atoms.items[i]);
        for (uint32_t j = 0; j < rules.count; j++) {
            const GroundRule *rule = &whole->rules.items[rules.columns[j]];
            SparseRow body = sparse_row(&whole->program_matrix, rules.columns[j]);
            vec_reserve(part->arena, &literals, body.count);
            for (uint32_t k = 0; k < body.count; k++)
                literals.items[k] =
                    ground_literal(wiring->places[ground_literal_atom(body.columns[k])],
                                   ground_literal_negated(body.columns[k]));
            ground_add(ground, rule->clause, i, literals.items, body.count,
                       ground_bindings(whole, rule));
        }
    }
    ground_finish(ground);
    return ground;
}

typedef struct Assembly {
    const Wiring *wiring;
    Part *part;
    Circuit *circuit;
    Map weight_slots;
} Assembly;

static Slot atom_leaf(void *data, uint32_t place)
{
    const Assembly *assembly = data;
    uint32_t atom = assembly->part->atoms.items[place], k = class_of(assembly->wiring, atom);
    uint32_t reading = reading_of(assembly->wiring, assembly->part, atom);
    return k == NONE ? SLOT_ZERO : assembly->circuit->readings.items[reading].first + k;
}

static Slot weight_leaf(void *data, const Clause *clause)
{
    const Assembly *assembly = data;
    return map_get(&assembly->weight_slots, unknowns_place(assembly->wiring->unknowns, clause));
}

/* The inputs come first in the code, outside any loop. */
static void add_inputs(Assembly *assembly, const Ground *ground)
{
    Arena *arena = assembly->wiring->arena;
    Circuit *circuit = assembly->circuit;
    const Rows *readings = &assembly->part->readings.rows;
    for (size_t i = 0; i < readings->count; i++) {
        Predicate predicate = rows_at(readings, i)[0];
        uint32_t classes = program_definition(ground->program, predicate)->neural->class_count;
        vec_push(arena, &circuit->readings,
                 (Reading){predicate, code_inputs(circuit->code, classes)});
    }
    for (size_t i = 0; i < ground->rules.count; i++) {
        uint32_t unknown =
            unknowns_place(assembly->wiring->unknowns, ground->rules.items[i].clause);
        if (unknown == NONE || map_get(&assembly->weight_slots, unknown) != NONE)
            continue;
        Slot slot = code_inputs(circuit->code, 1);
        vec_push(arena, &circuit->weights, (WeightSlot){unknown, slot});
        *map_at(assembly->part->arena, &assembly->weight_slots, unknown) = slot;
    }
}

static bool demand(const Assembly *assembly, Slot score, bool holds)
{
    vec_push(assembly->wiring->arena, &assembly->circuit->demands, (Demand){score, holds});
    return score != NONE;
}

/* As heads to derive: the example takes its label, and its rivals are false. */
static bool demand_heads(const Assembly *assembly, Lowering *lowering, Label label)
{
    bool lowered = demand(assembly, assembly->circuit->score, label == LABEL_POSITIVE);
    for (uint32_t rival = 1; lowered && rival < assembly->part->roots; rival++)
        lowered = demand(assembly, lowered_atom(lowering, rival), false);
    return lowered;
}

/* As rows of C. A positive example is one row, that not all of its bodies fail, which is violated
 * by 1 less its score. A negative one has a row for each body. */
static bool demand_constraints(const Assembly *assembly, Lowering *lowering, const Ground *ground,
                               Label label)
{
    SparseRow rules = sparse_row(&ground->head_matrix, 0);
    bool weighted = false, lowered = true;
    for (uint32_t i = 0; i < rules.count; i++) {
        const Clause *clause = ground->rules.items[rules.columns[i]].clause;
        weighted |= clause && clause->weight.kind != WEIGHT_NONE;
    }
    if (label == LABEL_POSITIVE || weighted || rules.count == 0)
        return demand(assembly, assembly->circuit->score, label == LABEL_POSITIVE);
    for (uint32_t i = 0; lowered && i < rules.count; i++)
        lowered = demand(assembly, lowered_body(lowering, rules.columns[i]), false);
    return lowered;
}

static const Circuit *assemble(const Wiring *wiring, Part *part, Label label)
{
    const Ground *ground = cut_out(wiring, part);
    Circuit *circuit = NEW(wiring->arena, Circuit);
    circuit->code = code_new(wiring->arena);
    Assembly assembly = {wiring, part, circuit, {0}};
    add_inputs(&assembly, ground);
    LowerOptions options = {.leaves = {&assembly, weight_leaf, atom_leaf}};
    Lowering *lowering = lower_ground(part->arena, ground, circuit->code, &options);
    circuit->score = lowering ? lowered_atom(lowering, 0) : NONE;
    bool lowered =
        circuit->score != NONE &&
        (wiring->loss == LOSS_CONSTRAINTS || demand_heads(&assembly, lowering, label)) &&
        (wiring->loss < LOSS_CONSTRAINTS || demand_constraints(&assembly, lowering, ground, label));
    return lowered ? circuit : NULL;
}

static const Circuit *circuit_of_part(Wiring *wiring, Part *part, Label label)
{
    size_t length = part->outline.count, size = length * sizeof(uint32_t);
    uint32_t *first =
        map_at(wiring->scratch, &wiring->by_hash, hash_bytes(part->outline.items, size));
    for (uint32_t i = *first; i != NONE; i = wiring->known.items[i].next) {
        const Known *known = &wiring->known.items[i];
        if (known->outline.count == length &&
            memcmp(known->outline.items, part->outline.items, size) == 0)
            return known->circuit;
    }
    Indices outline = {COPY_ARRAY(wiring->scratch, uint32_t, part->outline.items, length), length,
                       length};
    vec_push(wiring->scratch, &wiring->known,
             (Known){outline, assemble(wiring, part, label), *first});
    *first = (uint32_t)wiring->known.count - 1;
    return vec_last(&wiring->known).circuit;
}

const Circuit *wiring_circuit(Wiring *wiring, uint32_t atom, Label label, SparseRow rivals,
                              const Value **inputs)
{
    Part part = {.arena = arena_new(wiring->scratch), .readings.rows.arity = 2};
    place_of(wiring, &part, atom);
    for (uint32_t i = 0; i < rivals.count; i++)
        place_of(wiring, &part, rivals.columns[i]);
    part.roots = part.atoms.count;
    put(&part, label);
    put(&part, (uint32_t)part.roots);
    for (size_t i = 0; i < part.atoms.count; i++)
        outline_atom(wiring, &part, part.atoms.items[i]);
    const Circuit *circuit = circuit_of_part(wiring, &part, label);

    Value *values = RAW_ARRAY(wiring->scratch, Value, part.readings.rows.count);
    for (size_t i = 0; i < part.readings.rows.count; i++)
        values[i] = rows_at(&part.readings.rows, i)[1];
    *inputs = values;
    for (size_t i = 0; i < part.atoms.count; i++)
        wiring->places[part.atoms.items[i]] = NONE;
    arena_free(part.arena);
    return circuit;
}

/* Where the logarithm has no value, a score that is too high is still pushed down, in a line. */
double circuit_loss(const Circuit *circuit, Machine *machine, double share)
{
    double loss = 0;
    for (size_t i = 0; i < circuit->demands.count; i++) {
        Demand term = circuit->demands.items[i];
        double score = *machine_exact(machine, term.score);
        double fit = term.holds ? score : 1 - score, slope = term.holds ? 0 : 1;
        if (fit <= DBL_MIN / DBL_EPSILON) {
            loss -= log(DBL_EPSILON) + fit;
        } else if (!(fit > 1)) {
            loss -= log(fit);
            slope = (term.holds ? -1 : 1) / fit;
        }
        *machine_adjoint_exact(machine, term.score) += share * slope;
    }
    return loss;
}
