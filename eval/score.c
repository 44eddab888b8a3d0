#include "eval/score.h"

#include "eval/matrix/lifted.h"
#include "eval/matrix/prescore.h"
#include "eval/matrix/valuation.h"
#include "parser/clause.h"

#include <math.h>

static const double TRUE_ABOVE = 0.5;

static Clause *question_of(Arena *arena, Predicate predicate, uint32_t arity)
{
    Clause *question = clause_new(arena, atom_general(arena, NO_PREDICATE, arity), arity);
    clause_add_literal(arena, question,
                       literal_of_atom(atom_general(arena, predicate, arity), false));
    return question;
}

Predicate score_freeze(Engine *engine, Predicate predicate, double least, Program *fork)
{
    uint32_t arity = predicate_arity(program_context(fork)->symbols, predicate);
    Arena *scratch = arena_new(program_arena(fork));
    Answers answers;
    if (!score_question(engine, question_of(scratch, predicate, arity), scratch, &answers))
        return NO_PREDICATE;
    Predicate frozen = program_scratch(fork, arity);
    for (size_t i = 0; i < answers.rows.count; i++)
        if (!answers.scores || least == 0 || answers.scores[i] > least)
            program_add_fact(fork, frozen, rows_at(&answers.rows, i));
    arena_free(scratch);
    return frozen;
}

/* Points scored atoms at certain copies of their predicates, in a fork that is made on demand. */
typedef struct Freezer {
    Engine *engine;
    Arena *arena;
    const Dependencies *dependencies;
    Program *fork;
    Map copies;
    bool everywhere; /* and not only in aggregates */
    Predicate head;  /* of the clause in hand */
    bool found, failed;
} Freezer;

static bool must_freeze(const Freezer *freezer, const Atom *atom, const Literal *holder)
{
    const uint32_t *component = freezer->dependencies->components.of;
    return (freezer->everywhere || holder->kind == LITERAL_AGGREGATE) &&
           dependencies_scored(freezer->dependencies, atom->predicate) &&
           (freezer->head == NO_PREDICATE ||
            component[freezer->head] != component[atom->predicate]);
}

static void find_scored(void *data, Atom *atom, const Literal *holder)
{
    Freezer *freezer = data;
    freezer->found |= must_freeze(freezer, atom, holder);
}

static void freeze_atom(void *data, Atom *atom, const Literal *holder)
{
    Freezer *freezer = data;
    if (freezer->failed || !must_freeze(freezer, atom, holder))
        return;
    Predicate *copy = map_at(freezer->arena, &freezer->copies, atom->predicate);
    if (*copy == NO_PREDICATE)
        *copy = score_freeze(freezer->engine, atom->predicate, TRUE_ABOVE, freezer->fork);
    freezer->failed = *copy == NO_PREDICATE;
    atom->predicate = *copy;
}

static const Clause *freeze_clause(Freezer *freezer, const Clause *clause)
{
    freezer->head = clause->head.predicate;
    freezer->found = false;
    body_visit_atoms(&clause->body, find_scored, freezer);
    if (!freezer->found || freezer->failed)
        return clause;
    if (!freezer->fork)
        freezer->fork = program_fork(engine_program(freezer->engine), freezer->arena);
    Clause *copy = clause_derive(freezer->arena, clause);
    body_visit_atoms(&copy->body, freeze_atom, freezer);
    return copy;
}

static Freezer freezer_of(Engine *engine, Arena *arena)
{
    return (Freezer){.engine = engine, .arena = arena, .dependencies = engine_dependencies(engine)};
}

Engine *score_settle(Engine *engine, const Body *body, Arena *arena)
{
    Freezer freezer = freezer_of(engine, arena);
    const bool *needed = dependencies_of_body(arena, freezer.dependencies, body);
    for (Predicate p = 0; p < freezer.dependencies->count; p++) {
        if (!needed[p] || !freezer.dependencies->scored[p])
            continue;
        const Clauses *rules = &program_definition(engine_program(engine), p)->rules;
        for (size_t i = 0; i < rules->count; i++) {
            const Clause *frozen = freeze_clause(&freezer, rules->items[i]);
            if (freezer.failed)
                return NULL;
            if (frozen != rules->items[i])
                program_replace_rule(freezer.fork, rules->items[i], frozen);
        }
    }
    return freezer.fork ? engine_fork(engine, freezer.fork, arena) : engine;
}

