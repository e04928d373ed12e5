#include "host.h"

plane bare_columns(int count) {
    return (plane){.count = count, .x = filled(count, 0), .y = filled(count, 0)};
}

static void add_element(plane *mesh, int a, int b, int c, int d) {
    const int64_t corners[] = {a, b, c, d};
    memcpy(mesh->elements + (ptrdiff_t)mesh->element_count++ * mesh->corners, corners,
           (size_t)mesh->corners * sizeof *corners);
}

static double coordinate(int index, int cells, double jitter) {
    return (index + (index > 0 && index < cells ? uniform(-jitter, jitter) : 0)) / cells;
}

plane unit_mesh(lamina_shape shape, int cells, double jitter) {
    const int row = cells + 1;
    plane mesh = bare_columns(shape == LAMINA_SEGMENT ? row : row * row);
    mesh.shape = shape;
    mesh.corners = shape == LAMINA_SEGMENT ? 2 : shape == LAMINA_TRIANGLE ? 3 : 4;
    mesh.elements = keep(6 * (size_t)mesh.count, sizeof *mesh.elements);
    for (int node = 0; node < mesh.count; node++) {
        mesh.x[node] = coordinate(node % row, cells, jitter);
        mesh.y[node] = coordinate(node / row, cells, jitter);
        if (node % row == cells || node / row == cells)
            continue;
        if (shape != LAMINA_TRIANGLE) {
            add_element(&mesh, node, node + 1, node + row + 1, node + row);
        } else if (jitter > 0 && one_of(2)) {
            add_element(&mesh, node, node + 1, node + row, -1);
            add_element(&mesh, node + 1, node + row, node + row + 1, -1);
        } else {
            add_element(&mesh, node, node + 1, node + row + 1, -1);
            add_element(&mesh, node, node + row + 1, node + row, -1);
        }
    }
    return mesh;
}

static int64_t node_between(plane *mesh, const int64_t *nodes, int count) {
    double x = 0;
    double y = 0;
    for (int a = 0; a < count; a++) {
        x += mesh->x[nodes[a]] / count;
        y += mesh->y[nodes[a]] / count;
    }
    int node = 0;
    while (node < mesh->count && (mesh->x[node] != x || mesh->y[node] != y))
        node++;
    mesh->x[node] = x;
    mesh->y[node] = y;
    mesh->count += node == mesh->count;
    return node;
}

plane quadratic(const plane *linear) {
    const int n = linear->corners;
    plane mesh = bare_columns(4 * linear->count);
    mesh.count = linear->count;
    memcpy(mesh.x, linear->x, (size_t)mesh.count * sizeof(double));
    memcpy(mesh.y, linear->y, (size_t)mesh.count * sizeof(double));
    mesh.shape = linear->shape + LAMINA_QUADRATIC_SEGMENT - LAMINA_SEGMENT;
    mesh.corners = 3 * (n - 1);
    mesh.element_count = linear->element_count;
    int64_t *next = mesh.elements = keep(9 * (size_t)mesh.element_count, sizeof *next);
    for (ptrdiff_t e = 0; e < mesh.element_count; e++) {
        const int64_t *corner = linear->elements + e * n;
        for (int a = 0; a < n; a++)
            *next++ = corner[a];
        for (int a = 0; n > 2 && a < n; a++)
            *next++ = node_between(&mesh, (int64_t[]){corner[a], corner[(a + 1) % n]}, 2);
        if (n != 3)
            *next++ = node_between(&mesh, corner, n);
    }
    return mesh;
}

plane as_cells(plane mesh) {
    mesh.cells = true;
    return mesh;
}

/* Every rank passes every face. The cells at the lowest x get a boundary face. */
static lamina_mesh *create_cells(const host *self, const plane *mesh, const int64_t *ids,
                                 const double *x, const double *y) {
    const bool slice = mesh->shape == LAMINA_SEGMENT;
    const int row = slice ? mesh->count : (int)lround(sqrt(mesh->count));
    const double size = (mesh->x[row - 1] - mesh->x[0]) / (row - 1);
    int64_t *faces = keep(4 * (size_t)mesh->count, sizeof *faces);
    int64_t *next = faces;
    for (int i = 0; i < mesh->count; i++) {
        for (int d = 0; d < 2; d++) {
            if (d ? i + row < mesh->count : i % row < row - 1) {
                *next++ = i + (d ? row : 1);
                *next++ = i;
            }
        }
    }
    const double *lengths = filled(2 * mesh->count, slice ? 1 : size);
    lamina_mesh *result = NULL;
    assert_ok(lamina_mesh_create_cells(self->comm, self->owned, ids, x, y,
                                       filled(self->owned, size * *lengths), (next - faces) / 2,
                                       faces, lengths, filled(2 * mesh->count, size), &result));
    int64_t count = 0;
    for (int i = 0; i < self->owned; i++)
        if (ids[i] % row == 0)
            faces[count++] = i;
    assert_ok(
        lamina_mesh_add_boundary(result, "wall", count, faces, lengths, filled(row, size / 2)));
    return result;
}

