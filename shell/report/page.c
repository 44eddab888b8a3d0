#include "shell/report/page.h"

#include "learn/examples.h"

bool page_examples(const Page *page, Predicate target, Rows *out)
{
    RowSet stated = {0};
    if (!examples_collect(page->engine, target, SPLIT_TRAIN, LABEL_POSITIVE, page->arena, &stated))
        return false;
    *out = stated.rows;
    if (out->count == 0)
        *out = program_definition(engine_program(page->engine), target)->facts;
    return true;
}

Rows page_sample(const Page *page, const Rows *rows, size_t most)
{
    Rows sample = {.arity = rows->arity};
    size_t count = MIN(rows->count, most);
    for (size_t i = 0; i < count; i++)
        rows_push(page->arena, &sample, rows_at(rows, i * rows->count / count));
    return sample;
}

size_t page_rules_end(const Page *page, size_t start)
{
    const LearnedRule *rules = page->model->rules.items;
    size_t end = start;
    while (end < page->model->rules.count && rules[end].target == rules[start].target)
        end++;
    return end;
}

bool page_is_one_step(const Page *page, Predicate predicate)
{
    const Semantics *semantics =
        program_definition(engine_program(page->engine), predicate)->semantics;
    return semantics && semantics->steps == 1;
}

static bool has_body(void *unused, const Clause *rule)
{
    (void)unused;
    return rule->body.count > 0;
}

Program *page_premises(const Page *page)
{
    Program *fork = program_fork(engine_program(page->engine), page->arena);
    for (Predicate p = 0; p < predicate_count(page->symbols); p++) {
        if (page_is_one_step(page, p)) {
            program_remove_rules(fork, p, has_body, NULL);
            program_set_semantics(fork, p, NULL);
        }
    }
    return fork;
}

bool *page_beneath(const Page *page)
{
    const Dependencies *dependencies = engine_dependencies(page->engine);
    bool *marks = NEW_ARRAY(page->arena, bool, predicate_count(page->symbols));
    for (size_t i = 0; i < page->model->targets.count; i++)
        marks[page->model->targets.items[i]] = true;
    sparse_reach(page->arena, &dependencies->uses, marks);
    return marks;
}
