/* The variables of a search, in a heap that favours those of recent conflicts. */
#ifndef DLP_LEARN_MODELS_ACTIVITY_H
#define DLP_LEARN_MODELS_ACTIVITY_H

#include "base/vec.h"

typedef struct Activity {
    double *scores;
    double gain;             /* of the next bump; letting it grow makes the earlier ones fade */
    uint32_t *heap, *places; /* a place is NONE for a variable that is out of the heap */
    uint32_t count, variable_count;
} Activity;

/* With every variable in the heap. */
Activity activity_new(Arena *arena, uint32_t variable_count);
void activity_bump(Activity *activity, uint32_t variable);
void activity_fade(Activity *activity);
/* Takes out the most active variable. NONE if there is none. */
uint32_t activity_pop(Activity *activity);
/* Puts a variable back, unless it is there. */
void activity_restore(Activity *activity, uint32_t variable);

#endif
