#include "tests/unit/random_program.h"

#include <inttypes.h>

static const uint32_t ARITIES[RANDOM_PREDICATES] = {2, 2, 1, 3, 2, 1, 2, 0, 3, 2, 1};
static const uint32_t STRATA[RANDOM_PREDICATES] = {0, 0, 0, 0, 1, 1, 2, 2, 2, 3, 3};

/* A body under construction. Its variables are V0, V1, ..., and all that it has are bound. */
typedef struct Writer {
    Dice *dice;
    Text text;
    uint32_t stratum, variables, locals;
} Writer;

Dice dice_new(Arena *arena, uint64_t seed)
{
    Dice dice = {.random = random_stream(seed, 0), .arena = arena};
    dice.constants = 3 + dice_below(&dice, 4);
    dice.spacing = (int64_t[]){1, 1, 100003, 3000000019}[dice_below(&dice, 4)];
    dice.computing = (uint32_t[]){0, 30, 100}[dice_below(&dice, 3)];
    return dice;
}

uint32_t dice_below(Dice *dice, uint32_t bound)
{
    return random_below(&dice->random, bound);
}

static bool chance(Writer *writer, uint32_t percent)
{
    return dice_below(writer->dice, 100) < percent;
}

int64_t random_constant(Dice *dice)
{
    return dice_below(dice, dice->constants) * dice->spacing;
}

uint32_t random_arity(uint32_t predicate)
{
    return ARITIES[predicate];
}

static void write_bound(Writer *writer)
{
    if (writer->variables == 0 || chance(writer, 12))
        text_printf(&writer->text, "%" PRId64, random_constant(writer->dice));
    else
        text_printf(&writer->text, "V%u", dice_below(writer->dice, writer->variables));
}

static void write_binding(Writer *writer)
{
    if (chance(writer, writer->variables < 2 ? 75 : 35))
        text_printf(&writer->text, "V%u", writer->variables++);
    else
        write_bound(writer);
}

static void write_any(Writer *writer)
{
    if (chance(writer, 25))
        text_puts(&writer->text, "_");
    else
        write_bound(writer);
}

static void write_local(Writer *writer)
{
    if (chance(writer, 55))
        text_printf(&writer->text, "L%u", dice_below(writer->dice, 2) + writer->locals);
    else
        write_any(writer);
}

static void write_atom(Writer *writer, uint32_t predicate, void (*write_argument)(Writer *))
{
    text_printf(&writer->text, "p%u", predicate);
    for (uint32_t i = 0; i < ARITIES[predicate]; i++) {
        text_puts(&writer->text, i == 0 ? "(" : ", ");
        write_argument(writer);
    }
    text_puts(&writer->text, ARITIES[predicate] > 0 ? ")" : "");
}

/* One of a stratum below `limit`. */
static uint32_t pick_predicate(Writer *writer, uint32_t limit)
{
    uint32_t count = 0;
    while (count < RANDOM_PREDICATES && STRATA[count] < limit)
        count++;
    return dice_below(writer->dice, count);
}

static void write_aggregate(Writer *writer, bool own_group)
{
    static const char *const kinds[] = {"count", "sum", "min", "max"};
    Text *text = &writer->text;
    uint32_t kind = dice_below(writer->dice, 5), result = writer->variables + own_group;
    if (writer->variables > 0 && !own_group && chance(writer, 15))
        result = dice_below(writer->dice, writer->variables);
    text_printf(text, "V%u = %s { ", result, kinds[kind % 4]);
    if (kind < 4)
        text_printf(text, "L%u : ", writer->locals);
    if (own_group)
        text_printf(text, "p%u(V%u, L%u), ", dice_below(writer->dice, 2), writer->variables,
                    writer->locals);
    else if (kind < 4)
        text_printf(text, "p%u(L%u, _), ", dice_below(writer->dice, 2), writer->locals);
    write_atom(writer, pick_predicate(writer, writer->stratum), write_local);
    text_puts(text, " }");
    if (own_group)
        text_printf(text, ", V%u >= 0", writer->variables);
    writer->variables = MAX(writer->variables, result + 1);
    writer->locals += 2;
}

