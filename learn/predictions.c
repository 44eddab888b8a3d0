#include "learn/predictions.h"

#include "eval/matrix/lifted.h"
#include "parser/clause.h"

static RowSet stated_facts(Arena *arena, const Program *program, Predicate predicate)
{
    const Definition *definition = program_definition(program, predicate);
    uint32_t arity = predicate_arity(program_context(program)->symbols, predicate);
    RowSet stated = {.rows.arity = arity};
    Rows weighted = {.arity = arity};
    stated_with_weights(arena, definition, &weighted);
    row_set_add_all(arena, &stated, &definition->facts);
    row_set_add_all(arena, &stated, &weighted);
    return stated;
}

typedef struct Shortlist {
    Reply *replies;
    size_t count;
} Shortlist;

typedef struct Forecast {
    const Symbols *symbols;
    Direction direction;
    const Rows *sources;
    RowSet stated;
    size_t top;
    Shortlist *lists; /* for each query */
    Arena **arenas;   /* for each worker */
} Forecast;

static bool is_better(const Symbols *symbols, Reply a, Reply b)
{
    return a.score != b.score ? a.score > b.score : value_compare(symbols, a.value, b.value) < 0;
}

/* Puts a reply in the place of the root of a heap that has the worst there. */
static void sift(const Symbols *symbols, Reply *heap, size_t count, size_t at, Reply reply)
{
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_better(symbols, heap[child], heap[child + 1]);
        if (!is_better(symbols, reply, heap[child]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = reply;
}

/* Leaves the best `top` at the start, in order. */
static void select_best(const Symbols *symbols, Reply *replies, size_t count, size_t top)
{
    for (size_t i = top / 2; i-- > 0;)
        sift(symbols, replies, top, i, replies[i]);
    for (size_t i = top; i < count; i++)
        if (is_better(symbols, replies[i], replies[0]))
            sift(symbols, replies, top, 0, replies[i]);
    for (size_t left = top; left-- > 1;) {
        Reply worst = replies[0];
        sift(symbols, replies, left, 0, replies[left]);
        replies[left] = worst;
    }
}

static void fill_pair(const Forecast *forecast, size_t query, Value other, Value pair[2])
{
    pair[forecast->direction] = forecast->sources->cells[query];
    pair[!forecast->direction] = other;
}

static void shortlist(void *data, size_t index, Reply *replies, size_t count, unsigned worker)
{
    const Forecast *forecast = data;
    size_t fresh = 0;
    for (size_t i = 0; i < count; i++) {
        Value pair[2];
        fill_pair(forecast, index, replies[i].value, pair);
        if (replies[i].score > 0 && row_set_find(&forecast->stated, pair) == NONE)
            replies[fresh++] = replies[i];
    }
    size_t top = MIN(fresh, forecast->top);
    select_best(forecast->symbols, replies, fresh, top);
    forecast->lists[index] =
        (Shortlist){COPY_ARRAY(forecast->arenas[worker], Reply, replies, top), top};
}

static void gather(const Forecast *forecast, Arena *arena, Answers *out)
{
    size_t total = 0;
    for (size_t i = 0; i < forecast->sources->count; i++)
        total += forecast->lists[i].count;
    *out = (Answers){.rows.arity = 2, .scores = RAW_ARRAY(arena, double, total + 1)};
    rows_reserve(arena, &out->rows, total);
    for (size_t i = 0; i < forecast->sources->count; i++) {
        for (size_t j = 0; j < forecast->lists[i].count; j++) {
            Reply reply = forecast->lists[i].replies[j];
            out->scores[out->rows.count] = reply.score;
            fill_pair(forecast, i, reply.value, rows_extend(arena, &out->rows));
        }
    }
}

bool predict_pairs(Engine *engine, Hop hop, const Rows *sources, size_t top, Arena *arena,
                   Answers *out)
{
    const Program *program = engine_program(engine);
    Context *context = program_context(program);
    Arena *scratch = arena_new(context->scratch);
    Forecast forecast = {context->symbols,
                         hop_direction(hop),
                         sources,
                         stated_facts(scratch, program, hop_predicate(hop)),
                         top,
                         NEW_ARRAY(scratch, Shortlist, sources->count),
                         RAW_ARRAY(scratch, Arena *, pool_size(context->pool))};
    for (unsigned i = 0; i < pool_size(context->pool); i++)
        forecast.arenas[i] = arena_new(scratch);
    bool scored = score_queries(engine, hop_predicate(hop), hop_direction(hop), sources, shortlist,
                                &forecast);
    if (scored)
        gather(&forecast, arena, out);
    arena_free(scratch);
    return scored;
}

bool predict_sources(Engine *engine, Hop hop, Arena *arena, Rows *out)
{
    Predicate predicate = hop_predicate(hop);
    if (lifted_applies(engine, predicate)) {
        const Lifted *lifted = lifted_prepare(engine, predicate);
        if (lifted)
            *out = (Rows){1, lifted->graph->values.items, lifted->graph->values.count, 0};
        return lifted != NULL;
    }
    Clause *question = clause_new(arena, atom_general(arena, NO_PREDICATE, 2), 2);
    clause_add_literal(arena, question, literal_of_atom(atom_general(arena, predicate, 2), false));
    Answers answers;
    if (!score_question(engine, question, arena, &answers))
        return false;
    *out = group_pairs(arena, &answers.rows, hop_direction(hop), NULL).sources.rows;
    return true;
}

/* Whether it asks for all pairs of a graph's relation, which are too many to list. */
static bool asks_for_graph(Engine *engine, const Clause *question)
{
    const Atom *atom = &question->body.literals[0].atom;
    return question->body.count == 1 && atom->arity == 2 && atom->args[0].kind == TERM_VARIABLE &&
           atom->args[1].kind == TERM_VARIABLE &&
           atom->args[0].variable != atom->args[1].variable &&
           lifted_applies(engine, atom->predicate);
}

/* The question with every variable in its head, each at its own index. */
static Clause *ask_everything(Arena *arena, const Clause *question)
{
    Clause *goal = clause_copy(arena, question);
    goal->head = atom_general(arena, NO_PREDICATE, goal->variable_count);
    return goal;
}

bool predict_rows(Engine *engine, const Clause *question, size_t top, Arena *arena, Answers *out)
{
    const Atom *atom = &question->body.literals[0].atom;
    if (asks_for_graph(engine, question)) {
        Rows sources;
        Hop hop = hop_of(atom->predicate, FORWARDS);
        return predict_sources(engine, hop, arena, &sources) &&
               predict_pairs(engine, hop, &sources, top, arena, out);
    }
    Answers all;
    if (!score_question(engine, ask_everything(arena, question), arena, &all))
        return false;
    RowSet stated = stated_facts(arena, engine_program(engine), atom->predicate);
    *out = (Answers){.rows.arity = atom->arity, .scores = all.scores};
    for (size_t i = 0; i < all.rows.count; i++) {
        Value row[MAX_ARITY];
        for (uint32_t j = 0; j < atom->arity; j++)
            row[j] = atom->args[j].kind == TERM_CONSTANT
                         ? atom->args[j].value
                         : rows_at(&all.rows, i)[atom->args[j].variable];
        if ((all.scores && all.scores[i] < 0) || row_set_find(&stated, row) != NONE)
            continue;
        if (all.scores)
            out->scores[out->rows.count] = all.scores[i];
        rows_push(arena, &out->rows, row);
    }
    return true;
}
