#include "api/column/workspace.h"

#include <pthread.h>
#include <stdlib.h>

static pthread_key_t keys[LM_SPACE_COUNT];
static bool has_keys;
static _Thread_local struct {
    double *memory;
    lm_index capacity;
} spaces[LM_SPACE_COUNT];

/* The destructor is libc's, so a thread may outlive this library. */
static void make_keys(void) {
    has_keys = true;
    for (int space = 0; space < LM_SPACE_COUNT; space++)
        has_keys &= pthread_key_create(&keys[space], free) == 0;
}

double *lm_workspace(lm_space space, lm_index count) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (count <= spaces[space].capacity)
        return spaces[space].memory;
    if (pthread_once(&once, make_keys) != 0 || !has_keys || count > PTRDIFF_MAX / 16)
        return NULL;
    double *larger = aligned_alloc(sizeof(double[LM_LINE_DOUBLES]),
                                   (size_t)lm_whole_lines(count) * sizeof *larger);
    if (!larger || pthread_setspecific(keys[space], larger) != 0) {
        free(larger);
        return NULL;
    }
    free(spaces[space].memory);
    spaces[space].capacity = count;
    return spaces[space].memory = larger;
}
