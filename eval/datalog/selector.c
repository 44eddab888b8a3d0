#include "eval/datalog/selector.h"

#include <string.h>

Selector selector_new(const Symbols *symbols, const Relation *candidates, Relation *chosen,
                      int direction)
{
    return (Selector){symbols, candidates, chosen, direction,
                      .groups.rows.arity = chosen->rows.arity - 1};
}

static bool is_better(const Selector *selector, Value a, Value b)
{
    return value_compare(selector->symbols, a, b) * selector->direction > 0;
}

static void heap_push(Selector *selector, Offer offer)
{
    size_t at = selector->heap.count;
    vec_push(selector->chosen->arena, &selector->heap, offer);
    Offer *heap = selector->heap.items;
    for (; at > 0 && is_better(selector, offer.value, heap[(at - 1) / 2].value); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = offer;
}

static Offer heap_pop(Selector *selector)
{
    Offer *heap = selector->heap.items, top = heap[0], last = heap[--selector->heap.count];
    size_t at = 0, count = selector->heap.count;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_better(selector, heap[child + 1].value, heap[child].value);
        if (!is_better(selector, heap[child].value, last.value))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return top;
}

static void consider(Selector *selector, const Value *row)
{
    Arena *arena = selector->chosen->arena;
    Value value = row[selector->groups.rows.arity];
    uint32_t group = row_set_add(arena, &selector->groups, row);
    if (group == selector->standings.count)
        vec_push(arena, &selector->standings, (Standing){NO_VALUE, NO_VALUE, NO_VALUE});
    Standing *standing = &selector->standings.items[group];
    bool first = standing->best == NO_VALUE;
    if (!first && !is_better(selector, value, standing->best))
        return;
    if (first && standing->final == NO_VALUE)
        vec_push(arena, &selector->recent, group);
    standing->best = value;
    if (!selector->replaying)
        heap_push(selector, (Offer){value, group});
    else if (first && standing->final != NO_VALUE)
        heap_push(selector, (Offer){standing->final, group});
}

static bool publish(Selector *selector, Offer offer)
{
    Standing *standing = &selector->standings.items[offer.group];
    if (!selector->replaying && offer.value != standing->best)
        return false;
    selector->superseded |= standing->published != NO_VALUE;
    standing->published = offer.value;
    uint32_t width = selector->groups.rows.arity;
    Value row[width + 1];
    memcpy(row, rows_at(&selector->groups.rows, offer.group), width * sizeof(Value));
    row[width] = offer.value;
    relation_add(selector->chosen, row, 1);
    return true;
}

/* Once best first has proved wrong, it could take exponential time: then all go at once. */
bool selector_publish(Selector *selector)
{
    const Rows *candidates = &selector->candidates->rows;
    for (; selector->read < candidates->count; selector->read++)
        consider(selector, rows_at(candidates, selector->read));
    Value level = NO_VALUE;
    while (selector->heap.count > 0 &&
           (level == NO_VALUE || selector->heap.items[0].value == level || selector->superseded ||
            selector->replaying)) {
        Offer offer = heap_pop(selector);
        if (publish(selector, offer))
            level = offer.value;
    }
    return level != NO_VALUE;
}

void selector_replay(Selector *selector, size_t read)
{
    for (size_t i = 0; i < selector->recent.count; i++) {
        Standing *standing = &selector->standings.items[selector->recent.items[i]];
        *standing = (Standing){NO_VALUE, NO_VALUE, .final = standing->best};
    }
    selector->read = read;
    selector->replaying = true;
}

bool selector_settle(Selector *selector)
{
    bool agreed = true;
    for (size_t i = 0; i < selector->recent.count; i++) {
        Standing *standing = &selector->standings.items[selector->recent.items[i]];
        agreed &= standing->best == standing->published;
        standing->final = NO_VALUE;
    }
    selector->recent.count = 0;
    selector->superseded = selector->replaying = false;
    return agreed;
}
