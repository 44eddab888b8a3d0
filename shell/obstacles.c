#include "shell/obstacles.h"

#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/json.h"

enum { MOST_LEARNED = 10 };

/* Leaves out the facts with weights, which the program keeps among the rules. */
static Obstacles of_rules(Arena *arena, const Obstacles *obstacles)
{
    Obstacles kept = {0};
    for (size_t i = 0; i < obstacles->count; i++)
        if (obstacles->items[i].rule->body.count > 0)
            vec_push(arena, &kept, obstacles->items[i]);
    return kept;
}

/* A model may have thousands of rules for one predicate: keeps the first whose heads match. */
static Obstacles abridge(Arena *arena, const Obstacles *rules)
{
    Obstacles kept = {0};
    size_t learned = 0;
    for (size_t i = 0; i < rules->count; i++) {
        Obstacle obstacle = rules->items[i];
        if (rules->count <= MOST_LEARNED || !clause_source(obstacle.rule)->learned ||
            (obstacle.literal != NONE && learned++ < MOST_LEARNED))
            vec_push(arena, &kept, obstacle);
    }
    return kept;
}

/* Whether the match gave a value to a variable that the user can see. */
static bool is_shown(const Obstacle *obstacle, uint32_t variable)
{
    return variable < clause_source(obstacle->rule)->variable_count &&
           obstacle->bindings[variable] != NO_VALUE &&
           obstacle->rule->variable_names[variable][0] != '_';
}

static void print_failing(Text *out, const Symbols *symbols, const Obstacle *obstacle)
{
    print_literal(out, symbols, obstacle->rule, &obstacle->rule->body.literals[obstacle->literal],
                  obstacle->bindings);
}

static void print_reason(Text *out, const Symbols *symbols, const Obstacle *obstacle)
{
    if (obstacle->literal == NONE) {
        text_puts(out, "the head does not match");
        return;
    }
    text_puts(out, "fails at ");
    print_failing(out, symbols, obstacle);
    const char *separator = "  % with ";
    for (uint32_t i = 0; i < obstacle->rule->variable_count; i++)
        if (is_shown(obstacle, i)) {
            text_printf(out, "%s%s = ", separator, obstacle->rule->variable_names[i]);
            print_value(out, symbols, obstacle->bindings[i]);
            separator = ", ";
        }
}

/* Where a clause matches, but the atom scores 0 all the same. */
static void print_nullity(Text *out, const Session *session, Predicate predicate)
{
    const Semantics *semantics =
        semantics_of(session->program, engine_dependencies(session->engine), predicate);
    text_puts(out, ": a clause matches, but the weights leave a score of 0");
    if (semantics->steps > 0)
        text_printf(out, ", or the proof needs more than `steps = %u`", semantics->steps);
    if (semantics->distinct)
        text_puts(out, ", or two variables take one constant under `distinct = true`");
}

void print_obstacles(Session *session, Text *out, Predicate predicate, const Obstacles *obstacles)
{
    const Symbols *symbols = session->context->symbols;
    Obstacles rules = of_rules(session->scratch, obstacles);
    if (obstacles->count == 0 && program_definition(session->program, predicate)->rules.count > 0) {
        print_nullity(out, session, predicate);
    } else if (rules.count == 0) {
        bool unlearned = program_definition(session->program, predicate)->templates.count > 0;
        text_printf(out, ": it is not stated, and %s has no rules%s",
                    predicate_label(session->scratch, symbols, predicate),
                    unlearned ? ", only templates that `learn` has yet to fill" : "");
    }
    text_putc(out, '\n');
    size_t all = rules.count;
    rules = abridge(session->scratch, &rules);
    size_t shown = session->line_limit ? MIN(rules.count, session->line_limit / 2) : rules.count;
    for (size_t i = 0; i < shown; i++) {
        bool last = i + 1 == all;
        text_puts(out, last ? "└─ " : "├─ ");
        print_clause(out, symbols, clause_source(rules.items[i].rule));
        text_puts(out, last ? "\n   └─ " : "\n│  └─ ");
        print_reason(out, symbols, &rules.items[i]);
        text_putc(out, '\n');
    }
    print_cut(out, rules.count - shown, "rule");
    if (rules.count < all)
        text_printf(out, "└─ ... and %zu more of the learned rules\n", all - rules.count);
}

static void print_obstacle_json(Text *out, const Symbols *symbols, const Obstacle *obstacle)
{
    const Clause *rule = obstacle->rule;
    Text text = {.arena = out->arena};
    print_clause(&text, symbols, clause_source(rule));
    json_key(out, "rule");
    json_string(out, text_string(&text));
    text_truncate(&text, 0);
    json_key(out, "head_matches");
    json_flag(out, obstacle->literal != NONE);
    if (obstacle->literal == NONE)
        return;
    print_failing(&text, symbols, obstacle);
    json_key(out, "literal");
    json_string(out, text_string(&text));
    json_key(out, "bindings");
    json_open(out, '{');
    for (uint32_t i = 0; i < rule->variable_count; i++)
        if (is_shown(obstacle, i)) {
            json_key(out, rule->variable_names[i]);
            json_value(out, symbols, obstacle->bindings[i]);
        }
    json_close(out, '}');
}

void print_obstacles_json(Session *session, Text *out, const Obstacles *obstacles)
{
    Obstacles rules = of_rules(session->scratch, obstacles);
    json_open(out, '[');
    for (size_t i = 0; i < rules.count; i++) {
        json_open(out, '{');
        print_obstacle_json(out, session->context->symbols, &rules.items[i]);
        json_close(out, '}');
    }
    json_close(out, ']');
}
