#include "learn/ranking.h"

#include "learn/examples.h"
#include "learn/muster.h"
#include "learn/queries.h"

#include <math.h>

/* 1 + 1/2 + ... + 1/n. From 32 on, the series of Euler and Maclaurin is good to 1e-14. */
static double harmonic(size_t n)
{
    static const double EULER_GAMMA = 0.57721566490153286;
    double sum = 0, x = (double)n, square = 1 / (x * x);
    if (n >= 32)
        return log(x) + EULER_GAMMA + 0.5 / x -
               square * (1.0 / 12 - square * (1.0 / 120 - square / 252));
    for (size_t i = n; i > 0; i--)
        sum += 1 / (double)i;
    return sum;
}

/* How many of the places that the answer may take are among the first `top`. */
static double places_within(size_t top, size_t above, size_t tied)
{
    return above < top ? (double)MIN(top - above, tied + 1) : 0;
}

void ranks_add(Ranks *ranks, size_t above, size_t tied)
{
    double places = (double)tied + 1;
    ranks->queries++;
    ranks->reciprocal += tied == 0 ? 1 / ((double)above + 1)
                                   : (harmonic(above + tied + 1) - harmonic(above)) / places;
    ranks->rank += (double)above + 1 + (double)tied / 2;
    ranks->hits1 += places_within(1, above, tied) / places;
    ranks->hits3 += places_within(3, above, tied) / places;
    ranks->hits10 += places_within(10, above, tied) / places;
}

void ranks_merge(Ranks *total, const Ranks *part)
{
    total->queries += part->queries;
    total->reciprocal += part->reciprocal;
    total->rank += part->rank;
    total->hits1 += part->hits1;
    total->hits3 += part->hits3;
    total->hits10 += part->hits10;
}

/* What one worker knows of each constant during a query; all 0 between queries. */
typedef struct Tally {
    double *scores;
    bool *known;
} Tally;

typedef struct Ranking {
    Engine *engine;
    Arena *arena;
    Map constants; /* numbers them from 0 */
    Tally *tallies;
    size_t slices; /* of the queries, one for each process; 0 if each is to do them all */
    /* Of one predicate in one direction: */
    Hop hop;
    const Rows *sources;
    size_t first; /* the query that the slice under way starts with */
    /* For each of its queries: */
    Sparse wanted, known; /* the numbers of its examples; and of all its true answers, once each */
    Ranks *ranks;
} Ranking;

static void add_constants(Ranking *ranking, const Rows *rows)
{
    for (size_t i = 0; i < rows->count * rows->arity; i++) {
        uint32_t *number = map_at(ranking->arena, &ranking->constants, rows->cells[i]);
        if (*number == NONE)
            *number = (uint32_t)ranking->constants.count - 1;
    }
}

static bool add_examples(Ranking *ranking, Predicate predicate, Split split, Label label,
                         RowSet *out)
{
    return !examples_exist(engine_program(ranking->engine), predicate, split, label) ||
           examples_collect(ranking->engine, predicate, split, label, ranking->arena, out);
}

/* The facts of a predicate, with and without weights. */
static void add_facts(Ranking *ranking, Predicate predicate, Rows *out)
{
    const Definition *definition = program_definition(engine_program(ranking->engine), predicate);
    for (size_t i = 0; i < definition->facts.count; i++)
        rows_push(ranking->arena, out, rows_at(&definition->facts, i));
    stated_with_weights(ranking->arena, definition, out);
}

static bool find_constants(Ranking *ranking)
{
    const Program *program = engine_program(ranking->engine);
    const Symbols *symbols = program_context(program)->symbols;
    for (Predicate p = 0, count = (Predicate)predicate_count(symbols); p < count; p++) {
        RowSet examples = {.rows.arity = predicate_arity(symbols, p)};
        Rows weighted = {.arity = examples.rows.arity};
        for (Split split = 0; split < SPLIT_COUNT; split++)
            for (Label label = 0; label < LABEL_COUNT; label++)
                if (!add_examples(ranking, p, split, label, &examples))
                    return false;
        stated_with_weights(ranking->arena, program_definition(program, p), &weighted);
        add_constants(ranking, &program_definition(program, p)->facts);
        add_constants(ranking, &weighted);
        add_constants(ranking, &examples.rows);
    }
    return true;
}

/* Leaves the rivals at the start of `answers`, and returns how many they are. The scores of the
 * true answers go to the tally. */
static size_t keep_rivals(const Ranking *ranking, Tally *tally, Reply *answers, size_t count)
{
    size_t rivals = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = map_get(&ranking->constants, answers[i].value);
        if (number != NONE && tally->known[number])
            tally->scores[number] = answers[i].score;
        else if (number != NONE)
            answers[rivals++] = answers[i];
    }
    return rivals;
}

static void rank_query(void *data, size_t index, Reply *answers, size_t count, unsigned worker)
{
    const Ranking *ranking = data;
    Tally *tally = &ranking->tallies[worker];
    index += ranking->first;
    SparseRow known = sparse_row(&ranking->known, index);
    SparseRow wanted = sparse_row(&ranking->wanted, index);
    for (uint32_t i = 0; i < known.count; i++)
        tally->known[known.columns[i]] = true;
    size_t rivals = keep_rivals(ranking, tally, answers, count);
    size_t unscored = ranking->constants.count - known.count - rivals;
    for (uint32_t i = 0; i < wanted.count; i++) {
        double own = tally->scores[wanted.columns[i]];
        size_t above = own < 0 ? unscored : 0, tied = own == 0 ? unscored : 0;
        for (size_t j = 0; j < rivals; j++) {
            above += answers[j].score > own;
            tied += answers[j].score == own;
        }
        ranks_add(&ranking->ranks[index], above, tied);
    }
    for (uint32_t i = 0; i < known.count; i++) {
        tally->known[known.columns[i]] = false;
        tally->scores[known.columns[i]] = 0;
    }
}

