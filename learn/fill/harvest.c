#include "learn/fill/harvest.h"

static void pack_draft(const Draft *draft, const Templates *templates, Parcel *parcel)
{
    size_t template = (size_t)(draft->template - templates->items);
    PUT(parcel, template);
    parcel_put_array(parcel, draft->choices, draft->template->clause->hole_count, sizeof(uint32_t));
    PUT(parcel, draft->plain);
    PUT(parcel, draft->right);
    PUT(parcel, draft->wrong);
}

static Draft unpack_draft(const Templates *templates, Arena *arena, Parcel *parcel)
{
    size_t template;
    TAKE(parcel, template);
    Draft draft = {.template = &templates->items[template],
                   .choices = parcel_take_array(parcel, arena, NULL, sizeof(uint32_t))};
    draft.rule = template_fill(arena, draft.template, draft.choices);
    TAKE(parcel, draft.plain);
    TAKE(parcel, draft.right);
    TAKE(parcel, draft.wrong);
    return draft;
}

/* The holes of one rule share the very string of their shape, so only the first sends it. */
static void pack_hole(const HoleWeights *hole, bool first, Parcel *parcel)
{
    parcel_put_string(parcel, first ? hole->shape : "");
    parcel_put_string(parcel, hole->name);
    parcel_put_array(parcel, hole->weights, hole->count, sizeof(double));
    for (uint32_t i = 0; i < hole->count; i++)
        parcel_put_string(parcel, hole->candidates[i]);
}

static void unpack_hole(Model *model, Parcel *parcel)
{
    Arena *arena = model->arena;
    size_t count;
    const char *shape = parcel_take_string(parcel, arena);
    HoleWeights hole = {.shape = *shape ? shape : vec_last(&model->holes).shape};
    hole.name = parcel_take_string(parcel, arena);
    hole.weights = parcel_take_array(parcel, arena, &count, sizeof(double));
    hole.candidates = RAW_ARRAY(arena, const char *, count);
    for (; hole.count < count; hole.count++)
        hole.candidates[hole.count] = parcel_take_string(parcel, arena);
    vec_push(arena, &model->holes, hole);
}

void harvest_pack(const Harvest *harvest, Parcel *parcel)
{
    const HoleWeights *holes = harvest->shown.holes.items;
    PUT(parcel, harvest->searched);
    PUT(parcel, harvest->drafts.count);
    for (size_t i = 0; i < harvest->drafts.count; i++)
        pack_draft(&harvest->drafts.items[i], &harvest->templates, parcel);
    PUT(parcel, harvest->shown.holes.count);
    for (size_t i = 0; i < harvest->shown.holes.count; i++)
        pack_hole(&holes[i], i == 0 || holes[i].shape != holes[i - 1].shape, parcel);
    PUT_VEC(parcel, &harvest->shown.trace);
}

void harvest_unpack(Harvest *harvest, Arena *arena, Parcel *parcel)
{
    size_t count;
    TAKE(parcel, harvest->searched);
    for (TAKE(parcel, count); count > 0; count--)
        vec_push(arena, &harvest->drafts, unpack_draft(&harvest->templates, arena, parcel));
    for (TAKE(parcel, count); count > 0; count--)
        unpack_hole(&harvest->shown, parcel);
    TAKE_VEC(parcel, harvest->shown.arena, &harvest->shown.trace);
}

void harvest_show(const Harvest *harvest, Model *model)
{
    for (size_t i = 0; i < harvest->shown.holes.count; i++)
        vec_push(model->arena, &model->holes, harvest->shown.holes.items[i]);
    if (model->trace.count == 0)
        model->trace = harvest->shown.trace;
}