static void write_computation(Writer *writer)
{
    if (writer->variables > 1 && chance(writer, 25)) {
        text_printf(&writer->text, "V0 = V%u - %" PRId64, writer->variables - 1,
                    writer->dice->spacing);
        return;
    }
    uint32_t result = chance(writer, 70) ? writer->variables : 0;
    text_printf(&writer->text, "V%u = (", result);
    write_bound(writer);
    text_puts(&writer->text, chance(writer, 50) ? " + " : " - ");
    write_bound(writer);
    text_printf(&writer->text, ") // %" PRId64 " mod %u * %" PRId64, writer->dice->spacing,
                writer->dice->constants, writer->dice->spacing);
    writer->variables = MAX(writer->variables, result + 1);
}

static void write_test(Writer *writer)
{
    static const char *const signs[] = {" != ", " != ", " < ", " <= ", " = ", " in {0, 1, "};
    uint32_t sign = dice_below(writer->dice, COUNT_OF(signs));
    write_bound(writer);
    text_puts(&writer->text, signs[sign]);
    write_bound(writer);
    text_puts(&writer->text, sign + 1 == COUNT_OF(signs) ? "}" : "");
}

static void write_body(Writer *writer)
{
    Text *text = &writer->text;
    for (uint32_t i = 0, count = 1 + dice_below(writer->dice, 3); i < count; i++) {
        text_puts(text, i > 0 ? ", " : "");
        write_atom(writer, pick_predicate(writer, writer->stratum + 1), write_binding);
    }
    if (chance(writer, 8))
        text_printf(text, ", V%u in 0..2", writer->variables++);
    if (chance(writer, writer->dice->computing)) {
        text_puts(text, ", ");
        write_computation(writer);
    }
    if (chance(writer, 20)) {
        text_puts(text, ", ");
        write_aggregate(writer, chance(writer, 25));
    }
    if (chance(writer, 25)) {
        text_puts(text, ", not ");
        write_atom(writer, pick_predicate(writer, writer->stratum), write_any);
    }
    if (chance(writer, 20)) {
        text_puts(text, ", ");
        write_test(writer);
    }
}

const char *random_fact(Dice *dice, uint32_t predicate)
{
    Writer writer = {dice, .text.arena = dice->arena};
    write_atom(&writer, predicate, write_bound);
    return text_format(dice->arena, "%s.\n", text_string(&writer.text));
}

const char *random_rule(Dice *dice, uint32_t predicate)
{
    Writer writer = {dice, .text.arena = dice->arena, .stratum = STRATA[predicate]};
    if (ARITIES[predicate] == 2 && chance(&writer, 30))
        return text_format(dice->arena, "p%u(X, Z) :- p%u(X, Y), p%u(Y, Z).\n", predicate,
                           dice_below(dice, 2), predicate);
    write_body(&writer);
    const char *body = text_string(&writer.text);
    writer.text = (Text){.arena = dice->arena};
    write_atom(&writer, predicate, write_bound);
    return text_format(dice->arena, "%s :- %s.\n", text_string(&writer.text), body);
}

const char *random_question(Dice *dice)
{
    Writer writer = {dice, .text.arena = dice->arena, .stratum = 4};
    if (chance(&writer, 50)) {
        write_body(&writer);
    } else {
        text_printf(&writer.text, "V%u = %" PRId64 ", ", writer.variables++, random_constant(dice));
        write_atom(&writer, RANDOM_STATED + dice_below(dice, RANDOM_PREDICATES - RANDOM_STATED),
                   write_binding);
    }
    return text_format(dice->arena, "?- %s.\n", text_string(&writer.text));
}

const char *random_program(Dice *dice)
{
    Text text = {.arena = dice->arena};
    for (uint32_t p = 0; p < RANDOM_PREDICATES; p++) {
        bool stated = p < RANDOM_STATED;
        uint32_t facts = stated ? ARITIES[p] * dice->constants * 2 / 3 : dice_below(dice, 2);
        for (uint32_t i = 0; i < facts; i++)
            text_puts(&text, random_fact(dice, p));
        for (uint32_t i = stated ? 0 : 1 + dice_below(dice, 3); i > 0; i--)
            text_puts(&text, random_rule(dice, p));
    }
    return text_string(&text);
}
