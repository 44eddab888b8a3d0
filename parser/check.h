/* The checks on a statement that need no data. */
#ifndef DLP_PARSER_CHECK_H
#define DLP_PARSER_CHECK_H

#include "parser/fault.h"
#include "parser/statement.h"

/* Also completes the statement's clauses: a variable that is local to an aggregate gets an index of
 * its own, and a question or a constraint gets its head. `lists` admits lists in atoms. */
bool check_statement(Fault *fault, Arena *arena, const Symbols *symbols, Statement *statement,
                     bool lists);

/* Faults that the parser may meet first. These return false. */
bool refuse_list(Fault *fault, Location where);
bool refuse_nesting(Fault *fault, Location where);
bool refuse_variables(Fault *fault, Location where);

#endif
