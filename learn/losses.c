#include "learn/losses.h"

#include <math.h>

/* Bounds what one wrong label can cost. */
static const double LEAST_CHANCE = 1e-6;

Slot *lower_items(Arena *arena, const Sample *sample, Lowering *lowering)
{
    Slot *scores = RAW_ARRAY(arena, Slot, sample->items.count);
    for (size_t i = 0; i < sample->items.count; i++) {
        scores[i] = lowered_atom(lowering, sample->items.items[i].atom);
        if (scores[i] == NONE)
            return NULL;
    }
    return scores;
}

Slot lower_violations(Arena *arena, const Sample *sample, Lowering *lowering, Code *code)
{
    size_t count = sample->ground->constraints.count;
    Slot *rows = RAW_ARRAY(arena, Slot, count);
    for (uint32_t i = 0; i < count; i++) {
        rows[i] = lowered_constraint(lowering, i);
        if (rows[i] == NONE)
            return NONE;
    }
    return code_emit(code, OP_SUM, rows, count);
}

Slot loss_cross_entropy(Code *code, const Sample *sample, const Slot *scores, bool held_out)
{
    Slot least = code_constant(code, LEAST_CHANCE);
    Slots logs = {0};
    for (size_t i = 0; i < sample->items.count; i++) {
        const Item *item = &sample->items.items[i];
        if (item->held_out != held_out || scores[i] == SLOT_ZERO)
            continue;
        /* A sum above 1 earns nothing more, but must still feel a negative example. */
        Slot chance = item->label == LABEL_POSITIVE ? code_unary(code, OP_CLIP, scores[i])
                                                    : code_unary(code, OP_NOT, scores[i]);
        Slot log_chance = code_unary(code, OP_LOG, code_binary(code, OP_SUM, chance, least));
        if (item->label == LABEL_NEGATIVE)
            log_chance = code_binary(
                code, OP_SUBTRACT, log_chance,
                code_unary(code, OP_RELU, code_binary(code, OP_SUBTRACT, scores[i], SLOT_ONE)));
        vec_push(code->arena, &logs, log_chance);
    }
    return code_binary(code, OP_SUBTRACT, SLOT_ZERO,
                       code_emit(code, OP_SUM, logs.items, logs.count));
}

Slot loss_softmax(Code *code, const Sample *sample, const Slot *scores)
{
    Slots terms = {0}, rivals = {0};
    for (size_t q = 0; q < sample->queries.count; q++) {
        const Query *query = &sample->queries.items[q];
        rivals.count = 0;
        vec_push(code->arena, &rivals, code_constant(code, log((double)MAX(query->unreached, 1))));
        for (size_t i = 0; i < query->rivals.count; i++)
            vec_push(code->arena, &rivals, scores[query->rivals.items[i]]);
        Slot field = NONE;
        for (size_t i = 0; i < query->positives.count; i++) {
            uint32_t item = query->positives.items[i];
            if (sample->items.items[item].held_out)
                continue;
            if (field == NONE)
                field = code_emit(code, OP_LOG_SUM_EXP, rivals.items, rivals.count);
            Slot all = code_binary(code, OP_LOG_SUM_EXP, scores[item], field);
            vec_push(code->arena, &terms, code_binary(code, OP_SUBTRACT, all, scores[item]));
        }
    }
    return code_emit(code, OP_SUM, terms.items, terms.count);
}

static Slot shortfall(Code *code, Slot high, Slot low, Slot margin)
{
    Slot lead = code_binary(code, OP_SUBTRACT, high, low);
    return code_unary(code, OP_RELU, code_binary(code, OP_SUBTRACT, margin, lead));
}

Slot loss_margin(Code *code, const Sample *sample, const Slot *scores, double margin)
{
    Slots terms = {0}, rivals = {0};
    Slot whole = code_constant(code, margin), half = code_constant(code, margin / 2);
    for (size_t q = 0; q < sample->queries.count; q++) {
        const Query *query = &sample->queries.items[q];
        rivals.count = 0;
        vec_push(code->arena, &rivals, SLOT_ZERO);
        for (size_t i = 0; i < query->rivals.count; i++)
            vec_push(code->arena, &rivals, scores[query->rivals.items[i]]);
        Slot best = code_emit(code, OP_LOG_SUM_EXP, rivals.items, rivals.count);
        for (size_t i = 0; i < query->positives.count; i++)
            if (!sample->items.items[query->positives.items[i]].held_out)
                vec_push(code->arena, &terms,
                         shortfall(code, scores[query->positives.items[i]], best, whole));
    }
    for (size_t i = 0; sample->queries.count == 0 && i < sample->items.count; i++) {
        bool positive = sample->items.items[i].label == LABEL_POSITIVE;
        if (!sample->items.items[i].held_out)
            vec_push(code->arena, &terms,
                     shortfall(code, positive ? scores[i] : SLOT_ZERO,
                               positive ? SLOT_ZERO : scores[i], half));
    }
    return code_emit(code, OP_SUM, terms.items, terms.count);
}
