/* Numbers as data files spell them. */
#ifndef DLP_IO_NUMBER_H
#define DLP_IO_NUMBER_H

#include "base/symbols.h"
#include "base/text.h"

typedef struct Number {
    bool is_integer;
    int64_t integer;
    double real; /* of either kind */
} Number;

/* A number as a program would print it: 12, -3, 1.50, 1e-05. What may be an identifier is none:
 * 007, +49, 12e3, or more digits than 64 bits hold. */
bool number_printed(const char *text, size_t length, Number *out);
/* Also 007, +49, 12e3, .5 and 5., for a column that is known to hold numbers. */
bool number_loose(const char *text, size_t length, Number *out);
/* With a comma for its point, and perhaps points or spaces between its thousands: 1.234,5. */
bool number_continental(const char *text, size_t length, Number *out);

static inline Constant number_constant(const Number *number)
{
    return number->is_integer ? constant_of_integer(number->integer)
                              : constant_of_real(number->real);
}

Value number_value(Symbols *symbols, const Number *number);
/* What number_printed() reads back as the same constant. */
void number_write(Text *out, const Symbols *symbols, Value number);

static inline bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

#endif
