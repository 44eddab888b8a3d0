#include "learn/queries.h"

#include "eval/matrix/lifted.h"
#include "eval/score.h"
#include "parser/clause.h"

PairGroups group_pairs(Arena *arena, const Rows *pairs, Direction direction, const RowSet *sources)
{
    PairGroups groups = {.sources = sources ? *sources : (RowSet){.rows.arity = 1}};
    uint32_t *keys = RAW_ARRAY(arena, uint32_t, pairs->count);
    for (size_t i = 0; i < pairs->count; i++) {
        const Value *source = rows_at(pairs, i) + direction;
        keys[i] =
            sources ? row_set_find(sources, source) : row_set_add(arena, &groups.sources, source);
    }
    groups.others = sparse_group(arena, keys, pairs->count, groups.sources.rows.count);
    for (size_t i = 0; i < groups.others.columns.count; i++) {
        uint32_t *column = &groups.others.columns.items[i];
        *column = rows_at(pairs, *column)[!direction];
    }
    return groups;
}

void stated_with_weights(Arena *arena, const Definition *definition, Rows *out)
{
    Value row[MAX_ARITY];
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *rule = definition->rules.items[i];
        if (rule->body.count == 0 && atom_to_row(&rule->head, row))
            rows_push(arena, out, row);
    }
}

typedef struct Relay {
    const Graph *graph;
    Reply **buffers; /* for each worker */
    AnswerVisitor *visitor;
    void *data;
} Relay;

static void relay_scores(void *data, size_t index, const Scorer *scorer, unsigned worker)
{
    const Relay *relay = data;
    Reply *answers = relay->buffers[worker];
    size_t count = 0;
    for (size_t i = 0; i < scorer->reached.count; i++) {
        Entity entity = scorer->reached.items[i];
        if (scorer->scores[entity] != 0)
            answers[count++] = (Reply){relay->graph->values.items[entity], scorer->scores[entity]};
    }
    relay->visitor(relay->data, index, answers, count, worker);
}

static bool score_lifted(Engine *engine, Hop hop, const Rows *sources, Relay *relay, Arena *scratch)
{
    const Lifted *lifted = lifted_prepare(engine, hop_predicate(hop));
    if (!lifted)
        return false;
    unsigned workers = pool_size(lifted->context->pool);
    relay->graph = lifted->graph;
    relay->buffers = RAW_ARRAY(scratch, Reply *, workers);
    for (unsigned i = 0; i < workers; i++)
        relay->buffers[i] = RAW_ARRAY(scratch, Reply, graph_entity_count(lifted->graph));
    return lifted_score(lifted, hop_direction(hop), sources->cells, sources->count, relay_scores,
                        relay);
}

/* ?- asked(X), r(X, Y). */
static bool ask(Engine *engine, Hop hop, const Rows *sources, Arena *scratch, Answers *out)
{
    Program *fork = program_fork(engine_program(engine), scratch);
    Predicate asked = program_scratch(fork, 1);
    program_add_facts(fork, asked, sources);
    Clause *question = clause_new(scratch, atom_general(scratch, NO_PREDICATE, 2), 2);
    question->kind = CLAUSE_QUESTION;
    Term source = term_variable(hop_direction(hop));
    clause_add_literal(scratch, question,
                       literal_of_atom(atom_new(scratch, asked, &source, 1), false));
    clause_add_literal(scratch, question,
                       literal_of_atom(atom_general(scratch, hop_predicate(hop), 2), false));
    return score_question(engine_fork(engine, fork, scratch), question, scratch, out);
}

static bool score_asked(Engine *engine, Hop hop, const Rows *sources, const Relay *relay,
                        Arena *scratch)
{
    Answers answers;
    if (!ask(engine, hop, sources, scratch, &answers))
        return false;
    RowSet numbered = {.rows.arity = 1};
    row_set_add_all(scratch, &numbered, sources);
    uint32_t *keys = RAW_ARRAY(scratch, uint32_t, answers.rows.count);
    for (size_t i = 0; i < answers.rows.count; i++)
        keys[i] = row_set_find(&numbered, rows_at(&answers.rows, i) + hop_direction(hop));
    Sparse groups = sparse_group(scratch, keys, answers.rows.count, sources->count);
    Reply *buffer = RAW_ARRAY(scratch, Reply, answers.rows.count);
    for (size_t i = 0; i < sources->count; i++) {
        SparseRow group = sparse_row(&groups, i);
        for (uint32_t j = 0; j < group.count; j++)
            buffer[j] = (Reply){rows_at(&answers.rows, group.columns[j])[!hop_direction(hop)],
                                answers.scores ? answers.scores[group.columns[j]] : 1};
        relay->visitor(relay->data, i, buffer, group.count, 0);
    }
    return true;
}

bool score_queries(Engine *engine, Predicate predicate, Direction direction, const Rows *sources,
                   AnswerVisitor *visitor, void *data)
{
    if (sources->count == 0)
        return true;
    Arena *scratch = arena_new(program_context(engine_program(engine))->scratch);
    Relay relay = {.visitor = visitor, .data = data};
    Hop hop = hop_of(predicate, direction);
    bool scored = lifted_applies(engine, predicate)
                      ? score_lifted(engine, hop, sources, &relay, scratch)
                      : score_asked(engine, hop, sources, &relay, scratch);
    arena_free(scratch);
    return scored;
}
