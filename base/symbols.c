/* The constants of base/symbols.h. */
#include "base/cpu.h"
#include "base/symbol_table.h"

#include <math.h>
#include <string.h>

/* A number or a short text is all in its bucket, so that looking it up misses the cache only once.
 * A longer text has its hash there. */
typedef struct Bucket {
    uint64_t head;
    uint32_t tail; /* a Shape in the top byte, and three more bytes of text */
    Value value;   /* 0, which no interned constant is, when empty */
} Bucket;

/* A short text has its length for a shape. */
typedef enum Shape { LONGEST_SHORT_TEXT = 11, SHAPE_LONG_TEXT, SHAPE_INTEGER, SHAPE_REAL } Shape;

enum { SHAPE_SHIFT = 24, BATCH = 64 };

Symbols *symbols_new(Arena *arena)
{
    Symbols *symbols = NEW(arena, Symbols);
    symbols->arena = arena_new(arena);
    symbols->bucket_count = 256;
    symbols->buckets = NEW_ARRAY(symbols->arena, Bucket, symbols->bucket_count);
    return symbols;
}

size_t symbols_count(const Symbols *symbols)
{
    return symbols->constants.count;
}

static const Constant *constant_of(const Symbols *symbols, Value value)
{
    return &symbols->constants.items[value - FIRST_INTERNED];
}

