/* Inactive layers: a column with them is the shorter column, and they are neither used nor written.
 */
#include "host.h"

enum { N = 7, COLUMNS = 37 };

static const char *const walls[] = {"{flux: 0.3, drag: 0.7}", "{value: 2}", "{slip_length: 0.4}",
                                    "{robin: {coefficient: 2, value: 1}}",
                                    "{quadratic_drag: 0.1, roughness: 0.01}"};
static const char *const names[] = {"q", "h", "sink", "kv", "w", "up"};

static int count_of(int input, int layers) {
    return layers + (input >= 3);
}

static host open_layers(const plane *mesh, const char *layers, const char *rest, double *arrays[],
                        int n) {
    host self = open_host(mesh->count > 1 ? MPI_COMM_WORLD : MPI_COMM_SELF, mesh,
                          text("layers: {count: %d, thickness: h, %s}\n%s", n, layers, rest));
    for (int a = 0; a < COUNT(names); a++)
        if (a != 4 || strstr(rest, "settling"))
            bind_array(&self, names[a], arrays[a], count_of(a, n));
    return self;
}

static void check_column(const char *order, const char *rest, double *before[], int i, int first,
                         int last, const double *found) {
    const int n = last - first + 1;
    for (int k = 0; k < N; k++)
        assert_int_equal(isnan(found[k]), k < first || k > last);
    if (n <= 0)
        return;
    double *arrays[COUNT(names)];
    for (int a = 0; a < COUNT(names); a++)
        arrays[a] = copy_of(before[a] + (ptrdiff_t)i * count_of(a, N) + first, count_of(a, n));
    const plane mesh = bare_columns(1);
    host self = open_layers(&mesh, order, rest, arrays, n);
    assert_ok(step_host(&self, 0.8));
    assert_between(largest_difference(found + first, arrays[0], n), 0, 1e-12);
    close_host(&self);
}

static void draw_ranges(double *arrays[], int *first, int *last) {
    for (int i = 0; i < COLUMNS; i++) {
        first[i] = one_of(4);
        last[i] = N - 1 - one_of(5);
        for (int a = 0; a < COUNT(names); a++)
            for (int k = 0; k < count_of(a, N); k++)
                arrays[a][i * count_of(a, N) + k] = k < first[i] || k >= count_of(a, last[i] + 1)
                                                        ? NAN
                                                    : a >= 4 ? uniform(-1, 1)
                                                             : uniform(0.2, 2);
    }
}

TEST(walls_act_on_the_last_active_layer) {
    for (int trial = 0; trial < 100; trial++) {
        seed((uint64_t)trial);
        const char *order = one_of(2) ? "order: top-down" : "order: bottom-up";
        const int bottom = trial % 5;
        const int surface = trial / 5 % 5;
        const char *rest =
            text("scheme: {vertical: %s, theta: %g, horizontal: along-layer}\nfields: {q: "
                 "{vertical_diffusivity: kv, "
                 "horizontal_diffusivity: 1e-30, sink: sink, source: 0.1, interface_flux: up, "
                 "bottom: %s, "
                 "surface: %s, %s}}\nsolver: {tolerance: 1e-15}",
                 vertical_schemes[trial % 5], trial % 3 ? 1 : 0.6, walls[bottom], walls[surface],
                 bottom % 4 || surface % 4 ? "" : "settling: {velocity: w, bed: depositing}");
        const plane mesh =
            trial < 50 ? bare_columns(COLUMNS) : unit_mesh(LAMINA_SEGMENT, COLUMNS - 1, 0);
        double *arrays[COUNT(names)];
        for (int a = 0; a < COUNT(names); a++)
            arrays[a] = filled(COLUMNS * (N + 1), 0);
        host self = open_layers(&mesh, text("first: first, last: last, index_base: 1, %s", order),
                                rest, arrays, N);
        int first[COLUMNS];
        int last[COLUMNS];
        int own[2][COLUMNS];
        assert_ok(lamina_bind_int(self.instance, "first", own[0], 1));
        assert_ok(lamina_bind_int(self.instance, "last", own[1], 1));
        for (int step = 0; step < 2; step++) {
            draw_ranges(arrays, first, last);
            for (int i = 0; i < self.owned; i++) {
                own[0][i] = first[self.columns[i]] + 1;
                own[1][i] = last[self.columns[i]] + 1;
            }
            double *before[] = {copy_of(arrays[0], COLUMNS * N),
                                arrays[1],
                                arrays[2],
                                arrays[3],
                                arrays[4],
                                arrays[5]};
            assert_ok(step_host(&self, 0.8));
            for (int i = world_rank(); i < COLUMNS; i += world_size())
                check_column(order, rest, before, i, first[i], last[i],
                             arrays[0] + (ptrdiff_t)i * N);
        }
        close_host(&self);
    }
}

