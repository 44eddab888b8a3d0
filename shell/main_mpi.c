/* The program `dlp-mpi`: `dlp` as one rank of a Cluster whose messages go over MPI.
 *
 * A fault of MPI, such as a rank that is lost, ends all ranks. Calls that wait are polled, because
 * MPI would spin on a core that a rank still at work could use. */
#include "base/cluster.h"
#include "shell/arguments.h"
#include "shell/command.h"

#include <mpi.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_BYTES_AT_ONCE = 1 << 30 };
/* In nanoseconds. */
enum { FIRST_NAP = 20 * 1000, LONGEST_NAP = 5 * 1000 * 1000, WATCH_INTERVAL = 50 * 1000 * 1000 };

/* What the ranks tell each other while they work. */
enum { NEWS_INTERRUPT = 1, NEWS_END = 2 };

/* A thread on each rank, which passes an interrupt of any rank on to all. */
typedef struct Watch {
    pthread_t thread;
    MPI_Comm channel;
    atomic_bool ended; /* the leader's run */
} Watch;

static void await(MPI_Request *request)
{
    for (long nap = FIRST_NAP;; nap = MIN(2 * nap, LONGEST_NAP)) {
        int done;
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
        if (done)
            return;
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
}

static void gather(Cluster *cluster, const void *own, size_t size, void *all)
{
    MPI_Request request;
    (void)cluster;
    MPI_Iallgather(own, (int)size, MPI_BYTE, all, (int)size, MPI_BYTE, MPI_COMM_WORLD, &request);
    await(&request);
}

/* The ranks have just met, so this one has nothing to wait for. */
static void broadcast(Cluster *cluster, unsigned sender, void *bytes, size_t size)
{
    (void)cluster;
    for (size_t sent = 0; sent < size; sent += MOST_BYTES_AT_ONCE)
        MPI_Bcast((char *)bytes + sent, (int)MIN(size - sent, (size_t)MOST_BYTES_AT_ONCE), MPI_BYTE,
                  (int)sender, MPI_COMM_WORLD);
}

/* mpirun answers SIGINT by killing the ranks, but hands SIGUSR1 on to them. */
static sigset_t interrupts(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGUSR1);
    return signals;
}

/* Only the first interrupt counts: one that is sent to all ranks may be heard of several times, and
 * a second would cost `learn` its model. The end of the leader's run stops those still at work. */
static void *keep_watch(void *data)
{
    Watch *watch = data;
    sigset_t signals = interrupts();
    for (int heard = 0; !(heard & NEWS_END);) {
        int signal_number = sigtimedwait(&signals, NULL, &(struct timespec){0, WATCH_INTERVAL});
        int news = (signal_number > 0 ? NEWS_INTERRUPT : 0) | (watch->ended ? NEWS_END : 0);
        MPI_Request request;
        MPI_Iallreduce(MPI_IN_PLACE, &news, 1, MPI_INT, MPI_BOR, watch->channel, &request);
        await(&request);
        if (news & ~heard)
            interrupt_requested = true;
        heard |= news;
    }
    return NULL;
}

static _Noreturn void abandon(const char *message)
{
    Console console = console_on(stderr, true);
    console_report(&console, SEVERITY_ERROR, NOWHERE, message);
    MPI_Abort(MPI_COMM_WORLD, STATUS_ERROR);
    exit(STATUS_ERROR);
}

/* mpirun gives the first status that is not 0, which is to be the leader's. */
static int run_rank(Cluster *cluster, int count, char **words)
{
    Watch watch = {0};
    MPI_Comm_dup(MPI_COMM_WORLD, &watch.channel);
    cluster->notes = malloc(cluster_notes_size(cluster->size));
    if (!cluster->notes || pthread_create(&watch.thread, NULL, keep_watch, &watch) != 0)
        abandon("out of memory");
    if (cluster_follows(cluster) && !freopen("/dev/null", "w", stdout))
        abandon("cannot open /dev/null");
    int status = command_main(count, words, cluster);
    watch.ended = !cluster_follows(cluster);
    cluster_leave(cluster);
    pthread_join(watch.thread, NULL);
    MPI_Comm_free(&watch.channel);
    free(cluster->notes);
    return cluster_follows(cluster) ? STATUS_DONE : status;
}

int main(int argc, char **argv)
{
    /* Blocked before MPI starts threads of its own, the signals reach only the watch. */
    sigset_t signals = interrupts(), before;
    pthread_sigmask(SIG_BLOCK, &signals, &before);
    int threading, rank, size, status;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size == 1) {
        pthread_sigmask(SIG_SETMASK, &before, NULL);
        status = command_main(argc, argv, NULL);
    } else if (threading < MPI_THREAD_MULTIPLE) {
        abandon("this MPI library was built without support for threads");
    } else {
        Cluster cluster = {(unsigned)rank, (unsigned)size, gather, .broadcast = broadcast};
        status = run_rank(&cluster, argc, argv);
    }
    MPI_Finalize();
    return status;
}
