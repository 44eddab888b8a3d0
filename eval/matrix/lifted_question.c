/* Questions and lists of atoms, as blocks of queries. */
#include "eval/matrix/lifted.h"

#include "parser/clause.h"

static bool is_asked_for(const Clause *question, const Term *term)
{
    for (uint32_t i = 0; term->kind == TERM_VARIABLE && i < question->head.arity; i++)
        if (question->head.args[i].variable == term->variable)
            return true;
    return term->kind == TERM_CONSTANT;
}

bool lifted_answers(Engine *engine, const Clause *question)
{
    if (question->body.count != 1 || question->body.literals->kind != LITERAL_ATOM)
        return false;
    for (uint32_t i = 0; i < question->head.arity; i++)
        if (question->head.args[i].kind != TERM_VARIABLE)
            return false;
    const Atom *atom = &question->body.literals->atom;
    return atom->arity == 2 && is_asked_for(question, &atom->args[0]) &&
           is_asked_for(question, &atom->args[1]) && lifted_applies(engine, atom->predicate);
}

typedef struct Found {
    Value other;
    double score;
} Found;

typedef struct Finds {
    Found *items;
    size_t count;
} Finds;

typedef struct Asking {
    const Graph *graph;
    const Term *given, *other; /* the arguments that the queries leave, and reach */
    const Value *sources;
    Finds *finds;   /* for each query */
    Arena **arenas; /* for each worker */
} Asking;

static void keep_answers(void *data, size_t index, const Scorer *scorer, unsigned worker)
{
    const Asking *asking = data;
    const Term *given = asking->given, *other = asking->other;
    Value wanted = other->kind == TERM_CONSTANT ? other->value : NO_VALUE;
    if (given->kind == TERM_VARIABLE && given->variable == other->variable)
        wanted = asking->sources[index];
    Finds *finds = &asking->finds[index];
    finds->items =
        RAW_ARRAY(asking->arenas[worker], Found, wanted == NO_VALUE ? scorer->reached.count : 1);
    for (size_t i = 0; i < scorer->reached.count; i++) {
        Entity entity = scorer->reached.items[i];
        Value value = asking->graph->values.items[entity];
        if (scorer->scores[entity] != 0 && (wanted == NO_VALUE || wanted == value))
            finds->items[finds->count++] = (Found){value, scorer->scores[entity]};
    }
}

static double *gather_answers(const Asking *asking, size_t count, const Atom *head, Arena *arena,
                              Rows *rows)
{
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += asking->finds[i].count;
    double *scores = RAW_ARRAY(arena, double, total + 1);
    rows_reserve(arena, rows, total);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < asking->finds[i].count; j++) {
            scores[rows->count] = asking->finds[i].items[j].score;
            Value *row = rows_extend(arena, rows);
            for (uint32_t k = 0; k < head->arity; k++)
                row[k] = head->args[k].variable == asking->other->variable
                             ? asking->finds[i].items[j].other
                             : asking->sources[i];
        }
    }
    return scores;
}

bool lifted_question(Engine *engine, const Clause *question, Arena *arena, Rows *rows,
                     double **scores)
{
    const Atom *atom = &question->body.literals->atom;
    const Lifted *lifted = lifted_prepare(engine, atom->predicate);
    if (!lifted)
        return false;
    Direction direction =
        atom->args[0].kind == TERM_VARIABLE && atom->args[1].kind == TERM_CONSTANT;
    Asking asking = {lifted->graph, &atom->args[direction], .other = &atom->args[!direction]};
    bool every = asking.given->kind == TERM_VARIABLE;
    size_t count = every ? graph_entity_count(lifted->graph) : 1;
    Arena *scratch = arena_new(lifted->context->scratch);
    asking.sources = every ? lifted->graph->values.items : &asking.given->value;
    asking.finds = NEW_ARRAY(scratch, Finds, count);
    asking.arenas = RAW_ARRAY(scratch, Arena *, pool_size(lifted->context->pool));
    for (unsigned i = 0; i < pool_size(lifted->context->pool); i++)
        asking.arenas[i] = arena_new(scratch);

    bool scored = lifted_score(lifted, direction, asking.sources, count, keep_answers, &asking);
    *rows = (Rows){.arity = question->head.arity};
    if (scored)
        *scores = gather_answers(&asking, count, &question->head, arena, rows);
    arena_free(scratch);
    return scored;
}

/* Atoms, grouped by one argument. */
typedef struct Lookup {
    const Graph *graph;
    const Rows *rows;
    Direction direction;
    RowSet sources;
    Sparse rows_of; /* for each source */
    double *scores;
} Lookup;

static Lookup group_rows(Arena *arena, const Rows *rows, Direction direction)
{
    Lookup lookup = {.rows = rows, .direction = direction, .sources.rows.arity = 1};
    uint32_t *keys = RAW_ARRAY(arena, uint32_t, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        keys[i] = row_set_add(arena, &lookup.sources, rows_at(rows, i) + direction);
    lookup.rows_of = sparse_group(arena, keys, rows->count, lookup.sources.rows.count);
    return lookup;
}

static void look_up(void *data, size_t index, const Scorer *scorer, unsigned worker)
{
    const Lookup *lookup = data;
    SparseRow rows = sparse_row(&lookup->rows_of, index);
    (void)worker;
    for (uint32_t i = 0; i < rows.count; i++) {
        Value value = rows_at(lookup->rows, rows.columns[i])[!lookup->direction];
        Entity entity = graph_entity(lookup->graph, value);
        lookup->scores[rows.columns[i]] = entity == NONE ? 0 : scorer->scores[entity];
    }
}

bool lifted_atoms(Engine *engine, Predicate predicate, const Rows *rows, double *scores)
{
    const Lifted *lifted = lifted_prepare(engine, predicate);
    if (!lifted)
        return false;
    Arena *scratch = arena_new(lifted->context->scratch);
    Lookup forwards = group_rows(scratch, rows, FORWARDS);
    Lookup backwards = group_rows(scratch, rows, BACKWARDS);
    Lookup *lookup =
        backwards.sources.rows.count < forwards.sources.rows.count ? &backwards : &forwards;
    lookup->graph = lifted->graph;
    lookup->scores = scores;
    const Rows *sources = &lookup->sources.rows;
    bool scored =
        lifted_score(lifted, lookup->direction, sources->cells, sources->count, look_up, lookup);
    arena_free(scratch);
    return scored;
}
