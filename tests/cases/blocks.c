/* An explicit step on a block goes through a tile, unless it needs sub-steps or terms that a tile
 * lacks. Here `content` keeps the same problem on the faces. */
#include "rough.h"

enum { NI = 11, NJ = 6, COLUMNS = NI * NJ };
enum { H, KV, KH, KN, ALPHA, HEAT, DYE, BED, FIRST, DX, DY, ARRAYS };

static const char *const names[] = {"h", "kv", "kh", "kn", "alpha", "heat", "dye", "bed", "first"};

/* Arrays run [column][entry], with room for the interfaces. */
typedef struct {
    int n, halo, periodic[2], mask[COLUMNS];
    bool layer_fastest, splits_rows;
    double dt, *arrays[ARRAYS];
    const char *order, *vertical, *scheme, *heat, *dye;
} problem;

/* `number` is about kh dt / dx^2. */
static problem random_problem(int trial, double number) {
    seed((uint64_t)trial);
    const slice s = random_slice(COLUMNS, (bed_kind)(trial % BED_KINDS));
    const int room = s.layers + 1;
    const double kh = number * s.dx * s.dx / s.dt;
    const char *const mixes[] = {"horizontal_diffusivity: kh", "neutral_diffusivity: kn",
                                 "horizontal_diffusivity: kh, neutral_diffusivity: kn"};
    const char *const verticals[] = {"vertical_diffusivity: kv", "conductance: kv",
                                     "vertical_diffusivity: kv, interfaces: inner"};
    problem p = {s.layers,
                 one_of(3),
                 {one_of(2), one_of(2)},
                 .layer_fastest = one_of(2),
                 .splits_rows = one_of(2),
                 .dt = s.dt,
                 .order = one_of(2) ? "top-down" : "bottom-up",
                 .vertical = verticals[one_of(3)],
                 .scheme = trial % 5 ? "level" : "along-layer",
                 .heat = trial % 7 ? mixes[one_of(3)] : "sink: 1e-6",
                 .dye = mixes[trial % 3]};
    for (int a = 0; a < ARRAYS; a++)
        p.arrays[a] = a == KH || a == KN ? random_values(COLUMNS * room, 0.5 * kh, kh)
                      : a >= DX          ? random_values(COLUMNS * room, s.dx, 1.5 * s.dx)
                                         : random_values(COLUMNS * room, 0.01, 0.012);
    p.arrays[KV] = s.kv;
    for (int i = 0, at = 0; i < COLUMNS; i++, at += room) {
        p.mask[i] = one_of(8) > 0;
        p.arrays[BED][at] = s.bed[i];
        p.arrays[FIRST][at] = !one_of(4);
        for (int k = 0, cell = i * s.layers; k < s.layers; k++, cell++) {
            p.arrays[H][at + k] = s.h[cell] > 1e-9 ? s.h[cell] : 0;
            p.arrays[HEAT][at + k] = s.q[cell];
            p.arrays[DYE][at + k] = uniform(0, 1);
        }
    }
    return p;
}

/* One rank's block. Its halo and its land hold NaN. */
typedef struct {
    int64_t first[2], count[2];
    ptrdiff_t places, across, along;
    int *columns, *mask; /* per place; the first is -1 unless it has water */
    double *arrays[ARRAYS];
} block;

static block block_of(MPI_Comm comm, const problem *p) {
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    block b = {.count = {NI, NJ}};
    const int d = p->splits_rows;
    const int active = ranks > 2 && p->halo == 1 ? ranks - 1 : ranks;
    b.first[d] = rank < active ? b.count[d] * rank / active : 0;
    b.count[d] = rank < active ? b.count[d] * (rank + 1) / active - b.first[d] : 0;
    const int64_t row = b.count[0] + 2L * p->halo;
    b.places = row * (b.count[1] + 2L * p->halo);
    b.across = p->layer_fastest ? p->n + 1 : 1;
    b.along = p->layer_fastest ? 1 : b.places;
    b.columns = keep((size_t)b.places + 1, sizeof(int));
    b.mask = keep((size_t)b.places + 1, sizeof(int));
    for (int64_t at = 0; at < b.places; at++) {
        const int64_t i = at % row - p->halo;
        const int64_t j = at / row - p->halo;
        const int column = (int)(b.first[0] + i + (b.first[1] + j) * NI);
        b.mask[at] = i >= 0 && i < b.count[0] && j >= 0 && j < b.count[1] && p->mask[column];
        b.columns[at] = b.mask[at] ? column : -1;
    }
    return b;
}

