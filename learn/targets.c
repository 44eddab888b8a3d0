#include "learn/targets.h"

#include "learn/background.h"
#include "learn/examples.h"
#include "parser/clause.h"
#include "parser/print.h"

Predicates targets_of_all(const Program *program, Arena *arena)
{
    Predicates found = examples_predicates(arena, program, SPLIT_TRAIN);
    size_t count = predicate_count(program_context(program)->symbols);
    for (int attempt = 0; attempt < 2 && found.count == 0; attempt++) {
        for (Predicate p = 0; p < count; p++) {
            const Definition *definition = program_definition(program, p);
            if (definition->facts.count > 0 && (definition->loaded || attempt > 0))
                vec_push(arena, &found, p);
        }
    }
    return found;
}

static const char *label_of(const Task *task, const Target *target)
{
    return predicate_label(task->arena, task->context->symbols, target->predicate);
}

static const char *fact_of(const Task *task, const Target *target, const Value *row)
{
    Text text = {.arena = task->arena};
    print_fact(&text, task->context->symbols, target->predicate, row);
    return text_string(&text);
}

static RowSet without(Arena *arena, const RowSet *set, const RowSet *unwanted)
{
    RowSet rest = {.rows.arity = set->rows.arity};
    for (size_t i = 0; i < set->rows.count; i++)
        if (row_set_find(unwanted, rows_at(&set->rows, i)) == NONE)
            row_set_add(arena, &rest, rows_at(&set->rows, i));
    return rest;
}

static void drop_contradictions(Task *task, Target *target, RowSet examples[LABEL_COUNT])
{
    RowSet both = {.rows.arity = target->arity};
    const Rows *negatives = &examples[LABEL_NEGATIVE].rows;
    for (size_t i = 0; i < negatives->count; i++)
        if (row_set_find(&examples[LABEL_POSITIVE], rows_at(negatives, i)) != NONE)
            row_set_add(task->arena, &both, rows_at(negatives, i));
    if (both.rows.count == 0)
        return;
    const char *others = both.rows.count > 1
                             ? text_format(task->arena, ", as are %zu more", both.rows.count - 1)
                             : "";
    report_warning(task->context, task->where, "%s is both pos and neg, and is left out%s",
                   fact_of(task, target, both.rows.cells), others);
    for (Label label = 0; label < LABEL_COUNT; label++)
        examples[label] = without(task->arena, &examples[label], &both);
}

static bool gather_one(Task *task, Target *target, bool exclusive)
{
    for (Label label = 0; label < LABEL_COUNT; label++)
        if (!examples_collect(task->engine, target->predicate, SPLIT_TRAIN, label, task->arena,
                              &target->train[label]) ||
            !examples_collect(task->engine, target->predicate, SPLIT_VALID, label, task->arena,
                              &target->valid[label]))
            return false;
    target->own_facts = target->train[LABEL_POSITIVE].rows.count == 0;
    target->facts.rows.arity = target->arity;
    row_set_add_all(task->arena,
                    target->own_facts ? &target->train[LABEL_POSITIVE] : &target->facts,
                    &program_definition(task->program, target->predicate)->facts);
    target->own_facts &= target->train[LABEL_POSITIVE].rows.count > 0;
    bool stated = target->train[LABEL_NEGATIVE].rows.count > 0;
    target->negatives = exclusive ? NEGATIVES_PREDICATES
                        : stated  ? NEGATIVES_STATED
                                  : NEGATIVES_RIVALS;
    drop_contradictions(task, target, target->train);
    drop_contradictions(task, target, target->valid);
    return true;
}

static void add_foreign_labels(Task *task, Target *target, RowSet *negatives, const Rows *rows)
{
    for (size_t i = 0; rows->arity == target->arity && i < rows->count; i++)
        if (!target_knows(target, rows_at(rows, i)))
            row_set_add(task->arena, negatives, rows_at(rows, i));
}

static bool exclude_each_other(Task *task)
{
    if (task->target_count < 2) {
        report_error(task->context, task->where,
                     "negatives = predicates needs several targets, and there is only one class");
        return report_hint(task->context, "name the other labels too, or say: learn all");
    }
    for (size_t i = 0; i < task->target_count; i++) {
        Target *target = &task->targets[i];
        for (size_t j = 0; j < task->target_count; j++) {
            add_foreign_labels(task, target, &target->train[LABEL_NEGATIVE],
                               &task->targets[j].train[LABEL_POSITIVE].rows);
            add_foreign_labels(task, target, &target->valid[LABEL_NEGATIVE],
                               &task->targets[j].valid[LABEL_POSITIVE].rows);
        }
    }
    return true;
}

