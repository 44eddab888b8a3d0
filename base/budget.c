#include "base/budget.h"

#include <time.h>

atomic_bool interrupt_requested;

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool budget_take(Budget *budget, size_t size)
{
    if (atomic_load(&budget->failure_in) > 0 && atomic_fetch_sub(&budget->failure_in, 1) == 1)
        return false;
    size_t used = atomic_fetch_add(&budget->memory_used, size) + size;
    if (budget->memory_limit == 0 || used <= budget->memory_limit)
        return true;
    budget_return(budget, size);
    return false;
}

void budget_return(Budget *budget, size_t size)
{
    atomic_fetch_sub(&budget->memory_used, size);
}

bool budget_expired(const Budget *budget)
{
    return atomic_load(&interrupt_requested) ||
           (budget->deadline > 0 && clock_seconds() > budget->deadline);
}
