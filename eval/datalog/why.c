/* The search for a proof goes back from the fact, breadth first, through every match of every
 * rule. A proof of height h lies within the first h levels, so the search ends as soon as the
 * lowest proof among the facts met so far is no higher than the levels explored. */
#include "eval/datalog/why.h"

#include "base/sparse.h"
#include "eval/datalog/spread.h"

#include <string.h>

/* A rule, ready to list its matches for a given head. */
typedef struct Inquiry {
    const Clause *clause;
    Atom head; /* flat */
    Rule rule; /* its own head has every variable that a match binds */
    Plan *plan;
    Rows found; /* by its latest run */
} Inquiry;

/* What the search knows of one predicate. */
typedef struct Subject {
    Node *node;
    RowSet rows;
    Indices facts; /* for each row */
    Vec(Inquiry *) inquiries;
} Subject;

typedef struct Fact {
    uint32_t subject, row;
    bool stated;
} Fact;

typedef struct Match {
    const Inquiry *inquiry;
    uint32_t fact;
    size_t values; /* where its row starts */
} Match;

typedef struct Prover {
    Store *store;
    Arena *arena;
    Map places; /* from a predicate to its subject */
    Vec(Subject *) subjects;
    Vec(Fact) facts;
    Vec(Match) matches;
    Vec(Value) values;
    Sparse premises; /* for each match, a fact for each positive atom */
} Prover;

/* Facts in order of height, each with the match that gives it that. */
typedef struct Heights {
    Indices order;
    uint32_t *height; /* NONE without a proof */
    uint32_t *match;  /* NONE for a stated fact */
} Heights;

/* Gives the variables of a head the values of a row, and tells whether they agree. */
static bool unify(const Atom *head, const Value *row, Value *bindings)
{
    for (uint32_t i = 0; i < head->arity; i++)
        if (head->args[i].kind == TERM_VARIABLE)
            bindings[head->args[i].variable] = row[i];
    for (uint32_t i = 0; i < head->arity; i++) {
        const Term *arg = &head->args[i];
        if (row[i] != (arg->kind == TERM_VARIABLE ? bindings[arg->variable] : arg->value))
            return false;
    }
    return true;
}

static Atom atom_of_marked(Arena *arena, const bool *marks, uint32_t count)
{
    Atom atom = {.predicate = NO_PREDICATE, .args = RAW_ARRAY(arena, Term, count)};
    for (uint32_t i = 0; i < count; i++)
        if (marks[i])
            atom.args[atom.arity++] = term_variable(i);
    return atom;
}

static Value *no_bindings(Arena *arena, uint32_t count)
{
    return memset(RAW_ARRAY(arena, Value, count), 0xff, count * sizeof(Value));
}

static bool *head_variables(Arena *arena, const Rule *rule)
{
    bool *marks = NEW_ARRAY(arena, bool, rule->clause->variable_count);
    atom_visit_terms(&rule->clause->head, term_mark_variable, marks);
    return marks;
}

static Inquiry *inquiry_new(Arena *arena, const Clause *clause)
{
    Inquiry *inquiry = NEW(arena, Inquiry);
    Rule rule = rule_new(arena, clause);
    *inquiry = (Inquiry){clause, rule.head, rule, NULL, {0}};
    inquiry->rule.head = atom_of_marked(arena, clause_matched_variables(arena, rule.clause),
                                        rule.clause->variable_count);
    inquiry->rule.lenient = true;
    return inquiry;
}

static uint32_t subject_of(Prover *prover, Predicate predicate)
{
    uint32_t *place = map_at(prover->arena, &prover->places, predicate);
    if (*place != NONE)
        return *place;
    Subject *subject = NEW(prover->arena, Subject);
    subject->node = store_find(prover->store, predicate);
    subject->rows.rows.arity = subject->node->arity;
    const Clauses *rules = &program_definition(prover->store->catalog.program, predicate)->rules;
    for (size_t i = 0; i < rules->count; i++)
        if (!clause_is_fact(rules->items[i]))
            vec_push(prover->arena, &subject->inquiries,
                     inquiry_new(prover->arena, rules->items[i]));
    vec_push(prover->arena, &prover->subjects, subject);
    return *place = (uint32_t)prover->subjects.count - 1;
}

