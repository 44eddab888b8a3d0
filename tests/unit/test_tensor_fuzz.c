/* Seeded mutations through the fuzz targets of the readers of tensors and weights. */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support.h"

extern const FuzzTarget array_target, image_target, safetensors_target;

static void readers_survive_mutations(void **state)
{
    (void)state;
    fuzz_replay(&array_target, 3000);
    fuzz_replay(&image_target, 1000);
    fuzz_replay(&safetensors_target, 2000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(readers_survive_mutations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
