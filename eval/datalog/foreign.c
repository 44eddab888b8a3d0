#include "eval/datalog/foreign.h"

#include "eval/datalog/function.h"

#include <dlfcn.h>
#include <ffi.h>
#include <string.h>

/* The payload of a DECLARED_FUNCTION. */
typedef struct Binding {
    Function function; /* first, so that a pointer to either is one to the other */
    Foreign foreign;
    ffi_cif interface;
    void (*address)(void);
} Binding;

/* An argument or a result. A result narrower than a register arrives widened. */
typedef union Cell {
    int64_t integer;
    int32_t narrow;
    double real;
    bool truth;
    const char *text;
    ffi_arg widened;
} Cell;

static ffi_type *type_for(ForeignType type)
{
    ffi_type *const types[] = {[FOREIGN_INT] = &ffi_type_sint64,
                               [FOREIGN_INT32] = &ffi_type_sint32,
                               [FOREIGN_FLOAT] = &ffi_type_double,
                               [FOREIGN_BOOL] = &ffi_type_uint8,
                               [FOREIGN_SYMBOL] = &ffi_type_pointer};
    return types[type];
}

/* These return a problem, or NULL. */

static const char *pass_truth(Symbols *symbols, Scalar scalar, Cell *cell)
{
    if (scalar.kind == VALUE_INTEGER && (scalar.integer == 0 || scalar.integer == 1)) {
        cell->truth = scalar.integer;
        return NULL;
    }
    cell->truth = scalar_compare(symbols, scalar, outcome_truth(symbols, true).result) == 0;
    if (cell->truth || scalar_compare(symbols, scalar, outcome_truth(symbols, false).result) == 0)
        return NULL;
    return "true or false is needed";
}

static const char *pass_text(const Symbols *symbols, Arena *scratch, Scalar scalar, Cell *cell)
{
    if (scalar.kind != VALUE_SYMBOL)
        return "a number where a symbol is needed";
    size_t length = value_length(symbols, scalar.symbol);
    /* A copy, in case the function writes to it. */
    cell->text = arena_string(scratch, value_text(symbols, scalar.symbol), length);
    return strlen(cell->text) < length ? "a symbol that C cannot hold, for its NUL" : NULL;
}

static const char *pass(const Call *call, ForeignType type, Scalar scalar, Cell *cell)
{
    if (type == FOREIGN_BOOL)
        return pass_truth(call->symbols, scalar, cell);
    if (type == FOREIGN_SYMBOL)
        return pass_text(call->symbols, call->scratch, scalar, cell);
    if (scalar.kind == VALUE_SYMBOL)
        return NOT_A_NUMBER;
    if (type == FOREIGN_FLOAT)
        cell->real = scalar_real(scalar);
    else if (scalar.kind != VALUE_INTEGER)
        return NOT_AN_INTEGER;
    else if (type == FOREIGN_INT)
        cell->integer = scalar.integer;
    else if (__builtin_add_overflow(scalar.integer, 0, &cell->narrow))
        return "an overflow of int32";
    return NULL;
}

static Outcome receive(const Call *call, ForeignType type, Cell cell)
{
    switch (type) {
    case FOREIGN_INT:
        return outcome_integer(cell.integer);
    case FOREIGN_INT32:
        return outcome_integer((int32_t)cell.widened);
    case FOREIGN_FLOAT:
        return outcome_real(cell.real);
    case FOREIGN_BOOL:
        return outcome_truth(call->symbols, (uint8_t)cell.widened != 0);
    default:
        return cell.text ? outcome_text(call->symbols, call->scratch, cell.text, strlen(cell.text))
                         : outcome_problem(NO_RESULT);
    }
}

static Outcome call_foreign(const Call *call)
{
    Binding *binding = (Binding *)call->function;
    Cell cells[call->count + 1], result = {0};
    void *arguments[call->count + 1];
    for (uint32_t i = 0; i < call->count; i++) {
        const char *problem = pass(call, binding->foreign.parameters[i], call->args[i], &cells[i]);
        if (problem)
            return outcome_problem(problem);
        arguments[i] = &cells[i];
    }
    ffi_call(&binding->interface, binding->address, &result, arguments);
    return receive(call, binding->foreign.result, result);
}

static void close_library(void *library)
{
    dlclose(library);
}

static bool find_address(Context *context, Arena *arena, Binding *binding)
{
    const Foreign *foreign = &binding->foreign;
    void *library = dlopen(foreign->library, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return report_error(context, foreign->where, "cannot open the library: %s", dlerror());
    arena_defer(arena, close_library, library);
    void *address = dlsym(library, binding->function.name);
    if (!address)
        return report_error(context, foreign->where, "the library %s has no function %s",
                            foreign->library, binding->function.name);
    memcpy(&binding->address, &address, sizeof address);
    return true;
}

static bool describe_interface(Context *context, Arena *arena, Binding *binding)
{
    const Foreign *foreign = &binding->foreign;
    ffi_type **types = NEW_ARRAY(arena, ffi_type *, foreign->count);
    for (uint32_t i = 0; i < foreign->count; i++)
        types[i] = type_for(foreign->parameters[i]);
    return ffi_prep_cif(&binding->interface, FFI_DEFAULT_ABI, foreign->count,
                        type_for(foreign->result), types) == FFI_OK ||
           report_error(context, foreign->where, "libffi cannot call a function of this type");
}

bool foreign_declare(Program *program, const Foreign *foreign)
{
    Context *context = program_context(program);
    if (context->safe)
        return report_error(context, foreign->where, "--safe forbids foreign functions");
    Arena *arena = program_arena(program);
    Binding *binding = NEW(arena, Binding);
    binding->function = (Function){value_text(context->symbols, foreign->name), foreign->count,
                                   foreign->count, false, call_foreign};
    binding->foreign = *foreign;
    binding->foreign.parameters =
        COPY_ARRAY(arena, ForeignType, foreign->parameters, foreign->count);
    binding->foreign.library = arena_string(arena, foreign->library, strlen(foreign->library));
    if (!find_address(context, arena, binding) || !describe_interface(context, arena, binding))
        return false;
    program_declare(program, (Declaration){DECLARED_FUNCTION, foreign->name, binding});
    return true;
}

const Foreign *foreign_find(const Program *program, const Term *call)
{
    const Binding *binding = program_declared(program, DECLARED_FUNCTION, call->value);
    return binding ? &binding->foreign : NULL;
}
