/* The state at the end of a run, as UGRID/CF NetCDF. */
#include "output/results.h"

#include <errno.h>
#include <math.h>
#include <netcdf.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The first error sticks, and later calls do nothing that matters. */
typedef struct {
    model *self;
    int file, error;
    int column, layer, interface; /* dimensions */
    const char *location;         /* of the columns: node, face or edge */
    bool has_topology;
} writer;

static void note(writer *out, int code) {
    if (out->error == NC_NOERR)
        out->error = code;
}

static void put_text(writer *out, int variable, const char *name, const char *text) {
    note(out, nc_put_att_text(out->file, variable, name, strlen(text), text));
}

static void put_integer(writer *out, int variable, const char *name, int value) {
    note(out, nc_put_att_int(out->file, variable, name, NC_INT, 1, &value));
}

static int add_dimension(writer *out, const char *name, int64_t length) {
    int id = -1;
    note(out, nc_def_dim(out->file, name, (size_t)length, &id));
    return id;
}

static int add_variable(writer *out, const char *name, nc_type type, int rank,
                        const int *dimensions, const char *long_name) {
    int id = -1;
    note(out, nc_def_var(out->file, name, type, rank, dimensions, &id));
    put_text(out, id, "long_name", long_name);
    return id;
}

static void add_coordinates(writer *out, const char *location, int dimension,
                            const network *points) {
    const bool spherical = out->self->whole.degrees;
    for (int d = 0; d < 2; d++) {
        const int id = add_variable(out, format_text("mesh_%s_%c", location, 'x' + d), NC_DOUBLE, 1,
                                    &dimension, format_text("%c of each %s", 'x' + d, location));
        put_text(out, id, "standard_name",
                 spherical ? (d ? "latitude" : "longitude")
                           : format_text("projection_%c_coordinate", 'x' + d));
        put_text(out, id, "units", spherical ? (d ? "degrees_north" : "degrees_east") : "m");
        note(out, nc_put_var_double(out->file, id, d ? points->y : points->x));
    }
}

/* UGRID wants faces anticlockwise. */
static int *oriented_elements(const network *drawn) {
    int *nodes = NEW(int, (drawn->element_count * drawn->width));
    for (int64_t e = 0; e < drawn->element_count; e++) {
        const int count = corner_count(drawn, e);
        const bool reversed = signed_area(drawn, e) < 0;
        for (int c = 0; c < drawn->width; c++)
            nodes[e * drawn->width + c] =
                (int)drawn
                    ->elements[e * drawn->width + (reversed && c > 0 && c < count ? count - c : c)];
    }
    return nodes;
}

/* Finite volumes make the elements the columns' location. */
static void add_topology(writer *out, const network *drawn) {
    const bool faces = drawn->width > 2;
    const char *part = faces ? "face" : "edge";
    const char *role = format_text("%s_node_connectivity", part);
    const char *name = format_text("mesh_%s_nodes", part);
    const int mesh = add_variable(out, "mesh", NC_INT, 0, NULL, "horizontal mesh");
    put_text(out, mesh, "cf_role", "mesh_topology");
    put_integer(out, mesh, "topology_dimension", faces ? 2 : 1);
    put_text(out, mesh, "node_coordinates", "mesh_node_x mesh_node_y");
    put_text(out, mesh, role, name);
    put_text(out, mesh, format_text("%s_dimension", part), part);

    const int dimensions[] = {add_dimension(out, part, drawn->element_count),
                              add_dimension(out, "corner", drawn->width)};
    const int id = add_variable(out, name, NC_INT, 2, dimensions, "nodes of each element");
    put_text(out, id, "cf_role", role);
    put_integer(out, id, "start_index", 0);
    if (drawn->width > 3)
        put_integer(out, id, "_FillValue", -1);
    note(out, nc_put_var_int(out->file, id, oriented_elements(drawn)));
    if (!out->self->whole.in_cells)
        return;
    out->column = dimensions[0];
    put_text(out, mesh, format_text("%s_coordinates", part),
             format_text("mesh_%s_x mesh_%s_y", part, part));
    add_coordinates(out, part, out->column, &out->self->whole.columns);
}

typedef struct {
    const char *name, *long_name, *units;
    lamina_location location;
    const double *values; /* of this rank's columns */
} column_variable;

