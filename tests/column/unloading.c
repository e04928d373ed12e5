/* A host that loads and unloads the library at the path in its argument, and exits during a call.
 * It measures the heap, so it needs glibc. */
#include "lamina_column.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LOADS = 1100, LAYERS = 200, SLACK = 20000 }; /* more loads than a process has keys */

static __typeof__(lamina_diffuse) *diffuse;
static pthread_barrier_t meeting;

static void require(int condition, const char *what) {
    if (condition)
        return;
    (void)fprintf(stderr, "failed: %s\n", what);
    _Exit(1);
}

static void *load(const char *path) {
    void *library = dlopen(path, RTLD_NOW);
    require(library != NULL, "the library loads");
    *(void **)&diffuse = dlsym(library, "lamina_diffuse");
    return library;
}

static size_t heap_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/* Takes over a megabyte of work space. */
static void *step(void *unused) {
    double q[LAYERS] = {0};
    const lamina_argument arguments[] = {lamina_number(LAMINA_ARG_THICKNESS, 1),
                                         lamina_number(LAMINA_ARG_SOURCE, 2),
                                         lamina_doubles(LAMINA_ARG_FIELD, q, 0, 0, 1)};
    require(diffuse(1, 1, LAYERS, 1, 3, arguments) == LAMINA_OK && q[7] == 2, "the step is right");
    return unused;
}

static void *step_and_outlive(void *unused) {
    for (int turn = 0; turn < LOADS; turn++) {
        pthread_barrier_wait(&meeting);
        step(NULL);
        pthread_barrier_wait(&meeting);
    }
    pthread_barrier_wait(&meeting);
    return unused;
}

static void *step_forever(void *unused) {
    step(NULL);
    pthread_barrier_wait(&meeting);
    while (diffuse)
        step(NULL);
    return unused;
}

static pthread_t start(void *(*work)(void *)) {
    pthread_t thread;
    require(pthread_create(&thread, NULL, work, NULL) == 0, "a thread starts");
    return thread;
}

/* Stdio is flushed after all destructors, which gives the other thread time to trip. */
static ssize_t linger(void *unused, const char *text, size_t length) {
    (void)unused, (void)text;
    nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
    return (ssize_t)length;
}

int main(int count, char **words) {
    require(count == 2 && pthread_barrier_init(&meeting, NULL, 2) == 0, "usage: unloading LIBRARY");
    const pthread_t worker = start(step_and_outlive);
    size_t settled = 0;
    for (int turn = 0; turn < LOADS; turn++) {
        void *library = load(words[1]);
        pthread_join(start(step), NULL);
        require(turn < 10 || heap_in_use() < settled + SLACK, "a thread's end frees its space");
        pthread_barrier_wait(&meeting);
        step(NULL);
        pthread_barrier_wait(&meeting);
        require(dlclose(library) == 0 && !dlopen(words[1], RTLD_NOW | RTLD_NOLOAD), "it unloads");
        settled = turn < 10 ? heap_in_use() : settled;
        require(heap_in_use() < settled + SLACK, "unloading frees the space of every thread");
    }
    pthread_barrier_wait(&meeting);
    pthread_join(worker, NULL);

    mallopt(M_PERTURB, 0xff);
    mallopt(M_MMAP_THRESHOLD, 100000);
    load(words[1]);
    start(step_forever);
    pthread_barrier_wait(&meeting);
    return fputs("exit", fopencookie(NULL, "w", (cookie_io_functions_t){.write = linger})) < 0;
}
