/* The mesh constructors for arguments of any kind.
 *
 * A rank whose arguments are at fault still makes the collective call, with a count of -1, so that
 * all ranks fail together. */
#include "communicator.h"
#include "descriptors.h"

#include <limits.h>
#include <math.h>

typedef struct {
    lamina_mesh *handle;
    int columns;
} fortran_mesh;

/* One call's copies, and the first fault of its arguments. */
typedef struct {
    lm_copies copies;
    const char *culprit, *fault;
} reader;

static const char misfit[] = "does not fit: the mesh's arrays do not have matching shapes";

static bool require(reader *r, bool holds, const char *name, const char *fault) {
    if (!holds && !r->fault) {
        r->culprit = name;
        r->fault = fault;
    }
    return holds;
}

static int64_t count_if_sound(const reader *r, int64_t count) {
    return r->fault || r->copies.failed ? -1 : count;
}

static lm_fortran_status finish(reader *r, lamina_status status) {
    lm_copies_free(&r->copies);
    if (r->fault)
        return LM_REFUSE("`%s` %s", r->culprit, r->fault);
    return r->copies.failed ? LM_OUT_OF_MEMORY() : status;
}

static lm_fortran_status finish_mesh(reader *r, lamina_status status, int64_t columns,
                                     fortran_mesh *mesh) {
    mesh->columns = status == LAMINA_OK ? (int)columns : 0;
    return finish(r, status);
}

/* mpi_f08's type holds only the integer. What is neither gives a null communicator. */
static MPI_Comm take_comm(reader *r, lm_given comm) {
    int handle = 0;
    if (lm_is_present(comm) && comm->rank == 0 && comm->type == CFI_type_struct &&
        comm->elem_len == sizeof(MPI_Fint))
        return lm_communicator_of(*(const MPI_Fint *)comm->base_addr);
    return require(r, lm_read_int(comm, &handle), "comm", "is no communicator")
               ? lm_communicator_of(handle)
               : MPI_COMM_NULL;
}

static int take_int(reader *r, const char *name, lm_given given) {
    int number = -1;
    require(r, lm_read_int(given, &number), name, "must be an integer below 2^31");
    return number;
}

/* The first `count` entries, plus `shift`. */
static int64_t *take_integers(reader *r, const char *name, lm_given given, lm_index count,
                              int shift) {
    if (count == 0)
        return NULL;
    const lamina_type kind = lm_kind_of(given);
    if (!require(r, (int)kind != LM_NO_KIND && !lm_kind_is_real(kind), name, "must hold integers"))
        return NULL;
    int64_t *copy = lm_copies_take(&r->copies, count, sizeof *copy);
    for (lm_index n = 0; copy && n < count; n++) {
        const void *at = lm_entry_of(given, n);
        const int64_t value = (int)kind == LM_INT64
                                  ? *(const int64_t *)at
                                  : (int64_t)fmin(fmax(lm_kind_load(kind, at), -0x1p62), 0x1p62);
        copy[n] = value > INT64_MIN ? value + shift : value;
    }
    return copy;
}

/* A table of integers with `rows` rows. */
static int64_t *take_table(reader *r, const char *name, lm_given given, lm_index rows,
                           lm_index *columns) {
    *columns = lm_size_of(given) / rows;
    const bool is_blank = !lm_is_present(given) || lm_extent_of(given, 1) == 0;
    return require(r, is_blank || lm_extent_of(given, 0) == rows, name, misfit)
               ? take_integers(r, name, given, rows * *columns, 0)
               : NULL;
}

static const double *take_reals(reader *r, const char *name, lm_given given, lm_index count) {
    if (!require(r, lm_size_of(given) == count, name, misfit) || count == 0 ||
        !require(r, (int)lm_kind_of(given) != LM_NO_KIND, name, "must hold numbers"))
        return NULL;
    return lm_as_doubles(&r->copies, given);
}

static const double *take_if_present(reader *r, const char *name, lm_given given, lm_index count) {
    return lm_is_present(given) ? take_reals(r, name, given, count) : NULL;
}

