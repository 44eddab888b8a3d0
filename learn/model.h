/* What a method has learned. The clauses and the semantics are the whole model; the rest is there
 * to be shown. Everything in it belongs to its arena, which lives as long as the program. */
#ifndef DLP_LEARN_MODEL_H
#define DLP_LEARN_MODEL_H

#include "eval/program.h"
#include "learn/train.h"

/* In place of the counts of a rule that is one term of a sum, and predicts nothing by itself. */
#define UNCOUNTED SIZE_MAX

typedef struct LearnedRule {
    const Clause *clause;
    Predicate target;       /* that it serves: its head, unless that is invented */
    size_t right, wrong;    /* the training examples, and the negatives or rivals, it reaches */
    const Clause *replaces; /* the program's own rule whose `?` weight this one fits, or NULL */
} LearnedRule;

/* Where descent left one hole. */
typedef struct HoleWeights {
    const char *shape; /* its template, as text */
    const char *name;  /* "?p" */
    const char **candidates;
    double *weights;
    uint32_t count;
} HoleWeights;

/* A training example that the model gets wrong. */
typedef struct Mistake {
    Predicate predicate;
    const Value *row;
    Label label;
} Mistake;

typedef struct Model {
    Arena *arena;
    Predicates targets;
    const char *method;       /* or "mixed" */
    bool exclusive;           /* learned with one label for each tuple: negatives = predicates */
    Vec(LearnedRule) rules;   /* target by target, the most important first */
    Vec(Semantics) semantics; /* each with `named` */
    Vec(Declaration) declarations; /* to be made in the program, such as trained networks */
    Vec(HoleWeights) holes;
    Trace trace;
    Vec(Mistake) mistakes;
    Vec(const char *) remarks; /* sentences for the user: a limit that was met, what to try */
} Model;

/* A weight as a model holds it: four significant digits, and 0 below 1e-4. */
double weight_rounded(double weight);

/* Adds a rule, which must be in the model's arena. */
void model_add_rule(Model *model, const Clause *clause, Predicate target, size_t right,
                    size_t wrong);
void model_add_mistake(Model *model, Predicate predicate, const Value *row, uint32_t arity,
                       Label label);
void model_set_trace(Model *model, const Trace *trace);
void model_remark(Model *model, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds the rules, the semantics and the declarations to a program. */
void model_install(const Model *model, Program *program);
/* The same for what it has gained since `before`, a copy of it, was made. */
void model_install_since(const Model *model, const Model *before, Program *program);
/* Takes away the rules and the semantics that were learned for the targets. */
void model_forget(Program *program, const Predicates *targets);
/* The latest model that was learned for a predicate, or for any if that is NO_PREDICATE; or NULL.
 */
const Model *model_of(const Program *program, Predicate target);

#endif