static void scatter(const problem *p, block *b, bool as_content) {
    for (int a = 0; a < ARRAYS; a++) {
        b->arrays[a] = filled((int)b->places * (p->n + 1) + 1, NAN);
        for (ptrdiff_t at = 0; at < b->places; at++) {
            for (int k = 0; b->mask[at] && k < (a < BED ? p->n + 1 : 1); k++) {
                const int from = b->columns[at] * (p->n + 1) + k;
                b->arrays[a][a < BED ? at * b->across + k * b->along : at] =
                    p->arrays[a][from] * (as_content && a == DYE ? p->arrays[H][from] : 1);
            }
        }
    }
}

static lamina *open_block(MPI_Comm comm, const problem *p, const block *b, bool as_content,
                          int threads) {
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    const char *yaml =
        text("layers: {count: %d, thickness: h, bed: bed, first: first, order: %s}\n"
             "scheme: {horizontal_time: explicit, horizontal: %s}\nsolver: {threads: %d}\n"
             "fields: {heat: {%s, buoyancy_derivative: alpha, %s},\n"
             "  dye: {%s, content: %s, diagnostics: true, %s}}",
             p->n, p->order, p->scheme, threads, p->vertical, p->heat, p->vertical,
             as_content ? "true" : "false", p->dye);
    set_context(yaml);
    assert_ok(lamina_mesh_create_block(comm, (int64_t[]){NI, NJ}, b->first, b->count,
                                       (int[]){p->halo, p->halo}, p->periodic, b->mask,
                                       b->arrays[DX], b->arrays[DY], NULL, NULL, NULL, &mesh));
    assert_ok(lamina_init_string(mesh, yaml, &instance));
    lamina_mesh_destroy(&mesh);
    for (int a = 0; a < COUNT(names); a++)
        if ((a != KH && a != KN) || strstr(yaml, text(": %s", names[a])))
            assert_ok(lamina_bind(instance, names[a], b->arrays[a], a < BED ? b->across : 1,
                                  a < BED ? b->along : 0));
    return instance;
}

enum { MOST_VALUES = 2 * COLUMNS * 16 };

/* The heat and the dye in all water. */
static double *stepped(MPI_Comm comm, const problem *p, bool as_content, int threads,
                       lamina_status expected) {
    block b = block_of(comm, p);
    scatter(p, &b, as_content);
    lamina *instance = open_block(comm, p, &b, as_content, threads);
    assert_fails(lamina_step(instance, p->dt), expected, "");
    lamina_finalize(&instance);
    double *whole = filled(MOST_VALUES, 0);
    for (ptrdiff_t at = 0; at < b.places; at++) {
        for (int k = 0; k < p->n; k++) {
            const ptrdiff_t own = at * b.across + k * b.along;
            for (int a = 0; !b.mask[at] && a < BED; a++)
                assert_true(isnan(b.arrays[a][own]));
            for (int f = 0; b.mask[at] && b.arrays[H][own] > 0 && k >= b.arrays[FIRST][at] && f < 2;
                 f++)
                whole[2 * (b.columns[at] * p->n + k) + f] = b.arrays[HEAT + f][own];
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, whole, MOST_VALUES, MPI_UINT64_T, MPI_BOR, comm);
    return whole;
}

/* Short steps, steps that are tried and may fail, and steps with sub-steps. */
TEST(a_block_has_the_faces_result_and_the_same_bits_on_any_ranks_and_threads) {
    const double numbers[] = {0.01, 0.01, 0.12, 0.5};
    for (int trial = 0; trial < (world_size() == 1 ? 160 : 48); trial++) {
        const problem p = random_problem(trial, numbers[trial / BED_KINDS % 4]);
        const double *alone = stepped(MPI_COMM_SELF, &p, false, 1, LAMINA_OK);
        assert_between(
            largest_difference(alone, stepped(MPI_COMM_SELF, &p, true, 1, LAMINA_OK), MOST_VALUES),
            0, 1e-12);
        assert_memory_equal(
            alone,
            stepped(MPI_COMM_WORLD, &p, false, world_size() == 1 && trial < 32 ? 3 : 1, LAMINA_OK),
            MOST_VALUES * sizeof *alone);
    }
}

TEST(bad_data_on_a_block_are_refused_by_name) {
    const char *const keys[] = {
        "thickness", "kv", "horizontal_diffusivity", "neutral_diffusivity", "buoyancy_derivative",
        "heat",      "dye"};
    for (int a = 0; a < COUNT(keys); a++) {
        problem p = random_problem(12 * a + 8, 0.01);
        p.mask[NI + 3] = 1;
        p.arrays[a][(NI + 3) * (p.n + 1) + 1] = NAN;
        (void)stepped(MPI_COMM_WORLD, &p, false, 1, LAMINA_BAD_DATA);
        assert_mentions(lamina_error_message(), keys[a]);
    }
}

TEST_MAIN(true, T(a_block_has_the_faces_result_and_the_same_bits_on_any_ranks_and_threads),
          T(bad_data_on_a_block_are_refused_by_name))
