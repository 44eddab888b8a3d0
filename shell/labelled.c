#include "shell/labelled.h"

#include "parser/clause.h"
#include "parser/print.h"
#include "shell/grounding.h"

static void label_atoms(Arena *arena, const Whole *whole, Labelled *labelled)
{
    const Symbols *symbols = program_context(whole->ground->program)->symbols;
    labelled->atoms = RAW_ARRAY(arena, const char *, whole->atoms.count);
    labelled->places = RAW_ARRAY(arena, uint32_t, whole->atoms.count);
    Text text = {.arena = arena};
    for (uint32_t i = 0; i < whole->atoms.count; i++) {
        const ListedAtom *atom = &whole->atoms.items[i];
        text_truncate(&text, 0);
        print_fact(&text, symbols, atom->predicate, atom->row);
        labelled->atoms[i] = arena_string(arena, text.bytes, text.length);
        labelled->places[atom->atom] = i;
    }
}

static uint32_t column_of(const Labelled *labelled, GroundLiteral literal)
{
    return labelled->places[ground_literal_atom(literal)] +
           (ground_literal_negated(literal) ? labelled->sizes[AXIS_ATOMS] : 0);
}

/* Transposing twice sorts each row. */
static Sparse renumber_literals(Arena *arena, const Labelled *labelled, const Sparse *bodies)
{
    Sparse renumbered = {.ends = bodies->ends};
    for (size_t i = 0; i < bodies->columns.count; i++)
        sparse_add(arena, &renumbered, column_of(labelled, bodies->columns.items[i]));
    Sparse by_literal = sparse_transpose(arena, &renumbered, labelled->sizes[AXIS_LITERALS]);
    return sparse_transpose(arena, &by_literal, sparse_row_count(bodies));
}

static Sparse renumber_heads(Arena *arena, const Labelled *labelled)
{
    const Ground *ground = labelled->ground;
    uint32_t *heads = RAW_ARRAY(arena, uint32_t, ground->rules.count);
    for (size_t rule = 0; rule < ground->rules.count; rule++)
        heads[rule] = labelled->places[ground->rules.items[rule].head];
    return sparse_group(arena, heads, ground->rules.count, ground->atoms.count);
}

static void note_templates(Session *session, const Ground *ground)
{
    for (Predicate p = 0; p < ground->dependencies->count; p++) {
        const Definition *definition = program_definition(session->program, p);
        if (definition->templates.count > 0 && definition->rules.count == 0) {
            report_note(session->context, definition->templates.items[0]->where,
                        "a template has no rows in the matrices until `learn` makes rules of it");
            return;
        }
    }
}

Labelled *labelled_new(Session *session)
{
    Arena *arena = session->scratch;
    const Whole *whole = ground_session(session, PURPOSE_MATRICES, NULL);
    if (!whole)
        return NULL;
    const Ground *ground = whole->ground;
    note_templates(session, ground);
    Labelled *labelled = NEW(arena, Labelled);
    labelled->ground = ground;
    labelled->sizes[AXIS_ATOMS] = (uint32_t)ground->atoms.count;
    labelled->sizes[AXIS_LITERALS] = 2 * (uint32_t)ground->atoms.count;
    labelled->sizes[AXIS_RULES] = (uint32_t)ground->rules.count;
    labelled->sizes[AXIS_CONSTRAINTS] = (uint32_t)ground->constraints.count;
    label_atoms(arena, whole, labelled);
    Matrix *matrices = labelled->matrices;
    matrices[MATRIX_Q] = (Matrix){"Q", AXIS_RULES, AXIS_LITERALS,
                                  renumber_literals(arena, labelled, &ground->program_matrix)};
    matrices[MATRIX_D] = (Matrix){"D", AXIS_ATOMS, AXIS_RULES, renumber_heads(arena, labelled)};
    matrices[MATRIX_C] = (Matrix){"C", AXIS_CONSTRAINTS, AXIS_LITERALS,
                                  renumber_literals(arena, labelled, &ground->constraint_matrix)};
    return labelled;
}

const char *axis_name(Axis axis)
{
    static const char *const NAMES[] = {"atoms", "literals", "rules", "constraints"};
    return NAMES[axis];
}

void print_label(Text *out, const Labelled *labelled, Axis axis, uint32_t index)
{
    uint32_t atoms = labelled->sizes[AXIS_ATOMS];
    if (axis == AXIS_RULES || axis == AXIS_CONSTRAINTS) {
        text_printf(out, "%c%u", axis == AXIS_RULES ? 'R' : 'C', index + 1);
        return;
    }
    if (index >= atoms)
        text_puts(out, "not ");
    text_puts(out, labelled->atoms[index >= atoms ? index - atoms : index]);
}

double labelled_weight(const Labelled *labelled, uint32_t rule)
{
    const Clause *clause = labelled->ground->rules.items[rule].clause;
    return clause ? clause_weight(clause) : 1;
}

static void print_literals(Text *out, const Labelled *labelled, SparseRow literals)
{
    for (uint32_t i = 0; i < literals.count; i++) {
        text_puts(out, i > 0 ? ", " : "");
        print_label(out, labelled, AXIS_LITERALS, column_of(labelled, literals.columns[i]));
    }
}

static void print_ground_rule(Text *out, const Labelled *labelled, uint32_t index)
{
    const GroundRule *rule = &labelled->ground->rules.items[index];
    SparseRow body = sparse_row(&labelled->ground->program_matrix, index);
    WeightKind weight = rule->clause ? rule->clause->weight.kind : WEIGHT_NONE;
    if (weight != WEIGHT_NONE) {
        text_puts(out, weight == WEIGHT_OPEN ? "?(" : "");
        text_real(out, labelled_weight(labelled, index));
        text_puts(out, weight == WEIGHT_OPEN ? ") :: " : " :: ");
    }
    print_label(out, labelled, AXIS_ATOMS, labelled->places[rule->head]);
    text_puts(out, body.count > 0 ? " :- " : "");
    print_literals(out, labelled, body);
    text_putc(out, '.');
}

static void print_ground_constraint(Text *out, const Labelled *labelled, uint32_t index)
{
    SparseRow body = sparse_row(&labelled->ground->constraint_matrix, index);
    text_puts(out, body.count > 0 ? ":- " : ":- 0 = 0");
    print_literals(out, labelled, body);
    text_putc(out, '.');
}

void print_meaning(Text *out, const Labelled *labelled, Axis axis, uint32_t index)
{
    if (axis == AXIS_RULES)
        print_ground_rule(out, labelled, index);
    else if (axis == AXIS_CONSTRAINTS)
        print_ground_constraint(out, labelled, index);
    else
        print_label(out, labelled, axis, index);
}
