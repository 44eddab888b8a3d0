#include "eval/datalog/function.h"

#include <string.h>

/* The function whose name is closest to the one wanted. */
typedef struct Nearest {
    const char *wanted;
    const Function *function;
    size_t distance;
} Nearest;

static void consider(Nearest *nearest, const Function *function)
{
    size_t distance = text_slip_distance(nearest->wanted, function->name);
    if (distance < nearest->distance)
        *nearest = (Nearest){nearest->wanted, function, distance};
}

static const Function *nearest_function(const Program *program, const char *name)
{
    Nearest nearest = {name, NULL, SIZE_MAX};
    const Globals *globals = program_globals(program);
    for (size_t i = 0; i < globals->declarations.count; i++)
        if (globals->declarations.items[i].kind == DECLARED_FUNCTION)
            consider(&nearest, globals->declarations.items[i].payload);
    for (const Function *function = NUMBER_FUNCTIONS; function->name; function++)
        consider(&nearest, function);
    for (const Function *function = TEXT_FUNCTIONS; function->name; function++)
        consider(&nearest, function);
    return nearest.function;
}

static const Function *find_among(const Function *functions, const char *name)
{
    while (functions->name && strcmp(functions->name, name) != 0)
        functions++;
    return functions->name ? functions : NULL;
}

static void report_unknown(const Program *program, const Term *call, const char *name)
{
    Context *context = program_context(program);
    report_error(context, call->where, "%s/%u is not a function, and there are no compound terms",
                 name, call->count);
    const Function *near = nearest_function(program, name);
    if (near)
        report_hint(context, "did you mean %s?", near->name);
    report_hint(context, "flatten a structure by giving it a name, and its parts a predicate: "
                         "for owns(ann, car(red)), write owns(ann, car1). car(car1, red).");
}

static void report_count(Context *context, const Term *call, const Function *function)
{
    bool few = call->count < function->least;
    uint32_t limit = few ? function->least : function->most;
    const char *bound = function->least == function->most ? "" : few ? "at least " : "at most ";
    report_error(context, call->where, "the function %s takes %s%u argument%s, not %u",
                 function->name, bound, limit, limit == 1 ? "" : "s", call->count);
}

const Function *function_find(const Program *program, const Term *call)
{
    Context *context = program_context(program);
    const char *name = value_text(context->symbols, call->value);
    const Function *function = program_declared(program, DECLARED_FUNCTION, call->value);
    function = function ? function : find_among(NUMBER_FUNCTIONS, name);
    function = function ? function : find_among(TEXT_FUNCTIONS, name);
    if (!function)
        report_unknown(program, call, name);
    else if (call->count < function->least || call->count > function->most)
        report_count(context, call, function);
    else
        return function;
    return NULL;
}

Outcome function_apply(const Function *function, Symbols *symbols, Arena *scratch,
                       const Scalar *args, uint32_t count)
{
    for (uint32_t i = 0; function->numeric && i < count; i++)
        if (args[i].kind == VALUE_SYMBOL)
            return outcome_problem(NOT_A_NUMBER);
    Outcome outcome = function->apply(&(Call){function, symbols, scratch, args, count});
    if (!function->numeric)
        arena_clear(scratch);
    return outcome;
}