static void add_column_variable(writer *out, column_variable given, const double *values) {
    const double missing = NAN;
    const bool layered = given.location == LAMINA_AT_LAYERS;
    const int id = add_variable(out, given.name, NC_DOUBLE, given.location == LAMINA_AT_BED ? 1 : 2,
                                (const int[]){out->column, layered ? out->layer : out->interface},
                                given.long_name);
    note(out, nc_put_att_double(out->file, id, "_FillValue", NC_DOUBLE, 1, &missing));
    if (given.units)
        put_text(out, id, "units", given.units);
    if (out->has_topology) {
        put_text(out, id, "mesh", "mesh");
        put_text(out, id, "location", out->location);
    }
    const bool is_z = strcmp(given.name, "layer_z") == 0;
    if (is_z)
        put_text(out, id, "positive", "up");
    put_text(out, id, "coordinates",
             format_text("time mesh_%s_x mesh_%s_y%s", out->location, out->location,
                         layered && !is_z ? " layer_z" : ""));
    note(out, nc_put_var_double(out->file, id, values));
}

static void start_file(writer *out, const char *path, double time) {
    const model *self = out->self;
    const network drawn = drawn_network(&self->whole);
    note(out, nc_create(path, NC_CLOBBER | NC_NETCDF4, &out->file));
    put_text(out, NC_GLOBAL, "Conventions", out->has_topology ? "CF-1.11 UGRID-1.0" : "CF-1.11");
    put_text(out, NC_GLOBAL, "source", format_text("Lamina %s", lamina_version()));
    put_integer(out, NC_GLOBAL, "lamina_output_version", OUTPUT_VERSION);
    put_text(out, NC_GLOBAL, "layer_order", self->data.top_down ? "top-down" : "bottom-up");
    out->column = add_dimension(out, "node", drawn.node_count);
    out->layer = add_dimension(out, "layer", self->data.layer_count);
    out->interface = add_dimension(out, "interface", self->data.layer_count + 1);
    const int id = add_variable(out, "time", NC_DOUBLE, 0, NULL, "time since the start");
    put_text(out, id, "units", "s");
    note(out, nc_put_var_double(out->file, id, &time));
    add_coordinates(out, "node", out->column, &drawn);
    if (out->has_topology)
        add_topology(out, &drawn);
}

/* Collective. */
static void add_columns(writer *out, column_variable given) {
    const double *values =
        gather_columns(&out->self->part, given.values, points_at(&out->self->data, given.location));
    if (world_rank() == 0)
        add_column_variable(out, given, values);
}

static void add_geometry(writer *out) {
    model *self = out->self;
    const int n = self->data.layer_count;
    double *area = NEW(double, self->part.count);
    double *z = NEW(double, (self->part.count * n));
    double *thickness = NEW(double, (self->part.count * n));
    (void)lamina_mesh_areas(self->mesh, area);
    for (int64_t i = 0; i < self->part.count; i++) {
        memcpy(z + i * n, column_line(self, i, LAMINA_AT_LAYERS).z, (size_t)n * sizeof *z);
        for (int k = 0; k < n; k++)
            thickness[i * n + k] = active_thickness(self, i, k);
    }
    add_columns(out, (column_variable){format_text("mesh_%s_area", out->location),
                                       "area of the columns", "m2", LAMINA_AT_BED, area});
    add_columns(out,
                (column_variable){"bed_elevation", "bed", "m", LAMINA_AT_BED, self->bed.values});
    add_columns(out, (column_variable){"layer_z", "elevation of the layers' centres", "m",
                                       LAMINA_AT_LAYERS, z});
    add_columns(out, (column_variable){"layer_thickness", "thickness of the layers", "m",
                                       LAMINA_AT_LAYERS, thickness});
}

