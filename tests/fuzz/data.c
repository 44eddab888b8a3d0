#include "tests/fuzz/data.h"

#include "base/unicode.h"
#include "io/encoding.h"
#include "io/table.h"

#include <string.h>

typedef struct Listener {
    const Source *input;
    size_t errors;
} Listener;

static void listen_to(void *data, Severity severity, Location where, const char *message)
{
    Listener *listener = data;
    fuzz_require(listener->input, message[0] != '\0');
    fuzz_require(listener->input, !where.source || where.offset <= where.source->length);
    listener->errors += severity == SEVERITY_ERROR;
}

static void check_cell(Context *context, const Source *input, Value value)
{
    const Symbols *symbols = context->symbols;
    fuzz_require(input, value_is_small(value) || value - FIRST_INTERNED < symbols_count(symbols));
    if (value_kind(symbols, value) != VALUE_SYMBOL)
        return;
    const char *text = value_text(symbols, value);
    size_t length = value_length(symbols, value), composed_length = length;
    fuzz_require(input, encoding_valid_length(text, length) == length);
    const char *composed =
        unicode_compose(&(Text){.arena = context->arena}, text, &composed_length);
    fuzz_require(input, composed_length == length && !memcmp(composed, text, length));
}

void fuzz_data(Context *context, const Source *input, const TableOptions *options, size_t count)
{
    if (encoding_valid_length(input->text, input->length) < input->length)
        return;
    for (size_t i = 0; i < count; i++) {
        Listener *listener = NEW(context->arena, Listener);
        listener->input = input;
        context->sink = listen_to;
        context->sink_data = listener;
        Rows rows;
        bool done = table_parse(context, context->arena, input, &options[i], &rows);
        fuzz_require(input, listener->errors == (done ? 0 : 1));
        for (size_t cell = 0; done && cell < rows.count * rows.arity; cell++)
            check_cell(context, input, rows.cells[cell]);
    }
}
