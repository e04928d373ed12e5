/* Each of the library's own allocations fails in turn, on the last rank. This program's calloc,
 * malloc and free stand in for the C library's, and know the caller by its address. */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT and dl_iterate_phdr */
#include "testing.h"

#include <dlfcn.h>
#include <link.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's own entries */
void *__libc_calloc(size_t, size_t);
void *__libc_malloc(size_t);
void __libc_free(void *);
void *_Znwm(size_t size); /* and C++'s operator new */
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

enum { MOST_BLOCKS = 8192, SIDE = 6, LAYERS = 3 };

static _Thread_local struct {
    bool on;
    uintptr_t start, end; /* of the library's code */
    long countdown;       /* the allocation that brings this to 0 fails */
    bool in_bridge;       /* operator new fails, rather than calloc and malloc */
    void *live[MOST_BLOCKS];
    int live_count;
} watch;

static int find_library(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)size;
    (void)unused;
    for (int i = 0; strstr(object->dlpi_name, "liblamina.so") && i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_flags & PF_X) {
            watch.start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
            watch.end = watch.start + object->dlpi_phdr[i].p_memsz;
        }
    }
    return watch.end > 0;
}

static bool is_library(const void *address) {
    return watch.on && (uintptr_t)address >= watch.start && (uintptr_t)address < watch.end;
}

/* The real one throws when it is asked for too much. */
void *_Znwm(size_t size) { /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
    static void *(*real)(size_t);
    if (!real)
        *(void **)&real = dlsym(RTLD_NEXT, "_Znwm");
    const bool fails =
        watch.in_bridge && is_library(__builtin_return_address(0)) && --watch.countdown == 0;
    return real(fails ? PTRDIFF_MAX : size);
}

/* Filled with NaN unless zeroed, so that reading it unwritten would show. */
static void *allocate_or_fail(size_t size, bool zeroed) {
    if ((!watch.in_bridge && --watch.countdown == 0) || watch.live_count == MOST_BLOCKS)
        return NULL;
    return watch.live[watch.live_count++] = memset(__libc_malloc(size), zeroed ? 0 : 0xFF, size);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved */
void *calloc(size_t count, size_t size) {
    return is_library(__builtin_return_address(0)) ? allocate_or_fail(count * size, true)
                                                   : __libc_calloc(count, size);
}

void *malloc(size_t size) {
    return is_library(__builtin_return_address(0)) ? allocate_or_fail(size, false)
                                                   : __libc_malloc(size);
}

void free(void *block) {
    for (int i = watch.live_count - 1; i >= 0; i--)
        if (watch.live[i] == block)
            watch.live[i] = watch.live[--watch.live_count];
    __libc_free(block);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static lamina_status make_mesh(bool elements, lamina_mesh **mesh) {
    const int64_t first = (int64_t)world_rank() * SIDE;
    const double ones[SIDE] = {1, 1, 1, 1, 1, 1};
    if (!elements)
        return lamina_mesh_create_block(MPI_COMM_WORLD, (int64_t[]){SIDE, world_size()},
                                        (int64_t[]){0, world_rank()}, (int64_t[]){SIDE, 1}, NULL,
                                        NULL, NULL, ones, ones, NULL, NULL, NULL, mesh);
    double x[SIDE];
    int64_t segments[SIDE][2];
    for (int i = 0; i < SIDE; i++) {
        x[i] = (double)(segments[i][0] = first + i);
        segments[i][1] = first + i + 1;
    }
    const lamina_status status =
        lamina_mesh_create_elements(MPI_COMM_WORLD, SIDE, NULL, x, NULL, LAMINA_SEGMENT,
                                    SIDE - (world_rank() == world_size() - 1), segments[0], mesh);
    return status ? status : lamina_mesh_tag_boundary(*mesh, "west", 1, (int64_t[]){0, 0});
}

typedef struct {
    double a[SIDE * LAYERS], u[SIDE * LAYERS];
    float b[SIDE * LAYERS];
} fields;

/* A step that failed must have changed nothing, and must succeed when tried again. */
static lamina_status bind_and_step(lamina *instance, fields *state) {
    for (int at = 0; at < SIDE * LAYERS; at++)
        state->u[at] = state->a[at] = state->b[at] = (float)(at % 5 + world_rank());
    const fields before = *state;
    assert_ok(lamina_bind(instance, "a", state->a, LAYERS, 1));
    assert_ok(lamina_bind(instance, "u", state->u, LAYERS, 1));
    assert_ok(lamina_bind_float(instance, "b", state->b, LAYERS, 1));
    const lamina_status status = lamina_step(instance, 1);
    if (status != LAMINA_OK) {
        assert_memory_equal(state, &before, sizeof before);
        assert_ok(lamina_step(instance, 1));
    }
    return status;
}

static void fail_each(bool elements, const char *preconditioner) {
    const char *yaml =
        text("{layers: {count: 3, thickness: 1}, solver: {preconditioner: %s}, fields: {"
             "a: {horizontal_diffusivity: 9, lateral: {west: {value: 1}}, diagnostics: true},"
             " b: {vertical_diffusivity: 1, relaxation: {rate: 1, target: 2}, bottom: "
             "{quadratic_drag: 1}},"
             " u: {vertical_diffusivity: 1, bottom: {friction: 0.01}}}}",
             preconditioner);
    assert_true(dl_iterate_phdr(find_library, NULL));
    fields expected;
    long failures = 0;
    for (long turn = 0; turn <= failures + 1; turn++) {
        watch.countdown = world_rank() == world_size() - 1 ? turn : 0;
        watch.on = true;
        lamina_mesh *mesh = NULL;
        lamina *instance = NULL;
        fields state;
        lamina_status status = make_mesh(elements, &mesh);
        status = status ? status : lamina_init_string(mesh, yaml, &instance);
        if (status == LAMINA_OK) {
            status = bind_and_step(instance, turn == 0 ? &expected : &state);
            assert_memory_equal(turn == 0 ? &expected : &state, &expected, sizeof state);
        }
        lamina_finalize(&instance);
        lamina_mesh_destroy(&mesh);
        watch.on = false;
        set_context(text("%s, allocation %ld", preconditioner, turn));
        int failed = world_rank() == world_size() - 1 && turn > 0 && watch.countdown <= 0;
        MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
        assert_int_equal(status, failed ? LAMINA_NO_MEMORY : LAMINA_OK);
        assert_int_equal(watch.live_count, 0);
        failures += failed;
    }
    assert_true(failures > 100);
}

TEST(every_allocation_may_fail) {
    fail_each(true, "multigrid");
    fail_each(false, "layers");
}

TEST(no_exception_crosses_the_bridge_or_leaves_a_rank_waiting) {
    watch.in_bridge = true;
    fail_each(true, "multigrid");
}

TEST_MAIN(true, T(every_allocation_may_fail),
          T(no_exception_crosses_the_bridge_or_leaves_a_rank_waiting))
