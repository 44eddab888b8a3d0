/* The relational engine runs a hopeful version of the program, in which the negation of a scored
 * atom always holds: that tells what can be true. Predicates are then taken from the goals
 * downwards, and each rule is matched for just those heads that something above has asked for. */
#include "eval/matrix/grounder.h"

#include "base/hash.h"
#include "eval/matrix/rewrite.h"
#include "parser/clause.h"

typedef struct Grounder {
    Context *context;
    Arena *scratch;
    Rewritten rewritten;
    Program *hopeful;
    Engine *engine; /* of the hopeful program */
    Ground *ground;
    bool keep_bindings;
    bool *whole;      /* for each predicate: all that can be true is asked for */
    Predicate *asked; /* for each predicate: one that lists its atoms asked for, or NO_PREDICATE */
} Grounder;

static bool is_uncertain(const Grounder *grounder, const Literal *literal)
{
    return literal_has_atom(literal) &&
           dependencies_scored(grounder->rewritten.dependencies, literal->atom.predicate);
}

static bool doubts(const Grounder *grounder, const Literal *literal)
{
    return literal->kind == LITERAL_NEGATED && is_uncertain(grounder, literal);
}

/* A rule for `head`, with the hopeful part of the body of `rule`, after `guard` if that is given.
 */
static Clause *hopeful_rule(const Grounder *grounder, Atom head, const Atom *guard,
                            const Clause *rule)
{
    Clause *copy = COPY_ARRAY(grounder->scratch, Clause, rule, 1);
    copy->kind = head.predicate == NO_PREDICATE ? CLAUSE_QUESTION : CLAUSE_RULE;
    copy->head = head;
    copy->connective = NULL;
    copy->origin = rule;
    copy->body = (Body){RAW_ARRAY(grounder->scratch, Literal, rule->body.count + 1), 0};
    if (guard)
        copy->body.literals[copy->body.count++] = literal_of_atom(*guard, false);
    for (uint32_t i = 0; i < rule->body.count; i++)
        if (!doubts(grounder, &rule->body.literals[i]))
            copy->body.literals[copy->body.count++] = rule->body.literals[i];
    return copy;
}

static bool has_doubts(void *grounder, const Clause *rule)
{
    for (uint32_t i = 0; i < rule->body.count; i++)
        if (doubts(grounder, &rule->body.literals[i]))
            return true;
    return false;
}

/* p(X, Y) :- inputs(X), classes(Y). */
static void hope_for_network(Grounder *grounder, Predicate predicate, const Neural *neural)
{
    Arena *arena = grounder->scratch;
    Rows columns[] = {{.arity = 1}, {.arity = 1}};
    neural->list_inputs(neural, grounder->rewritten.program, arena, &columns[0]);
    for (uint32_t i = 0; i < neural->class_count; i++)
        rows_push(arena, &columns[1], &neural->classes[i]);
    Clause *rule = clause_new(arena, atom_general(arena, predicate, 2), 2);
    for (uint32_t i = 0; i < 2; i++) {
        Atom column =
            atom_new(arena, program_scratch(grounder->hopeful, 1), &rule->head.args[i], 1);
        program_add_facts(grounder->hopeful, column.predicate, &columns[i]);
        clause_add_literal(arena, rule, literal_of_atom(column, false));
    }
    program_append_rule(grounder->hopeful, rule);
}

static void hope_for(Grounder *grounder, Predicate predicate)
{
    const Definition *definition = program_definition(grounder->rewritten.program, predicate);
    if (definition->neural)
        hope_for_network(grounder, predicate, definition->neural);
    program_remove_rules(grounder->hopeful, predicate, has_doubts, grounder);
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *rule = definition->rules.items[i];
        if (has_doubts(grounder, rule))
            program_append_rule(grounder->hopeful, hopeful_rule(grounder, rule->head, NULL, rule));
    }
}

