#include "learn/holes.h"

#include "learn/arithmetic.h"
#include "learn/examples.h"
#include "parser/clause.h"
#include "parser/print.h"

typedef struct Resolver {
    Task *task;
    Arena *arena;
    const Target *targets;
    size_t target_count;
    size_t count;  /* of predicates */
    bool *open;    /* is learned now, or depends on something that is */
    bool *negated; /* some template or rule uses it under `not` or in an aggregate */
    bool *visited;
    Predicates range; /* of a hole without a domain */
    bool prunes;
    Templates templates;
} Resolver;

static const Target *group_target(const Resolver *resolver, Predicate predicate)
{
    for (size_t i = 0; i < resolver->target_count; i++)
        if (resolver->targets[i].predicate == predicate)
            return &resolver->targets[i];
    return NULL;
}

static bool has_head(const Clause *template, Predicate predicate)
{
    return !template->head.hole && template->head.predicate == predicate;
}

static bool is_invented(const Resolver *resolver, Predicate predicate)
{
    const Task *task = resolver->task;
    const Definition *definition = program_definition(task->program, predicate);
    bool shaped = definition->templates.count > 0;
    for (size_t i = 0; i < task->using.count; i++)
        shaped |= has_head(task->using.items[i], predicate);
    for (size_t i = 0; shaped && i < definition->rules.count; i++)
        shaped = !definition->rules.items[i]->learned;
    return shaped && !task_target(task, predicate) &&
           !examples_exist(task->program, predicate, SPLIT_TRAIN, LABEL_POSITIVE);
}

static void mark_negated(void *marks, Atom *atom, const Literal *holder)
{
    if (holder->kind != LITERAL_ATOM && atom->predicate != NO_PREDICATE)
        ((bool *)marks)[atom->predicate] = true;
}

static void mark_all_negated(const Clauses *clauses, bool *marks)
{
    for (size_t i = 0; i < clauses->count; i++) {
        const Clause *clause = clauses->items[i];
        body_visit_atoms(&clause->body, mark_negated, marks);
        for (uint32_t h = 0; h < clause->hole_count; h++)
            for (uint32_t c = 0; c < clause->holes[h].domain_count; c++)
                marks[clause->holes[h].domain[c].predicate] |= clause->holes[h].domain[c].negated;
    }
}

static void survey(Resolver *resolver)
{
    Task *task = resolver->task;
    const Dependencies *dependencies = engine_dependencies(task->engine);
    resolver->count = predicate_count(task->context->symbols);
    resolver->open = NEW_ARRAY(resolver->arena, bool, resolver->count);
    resolver->negated = NEW_ARRAY(resolver->arena, bool, resolver->count);
    resolver->visited = NEW_ARRAY(resolver->arena, bool, resolver->count);
    bool *offered = NEW_ARRAY(resolver->arena, bool, resolver->count);
    for (size_t i = 0; i < task->background.count; i++)
        offered[task->background.items[i]] = true;
    mark_all_negated(&task->using, resolver->negated);
    for (Predicate p = 0; p < resolver->count; p++) {
        const Target *target = group_target(resolver, p);
        bool invented = is_invented(resolver, p);
        resolver->open[p] = invented || (target && !target->own_facts);
        if (invented || offered[p])
            vec_push(resolver->arena, &resolver->range, p);
        mark_all_negated(&program_definition(task->program, p)->templates, resolver->negated);
        if (p < dependencies->count && sparse_row(&dependencies->uses, p).count > 0)
            mark_all_negated(&program_definition(task->program, p)->rules, resolver->negated);
    }
    sparse_reach(resolver->arena, &dependencies->users, resolver->open);
}

/* Whether a predicate of facts alone has, wherever the atom has a variable of the head, a constant
 * that some example has there. */
static bool can_join(const Resolver *resolver, const Template *template, const Atom *atom,
                     const RowSet *head_columns)
{
    const Definition *definition = program_definition(resolver->task->program, atom->predicate);
    const Atom *head = &template->clause->head;
    if (!head_columns || definition->rules.count + definition->templates.count > 0 ||
        resolver->open[atom->predicate])
        return true;
    for (size_t row = 0; row < definition->facts.count; row++) {
        bool joins = true;
        for (uint32_t i = 0; i < atom->arity; i++)
            for (uint32_t j = 0; j < head->arity; j++)
                if (same_flat_term(&atom->args[i], &head->args[j]))
                    joins &= row_set_find(&head_columns[j], &rows_at(&definition->facts, row)[i]) !=
                             NONE;
        if (joins)
            return true;
    }
    return false;
}

