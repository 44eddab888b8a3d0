#include "eval/datalog/match.h"

#include "eval/datalog/emit.h"

#include <string.h>

enum {
    CHUNK = 64,         /* values that an intersection takes at a time */
    FILTER_TRIAL = 4096 /* rows after which a filter must be earning its keep */
};

static ALWAYS_INLINE int for_each_match(const Step *step, Join *join, Registers outputs,
                                        Matches matches)
{
    Runner *const runner = join->runners[step[1].kind];
    for (size_t i = 0; i < matches.count; i++) {
        if (outputs.count == 1)
            join->registers[outputs.items[0]] = matches.cells[i];
        else
            scatter(join->registers, outputs.items, matches.cells + i * outputs.count,
                    outputs.count);
        int level = runner(step + 1, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

static ALWAYS_INLINE Matches find(const Probe *probe, const Value *registers)
{
    const Index *index = probe->index;
    if (probe->key.count == 1)
        return index_list(index, index_slot(index, &registers[probe->key.items[0]], 1));
    Value key[WORD_BITS];
    gather(key, registers, probe->key.items, probe->key.count);
    return index_list(index, index_slot(index, key, probe->key.count));
}

static bool holds_wide(const Probe *probe, const Value *registers)
{
    Value row[probe->row.count + 1];
    gather(row, registers, probe->row.items, probe->row.count);
    return relation_has(probe->relation, row);
}

static ALWAYS_INLINE bool holds(const Probe *probe, const Value *registers)
{
    const Relation *relation = probe->relation;
    const uint32_t *row = probe->row.items;
    if (probe->row.count == 1)
        return members_has(&relation->members, &relation->rows, &registers[row[0]], 1);
    if (probe->row.count == 2)
        return members_has(&relation->members, &relation->rows,
                           (Value[]){registers[row[0]], registers[row[1]]}, 2);
    return holds_wide(probe, registers);
}

static ALWAYS_INLINE void preview_keys(const Step *scan, const Rows *rows, uint32_t count)
{
    const Probe *probe = &scan[1].probe;
    const Members *members = &probe->relation->members;
    const uint32_t *slots[PREFETCH_GROUP];
    for (size_t i = 0; i < rows->count; i++) {
        Value key[count + 1];
        gather(key, rows_at(rows, i), scan->preview, count);
        if (probe->index)
            prefetch(slots[i] = index_home(probe->index, key, count));
        else
            members_prefetch(members, members_home(members, key, count));
    }
    for (size_t i = 0; probe->index && probe->index->direct && i < rows->count; i++)
        prefetch(index_list(probe->index, slots[i]).cells);
}

/* Asks for the memory that the next step will read, for a group of the scan's rows. */
static void preview(const Step *scan, Rows rows)
{
    const Probe *probe = &scan[1].probe;
    BY_ARITY(probe->index ? probe->key.count : probe->row.count, preview_keys, scan, &rows);
}

static ALWAYS_INLINE int scan(const Step *step, Join *join, Slice slice, uint32_t arity)
{
    Runner *const runner = join->runners[step[1].kind];
    for (size_t i = slice.from; i < slice.to; i++) {
        /* The rows move when the relation grows. */
        const Value *row = slice.relation->rows.cells + i * arity;
        if (step->preview && (i - slice.from) % PREFETCH_GROUP == 0 && i + 1 < slice.to)
            preview(step,
                    rows_between(&slice.relation->rows, i, MIN(i + PREFETCH_GROUP, slice.to)));
        scatter(join->registers, step->probe.outputs.items, row, arity);
        int level = runner(step + 1, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

/* Rows that differ only in the carried variable run the later steps once for them all. Its register
 * holds the number of the batch, which tells a STEP_DISTINCT that the matches differ. */
static int scan_batches(const Step *step, Join *join, Slice slice)
{
    const Index *index = slice.batches;
    const uint32_t *outputs = step->probe.outputs.items;
    for (size_t i = slice.from; i < slice.to; i++) {
        Value key[WORD_BITS];
        join->batch = index_entry(index, i, key);
        if (join->batch.count == 0)
            continue;
        for (uint32_t k = 0; k < index->key_count; k++)
            join->registers[outputs[index->columns[k]]] = key[k];
        join->registers[join->plan->carried] = (Value)i;
        int level = run(step + 1, join);
        bits_forget(&join->batch_bits);
        join->batch.count = 0;
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

static int scan_screened(const Step *step, Join *join, Slice slice)
{
    const Registers outputs = step->probe.outputs;
    for (size_t i = slice.from; i < slice.to; i++) {
        size_t bit = i - slice.screened;
        if (!(slice.passed[bit / WORD_BITS] >> bit % WORD_BITS & 1))
            continue;
        scatter(join->registers, outputs.items, rows_at(&slice.relation->rows, i), outputs.count);
        int level = run(step + 2, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

int run_scan(const Step *step, Join *join)
{
    const Relation *relation = step->probe.relation;
    Slice slice = step == join->plan->steps && join->driver.relation
                      ? join->driver
                      : (Slice){relation, 0, .to = relation->visible};
    if (slice.batches)
        return scan_batches(step, join, slice);
    if (slice.passed)
        return scan_screened(step, join, slice);
    uint32_t arity = step->probe.outputs.count;
    return arity == 1   ? scan(step, join, slice, 1)
           : arity == 2 ? scan(step, join, slice, 2)
                        : scan(step, join, slice, arity);
}

int run_lookup(const Step *step, Join *join)
{
    const Probe *probe = &step->probe;
    Matches matches = find(probe, join->registers);
    if (matches.count == 0)
        return step->retreat;
    if (!step->completes || matches.count == 1)
        return for_each_match(step, join, probe->outputs, matches);
    emit_list(step + 1, join, probe, matches);
    Ending ending = spend(join, 1);
    return ending == ENDING_DONE ? step->back : ending;
}

static int run_copy(const Step *step, Join *join, Registers outputs, Matches matches)
{
    Memory *memory = step->memory;
    size_t size = (size_t)matches.count * outputs.count;
    if (matches.count == 0)
        return step->retreat;
    vec_reserve(join->plan->arena, &memory->matches, size + 1);
    matches.cells = memcpy(memory->matches.items, matches.cells, size * sizeof(Value));
    return for_each_match(step, join, outputs, matches);
}

int run_recall(const Step *step, Join *join)
{
    relation_update_index(step->probe.relation, step->probe.index);
    return run_copy(step, join, step->probe.outputs, find(&step->probe, join->registers));
}

/* Keeps the values that a sorted list has. The binary searches go in step and do not branch, so
 * the processor overlaps them. */
static Matches keep_common(Matches values, Matches sorted, Value *kept)
{
    uint32_t places[CHUNK], count = 0;
    for (uint32_t i = 0; i < values.count; i++)
        places[i] = 0;
    for (uint32_t length = sorted.count; length > 1; length -= length / 2)
        for (uint32_t i = 0, half = length / 2; i < values.count; i++)
            places[i] += half & -(uint32_t)(sorted.cells[places[i] + half] <= values.cells[i]);
    for (uint32_t i = 0; i < values.count; i++) {
        Value value = kept[count] = values.cells[i];
        count += sorted.cells[places[i]] == value;
    }
    return (Matches){kept, count};
}

static int intersect_part(const Step *step, Join *join, const Matches *lists, uint32_t shortest,
                          Matches part)
{
    const Probe *probes = step->probes;
    Registers outputs = probes[shortest].outputs;
    Value kept[CHUNK];
    for (uint32_t k = 0; k < step->probe_count; k++)
        if (k != shortest && probes[k].index->sorted)
            part = keep_common(part, lists[k], kept);
    for (size_t i = 0; i < part.count; i++) {
        scatter(join->registers, outputs.items, part.cells + i * outputs.count, outputs.count);
        uint32_t k = 0;
        while (k < step->probe_count &&
               (k == shortest || probes[k].index->sorted || holds(&probes[k], join->registers)))
            k++;
        int level = k == step->probe_count ? run(step + 1, join) : step->level;
        if (level < step->level)
            return level;
    }
    return step->level;
}

int run_intersect(const Step *step, Join *join)
{
    Matches lists[MOST_INTERSECTED] = {find(step->probes, join->registers)};
    uint32_t shortest = 0;
    for (uint32_t k = 1; k < step->probe_count && lists[shortest].count > 0; k++) {
        lists[k] = find(&step->probes[k], join->registers);
        shortest = lists[k].count < lists[shortest].count ? k : shortest;
    }
    Matches list = lists[shortest];
    for (size_t done = 0; done < list.count; done += CHUNK) {
        Matches part = {list.cells + done * step->probes[shortest].outputs.count,
                        (uint32_t)MIN(list.count - done, CHUNK)};
        int level = intersect_part(step, join, lists, shortest, part);
        if (level < step->level || (level = spend(join, part.count)) != ENDING_DONE)
            return level;
    }
    return list.count > 0 ? step->back : step->retreat;
}

int run_member(const Step *step, Join *join)
{
    return proceed_if(holds(&step->probe, join->registers), step, join);
}

int run_absent(const Step *step, Join *join)
{
    return proceed_if(!holds(&step->probe, join->registers), step, join);
}

int run_ask(const Step *step, Join *join)
{
    Value key[WORD_BITS];
    gather(key, join->registers, step->registers.items, step->registers.count);
    return step->demand->ask(step->demand, key) ? run(step + 1, join) : ENDING_STOPPED;
}

int run_not(const Step *step, Join *join)
{
    Ending ending = run_list(step->inner, join);
    return ending < ENDING_FOUND ? ending : proceed_if(ending == ENDING_DONE, step, join);
}

size_t match_count(const Step *step, const Join *join)
{
    const Probe *probe = &step->probe;
    return probe->index ? find(probe, join->registers).count : probe->relation->visible;
}

Ending match_braces(const Step *step, Join *join)
{
    Memory *outer = join->memory;
    join->memory = step->memory;
    Ending ending = run_list(step->inner, join);
    join->memory = outer;
    return ending;
}

int run_collect(const Step *step, Join *join)
{
    Value row[step->registers.count + 1];
    gather(row, join->registers, step->registers.items, step->registers.count);
    relation_add(join->memory->collected, row, 1);
    return step->back;
}

int run_groups(const Step *step, Join *join)
{
    Relation groups = relation_empty(arena_new(join->plan->arena), NULL, step->registers.count);
    step->memory->collected = &groups;
    int level = match_braces(step, join);
    step->memory->collected = NULL;
    if (level == ENDING_DONE)
        level = run_copy(step, join, step->registers,
                         (Matches){groups.rows.cells, (uint32_t)groups.rows.count});
    else if (level == ENDING_FAULTED)
        level = join->recover(step, join);
    arena_free(groups.arena);
    return level;
}

static Filter *filter_of(const Step *step, Join *join)
{
    if (!join->filters)
        join->filters = NEW_ARRAY(join_arena(join), Filter, join->plan->filters);
    Filter *filter = &join->filters[step->target];
    if (!filter->seen.arena)
        filter->seen = relation_empty(join_arena(join), NULL, step->registers.count);
    return filter;
}

/* A filter that stops less than a third of what it is offered stands aside. */
int run_distinct(const Step *step, Join *join)
{
    Filter *filter = filter_of(step, join);
    size_t known = filter->seen.rows.count;
    if (filter->offered > FILTER_TRIAL && 3 * known > 2 * filter->offered)
        return run(step + 1, join);
    Value row[step->registers.count + 1];
    gather(row, join->registers, step->registers.items, step->registers.count);
    relation_add(&filter->seen, row, 1);
    filter->offered++;
    return filter->seen.rows.count > known ? run(step + 1, join) : step->back;
}
