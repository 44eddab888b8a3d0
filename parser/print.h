/* The printer: whatever it writes, the parser reads back as the same thing. It quotes a symbol
 * only where it must, and escapes control characters, so its output is safe on a terminal. */
#ifndef DLP_PARSER_PRINT_H
#define DLP_PARSER_PRINT_H

#include "parser/ast.h"

void print_value(Text *out, const Symbols *symbols, Value value);
/* A text that is followed by a NUL, as a symbol; in quotes if it needs them, or if `quoted`. */
void print_symbol(Text *out, const char *text, size_t length, bool quoted);
/* "model.dlp" */
void print_path(Text *out, const char *path);
/* parent/2 */
void print_predicate(Text *out, const Symbols *symbols, Predicate predicate);
/* The same, as a string for a message. */
const char *predicate_label(Arena *arena, const Symbols *symbols, Predicate predicate);
/* parent(ann, bob) */
void print_fact(Text *out, const Symbols *symbols, Predicate predicate, const Value *row);

/* These take names from `clause`, which may be NULL where there are no variables. Where `bindings`
 * is not NULL, a variable prints as its value there, unless that is NO_VALUE. */
void print_term(Text *out, const Symbols *symbols, const Clause *clause, const Term *term,
                const Value *bindings);
void print_atom(Text *out, const Symbols *symbols, const Clause *clause, const Atom *atom,
                const Value *bindings);
void print_literal(Text *out, const Symbols *symbols, const Clause *clause, const Literal *literal,
                   const Value *bindings);
void print_body(Text *out, const Symbols *symbols, const Clause *clause, const Value *bindings);

/* Whole statements, with their full stops and no line end. */
void print_clause(Text *out, const Symbols *symbols, const Clause *clause);
void print_unweighted_clause(Text *out, const Symbols *symbols, const Clause *clause);
void print_choice(Text *out, const Symbols *symbols, const Clause *const *alternatives,
                  size_t count);
void print_semantics(Text *out, const Symbols *symbols, const Semantics *semantics);
void print_foreign(Text *out, const Symbols *symbols, const Foreign *foreign);

const char *semantics_name(SemanticsKind kind);

#endif
