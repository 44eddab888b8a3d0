#include "base/symbols.h"

#include "base/hash.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

/* A constant is its kind and its bytes: those of the text, or of the number. */
typedef struct Constant {
    const char *bytes;
    uint32_t length;
    ValueKind kind;
} Constant;

typedef struct Bucket {
    uint32_t hash;
    Value value; /* 0, which no interned constant is, when empty */
} Bucket;

typedef struct Signature {
    Value name;
    uint32_t arity;
    bool hidden;
} Signature;

struct Symbols {
    Arena *arena;
    Vec(Constant) constants;
    Bucket *buckets;
    size_t bucket_count; /* a power of two, at least twice the number of constants */
    Vec(Signature) signatures;
    Map predicates, hidden_predicates;
};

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

static void grow_buckets(Symbols *symbols)
{
    size_t count = symbols->bucket_count * 2;
    Bucket *buckets = NEW_ARRAY(symbols->arena, Bucket, count);
    for (size_t i = 0; i < symbols->bucket_count; i++) {
        Bucket bucket = symbols->buckets[i];
        if (!bucket.value)
            continue;
        size_t at = bucket.hash & (count - 1);
        while (buckets[at].value)
            at = (at + 1) & (count - 1);
        buckets[at] = bucket;
    }
    arena_release(symbols->arena, symbols->buckets, symbols->bucket_count * sizeof(Bucket));
    symbols->buckets = buckets;
    symbols->bucket_count = count;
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

/* These two read the last word so that it overlaps the one before, which spares a loop over bytes
 * whose length no processor could predict. */

static inline uint32_t hash_text(const char *bytes, size_t length)
{
    const size_t word = sizeof(uint64_t);
    if (length <= word)
        return (uint32_t)hash_combine(length, short_word(bytes, length));
    uint64_t hash = length;
    for (size_t at = 0; at + word < length; at += word)
        hash = hash_combine(hash, word_at(bytes + at));
    return (uint32_t)hash_combine(hash, word_at(bytes + length - word));
}

static inline bool same_text(const char *a, const char *b, size_t length)
{
    const size_t word = sizeof(uint64_t);
    if (length <= word)
        return short_word(a, length) == short_word(b, length);
    for (size_t at = 0; at + word < length; at += word)
        if (word_at(a + at) != word_at(b + at))
            return false;
    return word_at(a + length - word) == word_at(b + length - word);
}

static inline bool constant_is(const Constant *known, ValueKind kind, const char *bytes,
                               size_t length)
{
    return known->kind == kind && known->length == length && same_text(known->bytes, bytes, length);
}

static Value intern(Symbols *symbols, ValueKind kind, const void *bytes, size_t length)
{
    if (symbols->constants.count * 2 >= symbols->bucket_count)
        grow_buckets(symbols);
    uint32_t hash = hash_text(bytes, length);
    size_t mask = symbols->bucket_count - 1, at = hash & mask;
    for (; symbols->buckets[at].value; at = (at + 1) & mask) {
        if (symbols->buckets[at].hash != hash)
            continue;
        const Constant *known = constant_of(symbols, symbols->buckets[at].value);
        if (constant_is(known, kind, bytes, length))
            return symbols->buckets[at].value;
    }
    Value value = FIRST_INTERNED + (Value)symbols->constants.count;
    if (value == NO_VALUE || length > UINT32_MAX)
        arena_exhausted();
    Constant constant = {arena_string(symbols->arena, bytes, length), (uint32_t)length, kind};
    vec_push(symbols->arena, &symbols->constants, constant);
    symbols->buckets[at] = (Bucket){hash, value};
    return value;
}

Value value_of_integer(Symbols *symbols, int64_t integer)
{
    if (integer >= -(int64_t)SMALL_ZERO && integer < (int64_t)SMALL_ZERO)
        return (Value)(integer + SMALL_ZERO);
    return intern(symbols, VALUE_INTEGER, &integer, sizeof integer);
}

Value value_of_real(Symbols *symbols, double real)
{
    if (fabs(real) < 0x1p53 && real == floor(real))
        return value_of_integer(symbols, (int64_t)real);
    return intern(symbols, VALUE_REAL, &real, sizeof real);
}

Value value_of_text(Symbols *symbols, const char *text, size_t length)
{
    return intern(symbols, VALUE_SYMBOL, length > 0 ? text : "", length);
}

Value value_of_string(Symbols *symbols, const char *string)
{
    return value_of_text(symbols, string, strlen(string));
}

/* The first constant with this hash, or 0. */
static inline Value likely_value(const Symbols *symbols, uint32_t hash)
{
    size_t mask = symbols->bucket_count - 1, at = hash & mask;
    while (symbols->buckets[at].hash != hash && symbols->buckets[at].value)
        at = (at + 1) & mask;
    return symbols->buckets[at].value;
}

enum { BATCH = 64 };

/* A look-up reads a bucket, then a constant, then its text. Each step is taken for the whole batch
 * before the next, so that the cache misses overlap. */
static void intern_batch(Symbols *symbols, const Span *texts, size_t count, Value *out)
{
    uint32_t hashes[BATCH];
    for (size_t i = 0; i < count; i++) {
        hashes[i] = hash_text(texts[i].bytes, texts[i].length);
        __builtin_prefetch(&symbols->buckets[hashes[i] & (symbols->bucket_count - 1)]);
    }
    for (size_t i = 0; i < count; i++) {
        out[i] = likely_value(symbols, hashes[i]);
        if (out[i])
            __builtin_prefetch(constant_of(symbols, out[i]));
    }
    for (size_t i = 0; i < count; i++)
        if (out[i])
            __builtin_prefetch(constant_of(symbols, out[i])->bytes);
    for (size_t i = 0; i < count; i++)
        if (!out[i] || !constant_is(constant_of(symbols, out[i]), VALUE_SYMBOL, texts[i].bytes,
                                    texts[i].length))
            out[i] = value_of_text(symbols, texts[i].bytes, texts[i].length);
}

void values_of_texts(Symbols *symbols, const Span *texts, size_t count, Value *out)
{
    for (size_t done = 0; done < count; done += BATCH)
        intern_batch(symbols, texts + done, MIN(count - done, BATCH), out + done);
}

ValueKind value_kind(const Symbols *symbols, Value value)
{
    return value_is_small(value) ? VALUE_INTEGER : constant_of(symbols, value)->kind;
}

int64_t value_integer(const Symbols *symbols, Value value)
{
    if (value_is_small(value))
        return (int64_t)value - SMALL_ZERO;
    int64_t integer;
    memcpy(&integer, constant_of(symbols, value)->bytes, sizeof integer);
    return integer;
}

double value_real(const Symbols *symbols, Value value)
{
    if (value_kind(symbols, value) == VALUE_INTEGER)
        return (double)value_integer(symbols, value);
    double real;
    memcpy(&real, constant_of(symbols, value)->bytes, sizeof real);
    return real;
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

static Predicate enrol(Symbols *symbols, Map *map, uint32_t key, Signature signature)
{
    uint32_t *predicate = map_at(symbols->arena, map, pair_key(key, signature.arity));
    if (*predicate == NONE) {
        vec_push(symbols->arena, &symbols->signatures, signature);
        *predicate = (Predicate)symbols->signatures.count - 1;
    }
    return *predicate;
}

Predicate predicate_of(Symbols *symbols, Value name, uint32_t arity)
{
    return enrol(symbols, &symbols->predicates, name, (Signature){name, arity, false});
}

Predicate predicate_find(const Symbols *symbols, Value name, uint32_t arity)
{
    return map_get(&symbols->predicates, pair_key(name, arity));
}

Predicate predicate_hidden(Symbols *symbols, uint32_t index, uint32_t arity)
{
    Predicate known = map_get(&symbols->hidden_predicates, pair_key(index, arity));
    if (known != NO_PREDICATE)
        return known;
    Value name = value_of_string(symbols, text_format(symbols->arena, "$%u", index));
    return enrol(symbols, &symbols->hidden_predicates, index, (Signature){name, arity, true});
}

bool predicate_is_hidden(const Symbols *symbols, Predicate predicate)
{
    return symbols->signatures.items[predicate].hidden;
}

Value predicate_name(const Symbols *symbols, Predicate predicate)
{
    return symbols->signatures.items[predicate].name;
}

uint32_t predicate_arity(const Symbols *symbols, Predicate predicate)
{
    return symbols->signatures.items[predicate].arity;
}

size_t predicate_count(const Symbols *symbols)
{
    return symbols->signatures.count;
}

SymbolsMark symbols_mark(const Symbols *symbols)
{
    return (SymbolsMark){symbols->constants.count, symbols->signatures.count};
}

void symbols_pack(const Symbols *symbols, SymbolsMark since, Parcel *parcel)
{
    Arena *scratch = parcel->bytes.arena;
    Vec(uint64_t) hidden = {0};
    for (size_t i = 0; i < symbols->hidden_predicates.capacity; i++) {
        MapEntry entry = symbols->hidden_predicates.entries[i];
        if (entry.used && entry.value != NONE && entry.value >= since.predicates)
            vec_push(scratch, &hidden, entry.key);
    }
    PUT_VEC(parcel, &hidden);
    size_t count = symbols->constants.count - since.constants;
    PUT(parcel, count);
    for (size_t i = since.constants; i < symbols->constants.count; i++) {
        const Constant *constant = &symbols->constants.items[i];
        PUT(parcel, constant->kind);
        parcel_put_array(parcel, constant->bytes, constant->length, 1);
    }
}

void symbols_unpack(Symbols *symbols, Parcel *parcel)
{
    Arena *scratch = parcel->bytes.arena;
    Vec(uint64_t) hidden;
    TAKE_VEC(parcel, scratch, &hidden);
    for (size_t i = 0; i < hidden.count; i++)
        predicate_hidden(symbols, (uint32_t)(hidden.items[i] >> 32), (uint32_t)hidden.items[i]);
    size_t count, length;
    for (TAKE(parcel, count); count > 0; count--) {
        ValueKind kind;
        TAKE(parcel, kind);
        const char *bytes = parcel_take_array(parcel, scratch, &length, 1);
        intern(symbols, kind, bytes, length);
    }
}
