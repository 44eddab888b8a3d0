#include "io/records.h"

#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

bool records_can_separate(char byte)
{
    return byte && strchr("\t ,;|:!#$%&*/<>?\\^`~\x01\x1f", byte);
}

static inline bool is_line_end(char byte)
{
    return byte == '\n' || byte == '\r';
}

/* Whether a byte is padding round a field. */
static inline bool is_blank(const Records *records, char byte)
{
    return byte == ' ' || (byte == '\t' && records->separator != '\t');
}

/* The first `separator`, `other` or line end. */
static inline const char *find_boundary(const char *at, const char *end, char separator, char other)
{
#ifdef __SSE2__
    for (; end - at >= 16; at += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)at);
        __m128i separators = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(separator)),
                                          _mm_cmpeq_epi8(bytes, _mm_set1_epi8(other)));
        __m128i line_ends = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')),
                                         _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\r')));
        unsigned found = (unsigned)_mm_movemask_epi8(_mm_or_si128(separators, line_ends));
        if (found)
            return at + __builtin_ctz(found);
    }
#endif
    while (at < end && *at != separator && *at != other && !is_line_end(*at))
        at++;
    return at;
}

/* The NUL after the source ends the search. */
static inline const char *skip_blanks(const Records *records, const char *at)
{
    while (is_blank(records, *at))
        at++;
    return at;
}

static const char *stop(Records *records, const char *at, const char *fault)
{
    records->fault_at = at;
    records->fault = fault;
    return NULL;
}

/* These two return where the field ends: at a separator, a line end or `end`. */

static const char *scan_quoted(Records *records, const char *open, const char *end, Field *field)
{
    *field = (Field){.text = open + 1, .quoted = true};
    const char *close = memchr(field->text, '"', (size_t)(end - field->text));
    for (; close && close[1] == '"'; close = memchr(close + 2, '"', (size_t)(end - close - 2)))
        field->escaped = true;
    if (!close)
        return stop(records, open, "this quotation mark is never closed");
    field->length = (size_t)(close - field->text);
    field->escaped |= memchr(field->text, '\r', field->length) != NULL;
    const char *after = skip_blanks(records, close + 1);
    if (records->separator == ' ' && after > close + 1)
        return close + 1;
    if (after < end && *after != records->separator && !is_line_end(*after))
        return stop(records, open, "text follows the quotation that starts here");
    return after;
}

static inline const char *scan_bare(const Records *records, const char *at, const char *end,
                                    Field *field)
{
    char separator = records->separator;
    const char *boundary =
        find_boundary(at, end, separator, (char)(separator == ' ' ? '\t' : separator));
    const char *last = boundary;
    while (last > at && is_blank(records, last[-1]))
        last--;
    *field = (Field){.text = at, .length = (size_t)(last - at)};
    return boundary;
}

bool records_next(Records *records)
{
    const char *text = records->source->text, *end = text + records->source->length;
    const char *at = text + records->next;
    if (at == end || records->fault)
        return false;
    size_t count = 0, filled = 0;
    for (;; at++) {
        if (count == MAX_FIELDS)
            return stop(records, at, "a row has at most 1048576 fields");
        vec_reserve(records->arena, &records->fields, count + 1);
        Field *field = &records->fields.items[count++];
        at = skip_blanks(records, at);
        at = *at == '"' && records->quoting ? scan_quoted(records, at, end, field)
                                            : scan_bare(records, at, end, field);
        if (!at)
            return false;
        if (field->length > 0 || field->quoted)
            filled = count;
        if (at == end || is_line_end(*at))
            break;
    }
    if (at < end) {
        bool windows = at[0] == '\r' && at[1] == '\n';
        records->line_end = (char)(windows ? 'w' : *at);
        at += 1 + windows;
    }
    records->fields.count = records->separator == ' ' ? MAX(filled, 1) : count;
    records->filled = filled;
    records->start = records->next;
    records->next = (size_t)(at - text);
    return true;
}

bool records_next_filled(Records *records)
{
    while (records_next(records))
        if (records->filled > 0)
            return true;
    return false;
}

const char *records_text(const Records *records, const Field *field, Text *buffer, size_t *length)
{
    *length = field->length;
    if (!field->escaped)
        return field->text;
    text_truncate(buffer, 0);
    for (const char *at = field->text, *end = at + field->length; at < end; at++) {
        if (*at == '"' || (*at == '\r' && at[1] == '\n' && records->line_end == 'w'))
            at++;
        text_putc(buffer, (char)(*at == '\r' && records->line_end == '\r' ? '\n' : *at));
    }
    *length = buffer->length;
    return buffer->bytes;
}
