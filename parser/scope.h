/* The scopes of a clause's variables. */
#ifndef DLP_PARSER_SCOPE_H
#define DLP_PARSER_SCOPE_H

#include "parser/ast.h"

/* Where two aggregates use one name for a local variable, gives the later a variable of its own.
 * The `count` clauses share their body and their variables. */
void scope_separate_locals(Arena *arena, Clause *clauses, uint32_t count);
/* Lists in the head of a question or a constraint the variables that a match gives values to, but
 * for those whose names start with an underscore. */
void scope_list_answers(Arena *arena, Clause *clause);

#endif