static const char *take_tag(reader *r, lm_given tag) {
    if (!require(r, lm_is_present(tag) && tag->rank == 0 && tag->type == CFI_type_char, "tag",
                 "must be a string"))
        return "";
    const char *letters = tag->base_addr;
    size_t length = tag->elem_len;
    while (length > 0 && letters[length - 1] == ' ')
        length--;
    char *copy = lm_copies_take(&r->copies, (lm_index)length + 1, 1);
    if (!copy)
        return "";
    copy[length] = '\0';
    return memcpy(copy, letters, length);
}

/* ---- Meshes with ids ---- */

LAMINA_API lm_fortran_status lamina_fortran_any_columns(lm_given comm, lm_given count,
                                                        fortran_mesh *mesh) {
    reader r = {0};
    MPI_Comm ranks = take_comm(&r, comm);
    const int columns = take_int(&r, "count", count);
    return finish_mesh(&r, lamina_mesh_create_columns(ranks, columns, &mesh->handle), columns,
                       mesh);
}

LAMINA_API lm_fortran_status lamina_fortran_any_elements(lm_given comm, lm_given ids, lm_given x,
                                                         lm_given y, lm_given shape, lm_given nodes,
                                                         fortran_mesh *mesh) {
    static const int nodes_of_shape[] = {2, 3, 4, 3, 6, 9};
    reader r = {0};
    MPI_Comm ranks = take_comm(&r, comm);
    const lm_index count = lm_size_of(ids);
    const int64_t *own = take_integers(&r, "ids", ids, count, 0);
    const double *xs = take_reals(&r, "x", x, count);
    const double *ys = take_reals(&r, "y", y, count);
    const int form = take_int(&r, "shape", shape);
    const bool is_known = form >= LAMINA_SEGMENT && form <= LAMINA_QUADRATIC_QUADRILATERAL;
    const lm_index rows = is_known ? nodes_of_shape[form - LAMINA_SEGMENT] : 0;
    lm_index elements = 0;
    int64_t *corners = is_known ? take_table(&r, "nodes", nodes, rows, &elements) : NULL;
    for (lm_index n = 0; corners && n < rows * elements; n++)
        corners[n] = corners[n] > 0 ? corners[n] : -1;
    return finish_mesh(&r,
                       lamina_mesh_create_elements(ranks, count_if_sound(&r, count), own, xs, ys,
                                                   (lamina_shape)form, elements, corners,
                                                   &mesh->handle),
                       count, mesh);
}

LAMINA_API lm_fortran_status lamina_fortran_any_cells(lm_given comm, lm_given ids, lm_given areas,
                                                      lm_given faces, lm_given lengths,
                                                      lm_given distances, fortran_mesh *mesh,
                                                      lm_given x, lm_given y) {
    reader r = {0};
    MPI_Comm ranks = take_comm(&r, comm);
    const lm_index count = lm_size_of(ids);
    lm_index face_count = 0;
    const int64_t *own = take_integers(&r, "ids", ids, count, 0);
    const int64_t *cells = take_table(&r, "faces", faces, 2, &face_count);
    const double *reals[] = {take_if_present(&r, "x", x, count), take_if_present(&r, "y", y, count),
                             take_reals(&r, "areas", areas, count),
                             take_reals(&r, "lengths", lengths, face_count),
                             take_reals(&r, "distances", distances, face_count)};
    return finish_mesh(&r,
                       lamina_mesh_create_cells(ranks, count_if_sound(&r, count), own, reals[0],
                                                reals[1], reals[2], face_count, cells, reals[3],
                                                reals[4], &mesh->handle),
                       count, mesh);
}

LAMINA_API lm_fortran_status lamina_fortran_any_tag(const fortran_mesh *mesh, lm_given tag,
                                                    lm_given ends) {
    reader r = {0};
    lm_index count = 0;
    const char *name = take_tag(&r, tag);
    const int64_t *ids = take_table(&r, "ends", ends, 2, &count);
    return finish(&r, lamina_mesh_tag_boundary(mesh->handle, name, count_if_sound(&r, count), ids));
}

LAMINA_API lm_fortran_status lamina_fortran_any_boundary(const fortran_mesh *mesh, lm_given tag,
                                                         lm_given columns, lm_given lengths,
                                                         lm_given distances) {
    reader r = {0};
    const lm_index count = lm_size_of(columns);
    const char *name = take_tag(&r, tag);
    const int64_t *places = take_integers(&r, "columns", columns, count, -1);
    const double *sizes[] = {take_reals(&r, "lengths", lengths, count),
                             take_reals(&r, "distances", distances, count)};
    return finish(&r, lamina_mesh_add_boundary(mesh->handle, name, count_if_sound(&r, count),
                                               places, sizes[0], sizes[1]));
}

