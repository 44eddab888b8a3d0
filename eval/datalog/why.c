/* The search for a proof goes back from the fact, breadth first, through every match of every
 * rule. A proof of height h lies within the first h levels, so the search ends as soon as the
 * lowest proof among the facts met so far is no higher than the levels explored.
 *
 * Where facts have very many matches, the heights are found forwards instead (see levels.h), and
 * each fact then needs only one. The two take turns until either is through. */
#include "eval/datalog/why.h"

#include "base/sparse.h"
#include "eval/datalog/levels.h"
#include "eval/datalog/spread.h"

/* When the forward search has its first turn; see is_dense(). */
enum {
    MANY_MATCHES = 1 << 12,
    MATCHES_PER_FACT = 4,
    MANY_EXPANDED = 64,
    MATCHES_PER_EXPANDED = 256
};
/* How many rows it may then have for each match. */
enum { ROWS_PER_MATCH = 16 };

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
    Sparse premises;     /* for each match, a fact for each positive atom */
    uint32_t expanded;   /* the facts whose matches are known ... */
    uint32_t depth;      /* ... which include this many whole levels */
    uint32_t level_last; /* the last fact of the next level */
    size_t measured;     /* the matches when the heights were last worked out */
    Levels *levels;      /* or NULL */
    bool guided;         /* they have the height of the fact to prove */
} Prover;

/* Facts in order of height, each with the match that gives it that. */
typedef struct Heights {
    Indices order;
    uint32_t *height; /* NONE without a proof */
    uint32_t *match;  /* NONE for a stated fact */
} Heights;

