/* Arenas own all memory, and any other resource that must be given back.
 *
 * Arenas form a tree: freeing one frees its descendants. Allocation never returns NULL. When memory
 * runs out, control unwinds to the innermost arena_guard() of the thread, whose caller frees the
 * arena of the failed work. So whatever outlives that arena must be valid at every allocation:
 * allocate first, then link. Every other failure is an ordinary return value.
 *
 * One thread at a time uses an arena, but any thread may create or free a child of it. */
#ifndef DLP_BASE_ARENA_H
#define DLP_BASE_ARENA_H

#include "base/budget.h"

typedef struct Arena Arena;

/* The top of a tree, charged to `budget`. NULL if there is no memory for it. */
Arena *arena_root(Budget *budget);
Arena *arena_new(Arena *parent);
/* Frees the children, runs the deferred calls, newest first, and frees the memory. Takes NULL. */
void arena_free(Arena *arena);
/* As arena_free(), but the arena stays, empty. */
void arena_clear(Arena *arena);
/* Gives an arena the lifetime of another parent. Cannot fail. */
void arena_adopt(Arena *parent, Arena *child);

/* `count` zeroed objects of `size` bytes. */
void *arena_alloc(Arena *arena, size_t count, size_t size);
/* The same, not initialised. */
void *arena_raw(Arena *arena, size_t count, size_t size);
/* Zeroed and aligned to a cache line. It cannot be resized or released. */
void *arena_aligned(Arena *arena, size_t count, size_t size);
void *arena_copy(Arena *arena, const void *source, size_t count, size_t size);
/* A terminated copy of `length` bytes. */
char *arena_string(Arena *arena, const char *text, size_t length);

/* Sizes are in bytes, and `old_size` is what the block was last given. `block` may be NULL. */
void *arena_resize(Arena *arena, void *block, size_t old_size, size_t new_size);
/* As arena_resize(), but the block passes from `owner` to `arena`. A large one is not copied. */
void *arena_take(Arena *arena, Arena *owner, void *block, size_t old_size, size_t new_size);
/* Gives a block back early. Small blocks stay until the arena goes. */
void arena_release(Arena *arena, void *block, size_t size);

/* Calls `cleanup(resource)` when the arena goes, or at once if there is no memory to note it. */
void arena_defer(Arena *arena, void (*cleanup)(void *), void *resource);

/* Runs `work(data)`. Returns false if it was cut short for lack of memory. */
bool arena_guard(void (*work)(void *), void *data);
/* Unwinds as a failed allocation does. For memory that a library could not get. */
_Noreturn void arena_exhausted(void);

#define NEW(arena, Type) ((Type *)arena_alloc(arena, 1, sizeof(Type)))
#define NEW_ARRAY(arena, Type, count) ((Type *)arena_alloc(arena, count, sizeof(Type)))
#define RAW_ARRAY(arena, Type, count) ((Type *)arena_raw(arena, count, sizeof(Type)))
#define COPY_ARRAY(arena, Type, source, count)                                                     \
    ((Type *)arena_copy(arena, source, count, sizeof(Type)))

#endif
