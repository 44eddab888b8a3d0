/* Why a fact has its score: the rules that add most, each with one of its paths. */
#include "eval/matrix/lifted.h"

#include "base/sort.h"
#include "parser/clause.h"

enum { MOST_STEPS = 5 };

typedef struct Inquiry {
    Engine *engine;
    Arena *arena;
    const Lifted *lifted;
    Entity args[2];
    const View *view;
    double score;
    Indices rules;      /* that reach the fact ... */
    Vec(double) shares; /* ... and what each adds */
} Inquiry;

static void note_rules(void *data, size_t index, const Scorer *scorer, unsigned worker)
{
    Inquiry *inquiry = data;
    const Walker *walker = scorer->walker;
    (void)index, (void)worker;
    inquiry->view = &walker->view;
    inquiry->score = scorer->scores[inquiry->args[1]];
    for (size_t i = 0; i < walker->hits.count; i++) {
        const Hit *hit = &walker->hits.items[i];
        for (uint32_t at = hit->start; at < hit->start + hit->count; at++) {
            if (walker->reached.items[at] != inquiry->args[1])
                continue;
            double matches = walker->counting ? walker->matches.items[at] : 1;
            vec_push(inquiry->arena, &inquiry->rules, hit->rule);
            vec_push(inquiry->arena, &inquiry->shares,
                     inquiry->lifted->weights[hit->rule] * matches);
        }
    }
}

static int by_share(const void *data, uint32_t a, uint32_t b)
{
    const Inquiry *inquiry = data;
    double first = inquiry->shares.items[a], second = inquiry->shares.items[b];
    if (first != second)
        return first > second ? -1 : 1;
    return inquiry->rules.items[a] < inquiry->rules.items[b] ? -1 : 1;
}

static Value *find_bindings(const Inquiry *inquiry, const Clause *clause)
{
    const Graph *graph = inquiry->lifted->graph;
    PathSearch search = {.view = inquiry->view, .distinct = inquiry->lifted->semantics->distinct};
    PathRule rule;
    uint32_t variables[MAX_HOPS + 1];
    path_rule_read(clause, graph, &rule, variables);
    path_rule_matches(&search, &rule, inquiry->args[rule.side], inquiry->args[!rule.side]);
    Value *bindings = RAW_ARRAY(inquiry->arena, Value, clause->variable_count);
    for (uint32_t i = 0; i < clause->variable_count; i++)
        bindings[i] = NO_VALUE;
    for (uint32_t i = 0; i <= rule.length; i++)
        if (variables[i] != NONE)
            bindings[variables[i]] = graph->values.items[search.places[i]];
    return bindings;
}

static bool prove_premise(const Inquiry *inquiry, const Atom *atom, const Value *bindings,
                          const Proof **out)
{
    Value *row = RAW_ARRAY(inquiry->arena, Value, 2);
    for (int i = 0; i < 2; i++) {
        const Term *term = &atom->args[i];
        row[i] = term->kind == TERM_CONSTANT ? term->value : bindings[term->variable];
    }
    if (!dependencies_scored(engine_dependencies(inquiry->engine), atom->predicate))
        return engine_why(inquiry->engine, atom->predicate, row, inquiry->arena, out);
    Proof stated = {.predicate = atom->predicate, .row = row, .stated = true};
    *out = COPY_ARRAY(inquiry->arena, Proof, &stated, 1);
    return true;
}

static bool prove_step(const Inquiry *inquiry, uint32_t place, ProofStep *step)
{
    const Clause *clause = inquiry->lifted->clauses[inquiry->rules.items[place]];
    *step = (ProofStep){clause, find_bindings(inquiry, clause),
                        NEW_ARRAY(inquiry->arena, const Proof *, clause->body.count),
                        inquiry->shares.items[place]};
    for (uint32_t i = 0; i < clause->body.count; i++) {
        const Literal *literal = &clause->body.literals[i];
        if (literal->kind == LITERAL_ATOM &&
            !prove_premise(inquiry, &literal->atom, step->bindings, &step->premises[i]))
            return false;
    }
    return true;
}

static bool prove_steps(const Inquiry *inquiry, Proof *proof)
{
    SemanticsKind kind = inquiry->lifted->semantics->kind;
    bool single = takes_best_rule(kind);
    if (proof->stated && (squashes_rules(kind) || (single && proof->score == 1)))
        return true;
    const uint32_t *order = sort_order(inquiry->arena, inquiry->rules.count, by_share, inquiry);
    proof->step_count = (uint32_t)MIN(inquiry->rules.count, single ? 1 : MOST_STEPS);
    proof->omitted = single ? 0 : (uint32_t)inquiry->rules.count - proof->step_count;
    proof->steps = RAW_ARRAY(inquiry->arena, ProofStep, proof->step_count);
    for (uint32_t i = 0; i < proof->step_count; i++)
        if (!prove_step(inquiry, order[i], &proof->steps[i]))
            return false;
    return true;
}

bool lifted_why(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                const Proof **out)
{
    const Lifted *lifted = lifted_prepare(engine, predicate);
    *out = NULL;
    if (!lifted)
        return false;
    Entity first = graph_entity(lifted->graph, row[0]),
           second = graph_entity(lifted->graph, row[1]);
    if (first == NONE || second == NONE)
        return true;
    Inquiry inquiry = {engine, arena, lifted, .args = {first, second}};
    if (!lifted_score(lifted, FORWARDS, row, 1, note_rules, &inquiry))
        return false;
    if (inquiry.score == 0)
        return true;
    Proof *proof = NEW(arena, Proof);
    *proof =
        (Proof){.predicate = predicate,
                .row = COPY_ARRAY(arena, Value, row, 2),
                .stated = graph_has_edge(lifted->graph, first, hop_of(predicate, FORWARDS), second),
                .scored = true,
                .score = inquiry.score};
    *out = proof;
    return prove_steps(&inquiry, proof);
}
