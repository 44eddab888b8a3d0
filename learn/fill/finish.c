#include "learn/fill/finish.h"

#include "base/sort.h"
#include "learn/counts.h"
#include "parser/clause.h"

#include <math.h>

Clauses drafts_plain(Arena *arena, const Drafts *drafts)
{
    Clauses rules = {0};
    for (size_t i = 0; i < drafts->count; i++)
        if (drafts->items[i].plain)
            vec_push(arena, &rules, drafts->items[i].rule);
    return rules;
}

Drafts drafts_of(Arena *arena, const Drafts *drafts, const Target *target, Clauses *rest)
{
    Drafts own = {0};
    for (size_t i = 0; i < drafts->count; i++) {
        const Draft *draft = &drafts->items[i];
        if (draft->rule->head.predicate == target->predicate)
            vec_push(arena, &own, *draft);
        else if (draft->plain)
            vec_push(arena, rest, draft->rule);
    }
    return own;
}

static bool mentions(const Atom *atom, uint32_t variable)
{
    for (uint32_t i = 0; i < atom->arity; i++)
        if (atom->args[i].kind == TERM_VARIABLE && atom->args[i].variable == variable)
            return true;
    return false;
}

/* Whether one other atom holds all the variables that the literal shares with the rest. Dropping
 * any other literal would leave a cross product, which is never redundant and may be huge. */
static bool is_ear(const Clause *rule, uint32_t index, const uint32_t *uses)
{
    const Atom *atom = &rule->body.literals[index].atom;
    for (uint32_t other = 0; other < rule->body.count; other++) {
        bool holds_all = other != index && rule->body.literals[other].kind == LITERAL_ATOM;
        for (uint32_t i = 0; holds_all && i < atom->arity; i++)
            holds_all = atom->args[i].kind != TERM_VARIABLE || uses[atom->args[i].variable] == 1 ||
                        mentions(&rule->body.literals[other].atom, atom->args[i].variable);
        if (holds_all)
            return true;
    }
    return false;
}

static bool came_from_hole(const Draft *draft, const Literal *literal)
{
    const Body *written = &draft->template->clause->body;
    for (uint32_t i = 0; literal_has_atom(literal) && i < written->count; i++)
        if (written->literals[i].where.offset == literal->where.offset)
            return literal_has_atom(&written->literals[i]) && written->literals[i].atom.hole;
    return false;
}

/* How many rows a rule gives beside the plain program; SIZE_MAX after an error. */
static size_t size_of(Engine *engine, const Clause *rule, Arena *scratch)
{
    Clause question = *rule;
    question.kind = CLAUSE_QUESTION;
    question.head.predicate = NO_PREDICATE;
    Rows rows;
    return engine_answer(engine, &question, scratch, &rows) ? rows.count : SIZE_MAX;
}

static bool reads_learned(const Drafts *drafts, const Literal *literal)
{
    for (size_t i = 0; i < drafts->count; i++)
        if (drafts->items[i].rule->head.predicate == literal->atom.predicate)
            return true;
    return false;
}

static bool shorten(Engine *engine, const Drafts *drafts, Draft *draft, Arena *arena)
{
    Arena *scratch = arena_new(arena);
    for (uint32_t i = draft->rule->body.count; i-- > 0;) {
        const Literal *literal = &draft->rule->body.literals[i];
        if (!came_from_hole(draft, literal) || reads_learned(drafts, literal) ||
            dependencies_body_scored(engine_dependencies(engine), &draft->rule->body) ||
            !is_ear(draft->rule, i, clause_count_uses(scratch, draft->rule)))
            continue;
        Clause *shorter = clause_copy(arena, draft->rule);
        clause_remove_literal(shorter, i);
        if (!clause_is_safe(scratch, shorter))
            continue;
        size_t before = size_of(engine, draft->rule, scratch);
        size_t after = before == SIZE_MAX ? SIZE_MAX : size_of(engine, shorter, scratch);
        if (after == SIZE_MAX)
            return false;
        draft->rule = after == before ? shorter : draft->rule;
    }
    arena_free(scratch);
    return true;
}