/* Whether it has weights or networks to fit, for which one class of examples can be enough. */
static bool has_parameters(const Task *task, const Target *target)
{
    const bool *beneath =
        background_beneath(task->engine, target->predicate, &task->using, task->arena);
    const Dependencies *dependencies = engine_dependencies(task->engine);
    for (Predicate p = 0; p < dependencies->count; p++)
        if (beneath[p] && dependencies->scored[p])
            return true;
    return false;
}

static bool check_classes(const Task *task, const Target *target)
{
    bool negatives = target->train[LABEL_NEGATIVE].rows.count > 0;
    if (target->train[LABEL_POSITIVE].rows.count > 0 || (negatives && has_parameters(task, target)))
        return true;
    report_error(task->context, task->where,
                 negatives ? "%s has only negative examples: a single class gives nothing to learn"
                           : "%s has no training examples and no facts to learn from",
                 label_of(task, target));
    return report_hint(task->context,
                       "state some with pos(...), or load a file of them `as train`");
}

static void add_head_constants(const Task *task, RowSet *constants, const Clauses *clauses)
{
    for (size_t i = 0; i < clauses->count; i++) {
        const Atom *head = &clauses->items[i]->head;
        for (uint32_t j = 0; j < head->arity; j++)
            if (head->args[j].kind == TERM_CONSTANT)
                row_set_add(task->arena, constants, &head->args[j].value);
    }
}

/* The constants of all facts, and of the heads of rules and templates. */
static RowSet known_constants(const Task *task)
{
    RowSet constants = {.rows.arity = 1};
    size_t count = predicate_count(task->context->symbols);
    for (Predicate p = 0; p < count; p++) {
        const Definition *definition = program_definition(task->program, p);
        for (size_t i = 0; i < definition->facts.count * definition->facts.arity; i++)
            row_set_add(task->arena, &constants, &definition->facts.cells[i]);
        add_head_constants(task, &constants, &definition->rules);
        add_head_constants(task, &constants, &definition->templates);
    }
    add_head_constants(task, &constants, &task->using);
    return constants;
}

/* An example with an unknown constant is most often a misspelling or a missing file. */
static void warn_of_strangers(const Task *task, const Target *target, const RowSet *constants)
{
    size_t strangers = 0;
    const Value *first = NULL;
    const Rows *rows = &target->train[LABEL_POSITIVE].rows;
    for (size_t i = 0; i < rows->count; i++) {
        const Value *row = rows_at(rows, i);
        bool strange = false;
        for (uint32_t j = 0; j < target->arity; j++)
            strange |= row_set_find(constants, &row[j]) == NONE;
        first = strange && strangers++ == 0 ? row : first;
    }
    if (strangers > 0)
        report_warning(task->context, task->where,
                       "%zu of %zu positive examples of %s %s a constant that occurs in no fact, "
                       "such as %s",
                       strangers, rows->count, label_of(task, target),
                       strangers == 1 ? "has" : "have", fact_of(task, target, first));
}

static bool computes(const Clause *rule)
{
    for (uint32_t i = 0; i < rule->body.count; i++) {
        const Literal *literal = &rule->body.literals[i];
        if (literal->kind == LITERAL_COMPARISON
                ? literal->comparison == COMPARE_EQUAL || literal->comparison == COMPARE_IN
                : !literal_has_atom(literal))
            return true;
    }
    for (uint32_t i = 0; i < rule->head.arity; i++)
        if (!term_is_flat(&rule->head.args[i]))
            return true;
    return false;
}

static bool any_computes(const Clauses *clauses)
{
    for (size_t i = 0; i < clauses->count; i++)
        if (computes(clauses->items[i]))
            return true;
    return false;
}

/* Networks and arithmetic know of constants that no fact has. */
static bool facts_have_all_constants(const Task *task)
{
    for (Predicate p = 0; p < predicate_count(task->context->symbols); p++) {
        const Definition *definition = program_definition(task->program, p);
        if (definition->neural || any_computes(&definition->rules) ||
            any_computes(&definition->templates))
            return false;
    }
    return !any_computes(&task->using);
}

bool targets_gather(Task *task, const Predicates *predicates, bool exclusive)
{
    task->target_count = predicates->count;
    task->targets = NEW_ARRAY(task->arena, Target, predicates->count);
    for (size_t i = 0; i < predicates->count; i++) {
        Target *target = &task->targets[i];
        target->predicate = predicates->items[i];
        target->arity = predicate_arity(task->context->symbols, target->predicate);
        if (!gather_one(task, target, exclusive) || !check_classes(task, target))
            return false;
    }
    RowSet constants = known_constants(task);
    task->constant_count = constants.rows.count;
    bool closed = facts_have_all_constants(task);
    for (size_t i = 0; closed && i < task->target_count; i++)
        if (!task->targets[i].own_facts)
            warn_of_strangers(task, &task->targets[i], &constants);
    return !exclusive || exclude_each_other(task);
}
