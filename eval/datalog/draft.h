/* A list of steps under construction, and the steps for atoms and comparisons. The order in which
 * subgoals are placed is the business of plan.c. */
#ifndef DLP_EVAL_DATALOG_DRAFT_H
#define DLP_EVAL_DATALOG_DRAFT_H

#include "eval/datalog/step.h"

/* The last use of a variable that matters to the end. */
enum { FOREVER = INT32_MAX };

typedef struct Draft {
    Plan *plan;
    const Relation *target; /* where the plan's rows will go, or NULL */
    bool exact;             /* see Request */
    uint32_t variable_count;
    bool *bound;
    int *binder;   /* for each variable, the step that binds it; -1 for none */
    int *last_use; /* ... and the last one that reads it */
    Vec(Step) steps;
    double rows; /* about how many times the next step will run */
    int steady;  /* the first step whose variables may take more than a few values */
} Draft;

/* `bound` may be NULL. */
Draft draft_new(Plan *plan, const bool *bound, double rows);
/* Adds a step. The pointer holds until the next is added. */
Step *draft_step(Draft *draft, StepKind kind);
/* Notes that the steps from `first` on have read and bound the subgoal's variables. */
void draft_account(Draft *draft, const Subgoal *subgoal, size_t first);
/* Notes by how much the steps so far multiply the rows. */
void draft_multiply(Draft *draft, double fanout);
Reads draft_reads(const Draft *draft, const Atom *atom);
/* Notes that a variable tells one result from another. */
void draft_keep(void *draft, Term *term);
/* Works out where each step goes back to. */
const Step *draft_finish(Draft *draft);

/* For variables and constants. */
Registers draft_registers(Draft *draft, const Term *terms, uint32_t count);
/* NULL after an error. */
const Expression *draft_expression(Draft *draft, const Term *term);
/* Gives the last step a memory. */
Memory *draft_memory(Draft *draft);
/* Makes the plan depend on the size of a relation. */
void draft_input(Draft *draft, Relation *relation, Index *index);

/* Each row of a relation that is given when the plan runs. */
void draft_driver(Draft *draft, const Atom *atom);
/* A negated atom must be bound. */
void draft_atom(Draft *draft, const Atom *atom, Access access, bool negated);
/* Atoms that all have the same free variables, each once, and a bound column. */
void draft_intersection(Draft *draft, const Subgoal *const *atoms, Relation *const *relations,
                        uint32_t count);
bool draft_comparison(Draft *draft, const Literal *literal);
/* Binds a variable to `known` - `offset`, and fails if there is no such number. */
void draft_difference(Draft *draft, uint32_t variable, const Term *known, int64_t offset);

#endif
