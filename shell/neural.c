/* The statements for tensors, networks and neural predicates. */
#include "io/tensor_file.h"
#include "learn/network/classifier.h"
#include "learn/network/inputs.h"
#include "learn/network/store.h"
#include "parser/print.h"
#include "shell/statements.h"

#include <string.h>
#include <unistd.h>

static void declare_network(Session *session, const Network *network)
{
    program_declare(session->program, (Declaration){DECLARED_NETWORK, network->name, network});
}

/* Their inputs or their scores have changed. */
static void renew_classifiers(Session *session)
{
    for (Predicate p = 0; p < predicate_count(session->context->symbols); p++) {
        const Classifier *classifier = classifier_of(session->program, p);
        if (classifier)
            program_set_neural(session->program, p, &classifier->neural);
    }
}

/* Gives a network without input(...) the shape of the tensors, as soon as there are any. */
static const Network *infer_input(Session *session, Arena *arena, const Network *network)
{
    Shape shapes[2];
    size_t count = network_is_connected(network) ? 0 : inputs_shapes(session->program, shapes);
    if (count < 2)
        return count ? network_connect(session->context, arena, network, shapes[0]) : network;
    report_error(session->context, network->where,
                 "the tensors have several shapes, so this network must say which it takes");
    report_hint(session->context, "start it with %s or %s",
                shape_describe(session->scratch, shapes[0]),
                shape_describe(session->scratch, shapes[1]));
    return NULL;
}

static bool connect_waiting_networks(Session *session)
{
    Program *program = session->program;
    for (size_t i = 0, count = program_globals(program)->declarations.count; i < count; i++) {
        Declaration declared = program_globals(program)->declarations.items[i];
        const Network *network = declared.payload;
        if (declared.kind != DECLARED_NETWORK || network != network_find(program, declared.name) ||
            network_is_connected(network))
            continue;
        network = infer_input(session, program_arena(program), network);
        if (!network)
            return false;
        declare_network(session, network);
    }
    return true;
}

static void warn_of_replacement(Session *session, const Statement *statement, Tensors tensors)
{
    size_t count = 0;
    for (size_t i = 0; i < tensors.count; i++)
        count += inputs_find(session->program, tensors.items[i].name) != NULL;
    if (count == 0)
        return;
    report_warning(session->context, statement->path_where,
                   "%zu of these tensors replace earlier ones of the same names", count);
    report_hint(session->context, "`with prefix = ...` gives each file names of its own");
}

static bool refuse_split(Session *session, const Statement *statement, const char *what)
{
    return !statement->has_split ||
           report_error(session->context, statement->where,
                        "%s are not examples, so `as` does not apply to them", what);
}

bool analyse_load_tensors(Session *session, const Statement *statement)
{
    return options_allow(session->context, &statement->options, "load tensors", TENSOR_KEYS) &&
           refuse_split(session, statement, "tensors");
}

bool run_load_tensors(Session *session, const Statement *statement)
{
    TensorSource source = {session->context,
                           session_find(session, statement->path, statement->path_where),
                           statement->path_where, &statement->options};
    Arena *arena = arena_new(session->scratch);
    Tensors tensors = {0};
    if (!source.path || !refuse_split(session, statement, "tensors") ||
        !tensors_read(&source, arena, &tensors))
        return false;
    if (tensors.count == 0)
        return report_error(session->context, source.where, "%s holds no tensors", source.path);
    warn_of_replacement(session, statement, tensors);
    arena_adopt(program_arena(session->program), arena);
    inputs_declare(session->program, tensors);
    renew_classifiers(session);
    return connect_waiting_networks(session);
}

/* An array cannot hold symbols, so for classes such as {plus, minus} it holds their places. */
static bool name_classes(const TensorSource *source, const Neural *neural, Rows *labels)
{
    const Symbols *symbols = source->context->symbols;
    for (uint32_t i = 0; i < neural->class_count; i++)
        if (value_kind(symbols, neural->classes[i]) != VALUE_SYMBOL)
            return true;
    for (size_t row = 0; row < labels->count; row++) {
        Value *label = &rows_at(labels, row)[1];
        if (*label - SMALL_ZERO >= neural->class_count)
            return report_error(source->context, source->where,
                                "row %zu of %s is not the place of a class, from 0 to %u", row,
                                source->path, neural->class_count - 1);
        *label = neural->classes[*label - SMALL_ZERO];
    }
    return true;
}

