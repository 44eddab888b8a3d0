#include "shell/report/witness.h"

#include "base/sort.h"
#include "eval/explain.h"
#include "eval/score.h"
#include "parser/clause.h"

/* Most rules meet one of the first few examples; each further sample is GROWTH times as large. */
enum { FIRST_SAMPLE = 8, GROWTH = 16, LAST_SAMPLE = 2048, MOST_MATCHES = 512 };

typedef struct Search {
    Page page; /* with an arena that ends with the search */
    Engine *premises;
    const Clause *rule; /* flat */
    bool distinct;
} Search;

/* In a rule of one step, `not p(X, _)` is about the facts of its own head, among which the example
 * is hidden. No question can say that, so such literals are checked apart. */
static bool denies_head(const Search *search, const Literal *literal)
{
    Predicate head = search->rule->head.predicate;
    return literal->kind == LITERAL_NEGATED && literal->atom.predicate == head &&
           page_is_one_step(&search->page, head);
}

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
    for (uint32_t i = rule->body.count; i-- > 0;)
        if (denies_head(search, &rule->body.literals[i]))
            clause_remove_literal(question, i);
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

/* NO_VALUE in the pattern stands for anything. */
static bool row_fits(const Value *pattern, const Value *row, uint32_t arity)
{
    for (uint32_t i = 0; i < arity; i++)
        if (pattern[i] != NO_VALUE && pattern[i] != row[i])
            return false;
    return true;
}

static bool other_fact_fits(const Search *search, const Value *pattern, const Value *example)
{
    const Rows *facts =
        &program_definition(engine_program(search->premises), search->rule->head.predicate)->facts;
    for (size_t i = 0; i < facts->count; i++)
        if (row_fits(pattern, rows_at(facts, i), facts->arity) &&
            !row_fits(example, rows_at(facts, i), facts->arity))
            return true;
    return false;
}

/* Whether the match holds with its own conclusion hidden. */
static bool stands_alone(const Search *search, const Value *bindings)
{
    const Clause *rule = search->rule;
    const Value *example = row_under(search->page.arena, &rule->head, bindings);
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (!literal_has_atom(literal) || literal->atom.predicate != rule->head.predicate)
            continue;
        const Value *row = row_under(search->page.arena, &literal->atom, bindings);
        if (literal->kind == LITERAL_ATOM
                ? row_fits(row, example, rule->head.arity)
                : denies_head(search, literal) && other_fact_fits(search, row, example))
            return false;
    }
    return true;
}

/* Leaves the best match in `bindings`, if there is one. */
static bool choose_match(const Search *search, const Atom *asked, const Answers *answers,
                         Value *bindings)
{
    const uint32_t *order =
        answers->scores ? sort_descending(search->page.arena, answers->scores, answers->rows.count)
                        : NULL;
    size_t count = answers->rows.count;
    for (size_t i = 0; i < count; i += 1 + count / MOST_MATCHES) {
        const Value *match = rows_at(&answers->rows, order ? order[i] : i);
        for (uint32_t k = 0; k < asked->arity; k++)
            bindings[asked->args[k].variable] = match[k];
        if (!(search->distinct && has_repeats(match, asked->arity)) &&
            stands_alone(search, bindings))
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