static Body body_of_request(Arena *arena, const Request *request)
{
    Vec(Literal) literals = {0};
    for (size_t i = 0; i < request->goal_count; i++)
        vec_push(arena, &literals,
                 literal_of_atom((Atom){.predicate = request->goals[i].predicate}, false));
    for (size_t i = 0; i < request->constraint_count; i++)
        for (uint32_t j = 0; j < request->constraints[i]->body.count; j++)
            vec_push(arena, &literals, request->constraints[i]->body.literals[j]);
    return (Body){literals.items, (uint32_t)literals.count};
}

Ground *score_ground(Engine *engine, const Request *request, Arena *arena)
{
    Body body = body_of_request(arena, request);
    Engine *settled = score_settle(engine, &body, arena);
    return settled ? ground_request(settled, request, arena) : NULL;
}

/* The scores of all atoms of a predicate in a ground program, in the order of its table. */
static double *score_table(const Ground *ground, Predicate predicate, Arena *arena)
{
    const Indices *atoms = &ground_table(ground, predicate)->atoms;
    Code *code = code_new(arena);
    Lowering *lowering = valuation_lower(arena, ground, code);
    if (!lowering)
        return NULL;
    Slot *slots = RAW_ARRAY(arena, Slot, atoms->count);
    for (size_t i = 0; i < atoms->count; i++)
        if ((slots[i] = lowered_atom(lowering, atoms->items[i])) == NONE)
            return NULL;
    const double *values = valuation_run(program_context(ground->program), arena, code);
    if (!values)
        return NULL;
    double *scores = RAW_ARRAY(arena, double, atoms->count);
    for (size_t i = 0; i < atoms->count; i++)
        scores[i] = values[slots[i]];
    return scores;
}

/* A question takes the semantics of its first scored atom, less what that does to a rule's result.
 * One atom, with all its variables in the answer, simply shows its score. */
static const Semantics *question_semantics(Engine *engine, const Clause *question, Arena *arena)
{
    const Dependencies *dependencies = engine_dependencies(engine);
    const bool *matched = clause_matched_variables(arena, question);
    uint32_t variables = 0, uncertain = 0;
    SemanticsKind kind = SEMANTICS_MAX_PRODUCT;
    for (uint32_t i = 0; i < question->variable_count; i++)
        variables += matched[i];
    for (uint32_t i = 0; i < question->body.count; i++) {
        const Literal *literal = &question->body.literals[i];
        if (literal_has_atom(literal) &&
            dependencies_scored(dependencies, literal->atom.predicate) && uncertain++ == 0)
            kind =
                semantics_of(engine_program(engine), dependencies, literal->atom.predicate)->kind;
    }
    bool as_it_is = uncertain == 1 && variables <= question->head.arity;
    Semantics *semantics = NEW(arena, Semantics);
    if (!as_it_is && kind != SEMANTICS_LOGISTIC && kind != SEMANTICS_LNN)
        semantics->kind = kind;
    return semantics;
}

static bool answer_by_grounding(Engine *engine, const Clause *question, Arena *scratch,
                                Arena *arena, Answers *out)
{
    Program *fork = program_fork(engine_program(engine), scratch);
    Clause *rule = clause_derive(scratch, question);
    rule->kind = CLAUSE_RULE;
    rule->weight.kind = WEIGHT_NONE;
    Predicate answer = rule->head.predicate = program_scratch(fork, rule->head.arity);
    if (!prescore_lifted(engine, fork, rule))
        return false;
    program_append_rule(fork, rule);
    program_set_semantics(fork, answer, question_semantics(engine, question, scratch));

    Request request = {.goals = &(Goal){answer, NULL}, .goal_count = 1};
    const Ground *ground = ground_request(engine_fork(engine, fork, scratch), &request, scratch);
    const double *scores = ground ? score_table(ground, answer, scratch) : NULL;
    if (!scores)
        return false;
    const Rows *rows = &ground_table(ground, answer)->rows.rows;
    out->scores = RAW_ARRAY(arena, double, rows->count);
    for (size_t i = 0; i < rows->count; i++) {
        if (!isfinite(scores[i]))
            return report_error(program_context(fork), question->where,
                                "a score is too large for a double");
        if (scores[i] != 0) {
            out->scores[out->rows.count] = scores[i];
            rows_push(arena, &out->rows, rows_at(rows, i));
        }
    }
    return true;
}

