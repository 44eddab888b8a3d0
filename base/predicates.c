/* The predicates of base/symbols.h. */
#include "base/symbol_table.h"
#include "base/text.h"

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
