#include "api/column/workspace.h"

#include <pthread.h>
#include <stdlib.h>

static pthread_key_t key;
static bool has_key;
static _Thread_local double *memory;
static _Thread_local lm_index capacity;

/* The destructor is libc's, so a thread may outlive this library. */
static void make_key(void) {
    has_key = pthread_key_create(&key, free) == 0;
}

double *lm_workspace(lm_index count) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (count <= capacity)
        return memory;
    if (pthread_once(&once, make_key) != 0 || !has_key || count > PTRDIFF_MAX / 16)
        return NULL;
    double *larger = aligned_alloc(sizeof(double[LM_LINE_DOUBLES]),
                                   (size_t)lm_whole_lines(count) * sizeof *larger);
    if (!larger || pthread_setspecific(key, larger) != 0) {
        free(larger);
        return NULL;
    }
    free(memory);
    capacity = count;
    return memory = larger;
}
