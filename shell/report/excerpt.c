#include "shell/report/excerpt.h"

#include "eval/score.h"
#include "parser/clause.h"

enum { MOST_TARGETS = 12, MOST_RULES = 240 };
/* The sample of each target grows until it makes enough rows for a picture. */
enum { FIRST_SAMPLE = 2, GROWTH = 4, LAST_SAMPLE = 512, ENOUGH_ROWS = 400 };

typedef struct Editor {
    const Page *page;
    Program *fork;
    Excerpt *excerpt;
    Vec(Goal) goals; /* with all their examples */
    Clauses constraints;
} Editor;

/* Only atoms of scored predicates enter a ground program, and a declaration makes one scored. */
static void give_columns(void *data, Atom *atom, const Literal *holder)
{
    Editor *editor = data;
    const Dependencies *dependencies = engine_dependencies(editor->page->engine);
    Predicate predicate = atom->predicate;
    if (holder && !literal_has_atom(holder))
        return;
    if (!dependencies_scored(dependencies, predicate) || page_is_one_step(editor->page, predicate))
        program_set_semantics(editor->fork, predicate, NEW(editor->page->arena, Semantics));
}

/* In the fork a target of one step has only its facts, so its first rules get another head. */
static Predicate stand_in(Editor *editor, Predicate target, const Clauses *rules)
{
    Arena *arena = editor->page->arena;
    const Definition *definition = program_definition(engine_program(editor->page->engine), target);
    Predicate head = program_scratch(editor->fork, predicate_arity(editor->page->symbols, target));
    Semantics *semantics = NEW(arena, Semantics);
    semantics->distinct = definition->semantics->distinct;
    program_set_semantics(editor->fork, head, semantics);
    *map_at(arena, &editor->excerpt->originals, head) = target;
    for (size_t i = 0; i < rules->count; i++) {
        Clause *rule = clause_derive(arena, rules->items[i]);
        rule->head.predicate = head;
        rule->weight = (Weight){WEIGHT_NONE, 0};
        program_append_rule(editor->fork, rule);
    }
    return head;
}

static bool add_target(Editor *editor, Predicate target, size_t most_rules)
{
    const Page *page = editor->page;
    Rows *examples = NEW(page->arena, Rows);
    if (!page_examples(page, target, examples))
        return false;
    Clauses rules = program_definition(engine_program(page->engine), target)->rules;
    Goal goal = {target, examples};
    if (page_is_one_step(page, target)) {
        editor->excerpt->abridged |= rules.count > most_rules;
        rules.count = MIN(rules.count, most_rules);
        goal.predicate = stand_in(editor, target, &rules);
    } else {
        give_columns(editor, &(Atom){.predicate = target}, NULL);
    }
    for (size_t i = 0; i < rules.count; i++)
        body_visit_atoms(&rules.items[i]->body, give_columns, editor);
    vec_push(page->arena, &editor->goals, goal);
    editor->excerpt->all_examples += examples->count;
    return true;
}

static void add_constraints(Editor *editor)
{
    const Page *page = editor->page;
    const Clauses *constraints = &program_globals(engine_program(page->engine))->constraints;
    const Dependencies *dependencies = engine_dependencies(page->engine);
    for (size_t i = 0; i < constraints->count; i++) {
        const bool *needed =
            dependencies_of_body(page->arena, dependencies, &constraints->items[i]->body);
        bool concerned = false;
        for (size_t k = 0; k < editor->goals.count; k++) {
            Predicate goal = editor->goals.items[k].predicate;
            concerned |= goal < dependencies->count && needed[goal];
        }
        if (concerned)
            vec_push(page->arena, &editor->constraints, constraints->items[i]);
    }
}

static bool ground_sample(const Editor *editor, Engine *engine, size_t size)
{
    Arena *arena = editor->page->arena;
    size_t count = editor->goals.count;
    Goal *goals = RAW_ARRAY(arena, Goal, count);
    Rows *samples = RAW_ARRAY(arena, Rows, count);
    editor->excerpt->examples = 0;
    for (size_t i = 0; i < count; i++) {
        samples[i] = page_sample(editor->page, editor->goals.items[i].rows, size);
        goals[i] = (Goal){editor->goals.items[i].predicate, &samples[i]};
        editor->excerpt->examples += samples[i].count;
    }
    Request request = {goals, count, editor->constraints.items, editor->constraints.count, false};
    editor->excerpt->ground = score_ground(engine, &request, arena);
    return editor->excerpt->ground != NULL;
}

bool excerpt_ground(const Page *page, Excerpt *out)
{
    const Predicates *targets = &page->model->targets;
    size_t count = MIN(targets->count, MOST_TARGETS);
    Editor editor = {.page = page, .fork = page_premises(page), .excerpt = out};
    *out = (Excerpt){.abridged = count < targets->count};
    for (size_t i = 0; i < count; i++)
        if (!add_target(&editor, targets->items[i], MOST_RULES / count))
            return false;
    for (size_t i = 0; i < page->model->rules.count; i++) {
        const LearnedRule *rule = &page->model->rules.items[i];
        if (rule->clause->head.predicate != rule->target)
            body_visit_atoms(&rule->clause->body, give_columns, &editor);
    }
    add_constraints(&editor);
    Engine *engine = engine_fork(page->engine, editor.fork, page->arena);
    for (size_t size = FIRST_SAMPLE;; size *= GROWTH) {
        if (!ground_sample(&editor, engine, size))
            return false;
        if (out->examples == out->all_examples || size >= LAST_SAMPLE ||
            out->ground->rules.count >= ENOUGH_ROWS)
            return true;
    }
}
