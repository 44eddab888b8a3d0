/* The inside of the table of symbols, for the files that implement base/symbols.h. */
#ifndef DLP_BASE_SYMBOL_TABLE_H
#define DLP_BASE_SYMBOL_TABLE_H

#include "base/hash.h"
#include "base/symbols.h"

typedef struct Signature {
    Value name;
    uint32_t arity;
    bool hidden;
} Signature;

struct Symbols {
    Arena *arena;
    Vec(Constant) constants;
    struct Bucket *buckets;
    size_t bucket_count; /* a power of two, of which at most two thirds are used */
    Vec(Signature) signatures;
    Map predicates, hidden_predicates;
};

#endif
