#include "api/column/workspace.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { LINE = sizeof(double[LM_LINE_DOUBLES]) };

/* Those of one thread, at one depth of calls. */
struct lm_spaces {
    struct {
        double *memory; /* the first cache line in the block */
        lm_index capacity;
        void *block;
    } of[LM_SPACE_COUNT];
    lm_spaces *deeper;      /* for the calls that a host's law makes */
    lm_spaces *next_thread; /* at the first depth */
};

/* `current` is NULL until it is needed, and then goes below `held`, if there is one. */
static _Thread_local struct { lm_spaces *current, *held; } own;

/* The key frees a thread's spaces when it ends, and the list those that are left at unloading. */
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static lm_spaces *threads;
static pthread_key_t key;
static atomic_bool has_key, is_exiting;
static atomic_int ending_threads;

static void lock(void) {
    (void)pthread_mutex_lock(&list_lock);
}

static void unlock(void) {
    (void)pthread_mutex_unlock(&list_lock);
}

static void free_thread(lm_spaces **link) {
    lm_spaces *spaces = *link;
    *link = spaces->next_thread;
    for (lm_spaces *deeper; spaces; spaces = deeper) {
        deeper = spaces->deeper;
        for (int space = 0; space < LM_SPACE_COUNT; space++)
            free(spaces->of[space].block);
        free(spaces);
    }
}

static void end_thread(void *spaces) {
    ending_threads++;
    own.current = own.held = NULL;
    lock();
    lm_spaces **link = &threads;
    while (*link && *link != spaces)
        link = &(*link)->next_thread;
    if (*link)
        free_thread(link);
    unlock();
    ending_threads--;
}

/* This also runs when the program exits, while other threads may be in a call. Then the memory is
 * left to the system. */
__attribute__((destructor)) static void unload(void) {
    if (is_exiting || !atomic_exchange(&has_key, false))
        return;
    (void)pthread_key_delete(key);
    own.current = own.held = NULL;
    lock();
    while (threads)
        free_thread(&threads);
    unlock();
    while (ending_threads > 0)
        (void)sched_yield();
}

/* exit runs this before the library's destructors, and dlclose after them. */
__attribute__((unused)) static void note_exit(void) {
    is_exiting = true;
}

static void start(void) {
#ifndef _WIN32
    (void)pthread_atfork(lock, unlock, unlock);
#endif
    /* Windows stops the other threads before it unloads a DLL. */
#ifndef LAMINA_BUILDING_DLL
    (void)atexit(note_exit);
#endif
    has_key = pthread_key_create(&key, end_thread) == 0;
}

/* If the host has used up all keys, the spaces last until the program ends. */
static void enlist(lm_spaces *spaces) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, start);
    lock();
    spaces->next_thread = threads;
    threads = spaces;
    unlock();
    if (has_key)
        (void)pthread_setspecific(key, spaces);
}

static lm_spaces *current_spaces(void) {
    if (own.current || !(own.current = calloc(1, sizeof *own.current)))
        return own.current;
    if (own.held)
        own.held->deeper = own.current;
    else
        enlist(own.current);
    return own.current;
}

/* Windows has no aligned_alloc. */
__attribute__((noinline)) static double *grow(lm_space space, lm_index count) {
    lm_spaces *spaces = count > PTRDIFF_MAX / 16 ? NULL : current_spaces();
    char *block = spaces ? malloc((size_t)lm_whole_lines(count) * sizeof(double) + LINE) : NULL;
    if (!block)
        return NULL;
    free(spaces->of[space].block);
    spaces->of[space].block = block;
    spaces->of[space].capacity = count;
    return spaces->of[space].memory = (double *)(block + -(uintptr_t)block % LINE);
}

double *lm_workspace(lm_space space, lm_index count) {
    const lm_spaces *spaces = own.current;
    return spaces && count <= spaces->of[space].capacity ? spaces->of[space].memory
                                                         : grow(space, count);
}

lm_spaces *lm_hold_spaces(void) {
    lm_spaces *held = own.held = own.current;
    own.current = held->deeper;
    return held;
}

void lm_release_spaces(lm_spaces *held) {
    own.current = held;
}
