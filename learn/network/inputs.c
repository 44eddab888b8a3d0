#include "learn/network/inputs.h"

#include "base/hash.h"

/* What one statement loaded. */
typedef struct Load {
    Tensors tensors;
    Map places; /* by name */
    const struct Load *earlier;
} Load;

static const Load *last_load(const Program *program)
{
    return program_declared(program, DECLARED_TENSORS, 0);
}

void inputs_declare(Program *program, Tensors tensors)
{
    Arena *arena = program_arena(program);
    Load *load = NEW(arena, Load);
    *load = (Load){.tensors = tensors, .earlier = last_load(program)};
    for (size_t i = 0; i < tensors.count; i++)
        *map_at(arena, &load->places, tensors.items[i].name) = (uint32_t)i;
    program_declare(program, (Declaration){DECLARED_TENSORS, 0, load});
}

static const Tensor *find_from(const Load *load, Value constant)
{
    for (; load; load = load->earlier) {
        uint32_t place = map_get(&load->places, constant);
        if (place != NONE)
            return &load->tensors.items[place];
    }
    return NULL;
}

const Tensor *inputs_find(const Program *program, Value constant)
{
    return find_from(last_load(program), constant);
}

static bool is_current(const Load *last, const Load *load, const Tensor *tensor)
{
    return load == last || find_from(last, tensor->name) == tensor;
}

void inputs_list(const Program *program, Shape shape, Arena *arena, Rows *out)
{
    const Load *last = last_load(program);
    for (const Load *load = last; load; load = load->earlier) {
        for (size_t i = 0; i < load->tensors.count; i++) {
            const Tensor *tensor = &load->tensors.items[i];
            if (shape_equal(tensor->shape, shape) && is_current(last, load, tensor))
                rows_push(arena, out, &tensor->name);
        }
    }
}

size_t inputs_shapes(const Program *program, Shape out[2])
{
    size_t count = 0;
    const Load *last = last_load(program);
    for (const Load *load = last; load; load = load->earlier) {
        for (size_t i = 0; count < 2 && i < load->tensors.count; i++) {
            const Tensor *tensor = &load->tensors.items[i];
            if ((count == 0 || !shape_equal(tensor->shape, out[0])) &&
                is_current(last, load, tensor))
                out[count++] = tensor->shape;
        }
    }
    return count;
}
