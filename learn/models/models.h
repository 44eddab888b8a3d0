/* The supported or stable models of a ground program. Descent proposes some, which are checked
 * exactly; a complete search, which starts from its best proposal, finds the rest. */
#ifndef DLP_LEARN_MODELS_MODELS_H
#define DLP_LEARN_MODELS_MODELS_H

#include "eval/matrix/ground.h"

typedef struct Models {
    RowSet found;      /* a bit for each atom */
    size_t by_descent; /* the first so many */
    bool complete;     /* there are no others */
} Models;

/* `limit` is 0 for all. Fails only on an interrupt or the deadline, reported at `where`. */
bool models_find(Arena *arena, const Ground *ground, bool stable, size_t limit, Location where,
                 Models *out);

static inline bool model_has(const Models *models, size_t model, uint32_t atom)
{
    return rows_at(&models->found.rows, model)[atom / 32] >> atom % 32 & 1;
}

#endif
