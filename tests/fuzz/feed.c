/* A file that is read from the disk a few bytes at a time, perhaps gzipped or in another encoding.
 * Several threads must make of it just what one does: the same Values, and the same notes. */
#include "base/hash.h"
#include "io/table.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

typedef struct Result {
    bool done;
    Rows rows;
    uint64_t notes; /* a hash of them all, with their places */
    Symbols *symbols;
} Result;

static void listen_to(void *data, Severity severity, Location where, const char *message)
{
    Result *result = data;
    (void)severity;
    result->notes += hash_combine(hash_bytes(message, strlen(message)), where.offset);
}

static Result *read_on(Context *context, Pool *pool, const TableOptions *options)
{
    Result *result = NEW(context->arena, Result);
    context->symbols = result->symbols = symbols_new(context->arena);
    context->pool = pool;
    context->sink = listen_to;
    context->sink_data = result;
    result->done = table_read(context, context->arena, options, &result->rows);
    return result;
}

static bool same_constant(const Result *a, const Result *b, Value value)
{
    ValueKind kind = value_kind(a->symbols, value);
    if (kind != value_kind(b->symbols, value))
        return false;
    return kind == VALUE_SYMBOL
               ? !strcmp(value_text(a->symbols, value), value_text(b->symbols, value))
               : value_real(a->symbols, value) == value_real(b->symbols, value);
}

static void compare(const Source *input, const Result *one, const Result *many)
{
    fuzz_require(input, one->done == many->done);
    if (!one->done)
        return;
    fuzz_require(input, one->notes == many->notes && one->rows.count == many->rows.count);
    for (size_t i = 0; i < one->rows.count * one->rows.arity; i++)
        fuzz_require(input, one->rows.cells[i] == many->rows.cells[i] &&
                                same_constant(one, many, one->rows.cells[i]));
}

static void run(Context *context, const Source *input)
{
    const char *path = fuzz_file(context, input);
    ColumnType types[] = {COLUMN_AUTO, COLUMN_NUMBER};
    const TableOptions options[] = {
        {path, .format = TABLE_CSV, .width = 2, .window = 32},
        {path, .format = TABLE_TSV, .width = 2, .types = types, .window = 48},
        {path, .width = 3, .window = 24, .triples = true}};
    Pool *alone = context->pool, *crew = pool_new(context->arena, 2);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const Result *one = read_on(context, alone, &options[i]);
        compare(input, one, read_on(context, crew, &options[i]));
    }
}

#define FOUR(text) text text text text

static const Seed seeds[] = {
    SEED("id,name\r\n" FOUR(
        "1,ann\r\n2.5,\"b\r\n3,c\"\r\n,\r\n'=1,zoe\xcc\x88\r\n4,\r\n") "Total,\"a\r\nb\""),
    SEED(FOUR(FOUR("x;1,5\nyy;2\n")) "a rather long name;1.5\n"),
    SEED(FOUR("a\t1\nb\t1e3\n\nc\t4000000000\nd\t007\n") "caf\xe9\t2\n" FOUR("e\t5\n")),
    SEED(FOUR("ann likes bob\nbob knows cy\rcy is 3\n")),
    /* Two members of gzip. */
    SEED("\037\213\010\000\000\000\000\000\002\003\113\324\061\344\112\322\061\342\112\326\061"
         "\346\112\244\061\033\000\244\064\256\017\154\000\000\000\037\213\010\000\000\000\000"
         "\000\002\003\113\321\061\341\002\000\045\032\250\377\004\000\000\000")};

const FuzzTarget feed_target = {run, seeds, COUNT_OF(seeds)};