/* ---- Blocks ---- */

typedef struct {
    int64_t wide[2];
    int narrow[2]; /* -1 for what an int cannot hold */
} pair;

/* The first two entries; an assumed size is taken to have them. */
static pair take_pair(reader *r, const char *name, lm_given given, int shift) {
    pair made = {0};
    const bool fits = lm_is_present(given) && given->rank == 1 &&
                      (given->dim[0].extent >= 2 || given->dim[0].extent == -1);
    const int64_t *two = require(r, fits, name, "needs an entry for each of the two directions")
                             ? take_integers(r, name, given, 2, shift)
                             : NULL;
    for (int d = 0; two && d < 2; d++) {
        made.wide[d] = two[d];
        made.narrow[d] = two[d] >= INT_MIN && two[d] <= INT_MAX ? (int)two[d] : -1;
    }
    return made;
}

static const double *take_plane(reader *r, const char *name, lm_given given, lm_given dx) {
    if (!lm_is_present(given) || lm_size_of(dx) == 0)
        return take_if_present(r, name, given, 0);
    require(r, lm_extent_of(given, 0) == lm_extent_of(dx, 0), name, misfit);
    return take_reals(r, name, given, lm_size_of(dx));
}

/* The halo may hold anything. */
static const int *take_mask(reader *r, lm_given mask, lm_given dx, const int before[2],
                            const int64_t count[2]) {
    const double *values = take_plane(r, "mask", mask, dx);
    int *water = values ? lm_copies_take(&r->copies, lm_size_of(dx), sizeof *water) : NULL;
    for (lm_index n = 0; water && n < lm_size_of(dx); n++) {
        const lm_index i = n % lm_extent_of(dx, 0) - before[0];
        const lm_index j = n / lm_extent_of(dx, 0) - before[1];
        water[n] = i >= 0 && i < count[0] && j >= 0 && j < count[1] &&
                   require(r, !isnan(values[n]), "mask", "holds a NaN") && values[n] != 0;
    }
    return water;
}

LAMINA_API lm_fortran_status lamina_fortran_any_block(lm_given comm, lm_given total, lm_given first,
                                                      lm_given halo, lm_given dx, lm_given dy,
                                                      fortran_mesh *mesh, lm_given periodic,
                                                      lm_given mask, lm_given areas, lm_given x,
                                                      lm_given y, lm_given upper_halo) {
    reader r = {0};
    MPI_Comm ranks = take_comm(&r, comm);
    const pair grid = take_pair(&r, "total", total, 0);
    const pair corner = take_pair(&r, "first", first, -1);
    const pair before = take_pair(&r, "halo", halo, 0);
    const pair after =
        lm_is_present(upper_halo) ? take_pair(&r, "upper_halo", upper_halo, 0) : before;
    const pair wraps = lm_is_present(periodic) ? take_pair(&r, "periodic", periodic, 0) : (pair){0};
    int64_t count[2] = {0};
    for (int d = 0; d < 2 && lm_size_of(dx) > 0; d++) {
        count[d] = lm_extent_of(dx, d) - before.narrow[d] - after.narrow[d];
        require(&r, count[d] >= 0, "dx", "is narrower than its halo");
    }
    const double *planes[] = {take_plane(&r, "dx", dx, dx), take_plane(&r, "dy", dy, dx),
                              take_plane(&r, "areas", areas, dx), take_plane(&r, "x", x, dx),
                              take_plane(&r, "y", y, dx)};
    const int *water = take_mask(&r, mask, dx, before.narrow, count);
    require(&r, lm_size_of(dy) == lm_size_of(dx), "dy", misfit);
    count[0] = count_if_sound(&r, count[0]);
    return finish_mesh(&r,
                       lamina_mesh_create_uneven_block(ranks, grid.wide, corner.wide, count,
                                                       before.narrow, after.narrow, wraps.narrow,
                                                       water, planes[0], planes[1], planes[2],
                                                       planes[3], planes[4], &mesh->handle),
                       count[0] > 0 && count[1] > 0 ? lm_size_of(dx) : 0, mesh);
}