static uint32_t fact_of(Prover *prover, Predicate predicate, const Value *row)
{
    uint32_t place = subject_of(prover, predicate);
    Subject *subject = prover->subjects.items[place];
    uint32_t number = row_set_add(prover->arena, &subject->rows, row);
    if (number == subject->facts.count) {
        bool stated = relation_has(&node_stated(subject->node)->relation, row);
        vec_push(prover->arena, &subject->facts, (uint32_t)prover->facts.count);
        vec_push(prover->arena, &prover->facts, (Fact){place, number, stated});
    }
    return subject->facts.items[number];
}

static const Value *row_of(const Prover *prover, uint32_t fact)
{
    Fact entry = prover->facts.items[fact];
    return rows_at(&prover->subjects.items[entry.subject]->rows.rows, entry.row);
}

static void add_match(Prover *prover, uint32_t fact, const Inquiry *inquiry, const Value *found)
{
    const Clause *flat = inquiry->rule.clause;
    vec_push(prover->arena, &prover->matches, (Match){inquiry, fact, prover->values.count});
    for (uint32_t i = 0; i < inquiry->rule.head.arity; i++)
        vec_push(prover->arena, &prover->values, found[i]);
    Value bindings[flat->variable_count + 1], row[MAX_ARITY];
    unify(&inquiry->rule.head, found, bindings);
    for (uint32_t i = 0; i < flat->body.count; i++) {
        const Atom *atom = &flat->body.literals[i].atom;
        if (flat->body.literals[i].kind != LITERAL_ATOM)
            continue;
        for (uint32_t k = 0; k < atom->arity; k++)
            row[k] = atom->args[k].kind == TERM_VARIABLE ? bindings[atom->args[k].variable]
                                                         : atom->args[k].value;
        uint32_t premise = fact_of(prover, atom->predicate, row);
        sparse_add(prover->arena, &prover->premises, premise);
    }
    sparse_end_row(prover->arena, &prover->premises);
}

static bool inquire(Prover *prover, uint32_t fact, Inquiry *inquiry)
{
    if (!inquiry->plan || !plan_is_current(inquiry->plan))
        inquiry->plan =
            plan_new(prover->arena, &prover->store->catalog, &inquiry->rule,
                     &(Request){.given = head_variables(prover->arena, &inquiry->rule)});
    if (!inquiry->plan)
        return false;
    if (!unify(&inquiry->head, row_of(prover, fact), inquiry->plan->registers.items))
        return true;
    inquiry->found.arity = inquiry->rule.head.arity;
    inquiry->found.count = 0;
    if (!spread_run(inquiry->plan, (Slice){0},
                    (Output){.list = &inquiry->found, .arena = prover->arena}))
        return false;
    for (size_t i = 0; i < inquiry->found.count; i++)
        add_match(prover, fact, inquiry, rows_at(&inquiry->found, i));
    return true;
}

static bool expand(Prover *prover, uint32_t fact)
{
    const Fact entry = prover->facts.items[fact];
    const Subject *subject = prover->subjects.items[entry.subject];
    for (size_t i = 0; i < subject->inquiries.count && !entry.stated; i++)
        if (!inquire(prover, fact, subject->inquiries.items[i]))
            return false;
    return true;
}

static void reach(Arena *arena, Heights *heights, uint32_t fact, uint32_t height, uint32_t match)
{
    if (heights->height[fact] != NONE)
        return;
    heights->height[fact] = height;
    heights->match[fact] = match;
    vec_push(arena, &heights->order, fact);
}