static bool answer_scored(Engine *engine, const Clause *question, bool crisp, Arena *scratch,
                          Arena *arena, Answers *out)
{
    Freezer freezer = freezer_of(engine, scratch);
    freezer.everywhere = crisp;
    question = freeze_clause(&freezer, question);
    if (freezer.failed)
        return false;
    if (freezer.fork)
        engine = engine_fork(engine, freezer.fork, scratch);
    engine = score_settle(engine, &question->body, scratch);
    if (!engine)
        return false;
    if (!dependencies_body_scored(engine_dependencies(engine), &question->body))
        return engine_answer(engine, question, arena, &out->rows);
    return answer_by_grounding(engine, question, scratch, arena, out);
}

static bool answer(Engine *engine, const Clause *question, bool crisp, Arena *arena, Answers *out)
{
    *out = (Answers){.rows.arity = question->head.arity};
    if (!dependencies_body_scored(engine_dependencies(engine), &question->body))
        return engine_answer(engine, question, arena, &out->rows);
    if (!crisp && lifted_answers(engine, question))
        return lifted_question(engine, question, arena, &out->rows, &out->scores);
    Arena *scratch = arena_new(arena);
    Clause goal = *question;
    goal.head.predicate = NO_PREDICATE;
    bool answered = answer_scored(engine, &goal, crisp, scratch, arena, out);
    arena_free(scratch);
    return answered;
}

bool score_question(Engine *engine, const Clause *question, Arena *arena, Answers *out)
{
    return answer(engine, question, false, arena, out);
}

bool score_violations(Engine *engine, const Clause *constraint, Arena *arena, Rows *out)
{
    Answers answers;
    if (!answer(engine, constraint, true, arena, &answers))
        return false;
    *out = answers.rows;
    return true;
}

static bool test_certain(Engine *engine, Goal goal, Arena *scratch, double *scores)
{
    bool *holds = RAW_ARRAY(scratch, bool, goal.rows->count);
    if (!engine_test(engine, goal.predicate, goal.rows, holds))
        return false;
    for (size_t i = 0; i < goal.rows->count; i++)
        scores[i] = holds[i];
    return true;
}

static bool score_goal(Engine *engine, Goal goal, Arena *scratch, double *scores)
{
    Request request = {.goals = &goal, .goal_count = 1};
    if (dependencies_scored(engine_dependencies(engine), goal.predicate)) {
        Body body = body_of_request(scratch, &request);
        engine = score_settle(engine, &body, scratch);
        if (!engine)
            return false;
    }
    if (!dependencies_scored(engine_dependencies(engine), goal.predicate))
        return test_certain(engine, goal, scratch, scores);
    const Ground *ground = ground_request(engine, &request, scratch);
    const double *all = ground ? score_table(ground, goal.predicate, scratch) : NULL;
    for (size_t i = 0; all && i < goal.rows->count; i++)
        scores[i] =
            all[row_set_find(&ground_table(ground, goal.predicate)->rows, rows_at(goal.rows, i))];
    return all != NULL;
}

bool score_atoms(Engine *engine, Predicate predicate, const Rows *rows, double *scores)
{
    if (lifted_applies(engine, predicate))
        return lifted_atoms(engine, predicate, rows, scores);
    Arena *scratch = arena_new(program_context(engine_program(engine))->scratch);
    bool scored = score_goal(engine, (Goal){predicate, rows}, scratch, scores);
    arena_free(scratch);
    return scored;
}
