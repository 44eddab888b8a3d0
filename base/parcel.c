#include "base/parcel.h"

#include <assert.h>
#include <string.h>

void parcel_put(Parcel *parcel, const void *data, size_t size)
{
    if (size > 0)
        text_append(&parcel->bytes, data, size);
}

void parcel_take(Parcel *parcel, void *out, size_t size)
{
    assert(size <= parcel->bytes.length - parcel->taken);
    if (size > 0)
        memcpy(out, parcel->bytes.bytes + parcel->taken, size);
    parcel->taken += size;
}

void parcel_put_array(Parcel *parcel, const void *items, size_t count, size_t size)
{
    PUT(parcel, count);
    parcel_put(parcel, items, count * size);
}

void *parcel_take_array(Parcel *parcel, Arena *arena, size_t *count, size_t size)
{
    size_t length;
    TAKE(parcel, length);
    void *items = arena_raw(arena, length, size);
    parcel_take(parcel, items, length * size);
    if (count)
        *count = length;
    return items;
}

void parcel_put_string(Parcel *parcel, const char *string)
{
    parcel_put_array(parcel, string, strlen(string) + 1, 1);
}

const char *parcel_take_string(Parcel *parcel, Arena *arena)
{
    return parcel_take_array(parcel, arena, NULL, 1);
}