bool drafts_shorten(Task *task, Drafts *drafts)
{
    Arena *scratch = arena_new(task->arena);
    Program *fork = program_fork(task->program, scratch);
    Clauses rules = drafts_plain(scratch, drafts);
    for (size_t i = 0; i < rules.count; i++)
        program_append_rule(fork, rules.items[i]);
    Engine *engine = engine_fork(task->engine, fork, scratch);
    for (size_t i = 0; i < drafts->count; i++)
        if (drafts->items[i].plain && !shorten(engine, drafts, &drafts->items[i], task->arena))
            return false;
    arena_free(scratch);
    return true;
}

/* What the target reaches under some rules. One that hides its facts is counted rule by rule. */
static bool count_program(Task *task, const Target *target, const Drafts *drafts, Arena *scratch,
                          Counts *out)
{
    Clauses rules = target->own_facts ? (Clauses){0} : drafts_plain(scratch, drafts);
    Drafts own = target->own_facts ? drafts_of(scratch, drafts, target, &rules) : (Drafts){0};
    Counter counter = counter_new(task, target, &rules, scratch);
    *out = (Counts){0};
    for (size_t i = 0; i < own.count; i++) {
        Counts part;
        if (!count_rule(&counter, own.items[i].rule, true, &part))
            return false;
        *out = (Counts){out->right + part.right, out->wrong + part.wrong};
    }
    return target->own_facts || count_target(&counter, out);
}

static bool count_invented(Task *task, const Target *target, Drafts *drafts, Draft *draft,
                           Arena *scratch)
{
    Counts with, without;
    if (!count_program(task, target, drafts, scratch, &with))
        return false;
    draft->plain = false;
    bool counted = count_program(task, target, drafts, scratch, &without);
    draft->plain = true;
    draft->right += counted && with.right > without.right ? with.right - without.right : 0;
    draft->wrong += counted && with.wrong > without.wrong ? with.wrong - without.wrong : 0;
    return counted;
}

bool drafts_count(Task *task, const Target *target, Drafts *drafts)
{
    Arena *scratch = arena_new(task->arena);
    Clauses rules = target->own_facts ? (Clauses){0} : drafts_plain(scratch, drafts);
    if (target->own_facts)
        drafts_of(scratch, drafts, target, &rules);
    Counter counter = counter_new(task, target, &rules, scratch);
    for (size_t i = 0; i < drafts->count; i++) {
        Draft *draft = &drafts->items[i];
        Counts counts;
        if (draft->template->invented && !count_invented(task, target, drafts, draft, scratch))
            return false;
        if (draft->rule->head.predicate != target->predicate)
            continue;
        if (!count_rule(&counter, draft->rule, target->own_facts, &counts))
            return false;
        draft->right = counts.right;
        draft->wrong = counts.wrong;
    }
    arena_free(scratch);
    return true;
}

void drafts_publish(const Drafts *drafts, const Weighting *weighting, Model *model)
{
    double *keys = NEW_ARRAY(model->arena, double, drafts->count);
    bool weighted = weighting && !weighting->plain;
    for (size_t i = 0; weighted && i < drafts->count; i++)
        keys[i] = fabs(weighting->weights[i]);
    const uint32_t *order = sort_descending(model->arena, keys, drafts->count);
    for (size_t i = 0; i < drafts->count; i++) {
        const Draft *draft = &drafts->items[order[i]];
        if (weighted ? keys[order[i]] == 0 : !draft->plain)
            continue;
        Clause *rule = clause_copy(model->arena, draft->rule);
        if (weighted)
            rule->weight = (Weight){WEIGHT_FIXED, weighting->weights[order[i]]};
        else if (rule->weight.kind == WEIGHT_OPEN)
            rule->weight.kind = WEIGHT_NONE;
        Predicate target =
            draft->template ? draft->template->target->predicate : rule->head.predicate;
        model_add_rule(model, rule, target, draft->right, draft->wrong);
    }
}
