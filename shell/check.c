#include "shell/check.h"

#include "parser/print.h"
#include "shell/answers.h"
#include "shell/json.h"
#include "shell/undefined.h"

typedef struct Violation {
    const Clause *constraint;
    Answers bindings;
} Violation;

typedef Vec(Violation) Violations;

static bool find_violations(Session *session, Violations *violations)
{
    const Clauses *constraints = &program_globals(session->program)->constraints;
    for (size_t i = 0; i < constraints->count; i++) {
        Violation violation = {.constraint = constraints->items[i]};
        session->context->working_on = violation.constraint->where;
        warn_of_undefined(session, &violation.constraint->body);
        if (!score_violations(session->engine, violation.constraint, session->scratch,
                              &violation.bindings.rows))
            return false;
        if (violation.bindings.rows.count > 0)
            vec_push(session->scratch, violations, violation);
    }
    return true;
}

static bool print_json(Session *session, Text *out, const Violation *violation)
{
    Text constraint = {.arena = session->scratch}, place = {.arena = session->scratch};
    print_clause(&constraint, session->context->symbols, violation->constraint);
    print_location(&place, violation->constraint->where);
    json_open(out, '{');
    json_key(out, "constraint");
    json_string(out, text_string(&constraint));
    json_key(out, "where");
    json_string(out, text_string(&place));
    json_key(out, "bindings");
    if (!print_answers(session, out, violation->constraint, &violation->bindings, ""))
        return false;
    json_close(out, '}');
    return true;
}

static bool print_all_json(Session *session, const Violations *violations)
{
    Text out = {.arena = session->scratch};
    json_open(&out, '{');
    json_key(&out, "check");
    json_flag(&out, violations->count == 0);
    json_key(&out, "violations");
    json_open(&out, '[');
    for (size_t i = 0; i < violations->count; i++)
        if (!print_json(session, &out, &violations->items[i]))
            return false;
    json_close(&out, ']');
    json_end(&out);
    return session_print(session, &out);
}

static bool print_all_text(Session *session, const Violations *violations)
{
    Text out = {.arena = session->scratch};
    if (violations->count == 0)
        text_puts(&out, "no constraint is violated\n");
    for (size_t i = 0; i < violations->count; i++) {
        const Violation *violation = &violations->items[i];
        text_puts(&out, "violated: ");
        print_clause(&out, session->context->symbols, violation->constraint);
        text_putc(&out, '\n');
        if (violation->constraint->head.arity > 0 &&
            !print_answers(session, &out, violation->constraint, &violation->bindings, "  "))
            return false;
    }
    return session_print(session, &out);
}

/* Standard output holds a table, so the listing goes where the reports go. */
static bool print_aside(Session *session, const Violations *violations)
{
    if (violations->count == 0 || !session->console)
        return true;
    Session aside = *session;
    aside.out = session->console->stream;
    aside.format = FORMAT_TEXT;
    return print_all_text(&aside, violations);
}

static bool check(Session *session, bool silent_if_well)
{
    Violations violations = {0};
    if (!find_violations(session, &violations))
        return false;
    session->standing.checked = true;
    session->standing.violated |= violations.count > 0;
    if (violations.count == 0 && silent_if_well)
        return true;
    if (session->format == FORMAT_JSON)
        return print_all_json(session, &violations);
    return session->format == FORMAT_TEXT ? print_all_text(session, &violations)
                                          : print_aside(session, &violations);
}

static bool analyse_constraints(Session *session)
{
    const Clauses *constraints = &program_globals(session->program)->constraints;
    for (size_t i = 0; i < constraints->count; i++)
        if (!engine_check_strata(session->engine, constraints->items[i]))
            return false;
    return true;
}

bool run_check(Session *session, const Statement *statement)
{
    (void)statement;
    return check(session, false);
}

bool analyse_check(Session *session, const Statement *statement)
{
    (void)statement;
    return analyse_constraints(session);
}

bool check_at_end(Session *session)
{
    return session->check_only ? analyse_constraints(session) : check(session, true);
}
