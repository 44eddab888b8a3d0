/* The program: everything that the statements so far have said.
 *
 * Changes can be taken back to a mark, which is how a failed statement leaves no trace. A rewrite
 * works on a fork, which shares whatever it does not change. For one thread at a time. */
#ifndef DLP_EVAL_PROGRAM_H
#define DLP_EVAL_PROGRAM_H

#include "base/rows.h"
#include "parser/ast.h"

typedef struct Program Program;

/* What evaluation needs to know of a neural predicate p(Input, Class). */
typedef struct Neural {
    const Value *classes;
    uint32_t class_count;
    /* Adds a row for each constant that the network can read. */
    void (*list_inputs)(const struct Neural *self, const Program *program, Arena *arena, Rows *out);
    /* Writes `class_count` probabilities for each input. */
    bool (*predict)(const struct Neural *self, const Program *program, Arena *scratch,
                    const Value *inputs, size_t count, float *out);
} Neural;

/* All that is said of one predicate. A pointer to one, and what it points to, hold until the
 * program next changes; clauses live as long as the program. */
typedef struct Definition {
    Rows facts;        /* without weights; a row may stand more than once */
    Clauses rules;     /* in order of writing; a fact with a weight is a rule with no body */
    Clauses templates; /* those with no name */
    Rows examples[SPLIT_COUNT][LABEL_COUNT];
    const Semantics *semantics; /* the declaration that names it, or NULL */
    const Semantics *written;   /* the last such one that `learn` did not make, or NULL */
    const Neural *neural;       /* or NULL */
    bool declared;              /* has had facts, rules, templates or a `load`, even an empty one */
    bool loaded;                /* by `load`, as facts */
    /* Stamps are never reused, by any fork or after any rollback. `stamp` is new whenever the
     * facts, the rules, the semantics or the network change. `lineage` stays while facts are only
     * appended, so that what was computed from the earlier ones can be brought up to date. */
    uint64_t stamp, lineage;
} Definition;

/* What another part keeps in the program, so that it is rolled back with the rest. */
typedef enum DeclarationKind {
    DECLARED_FUNCTION,
    DECLARED_MODULE,
    DECLARED_TENSORS,
    DECLARED_NETWORK,
    DECLARED_BIAS,
    DECLARED_MODEL
} DeclarationKind;

typedef struct Declaration {
    DeclarationKind kind;
    Value name;
    const void *payload; /* belongs to program_arena(), and is not changed once declared */
} Declaration;

typedef struct Globals {
    Clauses constraints;
    Clauses named_templates;
    Clauses example_rules;
    Vec(Declaration) declarations;      /* the oldest first */
    const Semantics *default_semantics; /* or NULL */
    uint64_t rules_stamp;               /* new whenever any rule, semantics or network changes */
    uint64_t stamp; /* new whenever any definition's is, or something is declared */
} Globals;

Program *program_new(Context *context, Arena *arena);
/* Lives in `arena`, and only while its parent does not change. */
Program *program_fork(Program *parent, Arena *arena);
Context *program_context(const Program *program);
Arena *program_arena(const Program *program);

/* Never NULL: a predicate that nothing mentions has an empty definition, with a stamp of 0. */
const Definition *program_definition(const Program *program, Predicate predicate);
const Globals *program_globals(const Program *program);
/* The payload of the newest such declaration, or NULL. */
const void *program_declared(const Program *program, DeclarationKind kind, Value name);

/* A hidden predicate that neither this program nor its ancestors use. */
Predicate program_scratch(Program *program, uint32_t arity);

void program_add_fact(Program *program, Predicate predicate, const Value *row);
void program_add_facts(Program *program, Predicate predicate, const Rows *rows);
/* As program_add_facts(), and marks the predicate as loaded. */
void program_load_facts(Program *program, Predicate predicate, const Rows *rows);
/* The same, but it may take the cells from the arena that owns them, in place of a copy. */
void program_adopt_facts(Program *program, Predicate predicate, Arena *owner, const Rows *rows);
void program_add_examples(Program *program, Predicate predicate, Split split, Label label,
                          const Rows *rows);
/* Files a fact, rule, template, constraint or example where it belongs, and returns the program's
 * copy, or NULL where it is kept as a row. It takes the place of a clause that is the same but for
 * its weight, and of a template of the same name. */
const Clause *program_add_clause(Program *program, const Clause *clause);
void program_add_choice(Program *program, const Clause *alternatives, uint32_t count);
/* For rewrites: adds a rule as it is, with no copy and no search for an equal. */
void program_append_rule(Program *program, const Clause *rule);
/* Puts a copy of `rule` in the place of `old`, one of the rules of the same predicate. */
void program_replace_rule(Program *program, const Clause *old, const Clause *rule);
void program_add_semantics(Program *program, const Semantics *semantics);
/* For rewrites: uses the declaration itself, whatever it names. NULL takes it away. */
void program_set_semantics(Program *program, Predicate predicate, const Semantics *semantics);
void program_set_neural(Program *program, Predicate predicate, const Neural *neural);
void program_declare(Program *program, Declaration declaration);

/* Removes the facts, with or without weights, that match an atom of constants and variables.
 * Returns how many rows and clauses went. */
size_t program_retract(Program *program, const Atom *pattern);
size_t program_retract_rows(Program *program, Predicate predicate, const RowSet *rows);
typedef bool RuleFilter(void *data, const Clause *rule);
void program_remove_rules(Program *program, Predicate predicate, RuleFilter *doomed, void *data);
/* Removes all its facts and rules, and its network. */
void program_clear(Program *program, Predicate predicate);

typedef size_t ProgramMark;

/* Changes are recorded from the first mark until program_commit(). */
ProgramMark program_mark(Program *program);
/* Takes back every change since the mark, and the mark itself. Cannot fail. */
void program_rollback(Program *program, ProgramMark mark);
/* Forgets all marks. */
void program_commit(Program *program);

#endif