/* What is known of one hole while its candidates are weighed up. */
typedef struct Vacancy {
    const Template *template;
    uint32_t hole;
    bool by_default;
    const RowSet *head_columns; /* the constants of each argument of the examples; or NULL */
} Vacancy;

static bool suits(const Resolver *resolver, const Vacancy *vacancy, const Candidate *candidate)
{
    const Template *template = vacancy->template;
    const Clause *clause = template->clause;
    Predicate predicate = candidate->predicate;
    if (template->invented && template->target->own_facts &&
        predicate == template->target->predicate)
        return false;
    for (uint32_t i = 0; i < clause->body.count; i++) {
        const Literal *literal = &clause->body.literals[i];
        if (!literal_has_atom(literal) || literal->atom.hole != vacancy->hole + 1)
            continue;
        Literal filled = candidate_literal(resolver->arena, candidate, literal);
        bool negated = filled.kind == LITERAL_NEGATED;
        bool unstratified =
            (negated || (!clause->head.hole && resolver->negated[clause->head.predicate])) &&
            resolver->open[predicate] && vacancy->by_default;
        bool miscalculates = !negated && vacancy->by_default &&
                             !arithmetic_admits(resolver->task, clause, &filled.atom,
                                                resolver->open[predicate], resolver->arena);
        if (same_flat_atom(&filled.atom, &clause->head) || unstratified || miscalculates ||
            (negated && predicate == clause->head.predicate) ||
            (!negated && !can_join(resolver, template, &filled.atom, vacancy->head_columns)))
            return false;
    }
    return true;
}

static Domain domain_of(const Resolver *resolver, Vacancy vacancy)
{
    const Template *template = vacancy.template;
    const Hole *hole = &template->clause->holes[vacancy.hole];
    size_t most = hole->domain ? hole->domain_count : resolver->range.count;
    Domain domain = {NEW_ARRAY(resolver->arena, Candidate, most),
                     NEW_ARRAY(resolver->arena, bool, most), 0};
    vacancy.by_default = !hole->domain;
    for (size_t i = 0; i < most; i++) {
        Candidate candidate =
            hole->domain ? hole->domain[i] : (Candidate){.predicate = resolver->range.items[i]};
        Predicate p = candidate.predicate;
        if (predicate_arity(resolver->task->context->symbols, p) != hole->arity ||
            !suits(resolver, &vacancy, &candidate))
            continue;
        bool downwards = !template->invented && is_invented(resolver, p);
        domain.recursive[domain.count] = !hole->domain && resolver->open[p] && !downwards;
        domain.candidates[domain.count++] = candidate;
    }
    return domain;
}

/* Only where nothing is recursive do the examples bound what the head can be asked for. */
static const RowSet *columns_of(const Resolver *resolver, const Template *template)
{
    const Target *target = template->target;
    if (!resolver->prunes || template->invented || !target->own_facts)
        return NULL;
    RowSet *columns = NEW_ARRAY(resolver->arena, RowSet, target->arity);
    const Rows *rows = &target->train[LABEL_POSITIVE].rows;
    for (uint32_t j = 0; j < target->arity; j++) {
        columns[j].rows.arity = 1;
        for (size_t i = 0; i < rows->count; i++)
            row_set_add(resolver->arena, &columns[j], &rows_at(rows, i)[j]);
    }
    return columns;
}

static bool resolve_domains(const Resolver *resolver, Template *template)
{
    const Clause *clause = template->clause;
    Context *context = resolver->task->context;
    const RowSet *columns = columns_of(resolver, template);
    template->domains = NEW_ARRAY(resolver->arena, Domain, clause->hole_count);
    for (uint32_t h = 0; h < clause->hole_count; h++) {
        Domain *domain = &template->domains[h];
        *domain = domain_of(resolver, (Vacancy){template, h, .head_columns = columns});
        if (domain->count == 0 && columns)
            *domain = domain_of(resolver, (Vacancy){template, h, .head_columns = NULL});
        if (domain->count > 0)
            continue;
        report_warning(context, clause->holes[h].where,
                       "the hole ?%s has no candidate, so this template is of no use for %s",
                       value_text(context->symbols, clause->holes[h].name),
                       predicate_label(resolver->arena, context->symbols, clause->head.predicate));
        return report_hint(context, "it needs another predicate with %u %s that has facts or rules",
                           clause->holes[h].arity,
                           clause->holes[h].arity == 1 ? "argument" : "arguments");
    }
    return true;
}

