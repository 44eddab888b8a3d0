/* The limits on a run: memory, wall-clock time, and the user's interrupt. */
#ifndef DLP_BASE_BUDGET_H
#define DLP_BASE_BUDGET_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct Budget {
    size_t memory_limit;         /* bytes; 0 for no limit */
    atomic_size_t memory_used;   /* bytes that the arenas hold */
    atomic_long failure_in;      /* if positive, that allocation from now fails; for tests */
    double deadline;             /* on the clock of clock_seconds(); 0 for none */
    pthread_mutex_t arenas_lock; /* guards the links between parent and child arenas */
} Budget;

/* Set by a signal handler, polled by long work, and cleared by whoever acts on it. */
extern atomic_bool interrupt_requested;

/* Seconds on a monotonic clock. */
double clock_seconds(void);

/* Accounts for `size` more bytes, unless that would pass the limit. */
bool budget_take(Budget *budget, size_t size);
void budget_return(Budget *budget, size_t size);

/* Whether work must stop, for an interrupt or the deadline. Reads the clock: poll it every few
 * thousand steps, not at each. Safe on any thread. */
bool budget_expired(const Budget *budget);

#endif
