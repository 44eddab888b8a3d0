#include "learn/models/activity.h"

#define FADE 0.95
#define LARGEST_GAIN 1e100

Activity activity_new(Arena *arena, uint32_t variable_count)
{
    Activity activity = {.scores = NEW_ARRAY(arena, double, variable_count),
                         .gain = 1,
                         .heap = RAW_ARRAY(arena, uint32_t, variable_count),
                         .places = RAW_ARRAY(arena, uint32_t, variable_count),
                         .count = variable_count,
                         .variable_count = variable_count};
    for (uint32_t variable = 0; variable < variable_count; variable++)
        activity.heap[variable] = activity.places[variable] = variable;
    return activity;
}

static bool outranks(const Activity *activity, uint32_t a, uint32_t b)
{
    double x = activity->scores[a], y = activity->scores[b];
    return x > y || (x == y && a < b);
}

static void put(Activity *activity, uint32_t variable, uint32_t place)
{
    activity->heap[place] = variable;
    activity->places[variable] = place;
}

static void rise(Activity *activity, uint32_t variable, uint32_t place)
{
    for (; place > 0 && outranks(activity, variable, activity->heap[(place - 1) / 2]);
         place = (place - 1) / 2)
        put(activity, activity->heap[(place - 1) / 2], place);
    put(activity, variable, place);
}

static void sink(Activity *activity, uint32_t variable, uint32_t place)
{
    const uint32_t *heap = activity->heap;
    for (uint32_t child = 2 * place + 1; child < activity->count; child = 2 * place + 1) {
        child += child + 1 < activity->count && outranks(activity, heap[child + 1], heap[child]);
        if (!outranks(activity, heap[child], variable))
            break;
        put(activity, heap[child], place);
        place = child;
    }
    put(activity, variable, place);
}

void activity_bump(Activity *activity, uint32_t variable)
{
    activity->scores[variable] += activity->gain;
    if (activity->places[variable] != NONE)
        rise(activity, variable, activity->places[variable]);
}

void activity_fade(Activity *activity)
{
    activity->gain /= FADE;
    if (activity->gain < LARGEST_GAIN)
        return;
    for (uint32_t variable = 0; variable < activity->variable_count; variable++)
        activity->scores[variable] /= LARGEST_GAIN;
    activity->gain /= LARGEST_GAIN;
}

uint32_t activity_pop(Activity *activity)
{
    if (activity->count == 0)
        return NONE;
    uint32_t top = activity->heap[0];
    activity->count--;
    sink(activity, activity->heap[activity->count], 0);
    activity->places[top] = NONE;
    return top;
}

void activity_restore(Activity *activity, uint32_t variable)
{
    if (activity->places[variable] == NONE)
        rise(activity, variable, activity->count++);
}
