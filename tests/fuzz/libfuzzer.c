/* The entry points of libFuzzer, for the target that FUZZ_TARGET names. */
#include "tests/fuzz/fuzz.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef FUZZ_TARGET
#define FUZZ_TARGET parser_target
#endif

extern const FuzzTarget FUZZ_TARGET; /* NOLINT(readability-redundant-declaration) */

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* Puts the seeds into the folder that FUZZ_CORPUS names. */
int LLVMFuzzerInitialize(int *count, char ***arguments)
{
    (void)count;
    (void)arguments;
    const char *folder = getenv("FUZZ_CORPUS");
    for (size_t i = 0; folder && i < FUZZ_TARGET.seed_count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/seed-%zu", folder, i);
        FILE *file = fopen(path, "wb");
        if (!file) {
            perror(path);
            exit(EXIT_FAILURE);
        }
        fwrite(FUZZ_TARGET.seeds[i].bytes, 1, FUZZ_TARGET.seeds[i].length, file);
        fclose(file);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    fuzz_once(&FUZZ_TARGET, (const char *)bytes, length);
    return 0;
}
