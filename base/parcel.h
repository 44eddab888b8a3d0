/* Plain data on its way between two processes of the same binary: it is taken out in the order in
 * which it was put in. Start one as `Parcel parcel = {.bytes.arena = arena};`. */
#ifndef DLP_BASE_PARCEL_H
#define DLP_BASE_PARCEL_H

#include "base/text.h"

typedef struct Parcel {
    Text bytes;
    size_t taken;
} Parcel;

void parcel_put(Parcel *parcel, const void *data, size_t size);
void parcel_take(Parcel *parcel, void *out, size_t size);

/* An array travels with its count. What is taken belongs to `arena`; `count` may be NULL. */
void parcel_put_array(Parcel *parcel, const void *items, size_t count, size_t size);
void *parcel_take_array(Parcel *parcel, Arena *arena, size_t *count, size_t size);
void parcel_put_string(Parcel *parcel, const char *string);
const char *parcel_take_string(Parcel *parcel, Arena *arena);

#define PUT(parcel, object) parcel_put(parcel, &(object), sizeof(object))
#define TAKE(parcel, object) parcel_take(parcel, &(object), sizeof(object))

#define PUT_VEC(parcel, vec)                                                                       \
    parcel_put_array(parcel, (vec)->items, (vec)->count, sizeof *(vec)->items)
#define TAKE_VEC(parcel, arena, vec)                                                               \
    ((vec)->items = parcel_take_array(parcel, arena, &(vec)->count, sizeof *(vec)->items),         \
     (void)((vec)->capacity = (vec)->count))

#endif
