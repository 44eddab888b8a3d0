#include "eval/datalog/emit.h"

void emit_flush(Join *join)
{
    Output *output = &join->output;
    size_t count = join->buffered;
    join->emitted += count;
    join->next = join->buffer;
    join->buffered = 0;
    if (!output->list) {
        relation_add(output->relation, join->buffer, count);
        return;
    }
    if (output->sifted)
        count =
            members_sift(&output->relation->members, &output->relation->rows, join->buffer, count);
    rows_append(output->arena, output->list, &(Rows){output->list->arity, join->buffer, count, 0});
}

static ALWAYS_INLINE void emit_row(const Step *step, Join *join, uint32_t arity)
{
    gather(join->next, join->registers, step->registers.items, arity);
    join->buffered++;
    join->next += arity;
    if (join->next >= join->end)
        emit_flush(join);
}

static ALWAYS_INLINE void emit_values_as(const Step *step, Join *join, uint32_t variable,
                                         Matches list, uint32_t arity)
{
    Value row[arity], varies[arity];
    for (uint32_t k = 0; k < arity; k++) {
        varies[k] = step->registers.items[k] == variable ? NO_VALUE : 0;
        row[k] = join->registers[step->registers.items[k]] & ~varies[k];
    }
    Value *next = join->next;
    for (uint32_t i = 0; i < list.count; i++) {
        for (uint32_t k = 0; k < arity; k++)
            *next++ = row[k] | (list.cells[i] & varies[k]);
        join->buffered++;
        if (next >= join->end) {
            emit_flush(join);
            next = join->next;
        }
    }
    join->next = next;
}

static void emit_values(const Step *step, Join *join, uint32_t variable, Matches list)
{
    if (step->registers.count == 1)
        emit_values_as(step, join, variable, list, 1);
    else if (step->registers.count == 2)
        emit_values_as(step, join, variable, list, 2);
    else
        emit_values_as(step, join, variable, list, step->registers.count);
}

/* The entry for the other columns of the head, or NULL if the variable is in more than one. */
static KeyedBits *find_sieve(const Step *step, Join *join, uint32_t variable, Arena **arena)
{
    Value key[step->registers.count];
    uint32_t count = 0, column = 0;
    for (uint32_t k = 0; k < step->registers.count; k++)
        if (step->registers.items[k] == variable)
            column = k;
        else
            key[count++] = join->registers[step->registers.items[k]];
    if (count + 1 != step->registers.count)
        return NULL;
    BitRows *sieves = relation_sieve(join->output.relation, join->thread, column);
    *arena = sieves->arena;
    return bit_rows_at(sieves, key);
}

/* The bits that the relation has along the variable, if they lie so. They spare a thread the rows
 * that only the sieves of others have seen. */
static BitRow find_delivered(const Step *step, const Join *join, uint32_t variable)
{
    const Members *members = &join->output.relation->members;
    uint32_t arity = step->registers.count, column = members_word_column(members, arity);
    if (!members->dense || step->registers.items[column] != variable)
        return (BitRow){0};
    Value row[MAX_DENSE_ARITY];
    Interval side = members->box[column];
    gather(row, join->registers, step->registers.items, arity);
    row[column] = side.low;
    size_t position = members_position(members, row, arity);
    if (position == SIZE_MAX)
        return (BitRow){0};
    return (BitRow){members->words + position / WORD_BITS,
                    {side.low / WORD_BITS, side.width / WORD_BITS}};
}

/* In ascending order, with a sieve or without, so that the order is the same on any thread. */
static void emit_bits(const Step *step, Join *join, uint32_t variable, BitRow bits)
{
    Arena *arena;
    KeyedBits *entry = find_sieve(step, join, variable, &arena);
    uint64_t *sieve = entry ? bits_of_sieve(arena, entry, bits.extent) : NULL;
    BitRow delivered = entry && join->shared ? find_delivered(step, join, variable) : (BitRow){0};
    Value values[2 * WORD_BITS];
    uint32_t count = 0;
    for (uint32_t w = 0; w < bits.extent.width; w++) {
        uint64_t word = sieve ? bits.words[w] & ~sieve[w] : bits.words[w];
        if (sieve)
            sieve[w] |= word;
        uint32_t place = bits.extent.low + w - delivered.extent.low;
        if (place < delivered.extent.width)
            word &= ~__atomic_load_n(&delivered.words[place], __ATOMIC_RELAXED);
        for (; word; word &= word - 1)
            values[count++] = (bits.extent.low + w) * WORD_BITS + (uint32_t)__builtin_ctzll(word);
        if (count >= WORD_BITS || (count > 0 && w + 1 == bits.extent.width)) {
            emit_values(step, join, variable, (Matches){values, count});
            if (entry)
                entry->counted += count;
            join->patience -= count;
            count = 0;
        }
    }
    join->patience -= bits.extent.width;
}

static void emit_set(const Step *step, Join *join, uint32_t variable, Matches list, BitRow bits)
{
    if (bits.words) {
        emit_bits(step, join, variable, bits);
    } else {
        emit_values(step, join, variable, list);
        join->patience -= list.count;
    }
}

static bool suits_bits(const Join *join, Matches list)
{
    return list.count >= FEWEST_FOR_BITS && join->plan->repeats && join->output.relation;
}

static void emit_batch(const Step *step, Join *join)
{
    BitRow bits = {0};
    if (suits_bits(join, join->batch))
        bits =
            bits_of_list(join_arena(join), &join->batch_bits, join->batch.cells, join->batch.count);
    emit_set(step, join, join->plan->carried, join->batch, bits);
}

int run_emit(const Step *step, Join *join)
{
    if (join->batch.count > 0)
        emit_batch(step, join);
    else
        emit_row(step, join, step->registers.count);
    return step->back;
}

static BitRow bits_of_probe(const Probe *probe, Join *join, Matches list)
{
    Value key[WORD_BITS];
    gather(key, join->registers, probe->key.items, probe->key.count);
    BitRows *lists = relation_list_bits(probe->relation, join->thread, probe->index);
    return bits_of_list(lists->arena, bit_rows_at(lists, key), list.cells, list.count);
}

/* Of a list and a batch, the shorter is gone through, and the longer taken as a set. */
void emit_list(const Step *step, Join *join, const Probe *probe, Matches list)
{
    uint32_t variable = probe->outputs.items[0];
    if (join->batch.count >= list.count) {
        for (uint32_t i = 0; i < list.count; i++) {
            join->registers[variable] = list.cells[i];
            emit_batch(step, join);
        }
        return;
    }
    BitRow bits = suits_bits(join, list) ? bits_of_probe(probe, join, list) : (BitRow){0};
    if (join->batch.count == 0) {
        emit_set(step, join, variable, list, bits);
        return;
    }
    Value number = join->registers[join->plan->carried];
    for (uint32_t i = 0; i < join->batch.count; i++) {
        join->registers[join->plan->carried] = join->batch.cells[i];
        emit_set(step, join, variable, list, bits);
    }
    join->registers[join->plan->carried] = number;
}