void stretch(plane *mesh, double factor) {
    for (int node = 0; node < mesh->count; node++) {
        mesh->x[node] *= factor;
        mesh->y[node] *= factor;
    }
}

static int owner_of(const plane *mesh, int column, int ranks) {
    const int active = ranks > 2 ? ranks - 1 : ranks;
    const int turn = mesh->corners ? column / 5 % active : column * active / mesh->count;
    return ranks > 2 && turn > 0 ? turn + 1 : turn;
}

static void collect(const host *self, const double *own, int count, double *whole) {
    const size_t size = (size_t)count * sizeof *own;
    memset(whole, 0, (size_t)self->total * size);
    for (ptrdiff_t i = 0; i < self->owned; i++)
        memcpy(whole + (ptrdiff_t)self->columns[i] * count, own + i * count, size);
    MPI_Allreduce(MPI_IN_PLACE, whole, self->total * count, MPI_UINT64_T, MPI_BOR, self->comm);
}

lamina_mesh *scatter_mesh(host *self, MPI_Comm comm, const plane *mesh) {
    *self = (host){.comm = comm, .total = mesh->count, .areas = filled(mesh->count, 0)};
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    self->columns = keep((size_t)mesh->count, sizeof *self->columns);
    int64_t *ids = keep((size_t)mesh->count, sizeof *ids);
    double *x = filled(mesh->count, 0);
    double *y = filled(mesh->count, 0);
    for (int i = 0; i < mesh->count; i++) {
        const int column = mesh->corners ? mesh->count - 1 - i : i;
        if (owner_of(mesh, column, ranks) == rank) {
            x[self->owned] = mesh->x[column];
            y[self->owned] = mesh->y[column];
            ids[self->owned] = column;
            self->columns[self->owned++] = column;
        }
    }
    lamina_mesh *result = NULL;
    if (mesh->cells)
        result = create_cells(self, mesh, ids, x, y);
    else
        assert_ok(mesh->corners
                      ? lamina_mesh_create_elements(comm, self->owned, ids, x, y, mesh->shape,
                                                    mesh->element_count, mesh->elements, &result)
                      : lamina_mesh_create_columns(comm, self->owned, &result));
    assert_ok(lamina_mesh_areas(result, x));
    collect(self, x, 1, self->areas);
    return result;
}

host open_host(MPI_Comm comm, const plane *mesh, const char *yaml) {
    host self;
    lamina_mesh *scattered = scatter_mesh(&self, comm, mesh);
    set_context(yaml);
    assert_ok(lamina_init_string(scattered, yaml, &self.instance));
    lamina_mesh_destroy(&scattered);
    return self;
}

void close_host(host *self) {
    lamina_finalize(&self->instance);
}

static void copy_in(const host *self) {
    for (int a = 0; a < self->array_count; a++) {
        const ptrdiff_t count = self->arrays[a].count;
        for (ptrdiff_t i = 0; i < self->owned; i++)
            memcpy(self->arrays[a].own + i * count,
                   self->arrays[a].whole + self->columns[i] * count,
                   (size_t)count * sizeof(double));
    }
}

void bind_array(host *self, const char *name, double *whole, int count) {
    assert_true(self->array_count < MAX_ARRAYS);
    double *own = filled(self->owned * count, 0);
    self->arrays[self->array_count].whole = whole;
    self->arrays[self->array_count].own = own;
    self->arrays[self->array_count++].count = count;
    copy_in(self);
    assert_ok(lamina_bind(self->instance, name, self->owned ? own : NULL, count, 1));
}

static lamina_status copy_out(const host *self, lamina_status status) {
    for (int a = 0; a < self->array_count; a++)
        collect(self, self->arrays[a].own, self->arrays[a].count, self->arrays[a].whole);
    return status;
}

lamina_status step_host(host *self, double dt) {
    copy_in(self);
    return copy_out(self, lamina_step(self->instance, dt));
}

lamina_status solve_host(host *self) {
    copy_in(self);
    return copy_out(self, lamina_solve_steady(self->instance));
}

double statistic_of(const host *self, const char *field, lamina_statistic statistic) {
    double value = NAN;
    assert_ok(lamina_get_statistic(self->instance, field, statistic, &value));
    return value;
}

double *diagnostic_of(const host *self, const char *field, lamina_diagnostic diagnostic,
                      int count) {
    double *own = filled(self->owned * count, NAN);
    double *whole = filled(self->total * count, NAN);
    assert_ok(lamina_get_diagnostic(self->instance, field, diagnostic, own, count, 1));
    collect(self, own, count, whole);
    return whole;
}

int iterations_of(const host *self, const char *field) {
    int count = -1;
    assert_ok(lamina_iterations(self->instance, field, &count));
    return count;
}

long double total_of(const host *self, const double *h, const double *q, int layers,
                     bool magnitude) {
    long double total = 0;
    for (int cell = 0; cell < self->total * layers; cell++)
        if (h[cell] > 0)
            total += (long double)self->areas[cell / layers] * h[cell] *
                     (magnitude ? fabs(q[cell]) : q[cell]);
    return total;
}
