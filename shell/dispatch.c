#include "shell/dispatch.h"

#include "base/cluster.h"
#include "shell/check.h"
#include "shell/clauses.h"
#include "shell/question.h"
#include "shell/show.h"
#include "shell/statements.h"
#include "shell/why.h"

#include <string.h>

typedef bool Handler(Session *session, const Statement *statement);

static Handler *showing(Subject subject)
{
    switch (subject) {
    case SUBJECT_PREDICATES:
        return run_show_predicates;
    case SUBJECT_TEMPLATES:
        return run_show_templates;
    case SUBJECT_HOLES:
        return run_show_holes;
    case SUBJECT_MATRICES:
        return run_show_matrices;
    default:
        return run_show_rules;
    }
}

typedef struct Handlers {
    Handler *run, *analyse;
} Handlers;

static Handlers loading(Subject subject)
{
    switch (subject) {
    case SUBJECT_TRIPLES:
        return (Handlers){run_load_triples, analyse_load_table};
    case SUBJECT_POPPER:
        return (Handlers){run_load_popper, analyse_load_popper};
    case SUBJECT_TENSORS:
        return (Handlers){run_load_tensors, analyse_load_tensors};
    case SUBJECT_WEIGHTS:
        return (Handlers){run_load_weights, analyse_load_weights};
    case SUBJECT_RULES:
        return (Handlers){run_load_rules, analyse_load_rules};
    default:
        return (Handlers){run_load_relation, analyse_load_table};
    }
}

static Handlers saving(Subject subject)
{
    switch (subject) {
    case SUBJECT_RULES:
        return (Handlers){run_save_rules, analyse_save_rules};
    case SUBJECT_MATRICES:
        return (Handlers){run_save_matrices, analyse_save_matrices};
    case SUBJECT_PREDICTIONS:
        return (Handlers){run_save_predictions, analyse_save_predictions};
    default:
        return (Handlers){run_save_relation, analyse_save_relation};
    }
}

static bool analyse_show(Session *session, const Statement *statement)
{
    return options_allow(session->context, &statement->options, "show", "");
}

static bool run_show(Session *session, const Statement *statement)
{
    return analyse_show(session, statement) && showing(statement->subject)(session, statement);
}

static bool run_load(Session *session, const Statement *statement)
{
    return loading(statement->subject).run(session, statement);
}

/* No rank of a cluster may still be reading the old file, or look for the new one too soon. */
static bool run_save(Session *session, const Statement *statement)
{
    return cluster_meet(session->context, 0) &&
           saving(statement->subject).run(session, statement) && cluster_meet(session->context, 0);
}

bool dispatch_passes_over(Session *session, const char *path)
{
    bool absent = session->check_only && strcmp(path, "-") == 0;
    for (size_t i = 0; i < session->unsaved.count; i++)
        absent = absent || strcmp(session->unsaved.items[i], path) == 0;
    session->standing.data_unread |= absent;
    return absent;
}

static void declare_predicates(Session *session, const Names *names)
{
    for (size_t i = 0; i < names->count; i++) {
        Predicate predicate = names->items[i].predicate;
        Rows none = {.arity = predicate_arity(session->context->symbols, predicate)};
        program_load_facts(session->program, predicate, &none);
    }
}

static bool analyse_load(Session *session, const Statement *statement)
{
    if (!loading(statement->subject).analyse(session, statement))
        return false;
    if (statement->subject == SUBJECT_RELATION)
        declare_predicates(session, &statement->predicates);
    else if (statement->subject != SUBJECT_TENSORS && statement->subject != SUBJECT_WEIGHTS)
        session->standing.data_unread = true;
    return dispatch_passes_over(session, statement->path) ||
           session_find(session, statement->path, statement->path_where);
}

static bool analyse_save(Session *session, const Statement *statement)
{
    const char *path = arena_string(session->arena, statement->path, strlen(statement->path));
    vec_push(session->arena, &session->unsaved, path);
    return saving(statement->subject).analyse(session, statement);
}

static bool analyse_neural(Session *session, const Statement *statement)
{
    declare_predicates(session, &statement->predicates);
    return options_allow(session->context, &statement->options, "neural", "");
}

static bool analyse_learn(Session *session, const Statement *statement)
{
    declare_predicates(session, &statement->predicates);
    session->standing.data_unread |= statement->predicates.count == 0;
    return analyse_lesson(session, statement);
}

static const struct {
    Handler *run;
    Handler *analyse; /* NULL if --check has nothing to add to the parser's checks */
    bool changes_program;
} HANDLERS[] = {
    [STATEMENT_CLAUSE] = {run_clause, run_clause, true},
    [STATEMENT_CHOICE] = {run_choice, run_choice, true},
    [STATEMENT_QUESTION] = {run_question, analyse_question, false},
    [STATEMENT_RETRACT] = {run_retract, NULL, true},
    [STATEMENT_PREDICT] = {run_predict, analyse_predict, false},
    [STATEMENT_WHY] = {run_why, analyse_why, false},
    [STATEMENT_WHY_NOT] = {run_why, analyse_why, false},
    [STATEMENT_CHECK] = {run_check, analyse_check, false},
    [STATEMENT_MODELS] = {run_models, analyse_models, false},
    [STATEMENT_SHOW] = {run_show, analyse_show, false},
    [STATEMENT_INCLUDE] = {NULL, NULL, true},
    [STATEMENT_USE] = {NULL, NULL, true},
    [STATEMENT_LOAD] = {run_load, analyse_load, true},
    [STATEMENT_SAVE] = {run_save, analyse_save, false},
    [STATEMENT_SEMANTICS] = {run_semantics, run_semantics, true},
    [STATEMENT_FOREIGN] = {run_foreign, run_foreign, true},
    [STATEMENT_NETWORK] = {run_network, run_network, true},
    [STATEMENT_NEURAL] = {run_neural, analyse_neural, true},
    [STATEMENT_LEARN] = {run_learn, analyse_learn, true},
    [STATEMENT_EVALUATE] = {run_evaluate, analyse_evaluate, false},
};

bool statement_changes_program(StatementKind kind)
{
    return HANDLERS[kind].changes_program;
}

bool dispatch(Session *session, const Statement *statement)
{
    StatementKind kind = statement->kind;
    if (kind == STATEMENT_LEARN || kind == STATEMENT_MODELS)
        session->standing.constraints_used = true;
    if (statement_changes_program(kind))
        session->standing.checked = false;
    Handler *handler = session->check_only ? HANDLERS[kind].analyse : HANDLERS[kind].run;
    return !handler || handler(session, statement);
}
