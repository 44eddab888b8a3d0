/* Functions of shared libraries, called through libffi.
 *
 * A symbol is lent to the function as a C string for the length of the call. A string that comes
 * back is copied at once and never freed; NULL means that there is no result, so the literal
 * fails. The engine takes a function to be pure: it may call it often, or not at all. */
#ifndef DLP_EVAL_DATALOG_FOREIGN_H
#define DLP_EVAL_DATALOG_FOREIGN_H

#include "eval/program.h"

/* Opens the library and declares the function in the program. Refused under `safe`. */
bool foreign_declare(Program *program, const Foreign *foreign);
/* The declaration of what a TERM_CALL calls, or NULL if that is no foreign function. */
const Foreign *foreign_find(const Program *program, const Term *call);

#endif
