#include "eval/matrix/diagram.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 256, MOST_MEMOS = 1 << 21, POLL_EVERY = 1 << 16, SHORT_LIST = 16 };

typedef enum Connector { CONNECT_AND, CONNECT_OR, CONNECT_XOR } Connector;

typedef struct NodeRecord {
    uint32_t level, first, count; /* the last two are its place among the runs */
    uint32_t hash;
} NodeRecord;

/* A result that may be forgotten. No pair of terminals is ever looked up, so zeros are empty. */
typedef struct Memo {
    Node a, b, result;
    Connector connector;
} Memo;

/* Two nodes that are being combined, run by run. */
typedef struct Frame {
    Node a, b;
    uint32_t level;
    uint32_t run_a, run_b; /* the next of each */
    uint32_t end;          /* of the run whose child is awaited */
    uint32_t base;         /* where its finished runs start among the pending ones */
} Frame;

struct Diagram {
    Arena *arena;
    const Budget *budget;
    Vec(NodeRecord) nodes;
    Vec(Run) runs;
    Node *buckets; /* open addressing; NODE_FALSE is empty */
    size_t capacity;
    Memo *memos;
    size_t memo_count, remembered;
    size_t steps_left;
    Vec(Frame) frames;
    Vec(Run) pending;
    Vec(uint64_t) keys;
};

static Memo *memo_of(const Diagram *diagram, Connector connector, Node a, Node b)
{
    return &diagram->memos[(hash_word(pair_key(a, b)) + connector) & (diagram->memo_count - 1)];
}

static void double_memos(Diagram *diagram)
{
    Memo *old = diagram->memos;
    size_t old_count = diagram->memo_count;
    diagram->memos = NEW_ARRAY(diagram->arena, Memo, 2 * old_count);
    diagram->memo_count = 2 * old_count;
    for (size_t i = 0; i < old_count; i++)
        if (old[i].b != NODE_FALSE)
            *memo_of(diagram, old[i].connector, old[i].a, old[i].b) = old[i];
    arena_release(diagram->arena, old, old_count * sizeof *old);
}

/* Many pairs may lead to few nodes, so the memos grow with the work, and not with the diagram. */
static void remember(Diagram *diagram, Memo memo)
{
    if (++diagram->remembered > diagram->memo_count && diagram->memo_count < MOST_MEMOS)
        double_memos(diagram);
    *memo_of(diagram, memo.connector, memo.a, memo.b) = memo;
}

static void double_buckets(Diagram *diagram)
{
    size_t capacity = 2 * diagram->capacity;
    arena_release(diagram->arena, diagram->buckets, diagram->capacity * sizeof(Node));
    diagram->buckets = NEW_ARRAY(diagram->arena, Node, capacity);
    diagram->capacity = capacity;
    for (Node node = NODE_TRUE + 1; node < diagram->nodes.count; node++) {
        size_t at = diagram->nodes.items[node].hash & (capacity - 1);
        while (diagram->buckets[at] != NODE_FALSE)
            at = (at + 1) & (capacity - 1);
        diagram->buckets[at] = node;
    }
}

Diagram *diagram_new(Arena *arena, const Budget *budget)
{
    Diagram *diagram = NEW(arena, Diagram);
    diagram->arena = arena;
    diagram->budget = budget;
    diagram->capacity = diagram->memo_count = FIRST_CAPACITY;
    diagram->buckets = NEW_ARRAY(arena, Node, FIRST_CAPACITY);
    diagram->memos = NEW_ARRAY(arena, Memo, FIRST_CAPACITY);
    vec_push(arena, &diagram->nodes, (NodeRecord){0});
    vec_push(arena, &diagram->nodes, (NodeRecord){0});
    return diagram;
}

uint32_t diagram_size(const Diagram *diagram)
{
    return (uint32_t)diagram->nodes.count;
}

uint32_t diagram_level(const Diagram *diagram, Node node)
{
    return diagram->nodes.items[node].level;
}

Runs diagram_runs(const Diagram *diagram, Node node)
{
    const NodeRecord *record = &diagram->nodes.items[node];
    return (Runs){diagram->runs.items + record->first, record->count};
}

