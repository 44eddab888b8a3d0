#include "shell/question.h"

#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/json.h"
#include "shell/undefined.h"

static bool print_json(Session *session, Text *out, const Clause *question, const Answers *answers)
{
    Text query = {.arena = session->scratch};
    print_body(&query, session->context->symbols, question, NULL);
    json_open(out, '{');
    json_key(out, "query");
    json_string(out, text_string(&query));
    json_key(out, "answers");
    if (!print_answers(session, out, question, answers, ""))
        return false;
    json_end(out);
    return true;
}

static bool print_lines(Session *session, Text *out, const Clause *question, const Answers *answers)
{
    /* A table with no rows is empty, but a question without variables always gets its word. */
    if (answers->rows.count == 0 && (session->format == FORMAT_TEXT || question->head.arity == 0))
        text_puts(out, "false\n");
    return print_answers(session, out, question, answers, "");
}

bool examine_question(Session *session, const Clause *question)
{
    if (!engine_check_calls(session->engine, question))
        return false;
    warn_of_undefined(session, &question->body);
    return true;
}

Clause *instance_question(Arena *arena, const Clause *question)
{
    Clause *goal = clause_copy(arena, clause_flatten(arena, question));
    const Atom *atom = &goal->body.literals[0].atom;
    goal->head = atom_new(arena, NO_PREDICATE, atom->args, atom->arity);
    return goal;
}

bool run_question(Session *session, const Statement *statement)
{
    const Clause *question = statement->clause;
    if (!examine_question(session, question))
        return false;
    Answers answers;
    if (!score_question(session->engine, question, session->scratch, &answers))
        return false;
    session->context->working_on = statement->where;
    Text out = {.arena = session->scratch};
    bool printed = session->format == FORMAT_JSON ? print_json(session, &out, question, &answers)
                                                  : print_lines(session, &out, question, &answers);
    return printed && session_print(session, &out);
}

bool analyse_question(Session *session, const Statement *statement)
{
    return examine_question(session, statement->clause) &&
           engine_check_strata(session->engine, statement->clause);
}
