/* Small objects are cut from chunks. A large one has a block of its own, so that it can grow in
 * place and be released; its size alone tells which kind an object is. */
#include "base/arena.h"

#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* AddressSanitizer sees only the bounds of whole blocks. */
#if defined(__SANITIZE_ADDRESS__) || defined(DLP_SEPARATE_BLOCKS)
enum { LARGE = 1 };
#else
enum { LARGE = 1024 };
#endif
enum {
    ALIGNMENT = 16,
    CACHE_LINE = 64,
    FIRST_CHUNK = 2048,
    LAST_CHUNK = 1 << 22,
    HUGE_BLOCK = 3 << 20
};
/* A chunk leaves room for the headers, so that a large one is a whole number of huge pages. */
enum { CHUNK_SLACK = 128 };

typedef struct Block {
    _Alignas(ALIGNMENT) struct Block *next;
    struct Block **link; /* the pointer that points here */
    size_t size;         /* header included */
} Block;

typedef struct Deferred {
    struct Deferred *next;
    void (*cleanup)(void *);
    void *resource;
} Deferred;

struct Arena {
    Budget *budget;
    Arena *children, *sibling;
    Arena **link; /* the pointer that points here; NULL for a root */
    Block *blocks;
    Deferred *deferred;
    char *free;  /* the unused part of the newest chunk ... */
    size_t room; /* ... and its size */
    size_t chunk_size;
};

static _Thread_local jmp_buf *innermost_guard;

bool arena_guard(void (*work)(void *), void *data)
{
    jmp_buf here;
    jmp_buf *const outer = innermost_guard;
    if (setjmp(here)) {
        innermost_guard = outer;
        return false;
    }
    innermost_guard = &here;
    work(data);
    innermost_guard = outer;
    return true;
}

void arena_exhausted(void)
{
    if (!innermost_guard)
        abort();
    longjmp(*innermost_guard, 1);
}

static size_t checked_size(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        arena_exhausted();
    return bytes;
}

/* Large tables are read at random, where small pages cost a TLB miss for each access. Linux aligns
 * a mapping to huge pages only if it is a whole number of them, and shatters those of one that
 * realloc() moves out of line. So this is what a block asks for, malloc()'s own header aside. */
static size_t padded_size(size_t size)
{
    const size_t huge_page = (size_t)2 << 20, header = 64;
    if (size < HUGE_BLOCK || LARGE == 1)
        return size;
    return (size + header + huge_page - 1) / huge_page * huge_page - header;
}

static void prefer_huge_pages(Block *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    size_t before = (uintptr_t)block % 4096;
    if (size >= HUGE_BLOCK)
        madvise((char *)block - before, padded_size(size) + before, MADV_HUGEPAGE);
#else
    (void)block;
    (void)size;
#endif
}

static void link_block(Arena *arena, Block *block)
{
    block->next = arena->blocks;
    block->link = &arena->blocks;
    if (block->next)
        block->next->link = &block->next;
    arena->blocks = block;
}

static void unlink_block(const Block *block)
{
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
}

static void *new_block(Arena *arena, size_t size, bool zeroed)
{
    size += sizeof(Block);
    if (!budget_take(arena->budget, size))
        return NULL;
    Block *block = zeroed ? calloc(1, padded_size(size)) : malloc(padded_size(size));
    if (!block) {
        budget_return(arena->budget, size);
        return NULL;
    }
    block->size = size;
    link_block(arena, block);
    prefer_huge_pages(block, size);
    return block + 1;
}

static void free_block(Arena *arena, Block *block)
{
    unlink_block(block);
    budget_return(arena->budget, block->size);
    free(block);
}

static void *try_allocate(Arena *arena, size_t size, bool zeroed)
{
    if (size >= LARGE)
        return new_block(arena, size, zeroed);
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > arena->room || !arena->free) {
        size_t room = arena->chunk_size - CHUNK_SLACK;
        char *chunk = new_block(arena, room, false);
        if (!chunk)
            return NULL;
        arena->free = chunk;
        arena->room = room;
        if (arena->chunk_size < LAST_CHUNK)
            arena->chunk_size *= 2;
    }
    void *object = arena->free;
    arena->free += size;
    arena->room -= size;
    return zeroed ? memset(object, 0, size) : object;
}

static void *allocate(Arena *arena, size_t size, bool zeroed)
{
    void *object = try_allocate(arena, size, zeroed);
    if (!object)
        arena_exhausted();
    return object;
}