/* Forward from the stated facts: a match fires when the last of its premises is reached. */
static Heights measure(const Prover *prover, Arena *arena)
{
    size_t facts = prover->facts.count, matches = prover->matches.count;
    Heights heights = {{0}, no_bindings(arena, (uint32_t)facts), RAW_ARRAY(arena, uint32_t, facts)};
    uint32_t *missing = RAW_ARRAY(arena, uint32_t, matches);
    Sparse users = sparse_transpose(arena, &prover->premises, facts);
    for (uint32_t i = 0; i < facts; i++)
        if (prover->facts.items[i].stated)
            reach(arena, &heights, i, 0, NONE);
    for (uint32_t i = 0; i < matches; i++)
        if ((missing[i] = sparse_row(&prover->premises, i).count) == 0)
            reach(arena, &heights, prover->matches.items[i].fact, 1, i);
    for (size_t i = 0; i < heights.order.count; i++) {
        uint32_t fact = heights.order.items[i];
        SparseRow row = sparse_row(&users, fact);
        for (uint32_t k = 0; k < row.count; k++)
            if (--missing[row.columns[k]] == 0)
                reach(arena, &heights, prover->matches.items[row.columns[k]].fact,
                      heights.height[fact] + 1, row.columns[k]);
    }
    return heights;
}

static ProofStep *step_new(const Prover *prover, uint32_t number, Proof *const *proofs,
                           Arena *arena)
{
    Match match = prover->matches.items[number];
    const Clause *clause = match.inquiry->clause;
    Value *bindings = no_bindings(arena, match.inquiry->rule.clause->variable_count);
    unify(&match.inquiry->rule.head, prover->values.items + match.values, bindings);
    ProofStep *step = NEW(arena, ProofStep);
    *step = (ProofStep){clause, bindings, NEW_ARRAY(arena, const Proof *, clause->body.count), 0};
    SparseRow premises = sparse_row(&prover->premises, number);
    for (uint32_t i = 0, next = 0; i < clause->body.count; i++)
        if (clause->body.literals[i].kind == LITERAL_ATOM)
            step->premises[i] = proofs[premises.columns[next++]];
    return step;
}

/* From the top down, so that only the facts that the proof uses get one. */
static const Proof *assemble(const Prover *prover, const Heights *heights, Arena *arena)
{
    Proof **proofs = NEW_ARRAY(prover->arena, Proof *, prover->facts.count);
    proofs[0] = NEW(arena, Proof);
    for (size_t i = heights->order.count; i-- > 0;) {
        uint32_t fact = heights->order.items[i], match = heights->match[fact];
        if (!proofs[fact])
            continue;
        const Node *node = prover->subjects.items[prover->facts.items[fact].subject]->node;
        *proofs[fact] =
            (Proof){node->predicate, COPY_ARRAY(arena, Value, row_of(prover, fact), node->arity),
                    .stated = match == NONE, .score = 1};
        if (match == NONE)
            continue;
        SparseRow premises = sparse_row(&prover->premises, match);
        for (uint32_t k = 0; k < premises.count; k++)
            if (!proofs[premises.columns[k]])
                proofs[premises.columns[k]] = NEW(arena, Proof);
        proofs[fact]->steps = step_new(prover, match, proofs, arena);
        proofs[fact]->step_count = 1;
    }
    return proofs[0];
}

static const Proof *report_circular(const Prover *prover)
{
    Context *context = program_context(prover->store->catalog.program);
    report_error(context, context->working_on, "the fact holds, but has no finite proof");
    return NULL;
}

const Proof *why_prove(Store *store, Predicate predicate, const Value *row, Arena *scratch,
                       Arena *arena)
{
    Prover prover = {.store = store, .arena = scratch};
    Context *context = program_context(store->catalog.program);
    fact_of(&prover, predicate, row);
    size_t expanded = 0, measured = 0;
    for (uint32_t levels = 1;; levels++) {
        for (size_t end = prover.facts.count; expanded < end; expanded++)
            if (!expand(&prover, (uint32_t)expanded))
                return NULL;
        bool exhausted = expanded == prover.facts.count;
        if (!exhausted && prover.matches.count < 2 * measured)
            continue;
        measured = prover.matches.count;
        Arena *attempt = arena_new(scratch);
        Heights heights = measure(&prover, attempt);
        if (heights.height[0] != NONE && (exhausted || heights.height[0] <= levels + 1))
            return assemble(&prover, &heights, arena);
        arena_free(attempt);
        if (exhausted)
            return report_circular(&prover);
        if (!context_proceed(context, context->working_on))
            return NULL;
    }
}

