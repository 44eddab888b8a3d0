#include "learn/induction/problem.h"

#include "base/random.h"
#include "eval/score.h"
#include "learn/induction/types.h"

#include <math.h>
#include <string.h>

enum { MOST_RIVALS = 60000, MOST_ATOMS = 400000, POLL_EVERY = 100000 };

/* The labels are taken to hold at least this many bits. */
static const double least_evidence = 120;
/* A program must claim that no larger share of its answers is wrong. A rival may well be true. */
static const double most_doubt = 0.25, most_doubt_of_rivals = 0.8;

/* Returns its index. */
static uint32_t add_example(Problem *problem, const Value *row)
{
    Argument numbers[MOST_ARGUMENTS];
    for (uint32_t i = 0; i < problem->values.arity; i++)
        numbers[i] = knowledge_number(problem->knowledge, row[i]);
    uint32_t index = row_set_add(problem->arena, &problem->examples, numbers);
    if (index == problem->values.count)
        rows_push(problem->arena, &problem->values, row);
    return index;
}

static void add_shuffled(Problem *problem, const Rows *rows, Random *random)
{
    const uint32_t *order = random_permutation(random, problem->arena, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        add_example(problem, rows_at(rows, order[i]));
}

/* All the rivals of an example in one argument, or `most` of them at random. */
static void gather_rivals(Problem *problem, const Value *example, uint32_t position, size_t most,
                          Random *random, Rows *rivals)
{
    const Knowledge *knowledge = problem->knowledge;
    uint32_t type = knowledge->extensions.items[problem->relation].types[position];
    const Indices *members = &knowledge->types.items[type].members;
    Value rival[MOST_ARGUMENTS];
    memcpy(rival, example, rivals->arity * sizeof(Value));
    for (size_t i = 0; i < MIN(most, members->count); i++) {
        size_t pick = most < members->count ? random_below(random, (uint32_t)members->count) : i;
        rival[position] = knowledge_value(knowledge, members->items[pick]);
        if (!target_knows(problem->target, rival))
            rows_push(problem->arena, rivals, rival);
    }
}

static void add_rivals(Problem *problem, Random *random)
{
    const Rows *positives = &problem->target->train[LABEL_POSITIVE].rows;
    Rows rivals = {.arity = positives->arity};
    size_t most = MAX(MOST_RIVALS / MAX(positives->count * positives->arity, 1), 2);
    for (size_t i = 0; i < positives->count; i++)
        for (uint32_t position = 0; position < positives->arity; position++)
            gather_rivals(problem, rows_at(positives, i), position, most, random, &rivals);
    add_shuffled(problem, &rivals, random);
}

static void add_forbidden(Problem *problem, const Rows *rows)
{
    problem->forbidden =
        NEW_ARRAY(problem->arena, Bits, bits_words(problem_size(problem) + rows->count));
    for (size_t i = 0; i < rows->count; i++)
        bits_add(problem->forbidden, add_example(problem, rows_at(rows, i)));
    problem->words = bits_words(problem_size(problem));
}

static bool find_given(Problem *problem)
{
    problem->given = problem_new_set(problem, problem->arena);
    const Definition *definition =
        program_definition(problem->task->program, problem->target->predicate);
    if (problem->target->own_facts || definition->facts.count + definition->rules.count == 0)
        return true;
    problem->founded = true;
    double *scores = RAW_ARRAY(problem->arena, double, problem_size(problem));
    if (!score_atoms(problem->task->engine, problem->target->predicate, &problem->values, scores))
        return false;
    for (size_t i = 0; i < problem_size(problem); i++)
        if (scores[i] > 0.5)
            bits_add(problem->given, i);
    return true;
}

static bool spans_examples(Problem *problem, const Subgoal *goal, uint32_t position)
{
    Probe probe = probe_new(problem->knowledge, goal, argument_mask(0));
    for (size_t i = 0; i < problem_size(problem); i++)
        if (probe_rows(&probe, rows_at(&problem->examples.rows, i) + position).count == 0)
            return false;
    return true;
}

/* Of the tables that would do, the one with the fewest cells. */
static Subgoal find_domain(Problem *problem, uint32_t position)
{
    const Extension *extensions = problem->knowledge->extensions.items;
    Subgoal best = {0};
    size_t least = SIZE_MAX;
    for (size_t i = problem->task->target_count; i < problem->knowledge->extensions.count; i++) {
        const Extension *extension = &extensions[i];
        size_t size = extension->rows.count * extension->rows.arity;
        for (uint32_t column = 0; column < extension->rows.arity; column++) {
            Subgoal goal = goal_general((uint32_t)i, extension->rows.arity);
            goal.args[0] = column;
            goal.args[column] = 0;
            if (extension->usable && extension->link_count == 0 && size < least &&
                extension->types[column] == extensions[problem->relation].types[position] &&
                spans_examples(problem, &goal, position)) {
                best = goal;
                least = size;
            }
        }
    }
    return best;
}

Problem *problem_new(Knowledge *knowledge, uint32_t relation, const Rows *forbidden, Arena *arena)
{
    Task *task = knowledge->task;
    const Target *target = &task->targets[relation];
    Problem *problem = NEW(arena, Problem);
    *problem = (Problem){.knowledge = knowledge,
                         .task = task,
                         .arena = arena,
                         .target = target,
                         .relation = relation,
                         .examples.rows.arity = target->arity,
                         .values.arity = target->arity,
                         .scale = 1,
                         .most_work = UINT64_MAX};
    Random random = random_stream(task->settings.seed, relation);
    add_shuffled(problem, &target->train[LABEL_POSITIVE].rows, &random);
    problem->positive_count = problem_size(problem);
    add_shuffled(problem, &target->train[LABEL_NEGATIVE].rows, &random);
    if (target->negatives == NEGATIVES_RIVALS)
        add_rivals(problem, &random);
    problem->words = bits_words(problem_size(problem));
    if (forbidden && forbidden->count > 0)
        add_forbidden(problem, forbidden);
    problem->scale = fmax(1, least_evidence / fmax(error_bits(problem, (Tally){0}), 1));
    for (uint32_t i = 0; i < target->arity; i++)
        problem->domains[i] = find_domain(problem, i);
    return find_given(problem) ? problem : NULL;
}

void problem_assume(Problem *problem, const Rows *derived, bool hiding)
{
    Arena *scratch = arena_new(problem->arena);
    RowSet rows = {.rows.arity = derived->arity};
    for (size_t i = 0; hiding && i < problem->positive_count; i++)
        row_set_add(scratch, &rows, rows_at(&problem->examples.rows, i));
    row_set_add_all(scratch, &rows, derived);
    knowledge_set_rows(problem->knowledge, problem->relation, &rows.rows);
    problem->hiding = hiding;
    arena_free(scratch);
}

bool problem_spent(Problem *problem)
{
    if (problem->work >= problem->next_poll) {
        problem->next_poll = problem->work + POLL_EVERY;
        problem->stopped |= task_must_stop(problem->task);
    }
    return problem->stopped || problem->failed || problem->work > problem->most_work;
}

double problem_atoms(const Problem *problem)
{
    const Knowledge *knowledge = problem->knowledge;
    const uint32_t *types = knowledge->extensions.items[problem->relation].types;
    double atoms = 1;
    for (uint32_t i = 0; i < problem->target->arity; i++)
        atoms *= (double)knowledge->types.items[types[i]].members.count;
    return atoms;
}

bool problem_has_few_atoms(const Problem *problem)
{
    return problem_atoms(problem) <= MOST_ATOMS;
}

void problem_mark(const Problem *problem, const Rows *rows, Bits *out)
{
    for (size_t i = 0; i < rows->count; i++) {
        uint32_t example = row_set_find(&problem->examples, rows_at(rows, i));
        if (example != NONE)
            bits_add(out, example);
    }
}

Tally problem_tally(const Problem *problem, const Bits *set, const Bits *other)
{
    size_t border = problem->positive_count / 64, positives = 0, rest = 0;
    for (size_t i = 0; i < border; i++)
        positives += bits_in_word(set[i] | other[i]);
    for (size_t i = border; i < problem->words; i++)
        rest += bits_in_word(set[i] | other[i]);
    Bits below = ((Bits)1 << problem->positive_count % 64) - 1;
    size_t straddling = below ? bits_in_word((set[border] | other[border]) & below) : 0;
    return (Tally){(double)(positives + straddling), (double)(rest - straddling)};
}

bool problem_forbids(const Problem *problem, const Bits *cover)
{
    for (size_t i = 0; problem->forbidden && i < problem->words; i++)
        if (cover[i] & problem->forbidden[i] & ~problem->given[i])
            return true;
    return false;
}

bool problem_is_fitted(const Problem *problem, Tally covered)
{
    return covered.positives >= (double)problem->positive_count && covered.negatives == 0;
}

/* The bits that pick out the wrong answers among some, at a rate of at most `doubt`. */
static double exception_bits(double wrong, double right, double doubt)
{
    if (wrong < 1e-6)
        return 0;
    double rate = fmin(wrong / (wrong + right), doubt);
    return -wrong * log2(rate) - right * log2(1 - rate);
}

double error_bits(const Problem *problem, Tally covered)
{
    double missed = fmax((double)problem->positive_count - covered.positives, 0);
    double refused = (double)(problem_size(problem) - problem->positive_count) - covered.negatives;
    bool rivals = problem->target->negatives == NEGATIVES_RIVALS;
    double bits = exception_bits(missed, fmax(refused, 0), most_doubt) +
                  exception_bits(covered.negatives, covered.positives,
                                 rivals ? most_doubt_of_rivals : most_doubt);
    return problem->scale * bits + (bits > 0 ? 4 : 0);
}

double label_bits(const Problem *problem)
{
    double positives = (double)problem->positive_count,
           negatives = (double)problem_size(problem) - positives;
    return 4 + problem->scale *
                   exception_bits(fmin(positives, negatives), fmax(positives, negatives), 0.5);
}

static double choice_bits(const Knowledge *knowledge)
{
    return 2.5 + log2(1 + knowledge->stated_count);
}

/* More than a unary goal: a predicate that names the constant carries over to other facts. */
static double constant_bits(const Knowledge *knowledge, uint32_t type)
{
    return fmax(choice_bits(knowledge) + 1.5,
                2 + log2(1 + (double)knowledge->types.items[type].members.count));
}

static double argument_bits(const Knowledge *knowledge, const Subgoal *goal)
{
    const Extension *extension = &knowledge->extensions.items[goal->relation];
    double bits = goal->arity;
    for (uint32_t i = 0; i < goal->arity; i++)
        if (goal->args[i] >= FIRST_CONSTANT)
            bits += constant_bits(knowledge, extension->types[i]);
    return bits;
}

double goal_bits(const Knowledge *knowledge, const Subgoal *goal, const uint32_t *types)
{
    double choice = choice_bits(knowledge);
    if (!goal_is_comparison(goal))
        return choice + argument_bits(knowledge, goal) + (goal->kind == GOAL_NEGATED ? 3 : 0) +
               7 * knowledge->extensions.items[goal->relation].link_count;
    Argument low = MIN(goal->args[0], goal->args[1]), high = MAX(goal->args[0], goal->args[1]);
    bool named = argument_is_variable(low) && !argument_is_variable(high);
    double constant = named ? constant_bits(knowledge, types[low]) : 0;
    if (goal->kind == GOAL_EQUAL)
        return constant;
    return goal->kind == GOAL_UNEQUAL || !named ? choice + 3 + constant : 3 + constant;
}

/* Parts of a body that nothing joins are seldom meant, and neither is a rule that is a fact. */
double sketch_bits(const Knowledge *knowledge, const Sketch *sketch)
{
    uint32_t types[MOST_VARIABLES] = {0}, parts = sketch_parts(sketch);
    sketch_types(knowledge, sketch, types);
    double bits = 2 + argument_bits(knowledge, &sketch->head) + 3 * (parts > 1 ? parts - 1 : 0);
    for (uint32_t i = 0; i < sketch->count; i++)
        bits += goal_bits(knowledge, &sketch->goals[i], types);
    return bits + (sketch->variable_count == 0 ? 6 : 0);
}
