#include "shell/why.h"

#include "eval/explain.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/json.h"
#include "shell/obstacles.h"
#include "shell/proof_graph.h"
#include "shell/proof_tree.h"
#include "shell/question.h"
#include "shell/undefined.h"

typedef enum Drawing { DRAWING_TREE, DRAWING_DOT } Drawing;

typedef struct Explanation {
    bool asks_why_not;
    int drawing;
    uint32_t depth;
    Predicate predicate;
    const Value *row; /* NULL for an atom with variables that has no instance */
    Text fact;
    const Proof *proof; /* NULL if the fact does not hold */
    Obstacles obstacles;
} Explanation;

static bool read_options(Context *context, const Statement *statement, Explanation *explanation)
{
    const Options *options = &statement->options;
    *explanation = (Explanation){statement->kind == STATEMENT_WHY_NOT, .depth = UINT32_MAX};
    return options_allow(context, options, "why", "format depth") &&
           option_word(context, options, "format", "text dot", &explanation->drawing) &&
           option_count(context, options, "depth", 1, INT32_MAX, &explanation->depth);
}

/* An atom with variables stands for its best instance, and one with arithmetic for its value. */
static bool choose_row(Session *session, const Clause *question, Explanation *explanation)
{
    Arena *arena = session->scratch;
    const Atom *atom = &question->body.literals[0].atom;
    Value *row = NEW_ARRAY(arena, Value, atom->arity + 1);
    if (atom_to_row(atom, row)) {
        explanation->row = row;
        return true;
    }
    Clause *goal = instance_question(arena, question);
    if (question->variable_count == 0)
        clause_remove_literal(goal, 0);
    Answers answers;
    if (!score_question(session->engine, goal, arena, &answers))
        return false;
    if (answers.rows.count > 1)
        report_note(session->context, atom->where, "this has %zu answers; the first is explained",
                    answers.rows.count);
    if (answers.rows.count > 0)
        explanation->row =
            rows_at(&answers.rows, answer_order(arena, session->context->symbols, &answers)[0]);
    return true;
}

static bool explain(Session *session, const Clause *question, Explanation *explanation)
{
    const Symbols *symbols = session->context->symbols;
    Arena *arena = session->scratch;
    const Atom *atom = &question->body.literals[0].atom;
    explanation->predicate = atom->predicate;
    explanation->fact.arena = arena;
    if (!choose_row(session, question, explanation))
        return false;
    const Value *row = explanation->row;
    if (!row) {
        print_atom(&explanation->fact, symbols, question, atom, NULL);
        return true;
    }
    print_fact(&explanation->fact, symbols, atom->predicate, row);
    return explain_why(session->engine, atom->predicate, row, arena, &explanation->proof) &&
           (explanation->proof ||
            explain_why_not(session->engine, atom->predicate, row, arena, &explanation->obstacles));
}

static void print_dot(Session *session, Text *out, const Explanation *explanation)
{
    if (explanation->proof)
        print_proof_dot(session, out, explanation->proof, explanation->depth);
    else
        print_remark_dot(out, text_format(session->scratch, "%s does not hold",
                                          text_string(&explanation->fact)));
}

static bool print_json(Session *session, Text *out, const Explanation *explanation)
{
    json_open(out, '{');
    json_key(out, explanation->asks_why_not ? "why_not" : "why");
    json_string(out, text_string(&explanation->fact));
    json_key(out, "holds");
    json_flag(out, explanation->proof != NULL);
    json_key(out, explanation->proof ? "proof" : "obstacles");
    if (!explanation->proof)
        print_obstacles_json(session, out, &explanation->obstacles);
    else if (!print_proof_json(session, out, explanation->proof, explanation->depth))
        return false;
    if (explanation->drawing == DRAWING_DOT) {
        Text dot = {.arena = session->scratch};
        print_dot(session, &dot, explanation);
        json_key(out, "dot");
        json_string(out, text_string(&dot));
    }
    json_end(out);
    return true;
}

static bool print_text(Session *session, Text *out, const Explanation *explanation)
{
    const char *fact = text_string(&explanation->fact);
    if (explanation->proof) {
        if (explanation->asks_why_not)
            text_printf(out, "%s does hold\n", fact);
        return print_proof_tree(session, out, explanation->proof, explanation->depth);
    }
    text_printf(out, "%s does not hold", fact);
    if (explanation->row)
        print_obstacles(session, out, explanation->predicate, &explanation->obstacles);
    else
        text_puts(out, " for any values; with constants, `why not` shows where each rule fails\n");
    return true;
}

bool run_why(Session *session, const Statement *statement)
{
    Explanation explanation;
    if (!read_options(session->context, statement, &explanation) ||
        !examine_question(session, statement->clause) ||
        !explain(session, statement->clause, &explanation))
        return false;
    session->context->working_on = statement->where;
    Text out = {.arena = session->scratch};
    bool printed = true;
    if (session->format == FORMAT_JSON)
        printed = print_json(session, &out, &explanation);
    else if (explanation.drawing == DRAWING_DOT)
        print_dot(session, &out, &explanation);
    else
        printed = print_text(session, &out, &explanation);
    return printed && session_print(session, &out);
}

bool analyse_why(Session *session, const Statement *statement)
{
    Explanation explanation;
    return read_options(session->context, statement, &explanation) &&
           examine_question(session, statement->clause) &&
           engine_check_strata(session->engine, statement->clause);
}
