/* Threads cut pieces from the front of the slice, and each piece lists its own output. The lists
 * are delivered in the order of the pieces, by whichever thread finds the next one ready: most
 * often the one that made it, and still has it in its cache.
 *
 * A shift lasts until something needs all the threads to rest: the output must move or be laid out
 * anew, a thread has no list left to fill, or a piece has met what only the main thread may do. */
#include "eval/datalog/crew.h"

#include <math.h>

enum {
    LEAST_WORK = 1 << 13, /* of a piece */
    MOST_WORK = 1 << 15,
    LISTS_PER_THREAD = 8
};

typedef struct Piece {
    struct Piece *next; /* in the queue, or among the spare ones */
    struct Hand *hand;
    Slice slice;
    Rows rows;
    size_t delivered;
    Arena *arena;
    bool ready; /* it has run to its end */
} Piece;

/* What belongs to one thread. */
typedef struct Hand {
    Join *join;
    Piece *spare;
} Hand;

typedef struct Crew {
    Join *leader;
    Hand *hands;
    size_t size;
    /* Where one thread could not keep up with the rows, and most are repeats, all sift them out
     * against the relation, which then stands still for the shift. */
    bool sifting;
    pthread_mutex_t lock; /* guards all that follows, and the links and `ready` of the pieces */
    Slice rest;
    Piece *first, **end; /* the queue of those that are not yet delivered */
    bool delivering, halted;
    double recent_rows, recent_work; /* of the latest pieces, for the size of the next */
    size_t emitted, work;            /* in this shift */
} Crew;

/* Takes up to `size` from the front. */
static Slice cut(Slice *rest, size_t size)
{
    Slice front = *rest;
    rest->from = front.to = front.from + MIN(size, front.to - front.from);
    return front;
}

/* Large pieces keep like rows on one thread, and small ones let the threads end together. */
static size_t next_size(const Crew *crew)
{
    double each = fmax(crew->recent_work / crew->recent_rows, 1);
    double share = each * (double)(crew->rest.to - crew->rest.from) / (double)(4 * crew->size);
    double work = fmax(LEAST_WORK, fmin(share, MOST_WORK));
    return (size_t)fmax(1, fmin(work / each, 2 * crew->recent_rows));
}

/* NULL at the end of the shift. */
static Piece *take_piece(Crew *crew, Hand *hand)
{
    crew->halted |= !hand->spare || crew->rest.from == crew->rest.to;
    if (crew->halted)
        return NULL;
    Piece *piece = hand->spare;
    hand->spare = piece->next;
    piece->next = NULL;
    piece->ready = false;
    piece->slice = cut(&crew->rest, next_size(crew));
    *crew->end = piece;
    crew->end = &piece->next;
    return piece;
}

static void retire_first(Crew *crew)
{
    Piece *piece = crew->first;
    if (!(crew->first = piece->next))
        crew->end = &crew->first;
    piece->next = piece->hand->spare;
    piece->hand->spare = piece;
}

/* Returns whether all of it went in. The scan may be of the relation's own rows, so they must not
 * move during a shift. */
static bool deliver_fitting(const Output *output, Piece *piece)
{
    Relation *relation = output->relation;
    if (output->list) {
        rows_append(output->arena, output->list, &piece->rows);
        return true;
    }
    if (relation->rows.count + piece->rows.count <= relation->rows.capacity)
        piece->delivered = members_add_fitting(&relation->members, &relation->rows,
                                               piece->rows.cells, piece->rows.count);
    return piece->delivered == piece->rows.count;
}

/* The lock is held, except while the rows go in. */
static void deliver_ready(Crew *crew)
{
    if (crew->delivering)
        return;
    crew->delivering = true;
    while (crew->first && crew->first->ready) {
        Piece *piece = crew->first;
        pthread_mutex_unlock(&crew->lock);
        bool whole = deliver_fitting(&crew->leader->output, piece);
        pthread_mutex_lock(&crew->lock);
        if (!whole) {
            crew->halted = true;
            return;
        }
        retire_first(crew);
    }
    crew->delivering = false;
}

