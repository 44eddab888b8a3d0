/* The built-in functions of text. A number stands for the text that it prints as. Lengths and
 * positions count code points, from 0. */
#include "eval/datalog/function.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

typedef struct Piece {
    const char *bytes;
    size_t length;
} Piece;

static Piece argument(const Call *call, uint32_t index)
{
    Scalar scalar = call->args[index];
    if (scalar.kind == VALUE_SYMBOL)
        return (Piece){value_text(call->symbols, scalar.symbol),
                       value_length(call->symbols, scalar.symbol)};
    Text text = {.arena = call->scratch};
    if (scalar.kind == VALUE_REAL)
        text_real(&text, scalar.real);
    else
        text_printf(&text, "%" PRId64, scalar.integer);
    return (Piece){text.bytes, text.length};
}

static Outcome give_piece(const Call *call, Piece piece)
{
    return outcome_text(call->symbols, call->scratch, piece.bytes, piece.length);
}

static Outcome give_text(const Call *call, const Text *text)
{
    return give_piece(call, (Piece){text_string(text), text->length});
}

static Piece after(Piece piece, size_t offset)
{
    return (Piece){piece.bytes + offset, piece.length - offset};
}

static bool starts_character(char byte)
{
    return ((unsigned char)byte & 0xc0) != 0x80;
}

static int64_t count_characters(Piece piece)
{
    int64_t count = 0;
    for (size_t i = 0; i < piece.length; i++)
        count += starts_character(piece.bytes[i]);
    return count;
}

/* The bytes that the first `count` characters take. */
static size_t measure(Piece piece, int64_t count)
{
    size_t offset = 0;
    while (offset < piece.length && (!starts_character(piece.bytes[offset]) || count-- > 0))
        offset++;
    return offset;
}

/* The offset of the first `part`, or SIZE_MAX. */
static size_t search(Piece whole, Piece part)
{
    const char *found = memmem(whole.bytes, whole.length, part.bytes, part.length);
    return found ? (size_t)(found - whole.bytes) : SIZE_MAX;
}

static Outcome concat(const Call *call)
{
    Text text = {.arena = call->scratch};
    for (uint32_t i = 0; i < call->count; i++) {
        Piece part = argument(call, i);
        text_append(&text, part.bytes, part.length);
    }
    return give_text(call, &text);
}

static Outcome length(const Call *call)
{
    return outcome_integer(count_characters(argument(call, 0)));
}

static Outcome substring(const Call *call)
{
    for (uint32_t i = 1; i < call->count; i++)
        if (call->args[i].kind != VALUE_INTEGER)
            return outcome_problem(NOT_AN_INTEGER);
    Piece piece = argument(call, 0);
    int64_t start = call->args[1].integer;
    piece = after(piece, measure(piece, start < 0 ? start + count_characters(piece) : start));
    if (call->count == 3)
        piece.length = measure(piece, call->args[2].integer);
    return give_piece(call, piece);
}

static Outcome position(const Call *call)
{
    Piece whole = argument(call, 0);
    whole.length = search(whole, argument(call, 1));
    return outcome_integer(whole.length == SIZE_MAX ? -1 : count_characters(whole));
}

static Outcome contains(const Call *call)
{
    return outcome_truth(call->symbols, search(argument(call, 0), argument(call, 1)) != SIZE_MAX);
}

static Outcome has_at_edge(const Call *call, bool at_end)
{
    Piece whole = argument(call, 0), part = argument(call, 1);
    if (part.length > whole.length)
        return outcome_truth(call->symbols, false);
    const char *edge = whole.bytes + (at_end ? whole.length - part.length : 0);
    return outcome_truth(call->symbols, memcmp(edge, part.bytes, part.length) == 0);
}

static Outcome starts_with(const Call *call)
{
    return has_at_edge(call, false);
}

static Outcome ends_with(const Call *call)
{
    return has_at_edge(call, true);
}

