/* Finite volumes: structured blocks with halos, general cells, and named boundaries. */
#include "host.h"

enum { HALO = 2 };

/* A whole grid with one layer; each rank takes a block of it, padded with NaN. */
typedef struct {
    int64_t total[2];
    int periodic[2];
    double *dx, *dy, *areas, *q;
    int *mask;
} grid;

static grid uniform_grid(int nx, int ny, int periodic_x, int periodic_y) {
    return (grid){{nx, ny},
                  {periodic_x, periodic_y},
                  filled(nx * ny, 1),
                  filled(nx * ny, 1),
                  NULL,
                  filled(nx * ny, 0),
                  NULL};
}

typedef struct {
    int64_t first[2], count[2];
    int size;
    int *cell; /* of the grid, or -1 in the halo */
} block;

static block own_block(const grid *g) {
    const int across = world_size() > 2 ? 2 : 1;
    const int parts[] = {world_size() / across, across};
    const int place[] = {world_rank() / across, world_rank() % across};
    block b;
    for (int d = 0; d < 2; d++) {
        b.first[d] = g->total[d] * place[d] / parts[d];
        b.count[d] = g->total[d] * (place[d] + 1) / parts[d] - b.first[d];
    }
    const int64_t row = b.count[0] + HALO + HALO;
    b.size = (int)(row * (b.count[1] + HALO + HALO));
    b.cell = keep((size_t)b.size, sizeof *b.cell);
    for (int at = 0; at < b.size; at++) {
        const int64_t i = at % row - HALO;
        const int64_t j = at / row - HALO;
        const bool inside = i >= 0 && i < b.count[0] && j >= 0 && j < b.count[1];
        b.cell[at] = inside ? (int)(b.first[0] + i + (b.first[1] + j) * g->total[0]) : -1;
    }
    return b;
}

static double *padded(const block *b, const double *whole) {
    double *own = filled(b->size, NAN);
    for (int at = 0; whole && at < b->size; at++)
        own[at] = b->cell[at] < 0 ? NAN : whole[b->cell[at]];
    return whole ? own : NULL;
}

/* A `dt` of 0 asks for a steady solve. */
static void step_grid(const grid *g, const char *field, double dt) {
    const block b = own_block(g);
    int *mask = keep((size_t)b.size, sizeof *mask);
    for (int at = 0; at < b.size; at++)
        mask[at] = b.cell[at] < 0 || !g->mask || g->mask[b.cell[at]];
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_block(MPI_COMM_WORLD, g->total, b.first, b.count,
                                       (int[]){HALO, HALO}, g->periodic, mask, padded(&b, g->dx),
                                       padded(&b, g->dy), padded(&b, g->areas), NULL, NULL, &mesh));
    assert_ok(lamina_init_string(
        mesh,
        text("layers: {count: 1, thickness: 3}\nsolver: {tolerance: 1e-14}\nfields: {q: {%s}}",
             field),
        &instance));
    double *q = padded(&b, g->q);
    assert_ok(lamina_bind(instance, "q", q, 1, 0));
    assert_ok(dt > 0 ? lamina_step(instance, dt) : lamina_solve_steady(instance));
    const int cells = (int)(g->total[0] * g->total[1]);
    memset(g->q, 0, (size_t)cells * sizeof *q);
    for (int at = 0; at < b.size; at++) {
        if (b.cell[at] >= 0)
            g->q[b.cell[at]] = q[at];
        else
            assert_true(isnan(q[at]));
    }
    MPI_Allreduce(MPI_IN_PLACE, g->q, cells, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    lamina_finalize(&instance);
    lamina_mesh_destroy(&mesh);
}

TEST(a_periodic_ring_has_the_known_answer) {
    for (int d = 0; d < 2; d++) {
        const grid ring = uniform_grid(d ? 1 : 4, d ? 4 : 1, 1, 1);
        ring.q[0] = 15;
        step_grid(&ring, "horizontal_diffusivity: 1", 1);
        assert_between(largest_difference(ring.q, VALUES(7, 3, 2, 3), 4), 0, 1e-13);
    }
    const grid pair = uniform_grid(2, 1, 1, 0); /* which meet at two faces */
    pair.q[0] = 5;
    step_grid(&pair, "horizontal_diffusivity: 1", 1);
    assert_between(largest_difference(pair.q, VALUES(3, 2), 2), 0, 1e-13);
}

TEST(land_is_a_wall_and_is_left_alone) {
    for (int kh = 0; kh < 2; kh++) {
        grid ring = uniform_grid(3, 1, 1, 0);
        ring.mask = (int[]){1, 0, 1};
        ring.dx[1] = NAN;
        memcpy(ring.q, VALUES(6, -99, 0), sizeof(double[3]));
        step_grid(&ring, text("horizontal_diffusivity: %d, source: 1", kh), 1);
        assert_between(largest_difference(ring.q, VALUES(7 - 2 * kh, -99, 1 + 2 * kh), 3), 0,
                       1e-13);
    }
}

