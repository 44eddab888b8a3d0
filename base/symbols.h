/* Interned constants and predicates. Equal constants have equal Values, so joins compare words.
 *
 * The table only grows. Any number of threads may read it while none adds to it. */
#ifndef DLP_BASE_SYMBOLS_H
#define DLP_BASE_SYMBOLS_H

#include "base/parcel.h"
#include "base/vec.h"

/* An integer in [-2^30, 2^30) is held in the word itself, offset so that words keep its order.
 * Any other constant is FIRST_INTERNED plus its place in the table, so symbols are dense too. */
typedef uint32_t Value;
#define SMALL_ZERO ((Value)1 << 30)
#define FIRST_INTERNED ((Value)1 << 31)
#define NO_VALUE UINT32_MAX

typedef enum ValueKind { VALUE_INTEGER, VALUE_REAL, VALUE_SYMBOL } ValueKind;

/* A name and an arity, numbered from 0 in order of first mention. */
typedef uint32_t Predicate;
#define NO_PREDICATE UINT32_MAX
typedef Vec(Predicate) Predicates;

enum { MAX_ARITY = 255 };

typedef struct Symbols Symbols;

Symbols *symbols_new(Arena *arena);
/* How many constants are interned. */
size_t symbols_count(const Symbols *symbols);

static inline bool value_is_small(Value value)
{
    return value < FIRST_INTERNED;
}

/* Of an integer in that range. */
static inline Value small_value(int64_t integer)
{
    return (Value)(integer + SMALL_ZERO);
}

Value value_of_integer(Symbols *symbols, int64_t integer);
/* A whole number below 2^53 becomes that integer. `real` must be finite. */
Value value_of_real(Symbols *symbols, double real);
/* `text` must already be UTF-8 in NFC. It is copied. */
Value value_of_text(Symbols *symbols, const char *text, size_t length);
Value value_of_string(Symbols *symbols, const char *string);

typedef struct Span {
    const char *bytes;
    size_t length;
} Span;

/* A constant spelt out, whether or not a table has it. Make one with the three calls below. */
typedef struct Constant {
    union {
        int64_t integer;
        double real;
        const char *bytes; /* borrowed */
    };
    uint32_t length; /* of the bytes */
    ValueKind kind;
} Constant;

static inline Constant constant_of_integer(int64_t integer)
{
    return (Constant){.integer = integer, .kind = VALUE_INTEGER};
}

Constant constant_of_real(double real);

static inline Constant constant_of_text(const char *text, size_t length)
{
    if (length > UINT32_MAX)
        arena_exhausted();
    return (Constant){.bytes = text, .length = (uint32_t)length, .kind = VALUE_SYMBOL};
}

/* Whether its Value needs no table. */
static inline bool constant_is_small(Constant constant)
{
    return constant.kind == VALUE_INTEGER && constant.integer >= -(int64_t)SMALL_ZERO &&
           constant.integer < (int64_t)SMALL_ZERO;
}

Value value_of_constant(Symbols *symbols, Constant constant);
/* The same for each in turn, but several times as fast once the table outgrows the cache. */
void values_of_constants(Symbols *symbols, const Constant *constants, size_t count, Value *out);
/* The same, but it only reads the table: a constant that is not there gives NO_VALUE. */
void values_find(const Symbols *symbols, const Constant *constants, size_t count, Value *out);

ValueKind value_kind(const Symbols *symbols, Value value);
int64_t value_integer(const Symbols *symbols, Value value);
/* Of either kind of number. */
double value_real(const Symbols *symbols, Value value);
/* Of a symbol: terminated, and valid as long as the table. It may hold NULs of its own. */
const char *value_text(const Symbols *symbols, Value value);
size_t value_length(const Symbols *symbols, Value value);

/* Numbers by value, then symbols by code point. 0 only for equal Values. */
int value_compare(const Symbols *symbols, Value a, Value b);

/* `name` is a symbol. */
Predicate predicate_of(Symbols *symbols, Value name, uint32_t arity);
/* NO_PREDICATE if it was never mentioned. */
Predicate predicate_find(const Symbols *symbols, Value name, uint32_t arity);
/* The `index`th of a series that no text can name, for rewrites. See program_scratch(). */
Predicate predicate_hidden(Symbols *symbols, uint32_t index, uint32_t arity);
bool predicate_is_hidden(const Symbols *symbols, Predicate predicate);
Value predicate_name(const Symbols *symbols, Predicate predicate);
uint32_t predicate_arity(const Symbols *symbols, Predicate predicate);
size_t predicate_count(const Symbols *symbols);

/* How far a table had grown. */
typedef struct SymbolsMark {
    size_t constants, predicates;
} SymbolsMark;

SymbolsMark symbols_mark(const Symbols *symbols);
/* Packs the constants and the hidden predicates that are new since a mark. */
void symbols_pack(const Symbols *symbols, SymbolsMark since, Parcel *parcel);
/* Adds those that this table lacks. They may get other numbers than they had. */
void symbols_unpack(Symbols *symbols, Parcel *parcel);

#endif
