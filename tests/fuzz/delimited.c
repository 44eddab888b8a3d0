/* CSV and TSV, with their separators, titles and headers. */
#include "tests/fuzz/data.h"

static void run(Context *context, const Source *input)
{
    Column names[] = {{.name = "b"}, {.name = "a"}, {.place = 3}}, places[] = {{.place = 2}, {0}};
    ColumnType types[] = {COLUMN_INTEGER, COLUMN_NUMBER};
    const TableOptions options[] = {
        {"t", .format = TABLE_CSV, .width = 1},
        {"t", .format = TABLE_CSV, .width = 2},
        {"t", .format = TABLE_CSV, .width = 2, .columns = names},
        {"t", .format = TABLE_CSV, .width = 2, .columns = places, .header = HEADER_PRESENT},
        {"t", .format = TABLE_TSV, .width = 3, .columns = names, .triples = true},
        {"t", .format = TABLE_TSV, .width = 2, .types = types, .decimal = ',', .skip = 1},
        {"t", .width = 3, .triples = true}};
    fuzz_data(context, input, options, COUNT_OF(options));
}

static const Seed seeds[] = {
    SEED(
        "Title,,\r\n,,\r\nA,b\r\n\"x \"\"y\"\"\r\nz\", 1.50\r\n'=1,-9223372036854775808\r\nTotal,"),
    SEED("sep=;\na;b;c;d\n1.234,5;1 234;e\xcc\x81;1e-05\n;;;\n"),
    SEED("Subject\tObject\tPredicate\ra\t\"b\t007\r\r c \t\t+.5"),
    SEED("ann  likes \"New York\"\nbob|knows|cy\n"), SEED("x\ty\n1\t2,5\n3\t4e3\n")};

const FuzzTarget delimited_target = {run, seeds, COUNT_OF(seeds)};
