#include "learn/sample.h"

#include "base/random.h"
#include "eval/score.h"
#include "learn/rivals.h"
#include "parser/clause.h"

enum { MOST_QUERIED = 2000, HELD_OUT_ONE_IN = 5 };

static bool has_body(void *data, const Clause *rule)
{
    (void)data;
    return rule->body.count > 0;
}

Pupil pupil_of(Program *fork, const Target *target)
{
    if (!target->own_facts)
        return (Pupil){target, target->predicate};
    Arena *arena = program_arena(fork);
    Pupil pupil = {target, program_scratch(fork, target->arity)};
    Definition own = *program_definition(fork, target->predicate);
    const Semantics *declared =
        own.semantics ? own.semantics : program_globals(fork)->default_semantics;
    Semantics *semantics =
        declared ? COPY_ARRAY(arena, Semantics, declared, 1) : NEW(arena, Semantics);
    semantics->steps = 0;
    program_set_semantics(fork, pupil.head, semantics);
    for (size_t i = 0; i < own.rules.count; i++) {
        if (!has_body(NULL, own.rules.items[i]))
            continue;
        Clause *rule = clause_derive(arena, own.rules.items[i]);
        rule->head.predicate = pupil.head;
        program_append_rule(fork, rule);
    }
    program_remove_rules(fork, target->predicate, has_body, NULL);
    if (own.semantics)
        program_set_semantics(fork, target->predicate, NULL);
    return pupil;
}

/* What is asked of one pupil. */
typedef struct Inquiry {
    Pupil pupil;
    Rows rows[2][LABEL_COUNT]; /* for training, and of the valid split */
    Blanks blanks;
    Predicate near; /* holds for the atoms of the head that answer a query; or NO_PREDICATE */
} Inquiry;

typedef struct Sampler {
    Task *task;
    Program *fork;
    const Sampling *sampling;
    Arena *arena;
    Sample *sample;
    Vec(Goal) goals;
    Clauses constraints;
    bool has_valid;
    size_t constants;
} Sampler;

static Rows some_of(Sampler *sampler, const Rows *all)
{
    if (all->count <= MOST_QUERIED)
        return *all;
    Random random = random_stream(sampler->task->settings.seed, all->count);
    const uint32_t *order = random_permutation(&random, sampler->arena, all->count);
    Rows some = {.arity = all->arity};
    for (size_t i = 0; i < MOST_QUERIED; i++)
        rows_push(sampler->arena, &some, rows_at(all, order[i]));
    return some;
}

/* near(X, Y) :- known(X), head(X, Y), for one position of the blank. */
static void add_near_rule(Sampler *sampler, const Inquiry *inquiry, uint32_t position)
{
    Arena *arena = sampler->arena;
    uint32_t arity = inquiry->pupil.target->arity;
    Clause *rule = clause_new(arena, atom_general(arena, inquiry->near, arity), arity);
    Atom known = atom_general(arena, program_scratch(sampler->fork, arity - 1), arity - 1);
    for (uint32_t i = position; i + 1 < arity; i++)
        known.args[i] = term_variable(i + 1);
    for (size_t i = 0; i < inquiry->blanks.rows.count; i++) {
        const Value *blanked = rows_at(&inquiry->blanks.rows, i);
        Value row[MAX_ARITY];
        for (uint32_t j = 0; j + 1 < arity; j++)
            row[j] = blanked[known.args[j].variable];
        if (blanked[position] == NO_VALUE)
            program_add_fact(sampler->fork, known.predicate, row);
    }
    clause_add_literal(arena, rule, literal_of_atom(known, false));
    clause_add_literal(arena, rule,
                       literal_of_atom(atom_general(arena, inquiry->pupil.head, arity), false));
    rule->where = sampler->task->where;
    program_append_rule(sampler->fork, rule);
}

static void inquire(Sampler *sampler, Inquiry *inquiry)
{
    static const Semantics plain = {.kind = SEMANTICS_MAX_PRODUCT};
    const Target *target = inquiry->pupil.target;
    bool rivals = target->negatives == NEGATIVES_RIVALS && target->arity > 0;
    inquiry->blanks.rows.arity = target->arity;
    inquiry->near = rivals ? program_scratch(sampler->fork, target->arity) : NO_PREDICATE;
    for (int valid = 0; valid <= sampler->sampling->hold_out; valid++) {
        for (Label label = 0; label < (rivals ? 1 : LABEL_COUNT); label++) {
            const Rows *all = &(valid ? target->valid : target->train)[label].rows;
            Rows *rows = &inquiry->rows[valid][label];
            *rows = rivals ? some_of(sampler, all) : *all;
            vec_push(sampler->arena, &sampler->goals, (Goal){inquiry->pupil.head, rows});
            for (size_t i = 0; rivals && i < rows->count; i++)
                blanks_add(sampler->arena, &inquiry->blanks, rows_at(rows, i));
        }
    }
    if (!rivals)
        return;
    program_set_semantics(sampler->fork, inquiry->near, &plain);
    for (uint32_t position = 0; position < target->arity; position++)
        add_near_rule(sampler, inquiry, position);
    vec_push(sampler->arena, &sampler->goals, (Goal){inquiry->near, NULL});
}

/* A constraint must see both what is stated of a target and what is derived for it. */
static Predicate stated_or_derived(Sampler *sampler, Pupil pupil)
{
    Arena *arena = sampler->arena;
    uint32_t arity = pupil.target->arity;
    Predicate both = program_scratch(sampler->fork, arity);
    Predicate sources[] = {pupil.head, pupil.target->predicate};
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        Clause *rule = clause_new(arena, atom_general(arena, both, arity), arity);
        clause_add_literal(arena, rule,
                           literal_of_atom(atom_general(arena, sources[i], arity), false));
        program_append_rule(sampler->fork, rule);
    }
    return both;
}

