/* Processes, called ranks, that run the same script and share out its long jobs.
 *
 * Rank 0 leads: its run is the result, and the others only save it work. All come to the same
 * meetings, where they compare notes. If one has stopped, or holds another program, the cluster
 * disbands: the others give up, and the leader does what is missing itself. So no rank waits for
 * one that will not come, and an error is reported by the leader when it meets it too.
 *
 * Without a cluster, all that follows acts as for a leader that is alone. For the main thread. */
#ifndef DLP_BASE_CLUSTER_H
#define DLP_BASE_CLUSTER_H

#include "base/context.h"
#include "base/parcel.h"

enum { FAULT_SIZE = 256 };

/* All ranks make the same calls of its functions, in the same order. Those cannot fail. */
struct Cluster {
    unsigned rank, size;
    /* `all` receives the `size` bytes of each rank in turn. */
    void (*gather)(Cluster *cluster, const void *own, size_t size, void *all);
    void (*broadcast)(Cluster *cluster, unsigned sender, void *bytes, size_t size);
    void *notes; /* cluster_notes_size() bytes, so that leaving needs no memory */
    bool disbanded;
    char fault[FAULT_SIZE]; /* the first error of a rank that follows */
};

size_t cluster_notes_size(unsigned ranks);

/* Whether this rank is not the leader, and so must neither print nor write. Takes NULL. */
static inline bool cluster_follows(const Cluster *cluster)
{
    return cluster && cluster->rank > 0;
}

/* The ReportSink of a rank that follows, whose data is the Cluster. */
void cluster_note_fault(void *data, Severity severity, Location where, const char *message);

/* How many ranks share the work. */
unsigned cluster_size(const Context *context);
/* Waits for all ranks, and disbands them unless their premises are equal. False, with nothing
 * reported, if this rank is to give up. */
bool cluster_meet(Context *context, uint64_t premise);
/* The last call of a rank, whether or not its run went well. Takes NULL. */
void cluster_leave(Cluster *cluster);

/* A job whose pieces need nothing from each other. They are dealt out evenly if the larger ones
 * come first. */
typedef struct SharedJob {
    /* Does a piece, and keeps its result in `data`. */
    bool (*run)(void *data, size_t index);
    /* These carry the result of a piece to the ranks that did not run it. It must not name a
     * constant or a predicate that is new since the job began, as their numbers may differ. */
    void (*pack)(void *data, size_t index, Parcel *parcel);
    void (*unpack)(void *data, size_t index, Parcel *parcel);
    bool threaded; /* pieces may run at once, on the threads of the pool */
} SharedJob;

/* Whether a piece of a job would fall to this rank. */
bool cluster_owns(const Context *context, size_t index);
/* Leaves the results of pieces 0 to `count` - 1 in the `data` of every rank. A meeting whose
 * premise covers what the pieces read must have gone before. */
bool cluster_share(Context *context, size_t count, const SharedJob *job, void *data);

#endif
