#include "learn/network/placeholders.h"

#include "learn/network/classifier.h"
#include "learn/network/inputs.h"

#include <stdio.h>

Placeholders *placeholders_new(Arena *arena, const Flow *flow, Predicate target)
{
    Placeholders *placeholders = NEW(arena, Placeholders);
    placeholders->arena = arena;
    placeholders->program = flow->program;
    placeholders->carries = flow_is_blind(flow, arena, target) ? flow->carries[target] : NULL;
    return placeholders;
}

static Value placeholder_for(Placeholders *placeholders, uint32_t argument, Shape shape)
{
    for (size_t i = 0; i < placeholders->all.count; i++) {
        const Placeholder *known = &placeholders->all.items[i];
        if (known->argument == argument && shape_equal(known->shape, shape))
            return known->value;
    }
    /* The name starts with a NUL, to keep it apart from the program's constants. */
    char name[32] = "";
    size_t place = placeholders->all.count;
    int length = snprintf(name + 1, sizeof name - 1, "input %zu", place + 1);
    Value value =
        value_of_text(program_context(placeholders->program)->symbols, name, (size_t)length + 1);
    vec_push(placeholders->arena, &placeholders->all, (Placeholder){value, argument, shape});
    *map_at(placeholders->arena, &placeholders->places, value) = (uint32_t)place;
    return value;
}

void placeholders_abstract(Placeholders *placeholders, Value *row, uint32_t arity)
{
    for (uint32_t k = 0; placeholders->carries && k < arity; k++) {
        Value input = row[k];
        const Tensor *tensor =
            placeholders->carries[k] ? inputs_find(placeholders->program, input) : NULL;
        Value placeholder = tensor ? placeholder_for(placeholders, k, tensor->shape) : input;
        for (uint32_t later = k; later < arity; later++)
            if (placeholders->carries[later] && row[later] == input)
                row[later] = placeholder;
    }
}

typedef struct StandIn {
    Classifier classifier;
    const Placeholders *placeholders;
} StandIn;

static void list_placeholders(const Neural *self, const Program *program, Arena *arena, Rows *out)
{
    const StandIn *stand_in = (const StandIn *)self;
    Shape shape = network_find(program, stand_in->classifier.network)->input;
    for (size_t i = 0; i < stand_in->placeholders->all.count; i++) {
        const Placeholder *placeholder = &stand_in->placeholders->all.items[i];
        if (shape_equal(placeholder->shape, shape))
            rows_push(arena, out, &placeholder->value);
    }
}

void placeholders_install(const Placeholders *placeholders, Program *fork)
{
    size_t count = predicate_count(program_context(fork)->symbols);
    for (Predicate p = 0; placeholders->carries && p < count; p++) {
        const Classifier *classifier = classifier_of(fork, p);
        if (!classifier)
            continue;
        StandIn *stand_in = NEW(placeholders->arena, StandIn);
        *stand_in = (StandIn){*classifier, placeholders};
        stand_in->classifier.neural.list_inputs = list_placeholders;
        program_set_neural(fork, p, &stand_in->classifier.neural);
    }
}

Value placeholders_resolve(const Placeholders *placeholders, Value input, const Value *example)
{
    uint32_t place = map_get(&placeholders->places, input);
    return place == NONE ? input : example[placeholders->all.items[place].argument];
}
