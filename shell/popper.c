/* `load popper`: a folder with bk.pl, exs.pl and perhaps bias.pl (Cropper and Morel 2021). */
#include "shell/statements.h"

#include "io/file.h"
#include "learn/bias.h"
#include "parser/clause.h"

#include <string.h>
#include <sys/stat.h>

enum { MOST_NOTES = 3 };

typedef struct Loader {
    Session *session;
    const Statement *statement;
    const char *folder;
    Bias *bias;
    size_t skipped; /* in the current file */
    size_t examples;
} Loader;

/* Takes what it can use of a clause. Returns what the clause is if it cannot, and else NULL. */
typedef const char *Consumer(Loader *loader, Clause *clause);

static const char *take_clause(Loader *loader, Clause *clause)
{
    if (clause->kind == CLAUSE_CONSTRAINT)
        return "directive";
    if (clause->kind == CLAUSE_EXAMPLE && loader->statement->has_split)
        clause->split = loader->statement->split;
    loader->examples += clause->kind == CLAUSE_EXAMPLE;
    program_add_clause(loader->session->program, clause);
    return NULL;
}

static bool is_symbol(const Symbols *symbols, const Term *term)
{
    return term->kind == TERM_CONSTANT && value_kind(symbols, term->value) == VALUE_SYMBOL;
}

static bool read_count(const Term *term, uint32_t most, uint32_t *out)
{
    if (term->kind != TERM_CONSTANT || term->value < SMALL_ZERO || term->value - SMALL_ZERO > most)
        return false;
    *out = term->value - SMALL_ZERO;
    return true;
}

/* head_pred(name, arity) or body_pred(name, arity) */
static bool take_predicate(Loader *loader, const Term *args, Predicates *list)
{
    Symbols *symbols = loader->session->context->symbols;
    uint32_t arity;
    if (!is_symbol(symbols, &args[0]) || !read_count(&args[1], MAX_ARITY, &arity))
        return false;
    Predicate predicate = predicate_of(symbols, args[0].value, arity);
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] == predicate)
            return true;
    vec_push(program_arena(loader->session->program), list, predicate);
    return true;
}

/* type(name, (a, b)), where (a) is as good as (a,) */
static bool take_typing(Loader *loader, const Term *args)
{
    Symbols *symbols = loader->session->context->symbols;
    Arena *arena = program_arena(loader->session->program);
    bool is_tuple = args[1].kind == TERM_LIST;
    const Term *names = is_tuple ? args[1].args : &args[1];
    uint32_t arity = is_tuple ? args[1].count : 1;
    if (!is_symbol(symbols, &args[0]) || arity > MAX_ARITY)
        return false;
    Value *types = RAW_ARRAY(arena, Value, arity);
    for (uint32_t i = 0; i < arity; i++) {
        if (names[i].kind != TERM_CONSTANT)
            return false;
        types[i] = names[i].value;
    }
    Typing typing = {predicate_of(symbols, args[0].value, arity), types};
    vec_push(arena, &loader->bias->typings, typing);
    return true;
}

static bool take_setting(Loader *loader, const char *name, const Atom *atom)
{
    const uint32_t most = 1000000;
    Bias *bias = loader->bias;
    if (atom->arity == 0 && !strcmp(name, "enable_recursion"))
        return bias->recursion = true;
    if (atom->arity == 0 && !strcmp(name, "enable_pi"))
        return bias->invention = true;
    if (atom->arity == 1 && !strcmp(name, "max_vars"))
        return read_count(atom->args, most, &bias->max_vars);
    if (atom->arity == 1 && !strcmp(name, "max_body"))
        return read_count(atom->args, most, &bias->max_body);
    if (atom->arity == 1 && !strcmp(name, "max_clauses"))
        return read_count(atom->args, most, &bias->max_clauses);
    if (atom->arity == 2 && !strcmp(name, "head_pred"))
        return take_predicate(loader, atom->args, &bias->heads);
    if (atom->arity == 2 && !strcmp(name, "body_pred"))
        return take_predicate(loader, atom->args, &bias->bodies);
    if (atom->arity == 2 && !strcmp(name, "type"))
        return take_typing(loader, atom->args);
    /* Directions order a Prolog body, and that order means nothing here: nothing is lost. */
    return atom->arity == 2 && !strcmp(name, "direction");
}

