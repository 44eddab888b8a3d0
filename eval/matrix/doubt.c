#include "eval/matrix/doubt.h"

#include "base/hash.h"
#include "eval/score.h"
#include "parser/clause.h"
#include "parser/print.h"

typedef struct Relaxer {
    Arena *arena;
    Context *context;
    Engine *engine;
    const Program *program;
    const Dependencies *dependencies;
    Doubt *out;
    Program *fork;
    bool *unstratified; /* for each predicate: it depends on negation within a cycle */
    Map settled;        /* from a predicate in doubt to the copy that aggregates read */
    bool failed;
} Relaxer;

static bool in_one_cycle(const Relaxer *relaxer, Predicate a, Predicate b)
{
    const uint32_t *component = relaxer->dependencies->components.of;
    return component[a] == component[b];
}

static bool negates_own_cycle(const Relaxer *relaxer, const Clause *rule)
{
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind == LITERAL_NEGATED &&
            in_one_cycle(relaxer, literal->atom.predicate, rule->head.predicate))
            return true;
    }
    return false;
}

static void find_doubts(Relaxer *relaxer)
{
    const Dependencies *graph = relaxer->dependencies;
    Purpose purpose = relaxer->out->purpose;
    bool *doubtful = relaxer->out->doubtful = NEW_ARRAY(relaxer->arena, bool, graph->count);
    relaxer->unstratified = NEW_ARRAY(relaxer->arena, bool, graph->count);
    for (Predicate p = 0; p < graph->count; p++) {
        const Clauses *rules = &program_definition(relaxer->program, p)->rules;
        for (size_t i = 0; i < rules->count; i++)
            relaxer->unstratified[p] |= negates_own_cycle(relaxer, rules->items[i]);
        doubtful[p] = relaxer->unstratified[p] ||
                      (purpose != PURPOSE_STABLE &&
                       sparse_is_cycle(&graph->uses, &graph->components, graph->components.of[p]));
    }
    sparse_reach(relaxer->arena, &graph->users, relaxer->unstratified);
    sparse_reach(relaxer->arena, &graph->users, doubtful);
    for (Predicate p = 0; p < graph->count; p++)
        if (graph->scored[p] && !relaxer->unstratified[p])
            doubtful[p] = purpose == PURPOSE_MATRICES;
}

static const char *label(const Relaxer *relaxer, Predicate predicate)
{
    return predicate_label(relaxer->arena, relaxer->context->symbols, predicate);
}

/* Gives `copy` the atoms of a stratified predicate that count as true, as its only facts. */
static bool settle(Relaxer *relaxer, Predicate predicate, Predicate copy)
{
    Arena *arena = relaxer->arena;
    uint32_t arity = predicate_arity(relaxer->context->symbols, predicate);
    Clause *question = clause_new(arena, atom_general(arena, NO_PREDICATE, arity), arity);
    clause_add_literal(arena, question,
                       literal_of_atom(atom_general(arena, predicate, arity), false));
    Answers answers;
    if (!score_question(relaxer->engine, question, arena, &answers))
        return false;
    program_clear(relaxer->fork, copy);
    for (size_t i = 0; i < answers.rows.count; i++)
        if (!answers.scores || answers.scores[i] > 0.5)
            program_add_fact(relaxer->fork, copy, rows_at(&answers.rows, i));
    return true;
}

static bool refuse_weight(const Relaxer *relaxer, const Clause *rule)
{
    report_error(relaxer->context, rule->where,
                 "%s depends on unstratified negation, so a weight on it has no meaning in a model",
                 label(relaxer, rule->head.predicate));
    return report_hint(relaxer->context, "take the weight away, or move it to a fact in the body");
}

static bool refuse_aggregate(const Relaxer *relaxer, const Atom *atom)
{
    bool unstratified = relaxer->unstratified[atom->predicate];
    report_error(relaxer->context, atom->where,
                 "an aggregate cannot range over %s, which depends on %s and so may differ from "
                 "model to model",
                 label(relaxer, atom->predicate),
                 unstratified ? "unstratified negation" : "recursion");
    return report_hint(relaxer->context, "%s",
                       unstratified ? "say it with rules or constraints: `:- p(X), p(Y), X < Y.` "
                                      "allows at most one p"
                                    : "stable models allow it");
}

static void redirect_aggregate(void *data, Atom *atom, const Literal *holder)
{
    Relaxer *relaxer = data;
    if (relaxer->failed || holder->kind != LITERAL_AGGREGATE ||
        !relaxer->out->doubtful[atom->predicate])
        return;
    if (relaxer->unstratified[atom->predicate] || relaxer->out->purpose != PURPOSE_MATRICES) {
        relaxer->failed = !refuse_aggregate(relaxer, atom);
        return;
    }
    Predicate *copy = map_at(relaxer->arena, &relaxer->settled, atom->predicate);
    if (*copy == NONE) {
        *copy = program_scratch(relaxer->fork, atom->arity);
        relaxer->failed = !settle(relaxer, atom->predicate, *copy);
    }
    atom->predicate = *copy;
}

static bool has_aggregate(const Clause *clause)
{
    for (uint32_t i = 0; i < clause->body.count; i++)
        if (clause->body.literals[i].kind == LITERAL_AGGREGATE)
            return true;
    return false;
}

