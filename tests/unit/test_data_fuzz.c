/* Seeded mutations through the fuzz targets of the readers of data files. */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support.h"

extern const FuzzTarget delimited_target, encoding_target, feed_target, json_target, rdf_target;

static void readers_survive_mutations(void **state)
{
    (void)state;
    fuzz_replay(&delimited_target, 4000);
    fuzz_replay(&encoding_target, 2000);
    fuzz_replay(&json_target, 2000);
    fuzz_replay(&rdf_target, 2000);
}

static void threads_read_as_one_does(void **state)
{
    (void)state;
    fuzz_replay(&feed_target, 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(readers_survive_mutations),
                                       cmocka_unit_test(threads_read_as_one_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
