#include "io/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Room for any double, written without an exponent. */
enum { LONGEST = 400 };

/* The parts of [sign] whole [. fraction] [e [sign] digits], as counts of digits. */
typedef struct Numeral {
    char sign, exponent_sign; /* or 0 */
    bool has_point, has_exponent, leading_zero;
    size_t whole, fraction;
    uint64_t digits; /* of the whole and the fraction; it wraps beyond 19 of them */
} Numeral;

static size_t take_digits(const char **at, const char *end, uint64_t *digits)
{
    const char *start = *at, *next = start;
    uint64_t sum = *digits;
    for (; next < end && is_digit(*next); next++)
        sum = sum * 10 + (uint64_t)(*next - '0');
    *digits = sum;
    *at = next;
    return (size_t)(next - start);
}

static char take_sign(const char **at, const char *end)
{
    if (*at < end && (**at == '-' || **at == '+'))
        return *(*at)++;
    return 0;
}

static inline bool dissect(const char *at, size_t length, Numeral *numeral)
{
    const char *end = at + length;
    *numeral = (Numeral){.sign = take_sign(&at, end)};
    numeral->leading_zero = end - at > 1 && at[0] == '0' && is_digit(at[1]);
    numeral->whole = take_digits(&at, end, &numeral->digits);
    if (at < end && *at == '.') {
        at++;
        numeral->has_point = true;
        numeral->fraction = take_digits(&at, end, &numeral->digits);
    }
    if (at < end && (*at == 'e' || *at == 'E')) {
        at++;
        numeral->has_exponent = true;
        numeral->exponent_sign = take_sign(&at, end);
        if (take_digits(&at, end, &(uint64_t){0}) == 0)
            return false;
    }
    return at == end && numeral->whole + numeral->fraction > 0 && length < LONGEST;
}

static bool evaluate_integer(const Numeral *numeral, Number *out)
{
    bool negative = numeral->sign == '-';
    if (numeral->whole > 19 || numeral->digits > (uint64_t)INT64_MAX + negative)
        return false;
    int64_t integer = (int64_t)(negative ? 0 - numeral->digits : numeral->digits);
    *out = (Number){true, integer, (double)integer};
    return true;
}

static bool evaluate_real(const Numeral *numeral, const char *text, size_t length, Number *out)
{
    static const double powers[DBL_DIG + 1] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    if (!numeral->has_exponent && numeral->whole + numeral->fraction <= DBL_DIG) {
        /* Both operands are exact, so the quotient is rounded correctly (Clinger 1990). */
        double size = (double)numeral->digits / powers[numeral->fraction];
        *out = (Number){.real = numeral->sign == '-' ? -size : size};
        return true;
    }
    char copy[LONGEST];
    memcpy(copy, text, length);
    copy[length] = '\0';
    *out = (Number){.real = strtod(copy, NULL)};
    return isfinite(out->real) && (out->real != 0 || numeral->digits == 0);
}

static bool evaluate(const Numeral *numeral, const char *text, size_t length, Number *out)
{
    if (numeral->has_point || numeral->has_exponent)
        return evaluate_real(numeral, text, length, out);
    return evaluate_integer(numeral, out);
}

bool number_printed(const char *text, size_t length, Number *out)
{
    Numeral numeral;
    if (!dissect(text, length, &numeral) || numeral.sign == '+' || numeral.leading_zero ||
        numeral.whole == 0 || (numeral.has_point && numeral.fraction == 0))
        return false;
    if (numeral.has_exponent && !numeral.has_point && !numeral.exponent_sign)
        return false;
    return evaluate(&numeral, text, length, out);
}

bool number_loose(const char *text, size_t length, Number *out)
{
    Numeral numeral;
    return dissect(text, length, &numeral) && evaluate(&numeral, text, length, out);
}

/* The bytes of a mark between thousands, with the three digits that must follow it; or 0. */
static size_t group_mark(const char *at, const char *end)
{
    static const char *const marks[] = {".", " ", "\u00a0", "\u202f"};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        size_t length = strlen(marks[i]);
        const char *group = at + length;
        if ((size_t)(end - at) > length && !memcmp(at, marks[i], length))
            return take_digits(&group, end, &(uint64_t){0}) == 3 ? length : 0;
    }
    return 0;
}

bool number_continental(const char *text, size_t length, Number *out)
{
    const char *at = text, *end = text + length;
    if (length >= LONGEST)
        return false;
    take_sign(&at, end);
    size_t leading = take_digits(&at, end, &(uint64_t){0}), used = (size_t)(at - text);
    char plain[LONGEST];
    memcpy(plain, text, used);
    for (size_t mark; leading >= 1 && leading <= 3 && (mark = group_mark(at, end)) > 0;) {
        memcpy(plain + used, at + mark, 3);
        used += 3;
        at += mark + 3;
    }
    if (at < end && *at != ',')
        return false;
    memcpy(plain + used, at, (size_t)(end - at));
    plain[used] = '.';
    return number_printed(plain, used + (size_t)(end - at), out);
}

Value number_value(Symbols *symbols, const Number *number)
{
    return value_of_constant(symbols, number_constant(number));
}

static void write_integer(Text *out, int64_t integer)
{
    char digits[24], *end = digits + sizeof digits, *start = end;
    uint64_t size = integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer;
    do
        *--start = (char)('0' + size % 10);
    while ((size /= 10) > 0);
    if (integer < 0)
        *--start = '-';
    text_append(out, start, (size_t)(end - start));
}

void number_write(Text *out, const Symbols *symbols, Value number)
{
    if (value_kind(symbols, number) == VALUE_INTEGER) {
        write_integer(out, value_integer(symbols, number));
        return;
    }
    size_t start = out->length;
    text_real(out, value_real(symbols, number));
    if (!strpbrk(out->bytes + start, ".e"))
        text_puts(out, ".0");
}