typedef struct {
    host self;
    int cells;
    double *h, *q, *first;
} basin;

/* Level layers over a rough bed, whose lowest active layer is cut to fit. The field is z. */
static basin open_stepped(int kind, const char *field) {
    seed(9);
    plane mesh = unit_mesh(kind == 0 || kind == 2 ? LAMINA_TRIANGLE : LAMINA_QUADRILATERAL,
                           kind == 4 ? 3 : 6, 0);
    mesh = kind == 4 ? quadratic(&mesh) : kind == 3 ? as_cells(mesh) : mesh;
    basin b = {.cells = mesh.count * N,
               .h = filled(mesh.count * N, NAN),
               .q = filled(mesh.count * N, NAN),
               .first = filled(mesh.count, 0)};
    double *bed = filled(mesh.count, 0);
    for (int i = 0; i < mesh.count; i++) {
        b.first[i] = mesh.x[i] < 0.5 ? 1 : one_of(N + 1);
        b.first[i] -= b.first[i] == N - 1; /* one layer alone has no gradient to tell z by */
        bed[i] = b.first[i] + uniform(0, 0.3);
        for (int k = (int)b.first[i]; k < N; k++) {
            b.h[i * N + k] = k + 1 - fmax(k, bed[i]);
            b.q[i * N + k] = k + 1 - b.h[i * N + k] / 2;
        }
    }
    b.self = open_host(MPI_COMM_WORLD, &mesh,
                       text("layers: {count: %d, thickness: h, bed: bed, first: first}\nscheme: "
                            "{horizontal_mass: %s}\n"
                            "fields: {q: {horizontal_diffusivity: 0.01, %s}}",
                            N, kind == 2 ? "consistent" : "lumped", field));
    bind_array(&b.self, "h", b.h, N);
    bind_array(&b.self, "bed", bed, 1);
    bind_array(&b.self, "first", b.first, 1);
    bind_array(&b.self, "q", b.q, N);
    return b;
}

TEST(a_stepped_bed_keeps_a_level_stratification_and_the_total) {
    for (int kind = 0; kind < 5; kind++) {
        basin b = open_stepped(kind, "");
        const double *z = copy_of(b.q, b.cells);
        assert_ok(step_host(&b.self, 1));
        for (int cell = 0; cell < b.cells; cell++) {
            assert_true(isnan(z[cell]) ? isnan(b.q[cell]) : fabs(b.q[cell] - z[cell]) < 1e-12);
            b.q[cell] *= uniform(0, 1);
        }
        const long double before = total_of(&b.self, b.h, b.q, N, false);
        assert_ok(step_host(&b.self, 1));
        assert_true(iterations_of(&b.self, "q") > 3);
        assert_near((double)(total_of(&b.self, b.h, b.q, N, false) / before), 1, 1e-14);
        close_host(&b.self);
    }
}

TEST(a_bad_layer_number_is_named) {
    basin b = open_stepped(0, "");
    const double bad[] = {-1, 8, 2.5, NAN};
    for (int i = 0; i < COUNT(bad); i++) {
        b.first[11] = bad[i];
        assert_fails(step_host(&b.self, 1), LAMINA_BAD_DATA, "layers.first|column 11");
    }
    close_host(&b.self);
}

TEST_MAIN(true, T(walls_act_on_the_last_active_layer),
          T(a_stepped_bed_keeps_a_level_stratification_and_the_total),
          T(a_bad_layer_number_is_named))