static Sparse numbered(const Ranking *ranking, Sparse values)
{
    for (size_t i = 0; i < values.columns.count; i++)
        values.columns.items[i] = map_get(&ranking->constants, values.columns.items[i]);
    return values;
}

static size_t slice_start(const Ranking *ranking, size_t slice)
{
    return ranking->sources->count * slice / MAX(ranking->slices, 1U);
}

static size_t slice_length(const Ranking *ranking, size_t slice)
{
    return slice_start(ranking, slice + 1) - slice_start(ranking, slice);
}

static bool rank_slice(void *data, size_t slice)
{
    Ranking *ranking = data;
    ranking->first = slice_start(ranking, slice);
    Rows sources = {1, rows_at(ranking->sources, ranking->first),
                    .count = slice_length(ranking, slice)};
    return score_queries(ranking->engine, hop_predicate(ranking->hop), hop_direction(ranking->hop),
                         &sources, rank_query, ranking);
}

static void pack_slice(void *data, size_t slice, Parcel *parcel)
{
    const Ranking *ranking = data;
    parcel_put(parcel, &ranking->ranks[slice_start(ranking, slice)],
               slice_length(ranking, slice) * sizeof(Ranks));
}

static void unpack_slice(void *data, size_t slice, Parcel *parcel)
{
    const Ranking *ranking = data;
    parcel_take(parcel, &ranking->ranks[slice_start(ranking, slice)],
                slice_length(ranking, slice) * sizeof(Ranks));
}

/* The sums are taken query by query, so that they do not depend on the slices. */
static bool rank_direction(Ranking *ranking, Hop hop, const Rows *examples, const Rows *known,
                           Ranks *out)
{
    static const SharedJob job = {rank_slice, pack_slice, unpack_slice, .threaded = false};
    Context *context = program_context(engine_program(ranking->engine));
    Direction direction = hop_direction(hop);
    if (examples->count == 0)
        return true;
    PairGroups queries = group_pairs(ranking->arena, examples, direction, NULL);
    size_t count = queries.sources.rows.count;
    ranking->hop = hop;
    ranking->sources = COPY_ARRAY(ranking->arena, Rows, &queries.sources.rows, 1);
    ranking->wanted = numbered(ranking, queries.others);
    ranking->known =
        numbered(ranking, group_pairs(ranking->arena, known, direction, &queries.sources).others);
    ranking->ranks = NEW_ARRAY(ranking->arena, Ranks, count);
    if (!(ranking->slices > 0 ? cluster_share(context, ranking->slices, &job, ranking)
                              : rank_slice(ranking, 0)))
        return false;
    for (size_t i = 0; i < count; i++)
        ranks_merge(out, &ranking->ranks[i]);
    return true;
}

/* Each process trains its own networks, and nothing tells whether those have come out alike. */
static bool cut_slices(Ranking *ranking)
{
    const Program *program = engine_program(ranking->engine);
    const Context *context = program_context(program);
    for (Predicate p = 0; p < predicate_count(context->symbols); p++)
        if (program_definition(program, p)->neural)
            return true;
    bool goes_on = muster(program, NULL);
    ranking->slices = cluster_size(context);
    return goes_on;
}

static bool rank_predicate(Ranking *ranking, Predicate predicate, Split split, Ranks *out)
{
    RowSet examples = {.rows.arity = 2}, known = {.rows.arity = 2};
    Rows facts = {.arity = 2};
    *out = (Ranks){0};
    if (!add_examples(ranking, predicate, split, LABEL_POSITIVE, &examples))
        return false;
    for (Split any = 0; any < SPLIT_COUNT; any++)
        if (!add_examples(ranking, predicate, any, LABEL_POSITIVE, &known))
            return false;
    add_facts(ranking, predicate, &facts);
    row_set_add_all(ranking->arena, &known, &facts);
    return rank_direction(ranking, hop_of(predicate, FORWARDS), &examples.rows, &known.rows, out) &&
           rank_direction(ranking, hop_of(predicate, BACKWARDS), &examples.rows, &known.rows, out);
}

bool rank_examples(Engine *engine, const Predicate *predicates, size_t count, Split split,
                   Arena *scratch, Ranks *out)
{
    Arena *arena = arena_new(scratch);
    Ranking ranking = {.engine = engine, .arena = arena};
    unsigned workers = pool_size(program_context(engine_program(engine))->pool);
    bool ranked = find_constants(&ranking) && cut_slices(&ranking);
    ranking.tallies = RAW_ARRAY(arena, Tally, workers);
    for (unsigned i = 0; i < workers; i++)
        ranking.tallies[i] = (Tally){NEW_ARRAY(arena, double, ranking.constants.count),
                                     NEW_ARRAY(arena, bool, ranking.constants.count)};
    for (size_t i = 0; i < count && ranked; i++) {
        ranking.arena = arena_new(arena);
        ranked = rank_predicate(&ranking, predicates[i], split, &out[i]);
        arena_free(ranking.arena);
    }
    arena_free(arena);
    return ranked;
}
