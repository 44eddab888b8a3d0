#include "learn/paths/topic.h"

/* The answers of one source are hidden in so many parts at most. */
enum { FOLDS = 5 };
/* One fact in ten is set aside, up to a limit. */
enum { HELD_OUT_ONE_IN = 10, MOST_HELD_OUT = 500 };

static Rows as_entities(Topic *topic, const Rows *rows)
{
    Rows pairs = {.arity = 2};
    const uint32_t *order = random_permutation(&topic->random, topic->arena, rows->count);
    rows_reserve(topic->arena, &pairs, rows->count);
    for (size_t i = 0; i < rows->count; i++) {
        Entity *pair = rows_extend(topic->arena, &pairs);
        for (int side = 0; side < 2; side++)
            pair[side] = graph_entity(topic->graph, rows_at(rows, order[i])[side]);
    }
    return pairs;
}

static Rows joined(Arena *arena, const Rows *first, const Rows *second)
{
    Rows rows = {.arity = 2};
    for (size_t i = 0; i < first->count + second->count; i++)
        rows_push(arena, &rows,
                  i < first->count ? rows_at(first, i) : rows_at(second, i - first->count));
    return rows;
}

/* The examples that one list of queries is made from. */
typedef struct Material {
    Rows positives, negatives, known;
    uint32_t folds; /* the most queries that share out the answers of a source */
    bool hides_links;
} Material;

static void add_queries(Topic *topic, const Material *material, Direction direction, Queries *out)
{
    Arena *arena = topic->arena;
    Rows all = joined(arena, &material->positives, &material->negatives);
    RowSet sources = group_pairs(arena, &all, direction, NULL).sources;
    Sparse answers = group_pairs(arena, &material->positives, direction, &sources).others;
    Sparse refuted = group_pairs(arena, &material->negatives, direction, &sources).others;
    Sparse known = group_pairs(arena, &material->known, direction, &sources).others;
    for (size_t i = 0; i < sources.rows.count; i++) {
        SparseRow own = sparse_row(&answers, i);
        uint32_t folds = MAX(MIN(own.count, material->folds), 1);
        for (uint32_t fold = 0, from = 0; fold < folds; fold++) {
            uint32_t to = (uint32_t)((uint64_t)own.count * (fold + 1) / folds);
            Query query = {sources.rows.cells[i], direction, .known = sparse_row(&known, i),
                           .first = fold == 0, .hides_links = material->hides_links};
            if (to > from)
                query.answers = (SparseRow){own.columns + from, to - from};
            if (fold == 0)
                query.refuted = sparse_row(&refuted, i);
            vec_push(arena, out, query);
            from = to;
        }
    }
}

/* A threshold needs each example only once. */
static Queries make_queries(Topic *topic, const Material *material)
{
    Queries queries = {0}, shuffled = {0};
    add_queries(topic, material, FORWARDS, &queries);
    if (!topic->labelled)
        add_queries(topic, material, BACKWARDS, &queries);
    const uint32_t *order = random_permutation(&topic->random, topic->arena, queries.count);
    for (size_t i = 0; i < queries.count; i++)
        vec_push(topic->arena, &shuffled, queries.items[order[i]]);
    return shuffled;
}

/* Takes the last rows off a shuffled list. */
static Rows hold_out(Rows *rows)
{
    size_t count = MIN(rows->count / HELD_OUT_ONE_IN, MOST_HELD_OUT);
    rows->count -= count;
    return (Rows){2, count > 0 ? rows_at(rows, rows->count) : NULL, count, 0};
}

/* The validation examples stay rivals in training, as the facts that nobody knows of do. */
Topic topic_new(Arena *arena, const Study *study, const Target *target)
{
    Topic topic = {.study = study,
                   .graph = study->graph,
                   .arena = arena,
                   .predicate = target->predicate,
                   .own_facts = target->own_facts,
                   .labelled = target->train[LABEL_NEGATIVE].rows.count > 0,
                   .walker = walker_new(arena, study->graph, true),
                   .random = random_stream(study->task->settings.seed, target->predicate)};
    Material train = {as_entities(&topic, &target->train[LABEL_POSITIVE].rows),
                      as_entities(&topic, &target->train[LABEL_NEGATIVE].rows), .folds = FOLDS,
                      .hides_links = study->hides_links};
    Material valid = {as_entities(&topic, &target->valid[LABEL_POSITIVE].rows),
                      as_entities(&topic, &target->valid[LABEL_NEGATIVE].rows), .folds = 1};
    Rows stated = as_entities(&topic, &target->facts.rows);
    train.known = joined(arena, &train.positives, &stated);
    valid.known = joined(arena, &train.known, &valid.positives);
    if (study->holds_out) {
        valid.positives = hold_out(&train.positives);
        valid.negatives = hold_out(&train.negatives);
    }
    topic.facts = train.positives;
    for (Direction direction = 0; direction < DIRECTION_COUNT; direction++)
        topic.answers[direction] = group_pairs(arena, &topic.facts, direction, NULL);
    topic.train = make_queries(&topic, &train);
    topic.valid = make_queries(&topic, &valid);
    return topic;
}

void topic_walk(const Topic *topic, RuleIndex *const indexes[DIRECTION_COUNT], const Query *query)
{
    Hop hop = query->hides_links ? EVERY_HOP : hop_of(topic->predicate, query->direction);
    view_hide(&topic->walker->view, query->source, hop, query->answers);
    walk(topic->walker, indexes[query->direction], query->source);
}

bool topic_is_late(const Topic *topic, double share)
{
    return task_must_stop(topic->study->task) ||
           (topic->deadline > 0 &&
            clock_seconds() > topic->start + share * (topic->deadline - topic->start));
}