/* cos(latitude) cos(longitude) decays at 2 kh / R^2. */
static double sphere_error(int n) {
    grid sphere = uniform_grid(2 * n, n, 1, 0);
    const int cells = 2 * n * n;
    sphere.areas = filled(cells, 0);
    for (int cell = 0; cell < cells; cell++) {
        const int row = cell / (2 * n);
        const double latitude = PI * (row + 0.5) / n - PI / 2;
        sphere.dy[cell] = PI / n;
        sphere.dx[cell] = PI / n * cos(latitude);
        sphere.areas[cell] = sphere.dx[cell] * 2 * sin(PI / n / 2);
        sphere.q[cell] = 1 + cos(latitude) * cos(PI * (cell % (2 * n)) / n);
    }
    const double *before = copy_of(sphere.q, cells);
    step_grid(&sphere, "horizontal_diffusivity: 1", 0.1);
    double total = 0;
    double squares = 0;
    for (int cell = 0; cell < cells; cell++) {
        total += sphere.areas[cell] * sphere.q[cell];
        squares += sphere.areas[cell] * pow(sphere.q[cell] - 1 - (before[cell] - 1) / 1.2, 2);
    }
    assert_near(total, 4 * PI, 1e-12);
    return sqrt(squares);
}

TEST(a_sphere_is_of_second_order_and_conserves_with_its_own_areas) {
    assert_between(log2(sphere_error(8) / sphere_error(16)), 1.8, 2.3);
}

TEST(each_side_has_its_own_condition) {
    const grid channel = uniform_grid(4, 2, 0, 0);
    step_grid(&channel, "horizontal_diffusivity: 2, lateral: {west: {value: 1}, east: {flux: 6}}",
              0);
    assert_between(largest_difference(channel.q + 4, VALUES(2.5, 5.5, 8.5, 11.5), 4), 0, 1e-12);
    step_grid(&channel,
              "horizontal_diffusivity: 2, lateral: {value: 4, south: {value: 0}, west: {flux: 0}, "
              "east: {flux: 0}}",
              0);
    assert_between(largest_difference(channel.q + 3, VALUES(1, 3), 2), 0, 1e-12);
}

TEST(tags_name_sides_of_elements) {
    const plane linear = unit_mesh(LAMINA_TRIANGLE, 2, 0);
    const plane square = quadratic(&linear);
    host self;
    lamina_mesh *mesh = scatter_mesh(&self, MPI_COMM_WORLD, &square);
    const int mine = world_rank() == 0;
    assert_ok(lamina_mesh_tag_boundary(mesh, "inlet", 2L * mine, (int64_t[]){0, 3, 6, 3}));
    assert_ok(lamina_mesh_tag_boundary(mesh, "outlet", 2, (int64_t[]){2, 5, 5, 8}));
    assert_fails(lamina_mesh_tag_boundary(mesh, "inlet", mine, (int64_t[]){1, 4}), LAMINA_BAD_MESH,
                 "1 to 4|not on the boundary");
    const char *format =
        "layers: {count: 1, thickness: 3}\nfields: {q: {horizontal_diffusivity: 2, "
        "lateral: {%s: {value: 1}, outlet: {flux: 6}}}}";
    assert_fails(lamina_init_string(mesh, text(format, "inlt"), &self.instance), LAMINA_BAD_CONFIG,
                 ":2|lateral.inlt|'inlet'");
    assert_ok(lamina_init_string(mesh, text(format, "inlet"), &self.instance));
    assert_fails(lamina_mesh_tag_boundary(mesh, "late", 0, NULL), LAMINA_BAD_ARGUMENT,
                 "before lamina_init");
    lamina_mesh_destroy(&mesh);
    double *q = filled(square.count, 0);
    bind_array(&self, "q", q, 1);
    assert_ok(solve_host(&self));
    for (int i = 0; i < square.count; i++)
        assert_near(q[i], 1 + 3 * square.x[i], 1e-8);
    close_host(&self);
}

TEST(diffusion_along_layers_makes_no_new_extrema) {
    for (int trial = 0; trial < 30; trial++) {
        seed((uint64_t)trial);
        const plane mesh = as_cells(unit_mesh(LAMINA_QUADRILATERAL, 5, 0));
        const int cells = 5 * mesh.count;
        host self =
            open_host(MPI_COMM_WORLD, &mesh,
                      text("layers: {count: 5, thickness: h}\nscheme: {horizontal: "
                           "along-layer}\nsolver: {tolerance: %g}\n"
                           "fields: {q: {vertical_diffusivity: kv, horizontal_diffusivity: kh}}",
                           trial % 2 ? 1e-2 : 1e-13));
        double *h = random_values(cells, 1e-3, 10);
        double *q = filled(cells, 0);
        for (int cell = 0; cell < cells; cell++)
            q[cell] = cell < 40 || one_of(9) == 0;
        bind_array(&self, "h", h, 5);
        bind_array(&self, "kv", random_values(cells + mesh.count, 1e-6, 1), 6);
        bind_array(&self, "kh", random_values(cells, 1e-6, 1), 5);
        bind_array(&self, "q", q, 5);
        const long double before = total_of(&self, h, q, 5, false);
        assert_ok(step_host(&self, log_uniform(1e-4, 10)));
        for (int cell = 0; cell < cells; cell++)
            assert_between(q[cell], 0, 1);
        assert_near((double)(total_of(&self, h, q, 5, false) / before), 1, 1e-14);
        close_host(&self);
    }
}

TEST_MAIN(true, T(a_periodic_ring_has_the_known_answer), T(land_is_a_wall_and_is_left_alone),
          T(a_sphere_is_of_second_order_and_conserves_with_its_own_areas),
          T(each_side_has_its_own_condition), T(tags_name_sides_of_elements),
          T(diffusion_along_layers_makes_no_new_extrema))
