#include "tests/fuzz/fuzz.h"

#include "base/random.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void fuzz_fail(const Source *input, const char *claim)
{
    fprintf(stderr, "not true: %s\ninput: \"", claim);
    for (size_t i = 0; i < input->length; i++) {
        unsigned char byte = input->text[i];
        fprintf(stderr, isprint(byte) && byte != '"' && byte != '\\' ? "%c" : "\\%03o", byte);
    }
    fputs("\"\n", stderr);
    abort();
}

static void close_file(void *descriptor)
{
    close(*(const int *)descriptor);
}

const char *fuzz_file(Context *context, const Source *input)
{
    int *descriptor = NEW(context->arena, int);
    *descriptor = memfd_create("input", MFD_CLOEXEC);
    arena_defer(context->arena, close_file, descriptor);
    fuzz_require(input, write(*descriptor, input->text, input->length) == (ssize_t)input->length);
    return text_format(context->arena, "/proc/self/fd/%d", *descriptor);
}

typedef struct Trial {
    const FuzzTarget *target;
    Context *context;
    Source input;
} Trial;

static void check_location(void *data, Severity severity, Location where, const char *message)
{
    const Trial *trial = data;
    (void)severity;
    fuzz_require(&trial->input, message[0] != '\0');
    fuzz_require(&trial->input,
                 where.source != &trial->input || where.offset <= trial->input.length);
}

static void run_trial(void *data)
{
    Trial *trial = data;
    trial->target->run(trial->context, &trial->input);
}

void fuzz_once(const FuzzTarget *target, const char *bytes, size_t length)
{
    /* In a block of its own, so that a sanitizer sees any read beyond it. */
    char *text = calloc(length + 1, 1);
    Trial trial = {target, context_new(1), {"input", text, length}};
    if (!text || !trial.context)
        abort();
    if (length > 0)
        memcpy(text, bytes, length);
    trial.context->budget.memory_limit = (size_t)256 << 20;
    trial.context->sink = check_location;
    trial.context->sink_data = &trial;
    arena_guard(run_trial, &trial);
    context_free(trial.context);
    free(text);
}

typedef struct Mutant {
    char bytes[8192];
    size_t length;
} Mutant;

/* Puts `length` bytes in the place of `removed` ones, if there is room. */
static void splice(Mutant *mutant, size_t at, size_t removed, const char *bytes, size_t length)
{
    removed = MIN(removed, mutant->length - at);
    if (mutant->length - removed + length > sizeof mutant->bytes)
        return;
    memmove(mutant->bytes + at + length, mutant->bytes + at + removed,
            mutant->length - at - removed);
    memcpy(mutant->bytes + at, bytes, length);
    mutant->length = mutant->length - removed + length;
}

static Seed any_seed(const FuzzTarget *target, Random *random)
{
    return target->seeds[random_below(random, (uint32_t)target->seed_count)];
}

static void mutate(Mutant *mutant, const FuzzTarget *target, Random *random)
{
    size_t at = random_below(random, (uint32_t)mutant->length + 1);
    Seed donor = any_seed(target, random);
    size_t from = random_below(random, (uint32_t)donor.length), span = 1 + random_below(random, 12);
    char byte = (char)random_below(random, 256);
    uint32_t way = random_below(random, 10);
    if (way == 0)
        mutant->length = at;
    else if (way <= 2)
        splice(mutant, at, way - 1, &byte, 1);
    else if (way <= 4)
        splice(mutant, at, span, "", 0);
    else
        splice(mutant, at, way % 2 * span, donor.bytes + from, MIN(span, donor.length - from));
}

void fuzz_replay(const FuzzTarget *target, unsigned count)
{
    for (size_t i = 0; i < target->seed_count; i++)
        fuzz_once(target, target->seeds[i].bytes, target->seeds[i].length);
    Mutant mutant;
    for (unsigned i = 0; i < count; i++) {
        Random random = random_stream(0, i);
        Seed seed = any_seed(target, &random);
        mutant.length = 0;
        splice(&mutant, 0, 0, seed.bytes, seed.length);
        for (uint32_t changes = 1 + random_below(&random, 4); changes > 0; changes--)
            mutate(&mutant, target, &random);
        fuzz_once(target, mutant.bytes, mutant.length);
    }
}
