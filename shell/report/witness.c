#include "shell/report/witness.h"

#include "base/sort.h"
#include "eval/explain.h"
#include "eval/score.h"
#include "parser/clause.h"

#include <string.h>

/* Most rules meet one of the first few examples; each further sample is GROWTH times as large. */
enum { FIRST_SAMPLE = 8, GROWTH = 16, LAST_SAMPLE = 2048 };

typedef struct Search {
    Page page; /* with an arena that ends with the search */
    Engine *premises;
    const Clause *rule; /* flat */
    bool distinct;
} Search;

/* ?- sample(head), body. It asks for every variable that a match binds. */
static Clause *question_for(const Search *search, Predicate sample)
{
    Arena *arena = search->page.arena;
    const Clause *rule = search->rule;
    const bool *matched = clause_matched_variables(arena, rule);
    Clause *question = clause_copy(arena, rule);
    Atom guard = atom_new(arena, sample, rule->head.args, rule->head.arity);
    question->kind = CLAUSE_QUESTION;
    question->weight = (Weight){WEIGHT_NONE, 0};
    question->connective = NULL;
    question->choice = 0;
    question->head =
        (Atom){.predicate = NO_PREDICATE, .args = RAW_ARRAY(arena, Term, rule->variable_count)};
    for (uint32_t variable = 0; variable < rule->variable_count; variable++)
        if (matched[variable])
            question->head.args[question->head.arity++] = term_variable(variable);
    clause_add_literal(arena, question, literal_of_atom(guard, false));
    return question;
}

static Value *row_under(Arena *arena, const Atom *atom, const Value *bindings)
{
    Value *row = RAW_ARRAY(arena, Value, atom->arity);
    for (uint32_t i = 0; i < atom->arity; i++) {
        const Term *term = &atom->args[i];
        row[i] = term->kind == TERM_CONSTANT ? term->value : bindings[term->variable];
    }
    return row;
}

static bool has_repeats(const Value *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < i; j++)
            if (values[i] == values[j])
                return true;
    return false;
}

static bool leans_on_itself(const Search *search, const Value *bindings)
{
    const Clause *rule = search->rule;
    const Value *head = row_under(search->page.arena, &rule->head, bindings);
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind == LITERAL_ATOM && literal->atom.predicate == rule->head.predicate &&
            memcmp(row_under(search->page.arena, &literal->atom, bindings), head,
                   rule->head.arity * sizeof *head) == 0)
            return true;
    }
    return false;
}

/* Leaves the best match in `bindings`, if there is one. */
static bool choose_match(const Search *search, const Atom *asked, const Answers *answers,
                         Value *bindings)
{
    const uint32_t *order =
        answers->scores ? sort_descending(search->page.arena, answers->scores, answers->rows.count)
                        : NULL;
    for (size_t i = 0; i < answers->rows.count; i++) {
        const Value *match = rows_at(&answers->rows, order ? order[i] : i);
        for (uint32_t k = 0; k < asked->arity; k++)
            bindings[asked->args[k].variable] = match[k];
        if (!(search->distinct && has_repeats(match, asked->arity)) &&
            !leans_on_itself(search, bindings))
            return true;
    }
    return false;
}

static bool match_sample(const Search *search, const Rows *sample, Value *bindings, bool *found)
{
    Arena *arena = search->page.arena;
    Program *fork = program_fork(engine_program(search->premises), arena);
    Predicate listed = program_scratch(fork, sample->arity);
    program_add_facts(fork, listed, sample);
    const Clause *question = question_for(search, listed);
    Answers answers;
    if (!score_question(engine_fork(search->premises, fork, arena), question, arena, &answers))
        return false;
    *found = choose_match(search, &question->head, &answers, bindings);
    return true;
}

static bool prove_match(const Page *page, const Search *search, const Value *bindings,
                        const Proof **out)
{
    const Clause *rule = search->rule;
    ProofStep step = {rule, bindings, NEW_ARRAY(page->arena, const Proof *, rule->body.count), 0};
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind == LITERAL_ATOM &&
            !explain_why(search->premises, literal->atom.predicate,
                         row_under(page->arena, &literal->atom, bindings), page->arena,
                         &step.premises[i]))
            return false;
    }
    Proof proof = {.predicate = rule->head.predicate,
                   .row = row_under(page->arena, &rule->head, bindings),
                   .steps = COPY_ARRAY(page->arena, ProofStep, &step, 1),
                   .step_count = 1};
    *out = COPY_ARRAY(page->arena, Proof, &proof, 1);
    return true;
}

bool find_witness(const Page *page, Engine *premises, const Clause *rule, const Rows *examples,
                  const Proof **out)
{
    const Semantics *semantics =
        program_definition(engine_program(page->engine), rule->head.predicate)->semantics;
    Search search = {*page, premises, clause_flatten(page->arena, rule),
                     semantics && semantics->distinct};
    Value *bindings = RAW_ARRAY(page->arena, Value, search.rule->variable_count);
    for (uint32_t i = 0; i < search.rule->variable_count; i++)
        bindings[i] = NO_VALUE;
    bool sound = true, found = false, exhausted = false;
    for (size_t size = FIRST_SAMPLE; sound && !found && !exhausted; size *= GROWTH) {
        search.page.arena = arena_new(page->arena);
        Rows sample = page_sample(&search.page, examples, size);
        sound = match_sample(&search, &sample, bindings, &found);
        exhausted = size >= MIN(examples->count, LAST_SAMPLE);
        arena_free(search.page.arena);
    }
    *out = NULL;
    return sound && (!found || prove_match(page, &search, bindings, out));
}
