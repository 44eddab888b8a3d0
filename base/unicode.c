/* utf8proc decomposes and composes. The marks are put in order here, because its own sort takes
 * quadratic time on a long run of them. */
#include "base/unicode.h"

#include "base/sort.h"

#include <utf8proc.h>

/* Nothing below U+0300, the first combining mark, changes. */
static bool may_change(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)text[i] >= 0xcc)
            return true;
    }
    return false;
}

static int combining_class(int32_t code)
{
    return utf8proc_get_property(code)->combining_class;
}

static int compare_marks(const void *data, uint32_t a, uint32_t b)
{
    const int32_t *marks = data;
    return combining_class(marks[a]) - combining_class(marks[b]);
}

static void sort_marks(Arena *arena, int32_t *marks, size_t count)
{
    Arena *scratch = arena_new(arena);
    const int32_t *written = COPY_ARRAY(scratch, int32_t, marks, count);
    const uint32_t *order = sort_order(scratch, count, compare_marks, written);
    for (size_t i = 0; i < count; i++)
        marks[i] = written[order[i]];
    arena_free(scratch);
}

static void order_marks(Arena *arena, int32_t *codes, size_t count)
{
    for (size_t start = 0, end; start < count; start = end + 1) {
        bool ordered = true;
        for (end = start; end < count && combining_class(codes[end]) > 0; end++)
            ordered &=
                end == start || combining_class(codes[end - 1]) <= combining_class(codes[end]);
        if (!ordered)
            sort_marks(arena, codes + start, end - start);
    }
}

const char *unicode_compose(Text *buffer, const char *text, size_t *length)
{
    if (!may_change(text, *length))
        return text;
    const utf8proc_option_t form = UTF8PROC_STABLE | UTF8PROC_COMPOSE;
    /* A canonical decomposition has at most three code points for every two bytes. */
    utf8proc_ssize_t room = (utf8proc_ssize_t)*length * 2, count = 0;
    size_t size = ((size_t)room + 1) * sizeof(int32_t);
    if (size > buffer->capacity)
        buffer->bytes = vec_grow(buffer->arena, buffer->bytes, &buffer->capacity, size, 1);
    int32_t *codes = (void *)buffer->bytes;
    for (const char *at = text, *end = text + *length; at < end;) {
        int32_t code;
        utf8proc_ssize_t width = utf8proc_iterate((const uint8_t *)at, end - at, &code);
        if (width < 0)
            return text;
        at += width;
        count += utf8proc_decompose_char(code, codes + count, room - count, form, NULL);
    }
    order_marks(buffer->arena, codes, (size_t)count);
    *length = buffer->length = (size_t)utf8proc_reencode(codes, count, form);
    return buffer->bytes;
}