static Clause *for_pupils(Sampler *sampler, const Clause *written)
{
    Clause *constraint = clause_derive(sampler->arena, written);
    for (uint32_t i = 0; i < constraint->body.count; i++) {
        Literal *literal = &constraint->body.literals[i];
        for (size_t j = 0; literal_has_atom(literal) && j < sampler->sampling->count; j++) {
            Pupil pupil = sampler->sampling->pupils[j];
            if (pupil.target->own_facts && literal->atom.predicate == pupil.target->predicate)
                literal->atom.predicate = stated_or_derived(sampler, pupil);
        }
    }
    return constraint;
}

/* One with an aggregate has no gradient, and is only checked on the result. */
static void choose_constraints(Sampler *sampler)
{
    const Clauses *all = &program_globals(sampler->fork)->constraints;
    Clauses candidates = {0};
    for (size_t i = 0; i < all->count; i++)
        vec_push(sampler->arena, &candidates, for_pupils(sampler, all->items[i]));
    const Dependencies *dependencies =
        all->count ? dependencies_new(sampler->arena, sampler->fork) : NULL;
    for (size_t i = 0; i < candidates.count; i++) {
        const Body *body = &candidates.items[i]->body;
        const bool *needed = dependencies_of_body(sampler->arena, dependencies, body);
        bool concerned = false;
        for (size_t j = 0; j < sampler->sampling->count; j++)
            concerned |= needed[sampler->sampling->pupils[j].head];
        for (uint32_t j = 0; j < body->count; j++)
            concerned &= body->literals[j].kind != LITERAL_AGGREGATE;
        if (concerned)
            vec_push(sampler->arena, &sampler->constraints, candidates.items[i]);
    }
}

static void add_item(Sampler *sampler, const Inquiry *inquiry, size_t first_query, const Value *row,
                     Item item)
{
    Sample *sample = sampler->sample;
    item.atom = ground_find(sample->ground, inquiry->pupil.head, row);
    for (uint32_t i = 0; inquiry->near != NO_PREDICATE && i < inquiry->blanks.rows.arity; i++) {
        uint32_t index = blanks_find(&inquiry->blanks, row, i);
        if (index == NONE)
            continue;
        Query *query = &sample->queries.items[first_query + index];
        vec_push(sampler->arena, item.rival ? &query->rivals : &query->positives,
                 (uint32_t)sample->items.count);
        query->unreached -= query->unreached > 0;
    }
    vec_push(sampler->arena, &sample->items, item);
}

/* By the example alone, so that every sample of a task holds out the same ones. */
static bool is_drawn(const Sampler *sampler, const Value *row, uint32_t arity)
{
    uint64_t hash =
        hash_combine(hash_bytes(row, arity * sizeof *row), sampler->task->settings.seed);
    return sampler->sampling->hold_out && !sampler->has_valid && hash % HELD_OUT_ONE_IN == 0;
}

static void list_items(Sampler *sampler, const Inquiry *inquiry)
{
    Sample *sample = sampler->sample;
    size_t first_query = sample->queries.count;
    for (size_t i = 0; i < inquiry->blanks.rows.count; i++)
        vec_push(sampler->arena, &sample->queries, (Query){.unreached = sampler->constants});
    for (int valid = 0; valid < 2; valid++) {
        for (Label label = 0; label < LABEL_COUNT; label++) {
            const Rows *rows = &inquiry->rows[valid][label];
            for (size_t i = 0; i < rows->count; i++) {
                bool held_out = valid || is_drawn(sampler, rows_at(rows, i), rows->arity);
                add_item(sampler, inquiry, first_query, rows_at(rows, i),
                         (Item){.label = label, .held_out = held_out});
            }
        }
    }
    const Rows *near = &ground_table(sample->ground, inquiry->near)->rows.rows;
    for (size_t i = 0; i < near->count; i++)
        if (!target_knows(inquiry->pupil.target, rows_at(near, i)))
            add_item(sampler, inquiry, first_query, rows_at(near, i),
                     (Item){.label = LABEL_NEGATIVE, .rival = true});
}

Sample *sample_ground(Task *task, Program *fork, const Sampling *sampling, Arena *arena)
{
    Sampler sampler = {.task = task,
                       .fork = fork,
                       .sampling = sampling,
                       .arena = arena,
                       .sample = NEW(arena, Sample),
                       .constants = task->constant_count};
    for (size_t i = 0; i < task->target_count; i++)
        sampler.has_valid |= task->targets[i].valid[LABEL_POSITIVE].rows.count > 0;
    Inquiry *inquiries = NEW_ARRAY(arena, Inquiry, sampling->count);
    for (size_t i = 0; i < sampling->count; i++) {
        inquiries[i].pupil = sampling->pupils[i];
        inquire(&sampler, &inquiries[i]);
    }
    if (sampling->constraints)
        choose_constraints(&sampler);
    Request request = {sampler.goals.items, sampler.goals.count, sampler.constraints.items,
                       sampler.constraints.count, false};
    sampler.sample->ground = score_ground(engine_fork(task->engine, fork, arena), &request, arena);
    if (!sampler.sample->ground)
        return NULL;
    for (size_t i = 0; i < sampling->count; i++)
        list_items(&sampler, &inquiries[i]);
    return sampler.sample;
}
