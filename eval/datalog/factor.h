/* Demand for tail recursion, after the factoring of Naughton et al. (1989).
 *
 * Asked for reach(a, Z), magic sets answer `reach(X, Z) :- edge(X, Y), reach(Y, Z).` for every
 * vertex on the way, which is quadratic. Where the free columns come back unchanged, it is enough
 * to list the keys that a key leads to, and to give it what the other rules derive for those. */
#ifndef DLP_EVAL_DATALOG_FACTOR_H
#define DLP_EVAL_DATALOG_FACTOR_H

#include "eval/datalog/adorned.h"

/* The factored form, or `plain` itself if its rules do not allow one. */
Adorned *factor_adorned(Adorned *plain);

#endif
