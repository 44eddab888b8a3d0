/* Passes what is new in one table of symbols to that of another process. */
#include "base/symbol_table.h"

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
        if (constant->kind == VALUE_SYMBOL)
            parcel_put_array(parcel, constant->bytes, constant->length, 1);
        else
            PUT(parcel, constant->integer);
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
        Constant constant = {0};
        TAKE(parcel, constant.kind);
        if (constant.kind == VALUE_SYMBOL) {
            const char *bytes = parcel_take_array(parcel, scratch, &length, 1);
            constant = constant_of_text(bytes, length);
        } else {
            TAKE(parcel, constant.integer);
        }
        value_of_constant(symbols, constant);
    }
}
