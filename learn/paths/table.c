#include "learn/paths/table.h"

#include <math.h>

/* The sums of the weights, and of the confidences, of the rules that reach an entity. */
typedef struct Strength {
    float score, confidence;
} Strength;

/* What an entity is to the query, unless it is the number of its row. */
#define RIVAL NONE
#define KNOWN (NONE - 1)

/* A rule reaches the entity of a row. */
typedef struct Entry {
    uint32_t row, rule;
} Entry;

struct Sampler {
    Topic *topic;
    RuleIndex *indexes[DIRECTION_COUNT];
    size_t rule_count;
    Strength *gifts; /* for each rule */
    bool guided;
    /* For each entity. Between queries they are 0, and RIVAL. */
    Strength *strengths;
    uint32_t *roles;
    /* Of the current query. */
    Entities reached; /* rivals */
    Vec(float) chances;
    Entities chosen; /* for each row, or NONE */
    Vec(Entry) entries;
};

Sampler *sampler_new(Topic *topic, const Prospects *prospects)
{
    Arena *arena = topic->arena;
    uint32_t entities = graph_entity_count(topic->graph);
    Sampler *sampler = NEW(arena, Sampler);
    sampler->topic = topic;
    sampler->rule_count = prospects->count;
    prospects_index(arena, prospects->items, prospects->count, sampler->indexes);
    sampler->gifts = NEW_ARRAY(arena, Strength, prospects->count);
    for (size_t i = 0; i < prospects->count; i++)
        sampler->gifts[i].confidence = fmaxf((float)prospects->items[i].confidence, 1e-6F);
    sampler->strengths = NEW_ARRAY(arena, Strength, entities);
    sampler->roles = RAW_ARRAY(arena, uint32_t, entities);
    for (Entity entity = 0; entity < entities; entity++)
        sampler->roles[entity] = RIVAL;
    vec_reserve(arena, &sampler->reached, entities + 1);
    vec_reserve(arena, &sampler->chances, entities);
    return sampler;
}

void sampler_guide(Sampler *sampler, const float *weights, size_t stride)
{
    sampler->guided = true;
    for (size_t i = 0; i < sampler->rule_count; i++)
        sampler->gifts[i].score = weights[i * stride];
}

/* Every confidence is above 0, which tells an entity that was reached before. */
static void add_up(Sampler *sampler)
{
    const Walker *walker = sampler->topic->walker;
    Entity *out = sampler->reached.items;
    for (size_t i = 0; i < walker->hits.count; i++) {
        SparseRow entities = hit_entities(walker, &walker->hits.items[i]);
        Strength gift = sampler->gifts[walker->hits.items[i].rule];
        for (uint32_t j = 0; j < entities.count; j++) {
            Strength *strength = &sampler->strengths[ *out = entities.columns[j]];
            out += strength->confidence == 0;
            strength->score += gift.score;
            strength->confidence += gift.confidence;
        }
    }
    sampler->reached.count = 0;
    for (const Entity *entity = sampler->reached.items; entity < out; entity++) {
        if (sampler->roles[*entity] == RIVAL)
            sampler->reached.items[sampler->reached.count++] = *entity;
        else
            sampler->strengths[*entity] = (Strength){0};
    }
}

/* Near exp(x) for x up to 0, which is enough to sample by: (1 + x / 64)^64. */
static float rough_exp(float x)
{
    float y = 1 + MAX(x, -24.0F) / 64;
    for (int i = 0; i < 6; i++)
        y *= y;
    return y;
}

/* A mixture, so that a rival is seldom missed if either the weights or the rules speak for it. */
static void weigh_rivals(Sampler *sampler)
{
    const Entity *rivals = sampler->reached.items;
    size_t count = sampler->reached.count;
    float *chances = sampler->chances.items, top = -INFINITY, scores = 0, confidences = 0;
    for (size_t i = 0; i < count; i++)
        top = MAX(top, sampler->strengths[rivals[i]].score);
    for (size_t i = 0; i < count; i++) {
        Strength strength = sampler->strengths[rivals[i]];
        scores += chances[i] = rough_exp(strength.score - top);
        confidences += strength.confidence * strength.confidence;
    }
    float by_score = sampler->guided ? 0.6F : 0.1F, evenly = 0.1F / (float)count;
    float score_scale = by_score / scores, confidence_scale = (0.9F - by_score) / confidences;
    for (size_t i = 0; i < count; i++) {
        float confidence = sampler->strengths[rivals[i]].confidence;
        chances[i] = chances[i] * score_scale + confidence * confidence * confidence_scale + evenly;
    }
}

/* The factor at which the chances, each cut off at 1, add up to about `wanted`. */
static float chance_scale(const float *chances, size_t count, float wanted)
{
    float scale = wanted;
    for (int round = 0; round < 2; round++) {
        float sure = 0, rest = 1e-9F;
        for (size_t i = 0; i < count; i++) {
            bool cut = chances[i] * scale >= 1;
            sure += (float)cut;
            rest += cut ? 0 : chances[i];
        }
        scale = MAX(scale, (wanted - sure) / rest);
    }
    return scale;
}

static void add_row(Table *table, Sampler *sampler, Entity entity, double size)
{
    if (entity != NONE)
        sampler->roles[entity] = (uint32_t)sampler->chosen.count;
    vec_push(sampler->topic->arena, &sampler->chosen, entity);
    vec_push(table->arena, &table->sizes,
             (uint8_t)(size > 1 ? fmin(log(size) * SIZE_STEPS + 0.5, SIZE_COUNT - 1) : 0));
}

