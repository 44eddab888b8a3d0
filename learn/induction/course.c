#include "learn/induction/course.h"

#include "learn/induction/closures.h"
#include "learn/induction/types.h"
#include "parser/print.h"

static bool check_arities(const Course *course)
{
    const Task *task = course->task;
    const Symbols *symbols = task->context->symbols;
    for (size_t i = 0; i < task->background.count; i++) {
        Predicate predicate = task->background.items[i];
        if (predicate_arity(symbols, predicate) <= MOST_ARGUMENTS)
            continue;
        const char *label = predicate_label(task->arena, symbols, predicate);
        if (task_target(task, predicate))
            return report_error(task->context, task->where,
                                "the method perceptron takes at most %d arguments, so it cannot "
                                "learn %s",
                                MOST_ARGUMENTS, label);
        model_remark(
            course->model,
            "%s has more than %d arguments and was not used; rules can pick out its columns", label,
            MOST_ARGUMENTS);
    }
    return true;
}

static void find_tainted(Course *course)
{
    Task *task = course->task;
    const Knowledge *knowledge = course->knowledge;
    bool *depends = NEW_ARRAY(task->arena, bool, predicate_count(task->context->symbols));
    for (size_t i = 0; i < task->target_count; i++)
        depends[task->targets[i].predicate] = true;
    sparse_reach(task->arena, &engine_dependencies(task->engine)->users, depends);
    course->tainted = NEW_ARRAY(task->arena, bool, knowledge->extensions.count);
    for (size_t i = task->target_count; i < knowledge->extensions.count; i++) {
        const Extension *extension = &knowledge->extensions.items[i];
        course->tainted[i] = extension->link_count == 0 && depends[extension->predicate];
        for (uint32_t j = 0; j < extension->link_count; j++)
            course->tainted[i] |= course->tainted[extension->links[j].relation];
    }
}

bool course_start(Course *course)
{
    Task *task = course->task;
    if (!check_arities(course))
        return false;
    course->knowledge = knowledge_new(task, task->arena);
    if (!course->knowledge)
        return false;
    infer_types(course->knowledge);
    if (course->strategy.bounds.invention)
        add_closures(course->knowledge);
    find_tainted(course);
    course->finished = NEW_ARRAY(task->arena, bool, task->target_count);
    for (uint32_t i = 0; i < task->target_count; i++) {
        const Target *target = &task->targets[i];
        const Rows *stated =
            target->own_facts ? &target->train[LABEL_POSITIVE].rows : &target->facts.rows;
        Rows rows = {.arity = target->arity};
        for (size_t j = 0; j < stated->count; j++)
            knowledge_add_row(course->knowledge, task->arena, &rows, rows_at(stated, j));
        knowledge_set_rows(course->knowledge, i, &rows);
    }
    return true;
}

void course_open(Course *course, uint32_t target, bool together)
{
    const Task *task = course->task;
    for (uint32_t i = 0; i < course->knowledge->extensions.count; i++) {
        Extension *extension = &course->knowledge->extensions.items[i];
        bool open = !course->tainted[i];
        if (i == target)
            open = course->strategy.bounds.recursion;
        else if (i < task->target_count && !together)
            open = task->targets[target].own_facts
                       ? task->targets[i].own_facts
                       : course->finished[i] && !task->targets[i].own_facts;
        extension->usable = open && (i == target || extension->rows.count > 0);
    }
}

double course_share_time(double deadline, size_t remaining)
{
    double now = clock_seconds();
    return deadline > now ? now + 0.85 * (deadline - now) / (double)remaining : deadline;
}