static uint32_t atom_under(Ground *ground, const Atom *atom, const Value *bindings)
{
    Value row[MAX_ARITY];
    for (uint32_t i = 0; i < atom->arity; i++) {
        const Term *term = &atom->args[i];
        row[i] = term->kind == TERM_CONSTANT ? term->value : bindings[term->variable];
    }
    return ground_atom(ground, atom->predicate, row);
}

/* Whether two matches of a rule count apart even when they make the same row of Q. */
static bool counts_matches(const Grounder *grounder, const Clause *rule)
{
    if (rule->kind == CLAUSE_CONSTRAINT)
        return false;
    const Rewritten *rewritten = &grounder->rewritten;
    SemanticsKind kind =
        semantics_of(rewritten->program, rewritten->dependencies, rule->head.predicate)->kind;
    return kind == SEMANTICS_SUM_PRODUCT || kind == SEMANTICS_LUKASIEWICZ ||
           (kind == SEMANTICS_PROBABILITY && rule->weight.kind != WEIGHT_NONE);
}

static void mark_variable(void *marks, Term *term)
{
    if (term->kind == TERM_VARIABLE)
        ((bool *)marks)[term->variable] = true;
}

/* The variables that tell one instance of a rule from another, as the head of a question. */
static Atom instance_head(const Grounder *grounder, const Clause *rule, bool all)
{
    Arena *arena = grounder->scratch;
    bool *wanted =
        all ? clause_matched_variables(arena, rule) : NEW_ARRAY(arena, bool, rule->variable_count);
    for (uint32_t i = 0; i < rule->head.arity; i++)
        mark_variable(wanted, &rule->head.args[i]);
    for (uint32_t i = 0; i < rule->body.count; i++)
        if (is_uncertain(grounder, &rule->body.literals[i]))
            literal_visit_terms(&rule->body.literals[i], mark_variable, wanted);
    Atom head = {.predicate = NO_PREDICATE, .args = RAW_ARRAY(arena, Term, rule->variable_count)};
    for (uint32_t variable = 0; variable < rule->variable_count; variable++)
        if (wanted[variable])
            head.args[head.arity++] = term_variable(variable);
    return head;
}

static bool add_instances(Grounder *grounder, const Clause *rule, const Atom *variables,
                          const Rows *matches, bool keep)
{
    Ground *ground = grounder->ground;
    Value *bindings = RAW_ARRAY(grounder->scratch, Value, rule->variable_count);
    GroundLiteral *literals = RAW_ARRAY(grounder->scratch, GroundLiteral, rule->body.count);
    for (uint32_t variable = 0; variable < rule->variable_count; variable++)
        bindings[variable] = NO_VALUE;
    for (size_t match = 0; match < matches->count; match++) {
        if (match % 65536 == 0 && !context_proceed(grounder->context, rule->where))
            return false;
        for (uint32_t i = 0; i < variables->arity; i++)
            bindings[variables->args[i].variable] = rows_at(matches, match)[i];
        size_t count = 0;
        for (uint32_t i = 0; i < rule->body.count; i++) {
            const Literal *literal = &rule->body.literals[i];
            if (is_uncertain(grounder, literal))
                literals[count++] = ground_literal(atom_under(ground, &literal->atom, bindings),
                                                   literal->kind == LITERAL_NEGATED);
        }
        uint32_t head =
            rule->kind == CLAUSE_CONSTRAINT ? NONE : atom_under(ground, &rule->head, bindings);
        ground_add(ground, rule, head, literals, count, keep ? bindings : NULL);
    }
    return true;
}

/* The atom that holds where the head of a rule is asked for. False if all of them are. */
static bool guard_of(const Grounder *grounder, const Clause *rule, Atom *guard)
{
    *guard = rule->head;
    if (rule->kind != CLAUSE_CONSTRAINT)
        guard->predicate = grounder->asked[rule->head.predicate];
    return guard->predicate != NO_PREDICATE;
}

