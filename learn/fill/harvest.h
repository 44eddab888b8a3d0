/* What the search for one target's rules leaves, in a form that can go to the other ranks of a
 * cluster. */
#ifndef DLP_LEARN_FILL_HARVEST_H
#define DLP_LEARN_FILL_HARVEST_H

#include "base/parcel.h"
#include "learn/fill/draft.h"

typedef struct Harvest {
    const Target *target;
    Templates templates; /* all ranks have these beforehand */
    bool searched;       /* there was time for it */
    Drafts drafts;       /* counted */
    bool shortened;      /* not so on arrival: a draft travels as its template and its choices */
    Model shown;         /* just the holes and the trace */
} Harvest;

void harvest_pack(const Harvest *harvest, Parcel *parcel);
/* The drafts go into `arena`. */
void harvest_unpack(Harvest *harvest, Arena *arena, Parcel *parcel);
/* Adds its holes to a model, and its trace if that has none. */
void harvest_show(const Harvest *harvest, Model *model);

#endif
