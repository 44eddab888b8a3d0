#include "shell/undefined.h"

#include "parser/clause.h"
#include "parser/print.h"
#include "shell/library.h"

bool is_defined(const Definition *definition)
{
    return definition->declared || definition->neural;
}

size_t example_count(const Definition *definition)
{
    size_t count = 0;
    for (int split = 0; split < SPLIT_COUNT; split++)
        for (int label = 0; label < LABEL_COUNT; label++)
            count += definition->examples[split][label].count;
    return count;
}

static Scrutiny *scrutiny_of(Session *session, Predicate predicate)
{
    while (session->scrutiny.count <= predicate)
        vec_push(session->arena, &session->scrutiny, (Scrutiny){0});
    return &session->scrutiny.items[predicate];
}

/* The defined predicate that it is most likely a slip for, or NO_PREDICATE. */
static Predicate nearest(const Session *session, Predicate missing)
{
    const Symbols *symbols = session->context->symbols;
    const char *name = value_text(symbols, predicate_name(symbols, missing));
    Predicate best = NO_PREDICATE;
    size_t least = SIZE_MAX;
    for (Predicate other = 0; other < predicate_count(symbols); other++) {
        if (predicate_is_hidden(symbols, other) ||
            !is_defined(program_definition(session->program, other)))
            continue;
        size_t edits =
            text_slip_distance(name, value_text(symbols, predicate_name(symbols, other)));
        if (edits == SIZE_MAX)
            continue;
        bool same_arity = predicate_arity(symbols, other) == predicate_arity(symbols, missing);
        size_t distance = 2 * edits + !same_arity;
        if (distance < least) {
            least = distance;
            best = other;
        }
    }
    return best;
}

void warn_if_undefined(Session *session, const Atom *atom)
{
    Context *context = session->context;
    Predicate predicate = atom->predicate;
    if (predicate == NO_PREDICATE || session->standing.data_unread)
        return;
    const Definition *definition = program_definition(session->program, predicate);
    if (is_defined(definition) || scrutiny_of(session, predicate)->warned)
        return;
    const char *label = predicate_label(session->scratch, context->symbols, predicate);
    report_warning(context, atom->where, "nothing defines %s", label);
    scrutiny_of(session, predicate)->warned = true;
    Predicate near = nearest(session, predicate);
    if (example_count(definition) > 0)
        report_hint(context, "it has examples, which are not facts: `learn %s.` finds its rules",
                    label);
    else if (near != NO_PREDICATE)
        report_hint(context, "did you mean %s?",
                    predicate_label(session->scratch, context->symbols, near));
}

typedef struct Search {
    Session *session;
    uint64_t stamp;
    Predicates pending;
} Search;

static void follow(void *data, Atom *atom, const Literal *holder)
{
    (void)holder;
    Search *search = data;
    if (atom->predicate == NO_PREDICATE)
        return;
    warn_if_undefined(search->session, atom);
    Scrutiny *scrutiny = scrutiny_of(search->session, atom->predicate);
    if (scrutiny->visited != search->stamp) {
        vec_push(search->session->scratch, &search->pending, atom->predicate);
        scrutiny->visited = search->stamp;
    }
}

void warn_of_undefined(Session *session, const Body *body)
{
    Search search = {session, program_globals(session->program)->rules_stamp + 1, {0}};
    body_visit_atoms(body, follow, &search);
    for (size_t next = 0; next < search.pending.count; next++) {
        Clauses rules = program_definition(session->program, search.pending.items[next])->rules;
        for (size_t i = 0; i < rules.count; i++)
            body_visit_atoms(&rules.items[i]->body, follow, &search);
    }
}

static void warn_of_atom(void *data, Atom *atom, const Literal *holder)
{
    (void)holder;
    warn_if_undefined(data, atom);
}

static void warn_of_clauses(Session *session, const Clauses *clauses)
{
    for (size_t i = 0; i < clauses->count; i++) {
        const Clause *clause = clauses->items[i];
        if (!clause->learned && !library_holds(session, clause->where))
            body_visit_atoms(&clause->body, warn_of_atom, session);
    }
}

static bool heads_one(const Clauses *templates, Predicate predicate)
{
    for (size_t i = 0; i < templates->count; i++)
        if (templates->items[i]->head.predicate == predicate)
            return true;
    return false;
}

static void warn_of_part(Session *session, const Clauses *using, const Atom *atom)
{
    if (atom->predicate != NO_PREDICATE && !heads_one(using, atom->predicate) &&
        example_count(program_definition(session->program, atom->predicate)) == 0)
        warn_if_undefined(session, atom);
}

static void warn_of_templates(Session *session, const Clauses *using, const Clauses *templates)
{
    for (size_t i = 0; i < templates->count; i++) {
        const Clause *clause = templates->items[i];
        if (library_holds(session, clause->where))
            continue;
        for (uint32_t j = 0; j < clause->body.count; j++)
            if (literal_has_atom(&clause->body.literals[j]))
                warn_of_part(session, using, &clause->body.literals[j].atom);
        for (const Hole *hole = clause->holes; hole < clause->holes + clause->hole_count; hole++)
            for (uint32_t c = 0; c < hole->domain_count; c++)
                warn_of_part(session, using,
                             &(Atom){hole->domain[c].predicate, .where = hole->domain[c].where});
    }
}

void warn_of_undefined_in_templates(Session *session, const Clauses *using)
{
    for (Predicate p = 0; p < predicate_count(session->context->symbols); p++)
        warn_of_templates(session, using, &program_definition(session->program, p)->templates);
    warn_of_templates(session, using, using);
}

void warn_of_all_undefined(Session *session)
{
    const Globals *globals = program_globals(session->program);
    size_t count = predicate_count(session->context->symbols);
    for (Predicate predicate = 0; predicate < count; predicate++) {
        warn_of_clauses(session, &program_definition(session->program, predicate)->rules);
        warn_of_clauses(session, &program_definition(session->program, predicate)->templates);
    }
    warn_of_clauses(session, &globals->constraints);
    warn_of_clauses(session, &globals->example_rules);
}
