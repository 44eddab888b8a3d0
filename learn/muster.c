#include "learn/muster.h"

#include "base/hash.h"
#include "parser/clause.h"

static uint64_t add_reals(uint64_t digest, const double *reals, size_t count)
{
    return count > 0 ? hash_combine(digest, hash_bytes(reals, count * sizeof *reals)) : digest;
}

static uint64_t add_rows(uint64_t digest, const Rows *rows)
{
    size_t size = rows->count * rows->arity * sizeof(Value);
    return hash_combine(digest, size > 0 ? hash_bytes(rows->cells, size) : rows->count);
}

static uint64_t add_clauses(uint64_t digest, const Clauses *clauses)
{
    for (size_t i = 0; i < clauses->count; i++) {
        const Clause *clause = clauses->items[i];
        const Connective *connective = clause->connective;
        double weights[] = {clause_weight(clause), connective ? connective->bias : 0};
        digest = add_reals(hash_combine(digest, clause_hash(clause)), weights, COUNT_OF(weights));
        if (connective)
            digest = add_reals(digest, connective->weights, connective->count);
    }
    return hash_combine(digest, clauses->count);
}

static uint64_t add_semantics(uint64_t digest, const Semantics *semantics)
{
    if (!semantics)
        return digest;
    double fields[] = {semantics->kind, semantics->steps, semantics->distinct, semantics->bias};
    return add_reals(digest, fields, COUNT_OF(fields));
}

static uint64_t add_definition(uint64_t digest, const Definition *definition)
{
    digest = add_rows(digest, &definition->facts);
    for (Split split = 0; split < SPLIT_COUNT; split++)
        for (Label label = 0; label < LABEL_COUNT; label++)
            digest = add_rows(digest, &definition->examples[split][label]);
    digest = add_clauses(add_clauses(digest, &definition->rules), &definition->templates);
    return add_semantics(digest, definition->semantics);
}

static uint64_t digest_of(const Program *program)
{
    const Context *context = program_context(program);
    const Globals *globals = program_globals(program);
    uint64_t digest = hash_combine(context->seed, symbols_count(context->symbols));
    for (Predicate p = 0; p < predicate_count(context->symbols); p++)
        if (!predicate_is_hidden(context->symbols, p))
            digest = add_definition(hash_combine(digest, p), program_definition(program, p));
    digest = add_clauses(digest, &globals->constraints);
    digest = add_clauses(digest, &globals->named_templates);
    digest = add_clauses(digest, &globals->example_rules);
    return add_semantics(digest, globals->default_semantics);
}

bool muster(const Program *program, const Clauses *besides)
{
    Context *context = program_context(program);
    uint64_t digest = cluster_size(context) > 1 ? digest_of(program) : 0;
    return cluster_meet(context, besides ? add_clauses(digest, besides) : digest);
}