void diagram_allow(Diagram *diagram, size_t steps)
{
    diagram->steps_left = steps;
}

bool diagram_spent(const Diagram *diagram)
{
    return diagram->steps_left == 0;
}

static bool take_step(Diagram *diagram)
{
    if (diagram->steps_left % POLL_EVERY == 0 && budget_expired(diagram->budget))
        diagram->steps_left = 0;
    return diagram->steps_left > 0 && --diagram->steps_left > 0;
}

static bool is_node(const Diagram *diagram, Node node, const NodeRecord *wanted, const Run *runs)
{
    const NodeRecord *record = &diagram->nodes.items[node];
    return record->hash == wanted->hash && record->level == wanted->level &&
           record->count == wanted->count &&
           memcmp(diagram->runs.items + record->first, runs, wanted->count * sizeof *runs) == 0;
}

/* Neighbouring runs have different children. */
static Node make_node(Diagram *diagram, uint32_t level, const Run *runs, uint32_t count)
{
    if (count == 1)
        return runs[0].child;
    uint64_t hash = level;
    for (uint32_t i = 0; i < count; i++)
        hash = hash_combine(hash, pair_key(runs[i].end, runs[i].child));
    NodeRecord record = {level, (uint32_t)diagram->runs.count, count, (uint32_t)hash};

    size_t mask = diagram->capacity - 1, at = record.hash & mask;
    for (; diagram->buckets[at] != NODE_FALSE; at = (at + 1) & mask)
        if (is_node(diagram, diagram->buckets[at], &record, runs))
            return diagram->buckets[at];

    if (diagram->runs.count >= INT32_MAX)
        arena_exhausted();
    for (uint32_t i = 0; i < count; i++)
        vec_push(diagram->arena, &diagram->runs, runs[i]);
    Node node = diagram->buckets[at] = diagram_size(diagram);
    vec_push(diagram->arena, &diagram->nodes, record);
    if (diagram->nodes.count * 2 > diagram->capacity)
        double_buckets(diagram);
    return node;
}

Node diagram_test(Diagram *diagram, uint32_t level, uint32_t value, uint32_t width)
{
    Run runs[] = {{value, NODE_FALSE}, {value + 1, NODE_TRUE}, {NONE, NODE_FALSE}};
    uint32_t first = value == 0, last = value + 1 == width ? 1 : 2;
    runs[last].end = NONE;
    return make_node(diagram, level, runs + first, last - first + 1);
}

/* The result if it takes no work, or NONE. `a` is not above `b` in number. */
static Node known_result(const Diagram *diagram, Connector connector, Node a, Node b)
{
    if (a == b)
        return connector == CONNECT_XOR ? NODE_FALSE : a;
    if (a == NODE_FALSE)
        return connector == CONNECT_AND ? NODE_FALSE : b;
    if (a == NODE_TRUE && connector != CONNECT_XOR)
        return connector == CONNECT_AND ? b : NODE_TRUE;
    const Memo *memo = memo_of(diagram, connector, a, b);
    return memo->a == a && memo->b == b && memo->connector == connector ? memo->result : NONE;
}

/* Gives the result, or opens a frame for it and gives NONE. */
static Node begin(Diagram *diagram, Connector connector, Node x, Node y)
{
    Node a = MIN(x, y), b = MAX(x, y), result = known_result(diagram, connector, a, b);
    if (result == NONE) {
        Frame frame = {.a = a, .b = b, .base = (uint32_t)diagram->pending.count};
        frame.level = MAX(diagram_level(diagram, a), diagram_level(diagram, b));
        vec_push(diagram->arena, &diagram->frames, frame);
    }
    return result;
}

/* A node that does not test the variable is one run over all its values. */
static Run run_at(const Diagram *diagram, Node node, uint32_t level, uint32_t index)
{
    const NodeRecord *record = &diagram->nodes.items[node];
    return record->level == level ? diagram->runs.items[record->first + index] : (Run){NONE, node};
}

