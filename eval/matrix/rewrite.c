#include "eval/matrix/rewrite.h"

#include "base/hash.h"
#include "eval/matrix/steps.h"
#include "parser/clause.h"
#include "parser/print.h"

typedef struct Rewriter {
    Arena *arena;
    const Needs *needs;
    Rewritten *out;
    Map readable; /* from a neural predicate to one that lists its inputs */
} Rewriter;

static void mark_atom(void *needed, Atom *atom, const Literal *holder)
{
    (void)holder;
    ((bool *)needed)[atom->predicate] = true;
}

/* Brings the picture, and what is needed, up to date. */
static void survey(Rewriter *rewriter)
{
    Rewritten *out = rewriter->out;
    if (out->dependencies->rules_stamp != program_globals(out->program)->rules_stamp ||
        out->dependencies->count < predicate_count(program_context(out->program)->symbols))
        out->dependencies = dependencies_new(rewriter->arena, out->program);
    else if (out->needed)
        return;
    bool *needed = NEW_ARRAY(rewriter->arena, bool, out->dependencies->count);
    for (size_t i = 0; i < rewriter->needs->roots.count; i++)
        needed[rewriter->needs->roots.items[i]] = true;
    for (size_t i = 0; i < out->constraints.count; i++)
        body_visit_atoms(&out->constraints.items[i]->body, mark_atom, needed);
    sparse_reach(rewriter->arena, &out->dependencies->uses, needed);
    out->needed = needed;
}

Clause *with_distinct_variables(Arena *arena, const Clause *rule)
{
    const bool *matched = clause_matched_variables(arena, rule);
    Clause *copy = clause_derive(arena, rule);
    for (uint32_t a = 0; a < rule->variable_count; a++)
        for (uint32_t b = 0; b < a; b++)
            if (matched[a] && matched[b])
                clause_add_literal(arena, copy,
                                   literal_of_comparison(arena, term_variable(a), COMPARE_UNEQUAL,
                                                         term_variable(b)));
    return copy;
}

/* Turns `not p(X, _)` into `not some(X)`, with the rule `some(X) :- p(X, _).` */
static void project_negation(Rewriter *rewriter, const Clause *rule, const bool *matched,
                             Atom *atom)
{
    static const Semantics best = {.kind = SEMANTICS_MAX_PRODUCT};
    Program *program = rewriter->out->program;
    Term kept[MAX_ARITY];
    uint32_t count = 0;
    for (uint32_t i = 0; i < atom->arity; i++)
        if (atom->args[i].kind == TERM_CONSTANT || matched[atom->args[i].variable])
            kept[count++] = atom->args[i];
    Atom some = atom_new(rewriter->arena, program_scratch(program, count), kept, count);
    Clause *definition = clause_new(rewriter->arena, some, rule->variable_count);
    definition->where = rule->where;
    clause_add_literal(rewriter->arena, definition, literal_of_atom(*atom, false));
    program_append_rule(program, definition);

    const Semantics *inner = semantics_of(program, rewriter->out->dependencies, atom->predicate);
    program_set_semantics(program, some.predicate,
                          inner->kind == SEMANTICS_PROBABILITY ? inner : &best);
    *atom = some;
}

static bool has_unmatched(const Atom *atom, const bool *matched)
{
    for (uint32_t i = 0; i < atom->arity; i++)
        if (atom->args[i].kind == TERM_VARIABLE && !matched[atom->args[i].variable])
            return true;
    return false;
}

static const Clause *simplify(Rewriter *rewriter, const Clause *rule, bool distinct)
{
    Arena *arena = rewriter->arena;
    if (distinct && rule->variable_count > 1)
        rule = with_distinct_variables(arena, rule);
    rule = clause_flatten(arena, rule);
    Clause *copy = NULL;
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind != LITERAL_NEGATED ||
            !dependencies_scored(rewriter->out->dependencies, literal->atom.predicate))
            continue;
        const bool *matched = clause_matched_variables(arena, rule);
        if (!has_unmatched(&literal->atom, matched))
            continue;
        copy = copy ? copy : clause_derive(arena, rule);
        project_negation(rewriter, rule, matched, &copy->body.literals[i].atom);
    }
    return copy ? copy : rule;
}

static Predicate readable_by(Rewriter *rewriter, Predicate predicate, const Neural *neural)
{
    Program *program = rewriter->out->program;
    Predicate *inputs = map_at(rewriter->arena, &rewriter->readable, predicate);
    if (*inputs == NO_PREDICATE) {
        Rows rows = {.arity = 1};
        neural->list_inputs(neural, program, rewriter->arena, &rows);
        *inputs = program_scratch(program, 1);
        program_add_facts(program, *inputs, &rows);
    }
    return *inputs;
}

/* A network's outputs add up to 1. So where matches add up too, `digit(A, _)` says no more than
 * that A is an input, and need not multiply the instances by the number of classes. */