static Atom atom_of_marked(Arena *arena, const bool *marks, uint32_t count)
{
    Atom atom = {.predicate = NO_PREDICATE, .args = RAW_ARRAY(arena, Term, count)};
    for (uint32_t i = 0; i < count; i++)
        if (marks[i])
            atom.args[atom.arity++] = term_variable(i);
    return atom;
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

static void instantiate(const Atom *atom, const Value *bindings, Value *row)
{
    for (uint32_t i = 0; i < atom->arity; i++)
        row[i] = atom->args[i].kind == TERM_VARIABLE ? bindings[atom->args[i].variable]
                                                     : atom->args[i].value;
}

static bool premises_are_lower(const Prover *prover, const Body *body, const Value *bindings,
                               uint32_t fact)
{
    const Node *node = prover->subjects.items[prover->facts.items[fact].subject]->node;
    uint32_t height = levels_height(prover->levels, node->predicate, row_of(prover, fact));
    for (const Literal *literal = body->literals; literal < body->literals + body->count;
         literal++) {
        if (literal->kind != LITERAL_ATOM)
            continue;
        Value row[MAX_ARITY];
        instantiate(&literal->atom, bindings, row);
        if (levels_height(prover->levels, literal->atom.predicate, row) >= height)
            return false;
    }
    return true;
}

static void add_match(Prover *prover, uint32_t fact, const Inquiry *inquiry, const Value *found)
{
    const Body *body = &inquiry->rule.clause->body;
    Value bindings[inquiry->rule.clause->variable_count + 1], row[MAX_ARITY];
    atom_unify(&inquiry->rule.head, found, bindings);
    if (prover->guided && !premises_are_lower(prover, body, bindings, fact))
        return;
    vec_push(prover->arena, &prover->matches, (Match){inquiry, fact, prover->values.count});
    for (uint32_t i = 0; i < inquiry->rule.head.arity; i++)
        vec_push(prover->arena, &prover->values, found[i]);
    for (const Literal *literal = body->literals; literal < body->literals + body->count;
         literal++) {
        if (literal->kind != LITERAL_ATOM)
            continue;
        instantiate(&literal->atom, bindings, row);
        uint32_t premise = fact_of(prover, literal->atom.predicate, row);
        sparse_add(prover->arena, &prover->premises, premise);
    }
    sparse_end_row(prover->arena, &prover->premises);
}

static bool needs_matches(const Prover *prover, uint32_t fact)
{
    bool has_one = prover->matches.count > 0 && vec_last(&prover->matches).fact == fact;
    return !prover->facts.items[fact].stated && !(prover->guided && has_one);
}

static bool inquire(Prover *prover, uint32_t fact, Inquiry *inquiry)
{
    if (!inquiry->plan || !plan_is_current(inquiry->plan))
        inquiry->plan =
            plan_new(prover->arena, &prover->store->catalog, &inquiry->rule,
                     &(Request){.given = rule_head_variables(prover->arena, &inquiry->rule)});
    if (!inquiry->plan)
        return false;
    if (!atom_unify(&inquiry->head, row_of(prover, fact), inquiry->plan->registers.items))
        return true;
    inquiry->found.arity = inquiry->rule.head.arity;
    inquiry->found.count = 0;
    if (!spread_run(inquiry->plan, (Slice){0},
                    (Output){.list = &inquiry->found, .arena = prover->arena}))
        return false;
    for (size_t i = 0; i < inquiry->found.count && needs_matches(prover, fact); i++)
        add_match(prover, fact, inquiry, rows_at(&inquiry->found, i));
    return true;
}

static bool expand(Prover *prover, uint32_t fact)
{
    const Subject *subject = prover->subjects.items[prover->facts.items[fact].subject];
    for (size_t i = 0; i < subject->inquiries.count && needs_matches(prover, fact); i++)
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
    Heights heights = {
        {0}, bindings_new(arena, (uint32_t)facts), RAW_ARRAY(arena, uint32_t, facts)};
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
    Value *bindings = bindings_new(arena, match.inquiry->rule.clause->variable_count);
    atom_unify(&match.inquiry->rule.head, prover->values.items + match.values, bindings);
    ProofStep *step = NEW(arena, ProofStep);
    *step = (ProofStep){clause, bindings, NEW_ARRAY(arena, const Proof *, clause->body.count), 0};
    SparseRow premises = sparse_row(&prover->premises, number);
    for (uint32_t i = 0, next = 0; next < premises.count; i++)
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

/* Whether the matches keep meeting the same facts, or fact after fact has very many. */
static bool is_dense(const Prover *prover)
{
    size_t matches = prover->matches.count, expanded = prover->expanded;
    return matches >= MANY_MATCHES &&
           (matches >= MATCHES_PER_FACT * prover->facts.count ||
            (expanded >= MANY_EXPANDED && matches >= MATCHES_PER_EXPANDED * expanded));
}

/* Gives the forward search a turn if one is due. If it gets there, the prover starts again. */
static bool climb(Prover *prover, Predicate predicate, const Value *row)
{
    if (prover->guided || !is_dense(prover))
        return true;
    if (!prover->levels)
        prover->levels = levels_new(prover->arena, prover->store, predicate);
    if (!levels_climb(prover->levels, row, prover->matches.count * ROWS_PER_MATCH))
        return false;
    if (levels_height(prover->levels, predicate, row) != NONE) {
        *prover = (Prover){prover->store, prover->arena, .levels = prover->levels, .guided = true};
        fact_of(prover, predicate, row);
    }
    return true;
}

const Proof *why_prove(Store *store, Predicate predicate, const Value *row, Arena *scratch,
                       Arena *arena)
{
    Prover prover = {.store = store, .arena = scratch};
    fact_of(&prover, predicate, row);
    for (;;) {
        if (!expand(&prover, prover.expanded++) || !climb(&prover, predicate, row))
            return NULL;
        if (prover.expanded <= prover.level_last)
            continue;
        prover.depth++;
        prover.level_last = (uint32_t)prover.facts.count - 1;
        bool exhausted = prover.expanded == prover.facts.count;
        if (!exhausted && prover.matches.count < 2 * prover.measured)
            continue;
        prover.measured = prover.matches.count;
        Arena *attempt = arena_new(scratch);
        Heights heights = measure(&prover, attempt);
        if (heights.height[0] != NONE && (exhausted || heights.height[0] <= prover.depth + 1))
            return assemble(&prover, &heights, arena);
        arena_free(attempt);
        if (exhausted)
            return report_circular(&prover);
    }
}