/* The lock is held, except while the piece runs. */
static void run_piece(Crew *crew, Piece *piece)
{
    Join *join = piece->hand->join;
    Rows rows = piece->rows;
    rows.count = join->emitted = piece->delivered = 0;
    join->output = (Output){crew->leader->output.relation, &rows, piece->arena, crew->sifting};
    int64_t before = join_work(join);
    pthread_mutex_unlock(&crew->lock);
    Ending ending = join_run(join, piece->slice);
    pthread_mutex_lock(&crew->lock);
    size_t work = (size_t)(join_work(join) - before);
    piece->rows = rows;
    piece->ready = ending == ENDING_DONE;
    crew->halted |= !piece->ready;
    crew->recent_rows = crew->recent_rows / 2 + (double)(piece->slice.to - piece->slice.from);
    crew->recent_work = crew->recent_work / 2 + (double)work;
    crew->emitted += join->emitted;
    crew->work += work;
}

static void work_shift(void *data, size_t index, unsigned worker)
{
    Crew *crew = data;
    (void)index;
    pthread_mutex_lock(&crew->lock);
    for (Piece *piece; (piece = take_piece(crew, &crew->hands[worker]));) {
        run_piece(crew, piece);
        deliver_ready(crew);
    }
    pthread_mutex_unlock(&crew->lock);
}

/* Returns false if a piece was declined. The rest then starts with that one. */
static bool run_shift(Crew *crew)
{
    const Output *output = &crew->leader->output;
    Relation *relation = output->relation;
    size_t known = relation ? relation->rows.count : 0;
    crew->delivering = crew->sifting;
    crew->halted = false;
    crew->emitted = crew->work = 0;
    pool_run(crew->leader->context->pool, crew->size, work_shift, crew);
    for (Piece *piece; (piece = crew->first) && piece->ready; retire_first(crew))
        if (output->list)
            rows_append(output->arena, output->list, &piece->rows);
        else if (piece->delivered < piece->rows.count)
            relation_add(relation, rows_at(&piece->rows, piece->delivered),
                         piece->rows.count - piece->delivered);
    crew->sifting = relation && 4 * (relation->rows.count - known) < crew->emitted &&
                    2 * (crew->size - 1) * crew->emitted > crew->work;
    if (!crew->first)
        return true;
    crew->rest.from = crew->first->slice.from;
    /* The sieves have seen rows that are now thrown away. */
    if (relation)
        relation_drop_caches(relation);
    return false;
}

static void hire_hands(Crew *crew, Arena *arena)
{
    const Join *leader = crew->leader;
    const Plan *plan = leader->plan;
    crew->hands = NEW_ARRAY(arena, Hand, crew->size);
    for (unsigned i = 0; i < crew->size; i++) {
        Hand *hand = &crew->hands[i];
        Arena *lists = arena_new(arena);
        hand->join = join_helper(leader, arena, i);
        for (size_t k = 0; k < LISTS_PER_THREAD; k++) {
            Piece piece = {hand->spare, hand, .rows.arity = plan->rule->head.arity, .arena = lists};
            hand->spare = COPY_ARRAY(lists, Piece, &piece, 1);
        }
    }
    for (size_t i = 0; i < plan->inputs.count; i++)
        relation_expect_threads(plan->inputs.items[i].relation, (unsigned)crew->size);
    if (leader->output.relation)
        relation_expect_threads(leader->output.relation, (unsigned)crew->size);
}

/* Returns what is left for the main thread, which has taken `work` for the `done` rows before. */
static Slice run_shifts(Join *leader, Slice rest, size_t done, int64_t work)
{
    Arena *arena = arena_new(leader->plan->arena);
    Crew crew = {leader,
                 .size = pool_size(leader->context->pool),
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .rest = rest,
                 .recent_rows = (double)done,
                 .recent_work = (double)work};
    crew.end = &crew.first;
    hire_hands(&crew, arena);
    while (crew.rest.from < crew.rest.to && run_shift(&crew))
        continue;
    arena_free(arena);
    return crew.rest;
}

/* Starts alone, and so learns whether there is enough work to share. */
Ending crew_run(Join *leader, Slice slice)
{
    size_t start = slice.from;
    for (size_t size = 1; slice.from < slice.to && join_work(leader) < LEAST_WORK; size *= 4) {
        Ending ending = join_run(leader, cut(&slice, size));
        if (ending != ENDING_DONE)
            return ending;
    }
    size_t done = slice.from - start;
    if ((double)(slice.to - slice.from) * (double)join_work(leader) >
        4.0 * LEAST_WORK * (double)done)
        slice = run_shifts(leader, slice, done, join_work(leader));
    return slice.from < slice.to ? join_run(leader, slice) : ENDING_DONE;
}