/* A copy whose head is `head`, or NULL if it cannot be. */
static Clause *with_head(const Resolver *resolver, const Clause *written, Predicate head)
{
    const Symbols *symbols = resolver->task->context->symbols;
    if (!written->head.hole)
        return has_head(written, head) ? clause_copy(resolver->arena, written) : NULL;
    const Hole *hole = &written->holes[written->head.hole - 1];
    bool allowed = !hole->domain && hole->arity == predicate_arity(symbols, head);
    for (uint32_t i = 0; hole->domain && i < hole->domain_count; i++)
        allowed |= hole->domain[i].predicate == head;
    if (!allowed || !group_target(resolver, head))
        return NULL;
    Clause *clause = clause_copy(resolver->arena, written);
    Hole *own = &clause->holes[clause->head.hole - 1];
    own->domain = COPY_ARRAY(resolver->arena, Candidate, &(Candidate){.predicate = head}, 1);
    own->domain_count = 1;
    clause->head.hole = 0;
    clause->head.predicate = head;
    return clause;
}

static void add_templates(Resolver *resolver, const Clauses *written, Predicate head,
                          const Target *target)
{
    for (size_t i = 0; i < written->count; i++) {
        const Clause *clause = with_head(resolver, written->items[i], head);
        if (!clause)
            continue;
        Template template = {clause_flatten(resolver->arena, clause), NULL, target,
                             head != target->predicate};
        if (resolve_domains(resolver, &template))
            vec_push(resolver->arena, &resolver->templates, template);
    }
}

static void add_predicate(Resolver *resolver, Predicate head, const Target *target)
{
    add_templates(resolver, &program_definition(resolver->task->program, head)->templates, head,
                  target);
    add_templates(resolver, &resolver->task->using, head, target);
}

/* Adds the templates of the invented predicates that `start` is or depends on. */
static void reach(Resolver *resolver, Predicate start, const Target *target)
{
    const Dependencies *dependencies = engine_dependencies(resolver->task->engine);
    Predicates open = {0};
    vec_push(resolver->arena, &open, start);
    while (open.count > 0) {
        Predicate p = open.items[--open.count];
        if (p >= resolver->count || resolver->visited[p])
            continue;
        resolver->visited[p] = true;
        if (is_invented(resolver, p))
            add_predicate(resolver, p, target);
        SparseRow uses =
            p < dependencies->count ? sparse_row(&dependencies->uses, p) : (SparseRow){0};
        for (uint32_t i = 0; i < uses.count; i++)
            vec_push(resolver->arena, &open, uses.columns[i]);
    }
}

static Templates resolve(Task *task, const Target *targets, size_t count, bool prunes, Arena *arena)
{
    Resolver resolver = {
        .task = task, .arena = arena, .targets = targets, .target_count = count, .prunes = prunes};
    survey(&resolver);
    for (size_t i = 0; i < count; i++)
        add_predicate(&resolver, targets[i].predicate, &targets[i]);
    for (size_t i = 0; i < count; i++)
        reach(&resolver, targets[i].predicate, &targets[i]);
    for (size_t i = 0; i < resolver.templates.count; i++) {
        Template template = resolver.templates.items[i];
        const Body *body = &template.clause->body;
        for (uint32_t j = 0; j < body->count; j++)
            if (literal_has_atom(&body->literals[j]))
                reach(&resolver, body->literals[j].atom.predicate, template.target);
        for (uint32_t h = 0; h < template.clause->hole_count; h++)
            for (uint32_t c = 0; c < template.domains[h].count; c++)
                reach(&resolver, template.domains[h].candidates[c].predicate, template.target);
    }
    return resolver.templates;
}

Templates templates_for(Task *task, const Target *targets, size_t count, Arena *arena)
{
    return resolve(task, targets, count, true, arena);
}

Templates templates_unpruned(Task *task, const Target *targets, size_t count, Arena *arena)
{
    return resolve(task, targets, count, false, arena);
}

Templates templates_as_written(Task *task, const Clauses *written, Arena *arena)
{
    static const Target nobody = {.predicate = NO_PREDICATE};
    Resolver resolver = {
        .task = task, .arena = arena, .targets = task->targets, .target_count = task->target_count};
    survey(&resolver);
    for (size_t i = 0; i < written->count; i++) {
        const Clause *clause = written->items[i];
        Template template = {clause, NEW_ARRAY(arena, Domain, clause->hole_count), &nobody, false};
        for (uint32_t h = 0; h < clause->hole_count; h++)
            template.domains[h] = domain_of(&resolver, (Vacancy){.template = &template, .hole = h});
        vec_push(arena, &resolver.templates, template);
    }
    return resolver.templates;
}