static bool ground_rule(Grounder *grounder, const Clause *rule)
{
    bool keep = grounder->keep_bindings || rule->choice;
    Atom variables = instance_head(grounder, rule, keep || counts_matches(grounder, rule)), guard;
    const Clause *goal =
        hopeful_rule(grounder, variables, guard_of(grounder, rule, &guard) ? &guard : NULL, rule);
    Arena *arena = arena_new(grounder->scratch);
    Rows matches;
    if (!engine_answer(grounder->engine, goal, arena, &matches))
        return false;
    grounder->context->working_on = rule->where;
    if (grounder->ground->rules.count + matches.count > MAX_GROUND_RULES)
        return report_error(grounder->context, rule->where,
                            "this rule takes the ground program past %d instances",
                            MAX_GROUND_RULES);
    bool added = add_instances(grounder, rule, &variables, &matches, keep);
    arena_free(arena);
    return added;
}

/* NONE if it is not asked for. */
static uint32_t atom_of_fact(Grounder *grounder, Predicate predicate, const Value *row)
{
    return grounder->whole[predicate] ? ground_atom(grounder->ground, predicate, row)
                                      : ground_find(grounder->ground, predicate, row);
}

static bool ground_predicate(Grounder *grounder, Predicate predicate)
{
    const Definition *definition = program_definition(grounder->rewritten.program, predicate);
    Map stated = {0}; /* a fact counts once, and with its weight if it has one */
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *rule = definition->rules.items[i];
        Value row[MAX_ARITY];
        if (rule->body.count > 0 || !atom_to_row(&rule->head, row)) {
            if (!ground_rule(grounder, rule))
                return false;
            continue;
        }
        uint32_t atom = atom_of_fact(grounder, predicate, row);
        if (atom != NONE) {
            *map_at(grounder->scratch, &stated, atom) = 1;
            ground_add(grounder->ground, rule, atom, NULL, 0, NULL);
        }
    }
    for (size_t i = 0; i < definition->facts.count; i++) {
        uint32_t atom = atom_of_fact(grounder, predicate, rows_at(&definition->facts, i));
        if (atom != NONE && map_get(&stated, atom) == NONE) {
            *map_at(grounder->scratch, &stated, atom) = 1;
            ground_add(grounder->ground, NULL, atom, NULL, 0, NULL);
        }
    }
    return true;
}

/* Makes an atom of `predicate` of each row of the hopeful relation `source`. */
static bool ask_for_rows(Grounder *grounder, Predicate predicate, Predicate source)
{
    Rows rows;
    if (!engine_relation(grounder->engine, source, grounder->scratch, &rows))
        return false;
    for (size_t i = 0; i < rows.count; i++)
        ground_atom(grounder->ground, predicate, rows_at(&rows, i));
    return true;
}

static bool list_asked(Grounder *grounder, Predicate predicate, bool recursive)
{
    bool neural = program_definition(grounder->rewritten.program, predicate)->neural != NULL;
    if (grounder->whole[predicate] && (recursive || neural) &&
        !ask_for_rows(grounder, predicate, predicate))
        return false;
    if (!grounder->whole[predicate] && !neural) {
        uint32_t arity = predicate_arity(grounder->context->symbols, predicate);
        grounder->asked[predicate] = program_scratch(grounder->hopeful, arity);
        program_add_facts(grounder->hopeful, grounder->asked[predicate],
                          &ground_table(grounder->ground, predicate)->rows.rows);
    }
    return true;
}

/* Within a cycle, what is asked for is itself a fixpoint: asked_q(...) :- asked_p(...), body. */
static void pass_demand_on(Grounder *grounder, const Clause *rule)
{
    const uint32_t *component = grounder->rewritten.dependencies->components.of;
    Atom guard;
    bool guarded = guard_of(grounder, rule, &guard);
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind != LITERAL_ATOM ||
            component[literal->atom.predicate] != component[rule->head.predicate])
            continue;
        Atom head = literal->atom;
        head.predicate = grounder->asked[head.predicate];
        if (head.predicate != NO_PREDICATE)
            program_append_rule(grounder->hopeful,
                                hopeful_rule(grounder, head, guarded ? &guard : NULL, rule));
    }
}

