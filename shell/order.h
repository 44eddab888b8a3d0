/* The order that answers print in: best first, then column by column. */
#ifndef DLP_SHELL_ORDER_H
#define DLP_SHELL_ORDER_H

#include "eval/score.h"

/* The indices of the answers. */
uint32_t *answer_order(Arena *arena, const Symbols *symbols, const Answers *answers);

#endif
