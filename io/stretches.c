/* The text is cut at line ends into stretches, which deputies read in waves. A cut may fall within
 * quotes, and a stretch may hold an error or need decoding. Either way a deputy gives up; the
 * stretches before it stand, and the main thread reads on past the trouble by itself. */
#include "io/stretches.h"

#include <string.h>

enum { STRETCHES_PER_THREAD = 8, STRETCHES_PER_WINDOW = 4, WIDEST_WAVE = 64 };

typedef struct Stretch {
    size_t from; /* its lines are those that start from here on */
    Feed feed;
    Reading reading;
    bool done;
} Stretch;

typedef struct Wave {
    Stretch **stretches;
    size_t count;
} Wave;

typedef struct Crew {
    Reading *leader;
    Arena *arena;
    size_t size;  /* of a stretch, in bytes */
    size_t width; /* of a wave, in stretches */
    /* One thread adds the rows of the finished wave while the rest read the next. */
    Wave running, finished;
} Crew;

static Stretch *stretch_new(const Crew *crew)
{
    const Reading *leader = crew->leader;
    Arena *arena = arena_new(crew->arena);
    Stretch *stretch = arena_aligned(arena, 1, sizeof *stretch);
    stretch->feed = feed_for_excerpts(leader->feed, arena);
    stretch->reading = (Reading){
        leader->context,        arena,
        leader->options,        &stretch->feed,
        leader->layout,         collector_deputy(leader->collector, arena, &stretch->feed),
        .unquoted.arena = arena};
    Records *records = &stretch->reading.layout.records;
    *records =
        (Records){&stretch->feed.window, arena, records->separator, .quoting = records->quoting};
    return stretch;
}

static void read_stretch(const Crew *crew, Stretch *stretch)
{
    Reading *reading = &stretch->reading;
    collector_reset(reading->collector);
    reading->bare_rows = (Sighting){0};
    reading->layout.records.next = 0;
    reading->layout.records.fault = NULL;
    stretch->done = feed_excerpt(crew->leader->feed, stretch->from, crew->size, &stretch->feed) &&
                    reading_collect(reading, SIZE_MAX, SIZE_MAX);
}

static void deliver(Collector *collector, Wave *wave)
{
    for (size_t i = 0; i < wave->count; i++)
        rows_append(collector->arena, &collector->rows,
                    &wave->stretches[i]->reading.collector->rows);
    wave->count = 0;
}

static void run_task(void *data, size_t index, unsigned worker)
{
    Crew *crew = data;
    (void)worker;
    if (index == 0)
        deliver(crew->leader->collector, &crew->finished);
    else
        read_stretch(crew, crew->running.stretches[index - 1]);
}

static void debrief(Reading *leader, const Reading *deputy)
{
    collector_debrief(leader->collector, deputy->collector);
    sight_all(&leader->bare_rows, deputy->bare_rows);
    leader->layout.records.line_end = deputy->layout.records.line_end;
    if (deputy->collector->rows.count > 0)
        leader->last_row = deputy->last_row;
}

/* Moves `position` past the stretches that stand, and returns whether that is all of them. */
static bool run_wave(Crew *crew, size_t *position)
{
    Wave wave = crew->running;
    size_t planned = MIN(crew->width, (crew->leader->feed->size - *position) / crew->size);
    for (size_t i = 0; i < planned; i++) {
        if (!wave.stretches[i])
            wave.stretches[i] = stretch_new(crew);
        wave.stretches[i]->from = *position + i * crew->size;
    }
    pool_run(crew->leader->context->pool, planned + 1, run_task, crew);
    for (; wave.count < planned; wave.count++) {
        const Stretch *stretch = wave.stretches[wave.count];
        if (!stretch->done || stretch->feed.base != *position)
            break;
        debrief(crew->leader, &stretch->reading);
        *position += stretch->feed.window.length;
    }
    crew->running = crew->finished;
    crew->finished = wave;
    return wave.count == crew->width;
}

static bool run_waves(Crew *crew)
{
    Reading *leader = crew->leader;
    size_t start = reading_position(leader), position = start;
    while (position + crew->size < leader->feed->size && run_wave(crew, &position))
        if (!context_proceed(leader->context, leader->options->where))
            return false;
    deliver(leader->collector, &crew->finished);
    return position == start || reading_skip(leader, position);
}

/* Where the deputies keep giving up, the main thread goes further and further alone. */
static bool take_turns(Crew *crew)
{
    Reading *leader = crew->leader;
    for (size_t alone = crew->size;;) {
        if (!reading_collect(leader, SIZE_MAX, reading_position(leader) + alone))
            return false;
        if (leader->ended)
            return true;
        size_t start = reading_position(leader);
        if (!run_waves(crew))
            return false;
        alone =
            reading_position(leader) - start < crew->width * crew->size ? 2 * alone : crew->size;
    }
}

bool stretches_collect(Reading *reading)
{
    const Feed *feed = reading->feed;
    size_t threads = pool_width(reading->context->pool);
    if (threads < 2 || feed->size <= feed->window_size)
        return reading_collect(reading, SIZE_MAX, SIZE_MAX);
    Crew crew = {reading, arena_new(reading->scratch), feed->window_size / STRETCHES_PER_WINDOW,
                 .width = MIN(threads * STRETCHES_PER_THREAD, WIDEST_WAVE)};
    crew.running.stretches = NEW_ARRAY(crew.arena, Stretch *, crew.width);
    crew.finished.stretches = NEW_ARRAY(crew.arena, Stretch *, crew.width);
    bool done = take_turns(&crew);
    arena_free(crew.arena);
    return done;
}