static Outcome replace(const Call *call)
{
    Piece rest = argument(call, 0), old = argument(call, 1), new = argument(call, 2);
    Text text = {.arena = call->scratch};
    for (size_t offset; old.length > 0 && (offset = search(rest, old)) != SIZE_MAX;) {
        text_append(&text, rest.bytes, offset);
        text_append(&text, new.bytes, new.length);
        rest = after(rest, offset + old.length);
    }
    text_append(&text, rest.bytes, rest.length);
    return give_text(call, &text);
}

/* One of the parts between separators. */
static Outcome split(const Call *call)
{
    if (call->args[2].kind != VALUE_INTEGER)
        return outcome_problem(NOT_AN_INTEGER);
    Piece rest = argument(call, 0), separator = argument(call, 1);
    if (separator.length == 0)
        return outcome_problem("an empty separator");
    for (int64_t skip = call->args[2].integer; skip >= 0; skip--) {
        size_t offset = search(rest, separator);
        if (skip == 0)
            return give_piece(call, (Piece){rest.bytes, MIN(offset, rest.length)});
        if (offset == SIZE_MAX)
            break;
        rest = after(rest, offset + separator.length);
    }
    return outcome_problem(NO_RESULT);
}

static Outcome map_characters(const Call *call, utf8proc_int32_t (*map)(utf8proc_int32_t))
{
    Text text = {.arena = call->scratch};
    for (Piece rest = argument(call, 0); rest.length > 0;) {
        utf8proc_int32_t character;
        utf8proc_uint8_t bytes[4];
        size_t size = measure(rest, 1);
        utf8proc_iterate((const utf8proc_uint8_t *)rest.bytes, (utf8proc_ssize_t)size, &character);
        text_append(&text, (char *)bytes, (size_t)utf8proc_encode_char(map(character), bytes));
        rest = after(rest, size);
    }
    return give_text(call, &text);
}

static Outcome upper(const Call *call)
{
    return map_characters(call, utf8proc_toupper);
}

static Outcome lower(const Call *call)
{
    return map_characters(call, utf8proc_tolower);
}

static bool is_blank(char byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static Outcome trim(const Call *call)
{
    Piece piece = argument(call, 0);
    while (piece.length > 0 && is_blank(piece.bytes[0]))
        piece = after(piece, 1);
    while (piece.length > 0 && is_blank(piece.bytes[piece.length - 1]))
        piece.length--;
    return give_piece(call, piece);
}

static Outcome to_number(const Call *call)
{
    if (call->args[0].kind != VALUE_SYMBOL)
        return (Outcome){.result = call->args[0]};
    Piece text = argument(call, 0);
    if (text.length == 0 || strspn(text.bytes, "0123456789+-.eE") < text.length)
        return outcome_problem(NO_RESULT);
    char *end;
    errno = 0;
    int64_t integer = strtoll(text.bytes, &end, 10);
    if (!*end)
        return errno ? outcome_problem(INTEGER_OVERFLOW) : outcome_integer(integer);
    double real = strtod(text.bytes, &end);
    return *end ? outcome_problem(NO_RESULT) : outcome_real(real);
}

static Outcome type_of(const Call *call)
{
    static const char *const names[] = {
        [VALUE_INTEGER] = "int", [VALUE_REAL] = "float", [VALUE_SYMBOL] = "symbol"};
    return outcome_symbol(value_of_string(call->symbols, names[call->args[0].kind]));
}

const Function TEXT_FUNCTIONS[] = {
    {"concat", 1, MAX_ARITY, false, concat}, {"length", 1, 1, false, length},
    {"substring", 2, 3, false, substring},   {"index_of", 2, 2, false, position},
    {"contains", 2, 2, false, contains},     {"starts_with", 2, 2, false, starts_with},
    {"ends_with", 2, 2, false, ends_with},   {"replace", 3, 3, false, replace},
    {"split", 3, 3, false, split},           {"upper", 1, 1, false, upper},
    {"lower", 1, 1, false, lower},           {"trim", 1, 1, false, trim},
    {"to_number", 1, 1, false, to_number},   {"to_symbol", 1, 1, false, concat},
    {"type_of", 1, 1, false, type_of},       {0},
};