/* Systematic sampling, with each row weighted by the inverse of its chance. */
static void choose_rivals(Table *table, Sampler *sampler, double wanted, size_t rivals)
{
    add_up(sampler);
    size_t count = sampler->reached.count;
    bool all = (double)count <= wanted;
    float scale = 0, due = (float)random_uniform(&sampler->topic->random);
    if (!all) {
        weigh_rivals(sampler);
        scale = chance_scale(sampler->chances.items, count, (float)wanted);
    }
    for (size_t i = 0; i < count; i++) {
        Entity entity = sampler->reached.items[i];
        float chance = all ? 1 : MIN(sampler->chances.items[i] * scale, 1);
        sampler->strengths[entity] = (Strength){0};
        if (chance < 1 && (due += chance) < 1)
            continue;
        due -= (float)(chance < 1);
        add_row(table, sampler, entity, 1 / chance);
    }
    if (rivals > count)
        add_row(table, sampler, NONE, (double)(rivals - count));
}

static void find_entries(Sampler *sampler, const Query *query, Record *records)
{
    const Walker *walker = sampler->topic->walker;
    const uint32_t *roles = sampler->roles;
    sampler->entries.count = 0;
    for (size_t i = 0; i < walker->hits.count; i++) {
        uint32_t rule = walker->hits.items[i].rule, right = 0, known = 0, chosen = 0;
        SparseRow entities = hit_entities(walker, &walker->hits.items[i]);
        for (uint32_t j = 0; j < entities.count; j++) {
            uint32_t role = roles[entities.columns[j]];
            if (role == RIVAL)
                continue;
            known += role == KNOWN;
            if (role == KNOWN)
                continue;
            right += role < query->answers.count;
            chosen++;
            vec_push(sampler->topic->arena, &sampler->entries, (Entry){role, rule});
        }
        if (records && query->direction == FORWARDS) {
            uint32_t judged = sampler->topic->labelled ? chosen : entities.count - known;
            records[rule].right += right;
            records[rule].wrong += query->first ? judged - right : 0;
        }
    }
}

/* A counting sort of the entries into rows. */
static void file_entries(Table *table, const Sampler *sampler)
{
    Indices *ends = &table->rows.ends, *columns = &table->rows.columns;
    size_t rows = sampler->chosen.count;
    vec_reserve(table->arena, ends, ends->count + rows);
    vec_reserve(table->arena, columns, columns->count + sampler->entries.count);
    uint32_t *next = ends->items + ends->count;
    for (size_t row = 0; row < rows; row++)
        next[row] = 0;
    for (size_t i = 0; i < sampler->entries.count; i++)
        next[sampler->entries.items[i].row]++;
    for (size_t row = 0; row < rows; row++) {
        columns->count += next[row];
        next[row] = (uint32_t)columns->count - next[row];
    }
    for (size_t i = 0; i < sampler->entries.count; i++)
        columns->items[next[sampler->entries.items[i].row]++] = sampler->entries.items[i].rule;
    ends->count += rows;
}

/* Returns how many had another. */
static size_t set_roles(Sampler *sampler, const Entity *entities, size_t count, uint32_t role)
{
    size_t changed = 0;
    for (size_t i = 0; i < count; i++) {
        if (entities[i] != NONE) {
            changed += sampler->roles[entities[i]] != role;
            sampler->roles[entities[i]] = role;
        }
    }
    return changed;
}

void table_add(Table *table, Sampler *sampler, const Query *query, double rivals, Record *records)
{
    Topic *topic = sampler->topic;
    topic_walk(topic, sampler->indexes, query);
    size_t known = set_roles(sampler, query->known.columns, query->known.count, KNOWN);
    sampler->chosen.count = 0;
    for (uint32_t i = 0; i < query->answers.count; i++)
        add_row(table, sampler, query->answers.columns[i], 1);
    for (uint32_t i = 0; topic->labelled && i < query->refuted.count; i++)
        add_row(table, sampler, query->refuted.columns[i], 1);
    if (!topic->labelled)
        choose_rivals(table, sampler, rivals, graph_entity_count(topic->graph) - known);

    vec_push(table->arena, &table->contests,
             (Contest){sparse_row_count(&table->rows), query->answers.count,
                       (uint32_t)sampler->chosen.count - query->answers.count});
    find_entries(sampler, query, records);
    file_entries(table, sampler);
    set_roles(sampler, query->known.columns, query->known.count, RIVAL);
    set_roles(sampler, sampler->chosen.items, sampler->chosen.count, RIVAL);
    topic->walker->work +=
        HIT_WORK * topic->walker->hits.count + ENTITY_WORK * topic->walker->reached.count;
}

Table table_select(Arena *arena, const Table *table, const uint32_t *renumbered)
{
    Table selected = *table;
    selected.arena = arena;
    selected.rows = (Sparse){0};
    for (uint32_t i = 0; i < sparse_row_count(&table->rows); i++) {
        SparseRow row = sparse_row(&table->rows, i);
        for (uint32_t j = 0; j < row.count; j++)
            if (renumbered[row.columns[j]] != NONE)
                sparse_add(arena, &selected.rows, renumbered[row.columns[j]]);
        sparse_end_row(arena, &selected.rows);
    }
    return selected;
}
