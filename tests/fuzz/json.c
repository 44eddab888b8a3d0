/* JSON Lines, and rows in one JSON array. */
#include "tests/fuzz/data.h"

static void run(Context *context, const Source *input)
{
    Column names[] = {{.name = "b.c"}, {.name = "a"}}, places[] = {{.place = 1}};
    ColumnType types[] = {COLUMN_SYMBOL, COLUMN_INTEGER};
    const TableOptions options[] = {{"t", .format = TABLE_JSON, .width = 2},
                                    {"t", .format = TABLE_JSON, .width = 2, .columns = names},
                                    {"t", .format = TABLE_JSON, .width = 2, .types = types},
                                    {"t", .format = TABLE_JSON, .width = 1, .columns = places},
                                    {"t", .width = 1}};
    fuzz_data(context, input, options, COUNT_OF(options));
}

static const Seed seeds[] = {
    SEED("{\"A\": \"e\\u0301\\u0000\", \"b\": {\"c\": -1.5e3}}\n{\"a\": null, \"b.c\": true}\n"),
    SEED("[[1.5, \"12\"], [\"\\\"]\", 123456789012345678901234567890],\r\n]"),
    SEED("{\"x\": 1, \"y\": \"\"} {\"y\": 2}"), SEED("[\"a\"]\n7\n\"\\ud83d\\ude00\"")};

const FuzzTarget json_target = {run, seeds, COUNT_OF(seeds)};
