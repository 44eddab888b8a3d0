/* Fuzz targets. Each file tests/fuzz/NAME.c defines one, as NAME_target. The unit tests replay
 * seeded mutations through it, and `tests/fuzz/run NAME` hands it to libFuzzer. */
#ifndef DLP_TESTS_FUZZ_H
#define DLP_TESTS_FUZZ_H

#include "base/context.h"

typedef struct Seed {
    const char *bytes;
    size_t length;
} Seed;

// clang-format off
#define SEED(literal) {(literal), sizeof(literal) - 1}
// clang-format on

typedef struct FuzzTarget {
    /* The context is new, and the input is followed by a NUL. */
    void (*run)(Context *context, const Source *input);
    const Seed *seeds;
    size_t seed_count;
} FuzzTarget;

extern const FuzzTarget lexer_target, parser_target;

/* Shows the input and aborts, unless the claim holds. */
#define fuzz_require(input, claim) ((claim) ? (void)0 : fuzz_fail(input, #claim))
_Noreturn void fuzz_fail(const Source *input, const char *claim);

/* Runs one input, in a context of its own that has a limit on memory. */
void fuzz_once(const FuzzTarget *target, const char *bytes, size_t length);
/* Runs the seeds, and then `count` mutations of them, the same ones every time. */
void fuzz_replay(const FuzzTarget *target, unsigned count);

/* The path of a file in memory that holds the input, and lasts as long as the context. */
const char *fuzz_file(Context *context, const Source *input);

#endif
