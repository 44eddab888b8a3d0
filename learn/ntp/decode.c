#include "learn/ntp/decode.h"

#include "base/sort.h"
#include "learn/counts.h"
#include "parser/clause.h"

#include <math.h>

typedef struct Decoded {
    const SoftRule *soft;
    int lane;
    Clause *rule;
} Decoded;

typedef struct Decoder {
    Task *task;
    const Prover *prover;
    const Machine *machine;
    const Slot *similarities;
    Model *model;
    Vec(Decoded) found;
    Vec(double) scores;
} Decoder;

static double similarity(const Decoder *decoder, uint32_t unification, int lane)
{
    return unification == NONE
               ? 1
               : machine_lanes(decoder->machine, decoder->similarities[unification])[lane];
}

/* A rule is read only for the head that it is nearest to. */
static bool is_nearest_head(const Decoder *decoder, const SoftRule *soft, int lane)
{
    for (size_t i = 0; i < decoder->prover->rules.count; i++) {
        const SoftRule *other = &decoder->prover->rules.items[i];
        if (other->rule == soft->rule &&
            similarity(decoder, other->head, lane) > similarity(decoder, soft->head, lane))
            return false;
    }
    return true;
}

static void decode(Decoder *decoder, const SoftRule *soft, int lane)
{
    const Template *template = soft->template;
    Arena *arena = decoder->task->arena;
    uint32_t *choices = NEW_ARRAY(arena, uint32_t, template->clause->hole_count);
    double score = similarity(decoder, soft->head, lane);
    for (uint32_t h = 0; h < template->clause->hole_count; h++) {
        for (uint32_t c = 1; c < template->domains[h].count; c++)
            if (similarity(decoder, soft->holes[h] + c, lane) >
                similarity(decoder, soft->holes[h] + choices[h], lane))
                choices[h] = c;
        if (template->domains[h].count > 1)
            score = fmin(score, similarity(decoder, soft->holes[h] + choices[h], lane));
    }
    Clause *rule = template_fill(arena, template, choices);
    if (!rule || weight_rounded(score) == 0)
        return;
    rule->weight = (Weight){WEIGHT_FIXED, weight_rounded(score)};
    vec_push(arena, &decoder->found, (Decoded){soft, lane, rule});
    vec_push(arena, &decoder->scores, score);
}

/* Alike for rules that differ only in the order of their literals. */
static uint64_t fingerprint(const Clause *rule, Location shape)
{
    uint64_t hash = hash_combine(shape.offset, rule->head.predicate);
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        uint64_t own =
            literal_has_atom(literal) ? hash_combine(literal->kind, literal->atom.predicate) : 0;
        for (uint32_t j = 0; own && j < literal->atom.arity; j++)
            own = hash_combine(own, literal->atom.args[j].value);
        hash += own;
    }
    return hash;
}

static void report_holes(const Decoder *decoder, const Decoded *decoded)
{
    const Template *template = decoded->soft->template;
    for (uint32_t h = 0; h < template->clause->hole_count; h++) {
        double *weights =
            template->domains[h].count > 1
                ? template_report(decoder->model, decoder->task->context->symbols, template, h)
                : NULL;
        for (uint32_t c = 0; weights && c < template->domains[h].count; c++)
            weights[c] = similarity(decoder, decoded->soft->holes[h] + c, decoded->lane);
    }
}

static void keep_best(Decoder *decoder, const Target *target, uint32_t most)
{
    Arena *arena = decoder->task->arena;
    const uint32_t *order = sort_descending(arena, decoder->scores.items, decoder->found.count);
    Map seen = {0}, taken = {0};
    for (size_t i = 0; i < decoder->found.count; i++) {
        const Decoded *decoded = &decoder->found.items[order[i]];
        uint32_t *count = map_at(arena, &taken, decoded->rule->head.predicate);
        uint32_t *known = map_at(
            arena, &seen, fingerprint(decoded->rule, decoded->soft->template->clause->where));
        if (decoded->soft->template->target != target || *known != NONE || *count + 1 >= most)
            continue;
        *known = 0;
        if (++*count == 0)
            report_holes(decoder, decoded);
        model_add_rule(decoder->model, clause_copy(decoder->model->arena, decoded->rule),
                       target->predicate, 0, 0);
    }
}

/* Those that learn from their own facts take one step; the others run to their fixpoint. */
static void declare(const Task *task, Model *model, size_t first_rule, bool own_facts)
{
    Predicates named = {0};
    Map seen = {0};
    for (size_t i = first_rule; i < model->rules.count; i++) {
        Predicate head = model->rules.items[i].clause->head.predicate;
        const Target *target = task_target(task, head);
        uint32_t *known = map_at(task->arena, &seen, head);
        if (*known == NONE && own_facts == (target && target->own_facts))
            vec_push(model->arena, &named, head);
        *known = 0;
    }
    Semantics semantics = {SEMANTICS_MAX_MIN,
                           own_facts,
                           own_facts,
                           .named = named.items,
                           .count = (uint32_t)named.count,
                           .where = task->where};
    if (named.count > 0)
        vec_push(model->arena, &model->semantics, semantics);
}

/* A rule reaches what it gives any score. */
static bool count_rules(Task *task, const Target *target, Model *model, size_t first_rule)
{
    Arena *scratch = arena_new(task->arena);
    Clauses others = {0};
    for (size_t i = first_rule; i < model->rules.count; i++) {
        Clause *rule = clause_copy(scratch, model->rules.items[i].clause);
        const Target *head = task_target(task, rule->head.predicate);
        rule->weight.kind = WEIGHT_NONE;
        if (!head || !head->own_facts)
            vec_push(scratch, &others, rule);
    }
    Counter counter = counter_new(task, target, &others, scratch);
    for (size_t i = first_rule; i < model->rules.count; i++) {
        LearnedRule *rule = &model->rules.items[i];
        Counts counts = {rule->right, rule->wrong};
        if (rule->clause->head.predicate == target->predicate &&
            !count_rule(&counter, rule->clause, target->own_facts, &counts))
            return false;
        rule->right = counts.right;
        rule->wrong = counts.wrong;
    }
    arena_free(scratch);
    return true;
}

/* Embeddings can come close by chance, but a rule that proves no example is none. */
static void drop_idle_rules(const Task *task, Model *model, size_t first_rule)
{
    size_t kept = first_rule;
    for (size_t i = first_rule; i < model->rules.count; i++) {
        const LearnedRule *rule = &model->rules.items[i];
        if (rule->right > 0 || !task_target(task, rule->clause->head.predicate))
            model->rules.items[kept++] = *rule;
    }
    model->rules.count = kept;
}

bool prover_decode(Task *task, const Prover *prover, const Machine *machine,
                   const Slot *similarities, int lanes, uint32_t most, Model *model)
{
    Decoder decoder = {task, prover, machine, similarities, .model = model};
    size_t first_rule = model->rules.count;
    for (int lane = 0; lane < lanes; lane++)
        for (size_t i = 0; i < prover->rules.count; i++)
            if (is_nearest_head(&decoder, &prover->rules.items[i], lane))
                decode(&decoder, &prover->rules.items[i], lane);
    for (size_t i = 0; i < task->target_count; i++)
        keep_best(&decoder, &task->targets[i], most);
    for (size_t i = 0; i < task->target_count; i++)
        if (!count_rules(task, &task->targets[i], model, first_rule))
            return false;
    drop_idle_rules(task, model, first_rule);
    declare(task, model, first_rule, true);
    declare(task, model, first_rule, false);
    return true;
}