/* The first of the subgoals that wait which can run, or SIZE_MAX. */
static size_t first_ready(const Rule *rule, const bool *taken, const bool *bound)
{
    for (size_t i = 0; i < rule->body.count; i++)
        if (!taken[i] && subgoal_is_ready(&rule->body.items[i], bound))
            return i;
    for (size_t i = 0; i < rule->body.count; i++)
        if (!taken[i] &&
            subgoal_can_group(&rule->body.items[i], bound, rule->clause->variable_count))
            return i;
    return SIZE_MAX;
}

/* Sets `*holds`, and if it does, `bindings` to a match. Only those of the head are given. */
static bool find_match(Store *store, const Rule *part, Arena *scratch, Value *bindings, bool *holds)
{
    uint32_t count = part->clause->variable_count;
    Request request = {.given = head_variables(scratch, part), .test = true};
    Plan *plan = plan_new(scratch, &store->catalog, part, &request);
    if (!plan)
        return false;
    for (uint32_t i = 0; i < count; i++)
        plan->registers.items[i] = request.given[i] ? bindings[i] : NO_VALUE;
    Join join;
    join_start(&join, plan, (Output){0});
    Ending ending = join_run(&join, (Slice){0});
    *holds = ending == ENDING_FOUND;
    for (size_t i = 0; *holds && i < part->body.count; i++)
        for (size_t k = 0; k < part->body.items[i].variables.count; k++) {
            uint32_t variable = part->body.items[i].variables.items[k];
            bindings[variable] = join.registers[variable];
        }
    return join_finish(&join, ending);
}

/* The written literal that flattening took a subgoal from; NONE for the head. */
static uint32_t written_literal(const Rule *rule, const Clause *clause, size_t index)
{
    if (index < clause->body.count)
        return (uint32_t)index;
    uint32_t variable = rule->body.items[index].literal->left->variable;
    for (uint32_t i = 0; i < clause->body.count; i++)
        for (size_t k = 0; k < rule->body.items[i].variables.count; k++)
            if (rule->body.items[i].variables.items[k] == variable)
                return i;
    return NONE;
}

/* Takes the literals in the order of writing, as far as they can be, until they have no match. */
static bool find_obstacle(Store *store, const Value *row, Arena *scratch, Arena *arena,
                          Obstacle *obstacle)
{
    const Rule rule = rule_new(scratch, obstacle->rule);
    uint32_t count = rule.clause->variable_count;
    Value *bindings = no_bindings(arena, count);
    bool holds = unify(&rule.head, row, bindings);
    obstacle->bindings = holds ? bindings : no_bindings(arena, count);
    bool *bound = head_variables(scratch, &rule),
         *taken = NEW_ARRAY(scratch, bool, rule.body.count);
    Rule part = {rule.clause, .lenient = true};
    for (size_t index; holds && (index = first_ready(&rule, taken, bound)) != SIZE_MAX;) {
        taken[index] = true;
        vec_push(scratch, &part.body, rule.body.items[index]);
        subgoal_bind(&rule.body.items[index], bound);
        if (!find_match(store, &part, scratch, bindings, &holds))
            return false;
        if (!holds)
            obstacle->literal = written_literal(&rule, obstacle->rule, index);
    }
    return true;
}

bool why_not(Store *store, Predicate predicate, const Value *row, Arena *scratch, Arena *arena,
             Obstacles *out)
{
    const Clauses *rules = &program_definition(store->catalog.program, predicate)->rules;
    *out = (Obstacles){0};
    for (size_t i = 0; i < rules->count; i++) {
        Obstacle obstacle = {rules->items[i], NONE, NULL};
        if (clause_is_fact(obstacle.rule))
            continue;
        if (!find_obstacle(store, row, scratch, arena, &obstacle))
            return false;
        vec_push(arena, out, obstacle);
        arena_clear(scratch);
    }
    return true;
}