static const char *take_bias(Loader *loader, Clause *clause)
{
    const Symbols *symbols = loader->session->context->symbols;
    if (clause->kind == CLAUSE_CONSTRAINT)
        return "constraint on the search";
    if (clause->kind != CLAUSE_RULE || clause->body.count > 0 || clause->hole_count > 0)
        return "rule of the bias";
    const char *name = value_text(symbols, predicate_name(symbols, clause->head.predicate));
    return take_setting(loader, name, &clause->head) ? NULL : "setting";
}

static void notice_list(void *found, Term *term)
{
    *(bool *)found |= term->kind == TERM_LIST;
}

static const char *take_datalog(Loader *loader, Clause *clause)
{
    bool has_list = false;
    clause_visit_terms(clause, notice_list, &has_list);
    return has_list ? "clause with a list or a tuple" : take_clause(loader, clause);
}

static bool consume_source(Loader *loader, const Source *source, Consumer *consumer)
{
    Context *context = loader->session->context;
    Reader *reader = reader_new(context, loader->session->scratch, source, DIALECT_POPPER);
    Arena *arena = arena_new(loader->session->scratch);
    Statement statement;
    ReadResult result;
    loader->skipped = 0;
    while ((result = reader_next(reader, arena, &statement)) == READ_STATEMENT) {
        const char *unusable =
            statement.kind == STATEMENT_CLAUSE ? consumer(loader, statement.clause) : "statement";
        if (unusable && ++loader->skipped <= MOST_NOTES)
            report_note(context, statement.where, "this %s cannot be used, and is skipped",
                        unusable);
        if (!context_proceed(context, statement.where))
            return false;
        arena_clear(arena);
    }
    if (loader->skipped > MOST_NOTES)
        report_note(context, loader->statement->path_where, "%zu more are skipped in \"%s\"",
                    loader->skipped - MOST_NOTES, source->name);
    return result == READ_END;
}

static const char *path_of(const Loader *loader, const char *name)
{
    size_t length = strlen(loader->folder);
    bool has_slash = length > 0 && loader->folder[length - 1] == '/';
    return text_format(loader->session->scratch, "%s%s%s", loader->folder, has_slash ? "" : "/",
                       name);
}

/* The text stays with the session, since the program's rules point into it. */
static bool consume_file(Loader *loader, const char *name, Consumer *consumer)
{
    Session *session = loader->session;
    const char *encoding = NULL;
    if (!option_text(session->context, &loader->statement->options, "encoding", &encoding))
        return false;
    const Source *source = file_read_text(session->context, session->arena, path_of(loader, name),
                                          encoding, loader->statement->path_where);
    return source && consume_source(loader, source, consumer);
}

static bool load_bias(Loader *loader)
{
    Program *program = loader->session->program;
    struct stat status;
    loader->bias = NEW(program_arena(program), Bias);
    if (stat(path_of(loader, "bias.pl"), &status) == 0 &&
        !consume_file(loader, "bias.pl", take_bias))
        return false;
    program_declare(program, (Declaration){DECLARED_BIAS, 0, loader->bias});
    return true;
}

bool analyse_load_popper(Session *session, const Statement *statement)
{
    return options_allow(session->context, &statement->options, "load popper", "encoding");
}

bool run_load_popper(Session *session, const Statement *statement)
{
    Context *context = session->context;
    if (!analyse_load_popper(session, statement))
        return false;
    Loader loader = {session, statement,
                     .folder = session_find(session, statement->path, statement->path_where)};
    struct stat status;
    if (!loader.folder)
        return false;
    if (stat(loader.folder, &status) != 0 || !S_ISDIR(status.st_mode))
        return report_error(context, statement->path_where,
                            "\"%s\" is not a folder: name the one that holds bk.pl and exs.pl",
                            loader.folder);
    if (!consume_file(&loader, "bk.pl", take_datalog) ||
        !consume_file(&loader, "exs.pl", take_datalog) || !load_bias(&loader))
        return false;
    if (loader.examples == 0)
        report_warning(context, statement->path_where, "\"%s\" has no example that can be used",
                       path_of(&loader, "exs.pl"));
    return true;
}