Arena *arena_root(Budget *budget)
{
    Arena *arena = malloc(sizeof *arena);
    if (arena)
        *arena = (Arena){.budget = budget, .chunk_size = FIRST_CHUNK};
    return arena;
}

/* Takes `child` from its parent, and gives it to `parent` unless that is NULL. */
static void relink(Arena *child, Arena *parent)
{
    pthread_mutex_lock(&child->budget->arenas_lock);
    if (child->link) {
        *child->link = child->sibling;
        if (child->sibling)
            child->sibling->link = child->link;
    }
    if (parent) {
        child->sibling = parent->children;
        if (child->sibling)
            child->sibling->link = &child->sibling;
        child->link = &parent->children;
        parent->children = child;
    }
    pthread_mutex_unlock(&child->budget->arenas_lock);
}

Arena *arena_new(Arena *parent)
{
    Arena *arena = arena_root(parent->budget);
    if (!arena)
        arena_exhausted();
    relink(arena, parent);
    return arena;
}

void arena_adopt(Arena *parent, Arena *child)
{
    relink(child, parent);
}

void arena_clear(Arena *arena)
{
    for (Arena *child = arena->children, *next; child; child = next) {
        next = child->sibling;
        arena_free(child);
    }
    for (; arena->deferred; arena->deferred = arena->deferred->next)
        arena->deferred->cleanup(arena->deferred->resource);
    for (Block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        budget_return(arena->budget, block->size);
        free(block);
    }
    arena->blocks = NULL;
    arena->free = NULL;
    arena->room = 0;
    arena->chunk_size = FIRST_CHUNK;
}

void arena_free(Arena *arena)
{
    if (!arena)
        return;
    arena_clear(arena);
    relink(arena, NULL);
    free(arena);
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    return allocate(arena, checked_size(count, size), true);
}

void *arena_raw(Arena *arena, size_t count, size_t size)
{
    return allocate(arena, checked_size(count, size), false);
}

void *arena_aligned(Arena *arena, size_t count, size_t size)
{
    char *bytes = allocate(arena, checked_size(count, size) + CACHE_LINE, true);
    return bytes + (CACHE_LINE - (uintptr_t)bytes % CACHE_LINE) % CACHE_LINE;
}

void *arena_copy(Arena *arena, const void *source, size_t count, size_t size)
{
    void *copy = arena_raw(arena, count, size);
    return count > 0 ? memcpy(copy, source, count * size) : copy;
}

char *arena_string(Arena *arena, const char *text, size_t length)
{
    char *copy = arena_raw(arena, length + 1, 1);
    if (length > 0)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return copy;
}

static void *resize_block(Arena *arena, Block *old, size_t size)
{
    size_t old_size = old->size;
    size_t growth = size > old_size ? size - old_size : 0;
    if (!budget_take(arena->budget, growth))
        arena_exhausted();
    Block *block = realloc(old, padded_size(size));
    if (!block) {
        budget_return(arena->budget, growth);
        arena_exhausted();
    }
    budget_return(arena->budget, old_size + growth - size);
    block->size = size;
    *block->link = block;
    if (block->next)
        block->next->link = &block->next;
    prefer_huge_pages(block, size);
    return block + 1;
}

void *arena_resize(Arena *arena, void *block, size_t old_size, size_t new_size)
{
    if (block && old_size >= LARGE && new_size >= LARGE)
        return resize_block(arena, (Block *)block - 1, checked_size(new_size, 1) + sizeof(Block));
    void *moved = arena_raw(arena, new_size, 1);
    if (block)
        memcpy(moved, block, old_size < new_size ? old_size : new_size);
    arena_release(arena, block, old_size);
    return moved;
}

void *arena_take(Arena *arena, Arena *owner, void *block, size_t old_size, size_t new_size)
{
    block = arena_resize(owner, block, old_size, new_size);
    if (new_size < LARGE)
        return arena_copy(arena, block, new_size, 1);
    unlink_block((Block *)block - 1);
    link_block(arena, (Block *)block - 1);
    return block;
}

void arena_release(Arena *arena, void *block, size_t size)
{
    if (block && size >= LARGE)
        free_block(arena, (Block *)block - 1);
}

void arena_defer(Arena *arena, void (*cleanup)(void *), void *resource)
{
    Deferred *deferred = try_allocate(arena, sizeof *deferred, false);
    if (!deferred) {
        cleanup(resource);
        arena_exhausted();
    }
    *deferred = (Deferred){arena->deferred, cleanup, resource};
    arena->deferred = deferred;
}
