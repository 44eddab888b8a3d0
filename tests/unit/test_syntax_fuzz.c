/* Seeded mutations through the fuzz targets of the lexer and the parser. */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support.h"

static void lexer_survives_mutations(void **state)
{
    (void)state;
    fuzz_replay(&lexer_target, 10000);
}

static void parser_survives_mutations(void **state)
{
    (void)state;
    fuzz_replay(&parser_target, 5000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(lexer_survives_mutations),
                                       cmocka_unit_test(parser_survives_mutations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