/* Beside an aggregate, a negation stays, over an empty predicate: its variables may group. */
static Clause *relax(Relaxer *relaxer, const Clause *flat)
{
    Clause *clause = clause_derive(relaxer->arena, flat);
    clause->weight = (Weight){WEIGHT_NONE, 0};
    clause->connective = NULL;
    clause->choice = 0;
    body_visit_atoms(&clause->body, redirect_aggregate, relaxer);
    bool grouping = has_aggregate(clause);
    for (uint32_t i = clause->body.count; i-- > 0;) {
        Literal *literal = &clause->body.literals[i];
        if (literal->kind != LITERAL_NEGATED || !relaxer->out->doubtful[literal->atom.predicate])
            continue;
        if (grouping)
            literal->atom.predicate = program_scratch(relaxer->fork, literal->atom.arity);
        else
            clause_remove_literal(clause, i);
    }
    return clause;
}

static bool is_kept(const Relaxer *relaxer, const Literal *literal)
{
    return literal_has_atom(literal) && literal->atom.predicate < relaxer->dependencies->count &&
           doubt_keeps(relaxer->out, literal->atom.predicate);
}

/* For models, instances that make the same row are one. */
static Atom instance_head(const Relaxer *relaxer, const Clause *flat)
{
    Arena *arena = relaxer->arena;
    const bool *matched = clause_matched_variables(arena, flat);
    bool *used = NEW_ARRAY(arena, bool, flat->variable_count);
    if (flat->kind == CLAUSE_RULE)
        atom_visit_terms(&flat->head, term_mark_variable, used);
    for (uint32_t i = 0; i < flat->body.count; i++)
        if (is_kept(relaxer, &flat->body.literals[i]))
            literal_visit_terms(&flat->body.literals[i], term_mark_variable, used);
    Atom head = {.predicate = NO_PREDICATE, .args = RAW_ARRAY(arena, Term, flat->variable_count)};
    for (uint32_t variable = 0; variable < flat->variable_count; variable++)
        if (matched[variable] && (used[variable] || relaxer->out->purpose == PURPOSE_MATRICES))
            head.args[head.arity++] = term_variable(variable);
    return head;
}

/* A clause without variables is kept whether or not its atoms can be true. */
static void add_clause(Relaxer *relaxer, const Clause *written, const Clause *flat)
{
    Clause *question = relax(relaxer, flat);
    question->kind = CLAUSE_QUESTION;
    question->head = instance_head(relaxer, flat);
    for (uint32_t i = question->body.count; written->variable_count == 0 && i-- > 0;)
        if (is_kept(relaxer, &question->body.literals[i]))
            clause_remove_literal(question, i);
    vec_push(relaxer->arena, &relaxer->out->clauses, (Relaxed){written, flat, question});
}

/* In a supported model, the atoms of a cycle of rules without variables may uphold each other. */
static void assume_own_cycle(const Relaxer *relaxer, Clause *rule)
{
    for (uint32_t i = rule->body.count; i-- > 0;) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind == LITERAL_ATOM &&
            in_one_cycle(relaxer, literal->atom.predicate, rule->head.predicate))
            clause_remove_literal(rule, i);
    }
}

/* Any input may be of any class. */
static void relax_network(Relaxer *relaxer, Predicate predicate, const Neural *neural)
{
    Arena *arena = relaxer->arena;
    Rows inputs = {.arity = 1};
    neural->list_inputs(neural, relaxer->program, arena, &inputs);
    for (size_t i = 0; i < inputs.count; i++)
        for (uint32_t j = 0; j < neural->class_count; j++)
            program_add_fact(relaxer->fork, predicate,
                             (Value[]){*rows_at(&inputs, i), neural->classes[j]});
}

static void relax_predicate(Relaxer *relaxer, Predicate predicate)
{
    const Definition *definition = program_definition(relaxer->program, predicate);
    bool doubtful = relaxer->out->doubtful[predicate];
    if (doubtful) {
        program_clear(relaxer->fork, predicate);
        program_set_semantics(relaxer->fork, predicate, NULL);
        program_add_facts(relaxer->fork, predicate, &definition->facts);
    }
    if (definition->neural)
        relax_network(relaxer, predicate, definition->neural);
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *written = definition->rules.items[i];
        if (relaxer->out->purpose != PURPOSE_MATRICES && !relaxer->failed &&
            (written->weight.kind != WEIGHT_NONE || written->connective))
            relaxer->failed = !refuse_weight(relaxer, written);
        const Clause *flat = clause_flatten(relaxer->arena, written);
        add_clause(relaxer, written, flat);
        if (!doubtful)
            continue;
        Clause *rule = relax(relaxer, flat);
        if (written->variable_count == 0 && relaxer->out->purpose != PURPOSE_STABLE)
            assume_own_cycle(relaxer, rule);
        program_append_rule(relaxer->fork, rule);
    }
}

Doubt *doubt_new(Engine *engine, const Dependencies *dependencies, const bool *wanted,
                 Purpose purpose, Arena *arena)
{
    Program *program = engine_program(engine);
    Doubt *out = NEW(arena, Doubt);
    out->purpose = purpose;
    out->dependencies = dependencies;
    out->wanted = wanted;
    Relaxer relaxer = {.arena = arena,
                       .context = program_context(program),
                       .engine = engine,
                       .program = program,
                       .dependencies = out->dependencies,
                       .out = out,
                       .fork = program_fork(program, arena)};
    find_doubts(&relaxer);
    for (Predicate p = 0; p < out->dependencies->count && !relaxer.failed; p++)
        if (doubt_keeps(out, p))
            relax_predicate(&relaxer, p);
        else if (wanted[p] && dependencies->scored[p])
            relaxer.failed = !settle(&relaxer, p, p);
    const Clauses *constraints = &program_globals(program)->constraints;
    for (size_t i = 0; i < constraints->count; i++)
        add_clause(&relaxer, constraints->items[i], clause_flatten(arena, constraints->items[i]));
    if (relaxer.failed)
        return NULL;
    out->engine = engine_fork(engine, relaxer.fork, arena);
    return out;
}