static bool close_demand(Grounder *grounder, SparseRow members)
{
    for (uint32_t i = 0; i < members.count; i++) {
        const Clauses *rules =
            &program_definition(grounder->rewritten.program, members.columns[i])->rules;
        for (size_t j = 0; j < rules->count; j++)
            pass_demand_on(grounder, rules->items[j]);
    }
    for (uint32_t i = 0; i < members.count; i++) {
        Predicate member = members.columns[i], asked = grounder->asked[member];
        if (asked != NO_PREDICATE && !ask_for_rows(grounder, member, asked))
            return false;
    }
    return true;
}

static bool is_asked(const Grounder *grounder, Predicate predicate)
{
    return grounder->whole[predicate] || ground_table(grounder->ground, predicate)->atoms.count > 0;
}

static bool ground_component(Grounder *grounder, uint32_t component)
{
    const Dependencies *dependencies = grounder->rewritten.dependencies;
    SparseRow members = sparse_row(&dependencies->components.members, component);
    bool asked = false;
    for (uint32_t i = 0; i < members.count; i++)
        asked |= is_asked(grounder, members.columns[i]);
    if (!asked)
        return true;
    bool recursive = sparse_is_cycle(&dependencies->uses, &dependencies->components, component);
    for (uint32_t i = 0; i < members.count; i++)
        if (!list_asked(grounder, members.columns[i], recursive))
            return false;
    if (recursive && !close_demand(grounder, members))
        return false;
    for (uint32_t i = 0; i < members.count; i++)
        if (is_asked(grounder, members.columns[i]) &&
            !ground_predicate(grounder, members.columns[i]))
            return false;
    return true;
}

static void prepare(Grounder *grounder, Engine *engine, Arena *arena)
{
    const Rewritten *rewritten = &grounder->rewritten;
    uint32_t count = rewritten->dependencies->count;
    grounder->ground = ground_new(arena, rewritten->program, rewritten->dependencies);
    grounder->hopeful = program_fork(rewritten->program, grounder->scratch);
    grounder->whole = NEW_ARRAY(grounder->scratch, bool, count);
    grounder->asked = RAW_ARRAY(grounder->scratch, Predicate, count);
    for (Predicate p = 0; p < count; p++) {
        grounder->asked[p] = NO_PREDICATE;
        if (rewritten->needed[p] && rewritten->dependencies->scored[p])
            hope_for(grounder, p);
    }
    grounder->engine = engine_fork(engine, grounder->hopeful, grounder->scratch);
}

static bool ground_all(Grounder *grounder, const Request *request)
{
    for (size_t i = 0; i < request->goal_count; i++) {
        const Goal *goal = &request->goals[i];
        grounder->whole[goal->predicate] |= !goal->rows;
        for (size_t row = 0; goal->rows && row < goal->rows->count; row++)
            ground_atom(grounder->ground, goal->predicate, rows_at(goal->rows, row));
    }
    for (size_t i = 0; i < grounder->rewritten.constraints.count; i++)
        if (!ground_rule(grounder, grounder->rewritten.constraints.items[i]))
            return false;
    const Components *components = &grounder->rewritten.dependencies->components;
    for (uint32_t component = sparse_row_count(&components->members); component-- > 0;)
        if (!ground_component(grounder, component))
            return false;
    ground_finish(grounder->ground);
    return true;
}

Ground *ground_request(Engine *engine, const Request *request, Arena *arena)
{
    Program *program = engine_program(engine);
    Grounder grounder = {.context = program_context(program),
                         .scratch = arena_new(arena),
                         .keep_bindings = request->bindings};
    Needs needs = {.every_match = request->bindings};
    for (size_t i = 0; i < request->goal_count; i++)
        vec_push(grounder.scratch, &needs.roots, request->goals[i].predicate);
    for (size_t i = 0; i < request->constraint_count; i++)
        vec_push(grounder.scratch, &needs.constraints, request->constraints[i]);
    bool done = rewrite_for_grounding(program, &needs, arena, &grounder.rewritten);
    if (done) {
        prepare(&grounder, engine, arena);
        done = ground_all(&grounder, request);
    }
    arena_free(grounder.scratch);
    return done ? grounder.ground : NULL;
}