bool run_load_labels(Session *session, const Statement *statement, const char *path)
{
    Context *context = session->context;
    Predicate predicate = statement->predicates.items[0].predicate;
    const Neural *neural = program_definition(session->program, predicate)->neural;
    TensorSource source = {context, path, statement->path_where, &statement->options};
    Rows rows = {.arity = predicate_arity(context->symbols, predicate)};
    if (!options_allow(context, source.options, "loading labels from an array", "prefix") ||
        !labels_read(&source, session->scratch, &rows) ||
        (neural && !name_classes(&source, neural, &rows)))
        return false;
    if (statement->has_split)
        program_add_examples(session->program, predicate, statement->split, LABEL_POSITIVE, &rows);
    else
        program_load_facts(session->program, predicate, &rows);
    return true;
}

static const Network *find_network(Session *session, Value name, Location where)
{
    const Network *network = network_find(session->program, name);
    if (!network) {
        Text spelled = {.arena = session->scratch};
        print_value(&spelled, session->context->symbols, name);
        report_error(session->context, where, "there is no network %s", text_string(&spelled));
        report_hint(session->context, "declare it first: network %s = [linear(10)].",
                    text_string(&spelled));
    }
    return network;
}

bool analyse_load_weights(Session *session, const Statement *statement)
{
    const char *name = NULL;
    return options_allow(session->context, &statement->options, "load weights", "network") &&
           option_text(session->context, &statement->options, "network", &name) &&
           refuse_split(session, statement, "weights") &&
           (name || report_error(session->context, statement->where,
                                 "say which network the weights are for: `with network = name`"));
}

/* A model's weights are those beside it, whatever the current folder holds of that name. */
static const char *find_weights(Session *session, const Statement *statement)
{
    const char *script = statement->where.source->name, *slash = strrchr(script, '/');
    if (slash && statement->path[0] != '/') {
        const char *beside = text_format(session->scratch, "%.*s/%s", (int)(slash - script), script,
                                         statement->path);
        if (access(beside, F_OK) == 0)
            return beside;
    }
    return session_find(session, statement->path, statement->path_where);
}

bool run_load_weights(Session *session, const Statement *statement)
{
    if (!analyse_load_weights(session, statement))
        return false;
    const Term *name = &option_find(&statement->options, "network")->value;
    const Network *network = find_network(session, name->value, name->where);
    const char *path = network ? find_weights(session, statement) : NULL;
    if (!path)
        return false;
    if (!network_is_connected(network)) {
        report_error(session->context, statement->where, "the network's input is not known yet");
        return report_hint(session->context, "start it with input(...), or load its tensors first");
    }
    Arena *arena = arena_new(session->scratch);
    network = network_load(session->context, arena, network, path, statement->path_where);
    if (!network)
        return false;
    arena_adopt(program_arena(session->program), arena);
    declare_network(session, network);
    renew_classifiers(session);
    return true;
}

bool run_network(Session *session, const Statement *statement)
{
    Arena *arena = program_arena(session->program);
    if (!options_allow(session->context, &statement->options, "network", ""))
        return false;
    const Network *network = network_read(session->context, arena, statement->name.name,
                                          &statement->term, statement->name.where);
    network = network ? infer_input(session, arena, network) : NULL;
    if (!network)
        return false;
    declare_network(session, network);
    renew_classifiers(session);
    return true;
}

static bool check_predicate(Session *session, const Named *named)
{
    Context *context = session->context;
    const Definition *definition = program_definition(session->program, named->predicate);
    if (predicate_arity(context->symbols, named->predicate) != 2)
        return report_error(context, named->where,
                            "a neural predicate has two arguments: an input and its class");
    if (definition->facts.count + definition->rules.count + definition->templates.count == 0)
        return true;
    report_error(context, named->where, "%s has facts or rules, so it cannot be neural too",
                 predicate_label(session->scratch, context->symbols, named->predicate));
    return report_hint(context, "labels are examples: pos(...), or `load ... as train`");
}

bool run_neural(Session *session, const Statement *statement)
{
    const Named *named = &statement->predicates.items[0];
    if (!options_allow(session->context, &statement->options, "neural", "") ||
        !check_predicate(session, named) ||
        !find_network(session, statement->name.name, statement->name.where))
        return false;
    const Classifier *classifier =
        classifier_new(session->context, program_arena(session->program), named->predicate,
                       statement->name.name, &statement->term);
    if (!classifier || !classifier_network(classifier, session->program, session->scratch))
        return false;
    program_set_neural(session->program, named->predicate, &classifier->neural);
    return true;
}