static inline uint64_t word_at(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* A text of up to 8 bytes, as a word that no other of its length shares. */
static inline uint64_t short_word(const char *bytes, size_t length)
{
    uint32_t first, last;
    if (length >= sizeof first) {
        memcpy(&first, bytes, sizeof first);
        memcpy(&last, bytes + length - sizeof last, sizeof last);
        return pair_key(first, last);
    }
    const unsigned char *at = (const unsigned char *)bytes;
    return length > 0 ? (uint64_t)(at[0] << 16 | at[length / 2] << 8 | at[length - 1]) : 0;
}

/* The last word overlaps the one before, which spares a loop over bytes whose length no processor
 * could predict. */
static inline Bucket key_of_text(const char *bytes, size_t length)
{
    const size_t word = sizeof(uint64_t);
    uint32_t shape = (uint32_t)length << SHAPE_SHIFT;
    if (length < word)
        return (Bucket){short_word(bytes, length), shape, 0};
    if (length <= LONGEST_SHORT_TEXT)
        return (Bucket){word_at(bytes), shape | (uint32_t)short_word(bytes + length - 3, 3), 0};
    uint64_t hash = length;
    for (size_t at = 0; at + word < length; at += word)
        hash = hash_combine(hash, word_at(bytes + at));
    return (Bucket){hash_combine(hash, word_at(bytes + length - word)),
                    SHAPE_LONG_TEXT << SHAPE_SHIFT, 0};
}

static inline Bucket key_of(const Constant *constant)
{
    if (constant->kind == VALUE_SYMBOL)
        return key_of_text(constant->bytes, constant->length);
    Shape shape = constant->kind == VALUE_REAL ? SHAPE_REAL : SHAPE_INTEGER;
    return (Bucket){(uint64_t)constant->integer, shape << SHAPE_SHIFT, 0};
}

static inline bool is_long(Bucket key)
{
    return key.tail == SHAPE_LONG_TEXT << SHAPE_SHIFT;
}

static inline bool same_text(const Constant *a, const Constant *b)
{
    return a->length == b->length && !memcmp(a->bytes, b->bytes, a->length);
}

/* The top bits of the hash choose it, so doubling the table keeps the buckets in order. */
static inline size_t home_of(const Symbols *symbols, Bucket key)
{
    return hash_combine(key.tail, key.head) >> (__builtin_clzll(symbols->bucket_count) + 1);
}

/* The first bucket from `at` on that has the key or is empty. */
static inline size_t seek(const Symbols *symbols, Bucket key, size_t at)
{
    for (;; at++) {
        at &= symbols->bucket_count - 1;
        const Bucket *bucket = &symbols->buckets[at];
        if (((bucket->head ^ key.head) | (bucket->tail ^ key.tail)) == 0 || !bucket->value)
            return at;
    }
}

/* The bucket of a constant, or the empty one where it belongs. */
static inline Bucket *bucket_of(const Symbols *symbols, const Constant *constant, Bucket key)
{
    for (size_t at = home_of(symbols, key);; at++) {
        Bucket *bucket = &symbols->buckets[at = seek(symbols, key, at)];
        if (!bucket->value || !is_long(key) ||
            same_text(constant_of(symbols, bucket->value), constant))
            return bucket;
    }
}

static void grow_buckets(Symbols *symbols)
{
    Bucket *old = symbols->buckets;
    size_t count = symbols->bucket_count;
    symbols->buckets = NEW_ARRAY(symbols->arena, Bucket, 2 * count);
    symbols->bucket_count = 2 * count;
    for (size_t i = 0; i < count; i++) {
        if (!old[i].value)
            continue;
        size_t at = home_of(symbols, old[i]);
        while (symbols->buckets[at].value)
            at = (at + 1) & (2 * count - 1);
        symbols->buckets[at] = old[i];
    }
    arena_release(symbols->arena, old, count * sizeof *old);
}

Value value_of_constant(Symbols *symbols, Constant constant)
{
    if (constant_is_small(constant))
        return small_value(constant.integer);
    if (3 * symbols->constants.count >= 2 * symbols->bucket_count)
        grow_buckets(symbols);
    Bucket key = key_of(&constant), *bucket = bucket_of(symbols, &constant, key);
    if (bucket->value)
        return bucket->value;
    key.value = FIRST_INTERNED + (Value)symbols->constants.count;
    if (key.value == NO_VALUE)
        arena_exhausted();
    if (constant.kind == VALUE_SYMBOL)
        constant.bytes = arena_string(symbols->arena, constant.bytes, constant.length);
    vec_push(symbols->arena, &symbols->constants, constant);
    *bucket = key;
    return key.value;
}

Constant constant_of_real(double real)
{
    if (fabs(real) < 0x1p53 && real == floor(real))
        return constant_of_integer((int64_t)real);
    return (Constant){.real = real, .kind = VALUE_REAL};
}

Value value_of_integer(Symbols *symbols, int64_t integer)
{
    Constant constant = constant_of_integer(integer);
    return constant_is_small(constant) ? small_value(constant.integer)
                                       : value_of_constant(symbols, constant);
}

Value value_of_real(Symbols *symbols, double real)
{
    return value_of_constant(symbols, constant_of_real(real));
}

Value value_of_text(Symbols *symbols, const char *text, size_t length)
{
    return value_of_constant(symbols, constant_of_text(text, length));
}

Value value_of_string(Symbols *symbols, const char *string)
{
    return value_of_text(symbols, string, strlen(string));
}

/* Makes sure of the long texts, which so far have only been found by their hashes. */
static void confirm_batch(const Symbols *symbols, const Constant *constants, const Bucket *keys,
                          size_t count, Value *out)
{
    for (size_t i = 0; i < count; i++)
        if (out[i] && is_long(keys[i]))
            prefetch(constant_of(symbols, out[i]));
    for (size_t i = 0; i < count; i++)
        if (out[i] && is_long(keys[i]))
            prefetch(constant_of(symbols, out[i])->bytes);
    for (size_t i = 0; i < count; i++)
        if (out[i] && is_long(keys[i]) && !same_text(constant_of(symbols, out[i]), &constants[i]))
            out[i] = bucket_of(symbols, &constants[i], keys[i])->value;
}

/* Each step is taken for the whole batch before the next, so that the cache misses overlap. */
static void find_batch(const Symbols *symbols, const Constant *constants, size_t count, Value *out)
{
    Bucket keys[BATCH];
    size_t homes[BATCH];
    bool any_long = false;
    for (size_t i = 0; i < count; i++) {
        keys[i] = key_of(&constants[i]);
        homes[i] = home_of(symbols, keys[i]);
        any_long |= is_long(keys[i]);
    }
    for (size_t i = 0; i < count; i++) {
        prefetch(&symbols->buckets[homes[i]]);
        prefetch(&symbols->buckets[(homes[i] + 2) & (symbols->bucket_count - 1)]);
    }
    for (size_t i = 0; i < count; i++)
        out[i] = symbols->buckets[seek(symbols, keys[i], homes[i])].value;
    if (any_long)
        confirm_batch(symbols, constants, keys, count, out);
    for (size_t i = 0; i < count; i++)
        if (!out[i])
            out[i] = constant_is_small(constants[i]) ? small_value(constants[i].integer) : NO_VALUE;
}

void values_find(const Symbols *symbols, const Constant *constants, size_t count, Value *out)
{
    for (size_t done = 0; done < count; done += BATCH)
        find_batch(symbols, constants + done, MIN(count - done, BATCH), out + done);
}

void values_of_constants(Symbols *symbols, const Constant *constants, size_t count, Value *out)
{
    for (size_t done = 0; done < count; done += BATCH) {
        size_t end = MIN(count, done + BATCH);
        find_batch(symbols, constants + done, end - done, out + done);
        for (size_t i = done; i < end; i++)
            if (out[i] == NO_VALUE)
                out[i] = value_of_constant(symbols, constants[i]);
    }
}

ValueKind value_kind(const Symbols *symbols, Value value)
{
    return value_is_small(value) ? VALUE_INTEGER : constant_of(symbols, value)->kind;
}

int64_t value_integer(const Symbols *symbols, Value value)
{
    if (value_is_small(value))
        return (int64_t)value - SMALL_ZERO;
    return constant_of(symbols, value)->integer;
}

double value_real(const Symbols *symbols, Value value)
{
    if (value_kind(symbols, value) == VALUE_INTEGER)
        return (double)value_integer(symbols, value);
    return constant_of(symbols, value)->real;
}

const char *value_text(const Symbols *symbols, Value value)
{
    return constant_of(symbols, value)->bytes;
}

size_t value_length(const Symbols *symbols, Value value)
{
    return constant_of(symbols, value)->length;
}

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/* Exact, though a double cannot hold every integer. The integer goes first in a tie. */
static int compare_mixed(int64_t integer, double real)
{
    if (real >= 0x1p63 || real < -0x1p63)
        return real > 0 ? -1 : 1;
    return integer <= (int64_t)floor(real) ? -1 : 1;
}

static int compare_texts(const Constant *a, const Constant *b)
{
    int order = memcmp(a->bytes, b->bytes, MIN(a->length, b->length));
    return order ? ORDER(order, 0) : ORDER(a->length, b->length);
}

int value_compare(const Symbols *symbols, Value a, Value b)
{
    if (a == b || (value_is_small(a) && value_is_small(b)))
        return ORDER(a, b);
    ValueKind a_kind = value_kind(symbols, a), b_kind = value_kind(symbols, b);
    if (a_kind == VALUE_SYMBOL && b_kind == VALUE_SYMBOL)
        return compare_texts(constant_of(symbols, a), constant_of(symbols, b));
    if (a_kind == VALUE_SYMBOL || b_kind == VALUE_SYMBOL)
        return a_kind == VALUE_SYMBOL ? 1 : -1;
    if (a_kind == VALUE_INTEGER && b_kind == VALUE_INTEGER)
        return ORDER(value_integer(symbols, a), value_integer(symbols, b));
    if (a_kind == VALUE_INTEGER)
        return compare_mixed(value_integer(symbols, a), value_real(symbols, b));
    if (b_kind == VALUE_INTEGER)
        return -compare_mixed(value_integer(symbols, b), value_real(symbols, a));
    return ORDER(value_real(symbols, a), value_real(symbols, b));
}