static Node begin_next_run(Diagram *diagram, Connector connector, Frame *frame)
{
    Run a = run_at(diagram, frame->a, frame->level, frame->run_a);
    Run b = run_at(diagram, frame->b, frame->level, frame->run_b);
    frame->end = MIN(a.end, b.end);
    frame->run_a += a.end == frame->end;
    frame->run_b += b.end == frame->end;
    return begin(diagram, connector, a.child, b.child);
}

static void end_run(Diagram *diagram, const Frame *frame, Node child)
{
    if (diagram->pending.count > frame->base && vec_last(&diagram->pending).child == child)
        vec_last(&diagram->pending).end = frame->end;
    else
        vec_push(diagram->arena, &diagram->pending, (Run){frame->end, child});
}

static Node end_frame(Diagram *diagram, Connector connector)
{
    Frame frame = diagram->frames.items[--diagram->frames.count];
    Node node = make_node(diagram, frame.level, diagram->pending.items + frame.base,
                          (uint32_t)diagram->pending.count - frame.base);
    diagram->pending.count = frame.base;
    remember(diagram, (Memo){frame.a, frame.b, node, connector});
    return node;
}

/* Bryant's "apply", on a stack of its own: a diagram is as deep as it has variables. */
static Node combine(Diagram *diagram, Connector connector, Node a, Node b)
{
    diagram->frames.count = diagram->pending.count = 0;
    Node result = begin(diagram, connector, a, b);
    while (diagram->frames.count > 0) {
        Frame *frame = &vec_last(&diagram->frames);
        if (result != NONE)
            end_run(diagram, frame, result);
        if (frame->end == NONE)
            result = end_frame(diagram, connector);
        else if (take_step(diagram))
            result = begin_next_run(diagram, connector, frame);
        else
            return NODE_FALSE;
    }
    return result;
}

Node diagram_not(Diagram *diagram, Node node)
{
    return combine(diagram, CONNECT_XOR, NODE_TRUE, node);
}

static int compare_keys(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static void sort_keys(uint64_t *keys, size_t count)
{
    if (count > SHORT_LIST) {
        qsort(keys, count, sizeof *keys, compare_keys);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        uint64_t key = keys[i];
        size_t at = i;
        for (; at > 0 && keys[at - 1] > key; at--)
            keys[at] = keys[at - 1];
        keys[at] = key;
    }
}

/* Puts the lowest first and drops repeats. Returns how many are left. */
static size_t sort_by_level(Diagram *diagram, Node *nodes, size_t count)
{
    vec_reserve(diagram->arena, &diagram->keys, count);
    uint64_t *keys = diagram->keys.items;
    for (size_t i = 0; i < count; i++)
        keys[i] = pair_key(diagram_level(diagram, nodes[i]), nodes[i]);
    sort_keys(keys, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (i == 0 || keys[i] != keys[i - 1])
            nodes[kept++] = (Node)keys[i];
    return kept;
}

static Node combine_in_pairs(Diagram *diagram, Connector connector, Node *nodes, size_t count)
{
    for (size_t stride = 1; stride < count; stride *= 2)
        for (size_t i = 0; i + stride < count; i += 2 * stride)
            nodes[i] = combine(diagram, connector, nodes[i], nodes[i + stride]);
    return nodes[0];
}

/* Going from the lowest level upwards leaves the result so far untouched below each new operand.
 * Operands of one level gain nothing from that, and meet in a balanced tree. */
static Node combine_all(Diagram *diagram, Connector connector, Node *nodes, size_t count)
{
    Node result = connector == CONNECT_AND ? NODE_TRUE : NODE_FALSE;
    count = sort_by_level(diagram, nodes, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        uint32_t level = diagram_level(diagram, nodes[first]);
        while (end < count && diagram_level(diagram, nodes[end]) == level)
            end++;
        Node group = combine_in_pairs(diagram, connector, nodes + first, end - first);
        result = combine(diagram, connector, result, group);
    }
    return result;
}

Node diagram_all(Diagram *diagram, Node *nodes, size_t count)
{
    return combine_all(diagram, CONNECT_AND, nodes, count);
}

Node diagram_any(Diagram *diagram, Node *nodes, size_t count)
{
    return combine_all(diagram, CONNECT_OR, nodes, count);
}