static void add_field(writer *out, const field_result *result) {
    const char *name = result->field->name;
    const char *unit = unit_of(&out->self->setup, name);
    const double *values = result->field->values;
    const double *masked = masked_where_dry(out->self, values);
    add_columns(out, (column_variable){name, name, unit, LAMINA_AT_LAYERS, masked});
    int hidden = 0;
    for (int64_t at = 0; at < out->self->part.count * out->self->data.layer_count; at++)
        hidden |= isnan(masked[at]) != 0;
    MPI_Allreduce(MPI_IN_PLACE, &hidden, 1, MPI_INT, MPI_MAX, world());
    if (hidden)
        add_columns(out, (column_variable){format_text("%s.unmasked", name),
                                           "with dry cells, for a restart", unit, LAMINA_AT_LAYERS,
                                           values});
    const column_variable diagnostics[] = {
        {"flux", "upward flux in the last step", NULL, LAMINA_AT_INTERFACES, result->flux},
        {"dissipation", "dissipation in the last step", NULL, LAMINA_AT_INTERFACES,
         result->dissipation},
        {"bed_stress", "flux into the bed in the last step", NULL, LAMINA_AT_BED,
         result->bed_stress},
        {"deposited", "deposit of the whole run", NULL, LAMINA_AT_BED, result->deposited},
        {"viscosity", "viscosity in the last step", "m2 s-1", LAMINA_AT_INTERFACES,
         result->viscosity},
        {"static_height", "height of the static bed", "m", LAMINA_AT_BED, result->static_height}};
    const size_t count = sizeof diagnostics / sizeof *diagnostics - (result->has_laws ? 0 : 2);
    for (size_t d = 0; result->diagnosed && d < count; d++) {
        column_variable named = diagnostics[d];
        named.name = format_text("%s.%s", name, named.name); /* no field's name has a dot */
        add_columns(out, named);
    }
}

const char *temporary_name(const char *path) {
    return format_text("%s.%ld.partial", path, (long)getpid());
}

static bool is_taken(const char *name) {
    const char *const *taken = KEYS("node", "layer", "interface", "face", "edge", "corner", "time",
                                    "mesh", "bed_elevation", "layer_z", "layer_thickness");
    for (; *taken; taken++)
        if (strcmp(name, *taken) == 0)
            return true;
    return strncmp(name, "mesh_", strlen("mesh_")) == 0;
}

static lamina_status try_writing(const run_case *setup, int kind) {
    const char *path = temporary_name(setup->files[kind]);
    FILE *probe = fopen(path, "w");
    if (!probe)
        return REJECT(lamina_entry_find(setup->section, file_keys[kind]), "cannot write %s: %s",
                      setup->files[kind], strerror(errno));
    (void)fclose(probe);
    (void)remove(path);
    return LAMINA_OK;
}

/* NetCDF itself judges the fields' names. */
static lamina_status try_output(const model *self) {
    const lamina_entry *entry = lamina_entry_find(self->setup.section, "output");
    const char *path = temporary_name(self->setup.files[OUTPUT]);
    writer out = {.file = -1};
    note(&out, nc_create(path, NC_CLOBBER | NC_DISKLESS, &out.file));
    const char *refused = NULL;
    for (const bound_input *field = self->inputs; field < self->inputs + self->input_count;
         field++) {
        int id = 0;
        if (field->role == FIELD &&
            (is_taken(field->name) ||
             nc_def_var(out.file, field->name, NC_INT, 0, NULL, &id) == NC_EBADNAME))
            refused = field->name;
    }
    nc_abort(out.file);
    return refused ? REJECT(entry, "the output file cannot hold a field named '%s'", refused)
                   : LAMINA_OK;
}

lamina_status check_output(const model *self) {
    for (int kind = OUTPUT; kind <= PLOT; kind++)
        TRY(agree(self->setup.files[kind] && world_rank() == 0 ? try_writing(&self->setup, kind)
                                                               : LAMINA_OK));
    return agree(self->setup.files[OUTPUT] && world_rank() == 0 ? try_output(self) : LAMINA_OK);
}

static lamina_status finish_file(writer *out, const char *path) {
    note(out, nc_close(out->file));
    if (out->error == NC_NOERR && rename(path, out->self->setup.files[OUTPUT]) != 0)
        note(out, errno);
    if (out->error == NC_NOERR)
        return LAMINA_OK;
    (void)remove(path);
    return FAIL(LAMINA_DEPENDENCY_FAILED, "cannot write %s: %s", out->self->setup.files[OUTPUT],
                nc_strerror(out->error));
}

lamina_status write_output(model *self, const results *outcome) {
    if (!self->setup.files[OUTPUT])
        return LAMINA_OK;
    const char *path = temporary_name(self->setup.files[OUTPUT]);
    writer out = {.self = self, .file = -1, .has_topology = self->whole.columns.width > 0};
    out.location = column_location(&self->whole);
    if (world_rank() == 0)
        start_file(&out, path, outcome->time);
    add_geometry(&out);
    for (int f = 0; f < outcome->field_count; f++)
        add_field(&out, &outcome->fields[f]);
    return agree(world_rank() == 0 ? finish_file(&out, path) : LAMINA_OK);
}
