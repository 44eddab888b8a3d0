/* Times a forward and a backward pass of the VM on each kind of vector, for the matrix program of a
 * template: t(X, Z) :- ?p(X, Y), ?q(Y, Z), over a random graph, with 16 restarts in the lanes. */
#include "base/random.h"
#include "eval/matrix/lower.h"
#include "eval/score.h"
#include "eval/vm/machine.h"
#include "parser/reader.h"

#include <math.h>
#include <stdio.h>

enum { ENTITIES = 100, RELATIONS = 20, FACTS = 3000, PASSES = 50, REPEATS = 5 };

extern const Kernels scalar_kernels;

static Source write_program(Arena *arena)
{
    Text text = {.arena = arena};
    Random random = random_stream(0, 0);
    for (int i = 0; i < FACTS; i++) {
        uint32_t from = random_below(&random, ENTITIES), to = random_below(&random, ENTITIES);
        text_printf(&text, "r%d(%u, %u).\n", i % RELATIONS, from, to);
    }
    for (int i = 0; i < 2 * RELATIONS; i++)
        text_printf(&text, "%f :: %c(X, Y) :- r%d(X, Y).\n", random_uniform(&random), "pq"[i % 2],
                    i / 2);
    text_puts(&text, "t(X, Z) :- p(X, Y), q(Y, Z).\n");
    return (Source){"bench", text.bytes, text.length};
}

/* Returns the slot of the sum of all scores of the last rule's head. */
static Slot compile(Context *context, Code *code)
{
    Arena *arena = context->arena;
    Source source = write_program(arena);
    Program *program = program_new(context, arena);
    Reader *reader = reader_new(context, arena, &source, DIALECT_DLP);
    Goal goal = {0};
    for (Statement statement; reader_next(reader, arena, &statement) == READ_STATEMENT;) {
        program_add_clause(program, statement.clause);
        goal.predicate = statement.clause->head.predicate;
    }
    const Ground *ground = score_ground(engine_new(program, arena),
                                        &(Request){.goals = &goal, .goal_count = 1}, arena);
    Lowering *lowering = lower_ground(arena, ground, code, &(LowerOptions){0});
    const Indices *atoms = &ground_table(ground, goal.predicate)->atoms;
    Slot *scores = RAW_ARRAY(arena, Slot, atoms->count);
    for (size_t i = 0; i < atoms->count; i++)
        scores[i] = lowered_atom(lowering, atoms->items[i]);
    printf("%zu ground rules, %zu operands\n\n", ground->rules.count, code->operands.columns.count);
    return code_emit(code, OP_SUM, scores, atoms->count);
}

/* The best of a few runs, in milliseconds. */
static double time_passes(Machine *machine, Slot total)
{
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = clock_seconds();
        for (int pass = 0; pass < PASSES; pass++) {
            machine_forward(machine);
            machine_set_adjoint(machine, total, 1);
            machine_backward(machine);
        }
        best = fmin(best, clock_seconds() - start);
    }
    return 1000 * best / PASSES;
}

int main(void)
{
    const Kernels *const kernels[] = {&portable_kernels, &avx2_kernels, &avx512_kernels};
    Context *context = context_new(1);
    if (!context)
        return 1;
    Code *code = code_new(context->arena);
    Slot total = compile(context, code);
    /* Scalar code can take the restarts one after another, or all at each instruction. */
    double in_turn = LANES * time_passes(machine_new(context->arena, code, &exact_kernels), total);
    double scalar =
        fmin(in_turn, time_passes(machine_new(context->arena, code, &scalar_kernels), total));
    printf(
        "| kernels  | ms a pass | against scalar |\n| -------- | --------: | -------------: |\n");
    printf("| scalar   | %9.3f | %14.1f |\n", scalar, 1.0);
    for (CpuLevel level = CPU_PORTABLE; level <= MIN(context->kernels, CPU_AVX512); level++) {
        double own = time_passes(machine_new(context->arena, code, kernels[level]), total);
        printf("| %-8s | %9.3f | %14.1f |\n", cpu_level_name(level), own, scalar / own);
    }
    context_free(context);
    return 0;
}
