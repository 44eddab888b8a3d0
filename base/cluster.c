#include "base/cluster.h"

#include <stdio.h>

typedef enum Occasion {
    OCCASION_MEETING,
    OCCASION_OFFER, /* of results */
    OCCASION_READY, /* there is room for those of the others */
    OCCASION_LEAVING
} Occasion;

/* Notes are all alike in size, so that ranks can compare them wherever each has got to. */
typedef struct Note {
    Occasion occasion;
    uint64_t premise;
    size_t parcel_size;
    char fault[FAULT_SIZE];
} Note;

typedef struct Sharing {
    Context *context;
    Arena *arena;
    const SharedJob *job;
    void *data;
    size_t count;
    SymbolsMark start;
    Vec(size_t) pieces; /* to run here */
    atomic_bool failed;
} Sharing;

size_t cluster_notes_size(unsigned ranks)
{
    return ranks * sizeof(Note);
}

void cluster_note_fault(void *data, Severity severity, Location where, const char *message)
{
    Cluster *cluster = data;
    (void)where;
    if (severity == SEVERITY_ERROR && !*cluster->fault)
        snprintf(cluster->fault, sizeof cluster->fault, "%s", message);
}

unsigned cluster_size(const Context *context)
{
    return context->cluster && !context->cluster->disbanded ? context->cluster->size : 1;
}

/* Returns a rank whose note is not like the leader's, or 0. */
static unsigned compare_notes(Cluster *cluster, Note own)
{
    const Note *notes = cluster->notes;
    snprintf(own.fault, sizeof own.fault, "%s", cluster->fault);
    cluster->gather(cluster, &own, sizeof own, cluster->notes);
    for (unsigned rank = 1; rank < cluster->size; rank++)
        if (notes[rank].occasion != notes->occasion || notes[rank].premise != notes->premise)
            return rank;
    return 0;
}

static void report_disbanding(Context *context, unsigned rank, const Note *note)
{
    if (note->occasion == OCCASION_LEAVING) {
        report_warning(context, context->working_on,
                       "rank 0 goes on alone, since rank %u has stopped%s%s", rank,
                       *note->fault ? ": " : "", note->fault);
        return;
    }
    report_warning(context, context->working_on,
                   "rank 0 goes on alone, since rank %u holds another program", rank);
    report_hint(context, "all ranks must read the same files, and not standard input; a search "
                         "that `seconds` cuts short may also end differently on each");
}

/* Whether the ranks are still together. */
static bool agree(Context *context, Note own)
{
    Cluster *cluster = context->cluster;
    if (cluster_size(context) == 1)
        return false;
    unsigned stray = compare_notes(cluster, own);
    cluster->disbanded = stray > 0;
    if (cluster->disbanded && !budget_expired(&context->budget))
        report_disbanding(context, stray, (const Note *)cluster->notes + stray);
    return !cluster->disbanded;
}

bool cluster_meet(Context *context, uint64_t premise)
{
    return agree(context, (Note){OCCASION_MEETING, .premise = premise}) ||
           !cluster_follows(context->cluster);
}

void cluster_leave(Cluster *cluster)
{
    if (!cluster || cluster->disbanded)
        return;
    compare_notes(cluster, (Note){.occasion = OCCASION_LEAVING});
    cluster->disbanded = true;
}

/* Pieces are dealt to and fro, so that no rank gets the largest of every round. */
static unsigned owner_of(size_t index, unsigned ranks)
{
    unsigned seat = (unsigned)(index % ranks);
    return index / ranks % 2 == 0 ? seat : ranks - 1 - seat;
}

bool cluster_owns(const Context *context, size_t index)
{
    unsigned ranks = cluster_size(context);
    return ranks == 1 || owner_of(index, ranks) == context->cluster->rank;
}

static void run_piece(void *data, size_t position, unsigned worker)
{
    Sharing *sharing = data;
    (void)worker;
    if (!sharing->failed && !sharing->job->run(sharing->data, sharing->pieces.items[position]))
        sharing->failed = true;
}

/* Runs this rank's pieces out of so many ranks', or else all the others. */
static bool run_pieces(Sharing *sharing, unsigned ranks, bool own)
{
    unsigned rank = ranks > 1 ? sharing->context->cluster->rank : 0;
    sharing->pieces.count = 0;
    for (size_t i = 0; i < sharing->count; i++)
        if ((owner_of(i, ranks) == rank) == own)
            vec_push(sharing->arena, &sharing->pieces, i);
    if (sharing->job->threaded)
        pool_run(sharing->context->pool, sharing->pieces.count, run_piece, sharing);
    else
        for (size_t i = 0; i < sharing->pieces.count; i++)
            run_piece(sharing, i, 0);
    return !sharing->failed;
}

/* Every rank interns what any has, so that later constants and predicates get the numbers that one
 * process would give them. */
static void pack_results(const Sharing *sharing, Parcel *parcel)
{
    symbols_pack(sharing->context->symbols, sharing->start, parcel);
    for (size_t i = 0; i < sharing->pieces.count; i++)
        sharing->job->pack(sharing->data, sharing->pieces.items[i], parcel);
}

static void unpack_results(const Sharing *sharing, unsigned sender, Parcel *parcel)
{
    symbols_unpack(sharing->context->symbols, parcel);
    for (size_t i = 0; i < sharing->count; i++)
        if (owner_of(i, sharing->context->cluster->size) == sender)
            sharing->job->unpack(sharing->data, i, parcel);
}

/* Nothing is allocated between the last comparison of notes and the last broadcast, so a rank that
 * runs out of memory leaves at a point where the others look for that. */
static bool exchange_results(const Sharing *sharing)
{
    Context *context = sharing->context;
    Cluster *cluster = context->cluster;
    Parcel *parcels = NEW_ARRAY(sharing->arena, Parcel, cluster->size);
    Parcel *own = &parcels[cluster->rank];
    own->bytes.arena = sharing->arena;
    pack_results(sharing, own);
    if (!agree(context, (Note){OCCASION_OFFER, sharing->count, .parcel_size = own->bytes.length}))
        return false;
    for (unsigned rank = 0; rank < cluster->size; rank++) {
        size_t size = ((const Note *)cluster->notes)[rank].parcel_size;
        if (rank != cluster->rank)
            parcels[rank].bytes =
                (Text){sharing->arena, arena_raw(sharing->arena, size, 1), size, size};
    }
    if (!agree(context, (Note){.occasion = OCCASION_READY}))
        return false;
    for (unsigned rank = 0; rank < cluster->size; rank++)
        cluster->broadcast(cluster, rank, parcels[rank].bytes.bytes, parcels[rank].bytes.length);
    for (unsigned rank = 0; rank < cluster->size; rank++)
        if (rank != cluster->rank)
            unpack_results(sharing, rank, &parcels[rank]);
    return true;
}

bool cluster_share(Context *context, size_t count, const SharedJob *job, void *data)
{
    Sharing sharing = {context, arena_new(context->scratch),
                       job,     data,
                       count,   .start = symbols_mark(context->symbols)};
    unsigned ranks = cluster_size(context);
    bool done = run_pieces(&sharing, ranks, true);
    if (done && ranks > 1 && !exchange_results(&sharing))
        done = !cluster_follows(context->cluster) && run_pieces(&sharing, ranks, false);
    arena_free(sharing.arena);
    return done;
}
