/* Whatever is saved as a table loads as the same rows, or saving says why not. */
#include "tests/unit/support.h"

#include "base/random.h"
#include "base/unicode.h"
#include "io/file.h"
#include "io/number.h"
#include "io/table.h"
#include "io/table_writer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* What a reader might take for something else. */
static const char *const pieces[] = {
    "a",     "b",   "arg1", "score", "head",   "relation", "tail",   "Total",  "1",  "007",
    "-",     ".",   "e",    ",",     ";",      "|",        " ",      "\t",     "\n", "\r",
    "\"",    "'",   "=",    "@",     "\\",     "[",        "]",      "{}",     "#",  "sep=",
    "sep=;", "e:x", "_:b1", "<e:x>", "PK\3\4", "\u00e9",   "\ufeff", "\u0301", ""};

static Value random_value(Fixture *fixture, Random *random)
{
    Symbols *symbols = fixture->context->symbols;
    if (random_below(random, 4) == 0) {
        static const double scales[] = {1, 0.25, 1e-9, 1e15, 1e300};
        double scale = scales[random_below(random, COUNT_OF(scales))];
        return value_of_real(symbols, ((double)random_below(random, 40) - 10) * scale);
    }
    Text text = {.arena = fixture->arena};
    for (uint32_t count = 1 + random_below(random, 5) / 3 * 2; count > 0; count--)
        text_puts(&text, pieces[random_below(random, COUNT_OF(pieces))]);
    size_t length = text.length;
    const char *bytes = unicode_compose(&(Text){.arena = fixture->arena}, text.bytes, &length);
    return value_of_text(symbols, bytes, length);
}

static Rows random_rows(Fixture *fixture, Random *random, const TableOptions *options)
{
    Symbols *symbols = fixture->context->symbols;
    RowSet set = {.rows.arity = options->width};
    for (uint32_t count = random_below(random, 5); count > 0; count--) {
        Value row[3];
        for (size_t i = 0; i < COUNT_OF(row); i++)
            row[i] = random_value(fixture, random);
        if (options->format == TABLE_NTRIPLES || options->format == TABLE_TURTLE)
            row[0] = value_of_string(symbols, count % 2 ? "_:b1" : "e:\u00e9");
        if (options->triples)
            row[1] = value_of_string(symbols, count % 3 ? "e:p" : "relation");
        row_set_add(fixture->arena, &set, row);
    }
    return set.rows;
}

static bool same_rows(Fixture *fixture, const Rows *saved, const Rows *loaded)
{
    RowSet all = {.rows.arity = saved->arity};
    row_set_add_all(fixture->arena, &all, loaded);
    bool distinct = all.rows.count == loaded->count;
    row_set_add_all(fixture->arena, &all, saved);
    return distinct && all.rows.count == saved->count && loaded->count == saved->count;
}

static void remove_file(void *path)
{
    unlink(path);
}

/* Each save waits for the disk, so a folder in memory is much quicker. */
static char *scratch_path(Fixture *fixture)
{
    const char *folder = access("/dev/shm", W_OK) == 0 ? "/dev/shm" : getenv("TMPDIR");
    char *path = text_format(fixture->arena, "%s/dlp-table-XXXXXX", folder ? folder : "/tmp");
    int descriptor = mkstemp(path);
    assert_true(descriptor >= 0);
    close(descriptor);
    arena_defer(fixture->arena, remove_file, path);
    return path;
}

/* Returns whether the rows could be saved without a word. */
static bool check_round_trip(Fixture *fixture, const TableOptions *options, const Rows *rows)
{
    Arena *arena = arena_new(fixture->arena);
    fixture->reports[0] = '\0';
    bool saved = table_write(fixture->context, arena, options, rows, NULL, NULL);
    bool quiet = fixture->reports[0] == '\0';
    assert_true(saved || !quiet);
    Rows loaded;
    if (quiet && !(table_read(fixture->context, arena, options, &loaded) &&
                   same_rows(fixture, rows, &loaded))) {
        Bytes content = {0};
        file_read(fixture->context, arena, options->path, NOWHERE, &content);
        fail_msg("format %d, width %u:\n%s\n%s", options->format, options->width, content.data,
                 fixture->reports);
    }
    arena_free(arena);
    return quiet;
}

static void test_round_trips(void **state)
{
    enum { TRIALS = 3000 };
    Fixture *fixture = *state;
    const char *path = scratch_path(fixture);
    size_t held = 0;
    for (uint32_t trial = 0; trial < TRIALS; trial++) {
        Random random = random_stream(8, trial);
        TableOptions options = {path, .format = (TableFormat)(trial % TABLE_FACTS)};
        options.triples = options.format >= TABLE_NTRIPLES || random_below(&random, 4) == 0;
        options.width = options.triples ? 3 : 1 + random_below(&random, 3);
        Rows rows = random_rows(fixture, &random, &options);
        held += check_round_trip(fixture, &options, &rows);
    }
    assert_true(held > TRIALS / 2);
}