static const Clause *sum_out_classes(Rewriter *rewriter, const Clause *rule, SemanticsKind kind)
{
    bool adds = kind == SEMANTICS_SUM_PRODUCT || kind == SEMANTICS_LUKASIEWICZ ||
                (kind == SEMANTICS_PROBABILITY && rule->weight.kind == WEIGHT_NONE);
    Clause *copy = NULL;
    for (uint32_t i = 0; adds && !rewriter->needs->every_match && i < rule->body.count; i++) {
        const Atom *atom = &rule->body.literals[i].atom;
        const Neural *neural =
            rule->body.literals[i].kind == LITERAL_ATOM
                ? program_definition(rewriter->out->program, atom->predicate)->neural
                : NULL;
        if (!neural || atom->args[1].kind != TERM_VARIABLE ||
            clause_count_uses(rewriter->arena, rule)[atom->args[1].variable] > 1)
            continue;
        copy = copy ? copy : clause_derive(rewriter->arena, rule);
        copy->body.literals[i].atom.predicate = readable_by(rewriter, atom->predicate, neural);
        copy->body.literals[i].atom.arity = 1;
    }
    return copy ? copy : rule;
}

static bool every_rule(void *data, const Clause *rule)
{
    (void)data;
    (void)rule;
    return true;
}

static void simplify_rules(Rewriter *rewriter, Predicate predicate)
{
    Program *program = rewriter->out->program;
    const Semantics *semantics = semantics_of(program, rewriter->out->dependencies, predicate);
    Clauses old = program_definition(program, predicate)->rules;
    const Clause **rules = RAW_ARRAY(rewriter->arena, const Clause *, old.count);
    bool changed = false;
    for (size_t i = 0; i < old.count; i++) {
        rules[i] = simplify(rewriter, old.items[i], semantics->distinct);
        rules[i] = sum_out_classes(rewriter, rules[i], semantics->kind);
        changed |= rules[i] != old.items[i];
    }
    if (!changed)
        return;
    program_remove_rules(program, predicate, every_rule, NULL);
    for (size_t i = 0; i < old.count; i++)
        program_append_rule(program, rules[i]);
}

typedef struct CycleCheck {
    const Rewritten *rewritten;
    const Clause *rule;
    bool sound;
} CycleCheck;

static bool report_unstratified(const CycleCheck *check, const Literal *holder, Predicate used)
{
    Context *context = program_context(check->rewritten->program);
    Arena *arena = program_arena(check->rewritten->program);
    const Clause *source = clause_source(check->rule);
    size_t place = (size_t)(holder - check->rule->body.literals);
    if (holder->kind == LITERAL_NEGATED && place < source->body.count)
        used = source->body.literals[place].atom.predicate;
    const char *head = predicate_label(arena, context->symbols, source->head.predicate);
    report_error(context, holder->where, "%s depends on itself through %s: %s -> %s -> ... -> %s",
                 head, holder->kind == LITERAL_NEGATED ? "negation" : "an aggregate", head,
                 predicate_label(arena, context->symbols, used), head);
    return report_hint(context, "bound the recursion with `steps`, or list its `models`");
}

static void check_edge(void *data, Atom *atom, const Literal *holder)
{
    CycleCheck *check = data;
    const Program *program = check->rewritten->program;
    const Dependencies *dependencies = check->rewritten->dependencies;
    const Symbols *symbols = program_context(program)->symbols;
    Predicate head = check->rule->head.predicate, used = atom->predicate;
    if (!check->sound || dependencies->components.of[head] != dependencies->components.of[used])
        return;
    if (holder->kind != LITERAL_ATOM)
        check->sound = report_unstratified(check, holder, used);
    else if (!predicate_is_hidden(symbols, head) && !predicate_is_hidden(symbols, used) &&
             semantics_of(program, dependencies, head)->kind !=
                 semantics_of(program, dependencies, used)->kind)
        check->sound = report_mixed_cycle(program, head, used, check->rule->where);
}

static bool check_cycles(const Rewritten *rewritten)
{
    CycleCheck check = {.rewritten = rewritten, .sound = true};
    for (Predicate p = 0; p < rewritten->dependencies->count; p++) {
        const Clauses *rules = &program_definition(rewritten->program, p)->rules;
        if (!rewritten->needed[p] || !rewritten->dependencies->scored[p])
            continue;
        for (size_t i = 0; i < rules->count && check.sound; i++) {
            check.rule = rules->items[i];
            body_visit_atoms(&check.rule->body, check_edge, &check);
        }
    }
    return check.sound;
}

bool rewrite_for_grounding(Program *program, const Needs *needs, Arena *arena, Rewritten *out)
{
    *out = (Rewritten){.program = program_fork(program, arena),
                       .dependencies = dependencies_new(arena, program)};
    for (size_t i = 0; i < needs->constraints.count; i++)
        vec_push(arena, &out->constraints, needs->constraints.items[i]);
    Rewriter rewriter = {.arena = arena, .needs = needs, .out = out};
    survey(&rewriter);
    if (!steps_unroll(out->program, out->dependencies, out->needed))
        return false;

    survey(&rewriter);
    for (Predicate p = 0; p < out->dependencies->count; p++)
        if (out->needed[p] && out->dependencies->scored[p])
            simplify_rules(&rewriter, p);
    for (size_t i = 0; i < out->constraints.count; i++)
        out->constraints.items[i] = simplify(&rewriter, out->constraints.items[i], false);

    survey(&rewriter);
    return check_cycles(out);
}