static void test_words_above_numbers_survive(void **state)
{
    Fixture *fixture = *state;
    Symbols *symbols = fixture->context->symbols;
    Value cells[] = {value_of_string(symbols, "a"), value_of_string(symbols, "none"),
                     value_of_string(symbols, "b"), value_of_integer(symbols, 1)};
    TableOptions options = {scratch_path(fixture), .format = TABLE_TSV, .width = 2};
    assert_true(check_round_trip(fixture, &options, &(Rows){2, cells, 2, 2}));
}

static void test_reals_are_rounded_as_strtod_does(void **state)
{
    (void)state;
    Random random = random_stream(8, 0);
    for (int trial = 0; trial < 20000; trial++) {
        char text[64];
        int length =
            snprintf(text, sizeof text, "%.*f", 1 + trial % 18, random_normal(&random) * 1e3);
        Number number;
        assert_true(number_printed(text, (size_t)length, &number));
        assert_true(number.real == strtod(text, NULL));
    }
}

static void test_batches_intern_as_single_calls_do(void **state)
{
    enum { COUNT = 5000 };
    Fixture *fixture = *state;
    Symbols *single = symbols_new(fixture->arena), *batched = symbols_new(fixture->arena);
    Constant *texts = NEW_ARRAY(fixture->arena, Constant, COUNT);
    Random random = random_stream(8, 1);
    for (size_t i = 0; i < COUNT; i++) {
        size_t length = random_below(&random, 28);
        char *bytes = NEW_ARRAY(fixture->arena, char, length + 1);
        bytes[random_below(&random, (uint32_t)length + 1)] = (char)random_below(&random, 8);
        texts[i] = constant_of_text(bytes, length);
    }
    Value *values = NEW_ARRAY(fixture->arena, Value, COUNT);
    values_of_constants(batched, texts, COUNT, values);
    for (size_t i = 0; i < COUNT; i++) {
        assert_int_equal(values[i], value_of_text(single, texts[i].bytes, texts[i].length));
        assert_int_equal(value_length(batched, values[i]), texts[i].length);
        assert_memory_equal(value_text(batched, values[i]), texts[i].bytes, texts[i].length);
    }
}

typedef struct Attempt {
    Context *context;
    Arena *arena;
    TableOptions options;
} Attempt;

static void load_and_save(void *data)
{
    const Attempt *attempt = data;
    Rows rows;
    assert_true(table_read(attempt->context, attempt->arena, &attempt->options, &rows));
    assert_int_equal(rows.count, 1);
    assert_true(
        table_write(attempt->context, attempt->arena, &attempt->options, &rows, NULL, NULL));
}

/* Under a leak checker, this also shows that the libraries' memory is given back. */
static void test_each_allocation_may_fail(void **state)
{
    static const char *const contents[] = {[TABLE_UNKNOWN] = "caf\xe9 b c\n",
                                           [TABLE_CSV] = "x,y,z\n\"a\"\"\",e\xcc\x81,1\n",
                                           [TABLE_TSV] = "a\tb\t1\n",
                                           [TABLE_JSON] = "{\"a\": \"x\", \"b\": 1.5, \"c\": null}",
                                           [TABLE_NTRIPLES] = "_:a <e:p> \"x\" .\n",
                                           [TABLE_TURTLE] = "@prefix : <e:> . [] :p :o ."};
    Fixture *fixture = *state;
    Context *context = fixture->context;
    const char *path = scratch_path(fixture);
    for (TableFormat format = TABLE_UNKNOWN; format < TABLE_FACTS; format++) {
        const char *content = contents[format];
        assert_true(file_save(context, fixture->arena, path, NOWHERE, content, strlen(content)));
        Attempt attempt = {
            context, arena_new(fixture->arena), {path, .format = format, .width = 3}};
        for (long failing = 1;; failing++) {
            context->budget.failure_in = failing;
            bool done = arena_guard(load_and_save, &attempt);
            context->budget.failure_in = 0;
            arena_clear(attempt.arena);
            if (done)
                break;
            Bytes kept;
            assert_true(file_read(context, attempt.arena, path, NOWHERE, &kept));
            assert_string_equal(kept.data, content);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {FIXTURE_TEST(test_round_trips),
                                       FIXTURE_TEST(test_words_above_numbers_survive),
                                       FIXTURE_TEST(test_reals_are_rounded_as_strtod_does),
                                       FIXTURE_TEST(test_batches_intern_as_single_calls_do),
                                       FIXTURE_TEST(test_each_allocation_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
