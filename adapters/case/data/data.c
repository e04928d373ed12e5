#include "data/data.h"

#include <math.h>
#include <muParserDLL.h>
#include <string.h>

static lamina_status read_profile(datum *item) {
    item->varies = WITH_INDEX;
    item->profile_length = lamina_entry_count(item->entry);
    item->profile = NEW(double, item->profile_length);
    return read_numbers(item->entry, item->profile_length, item->profile);
}

static lamina_status read_table(const char *case_path, data_table *table, datum *item) {
    const char *const *axes = KEYS("t", "z", "depth", "sigma");
    const lamina_entry *column = NULL;
    TRY(lamina_entry_check_keys(item->entry, KEYS("csv", "value", "t", "z", "depth", "sigma")));
    TRY(require(item->entry, "value", &column));
    if (lamina_entry_count(item->entry) != 3)
        return REJECT(item->entry, "name the column of exactly one of: t, z, depth, sigma");
    int axis = 0;
    while (axis < 3 && !lamina_entry_find(item->entry, axes[axis]))
        axis++;
    item->argument = (const double *[]){&table->t, &table->z, &table->z, &table->sigma}[axis];
    item->varies = (unsigned[]){WITH_TIME, WITH_Z, WITH_Z, WITH_SIGMA}[axis];
    TRY(read_csv(case_path, lamina_entry_find(item->entry, "csv"),
                 lamina_entry_find(item->entry, axes[axis]), column, &item->table));
    for (int64_t i = 0; strcmp(axes[axis], "depth") == 0 && i < item->table.count; i++)
        item->table.knots[i] = -item->table.knots[i];
    return LAMINA_OK;
}

static lamina_status read_variable(const grid *mesh, const data_table *table, datum *item) {
    const lamina_entry *name = NULL;
    const lamina_entry *times = lamina_entry_find(item->entry, "t");
    item->varies = WITH_NODE;
    TRY(lamina_entry_check_keys(item->entry, KEYS("variable", "record", "t", "csv")));
    TRY(require(item->entry, "variable", &name));
    if (times && lamina_entry_find(item->entry, "record"))
        return REJECT(times, "give either one record or the times of all");
    if (times) {
        item->varies |= WITH_TIME;
        item->argument = &table->t;
        return read_file_series(mesh, name, times, &item->table);
    }
    return read_file_variable(mesh, name, lamina_entry_find(item->entry, "record"),
                              &item->at_nodes);
}

/* A name can use only earlier ones, so the table's order is an order of evaluation. */
static void make_plan(data_table *table, datum *item, bool *uses) {
    const int index = (int)(item - table->items);
    uses[index] = true;
    for (int i = 0; i < index; i++)
        for (int j = 0; uses[i] && j < table->items[i].plan_length; j++)
            uses[table->items[i].plan[j] - table->items] = true;
    for (int i = 0; i <= index; i++)
        item->plan_length += uses[i];
    item->plan = NEW(datum *, item->plan_length);
    for (int i = 0, step = 0; i <= index; i++) {
        if (uses[i]) {
            item->plan[step++] = &table->items[i];
            item->varies |= table->items[i].varies;
        }
    }
}

static lamina_status read_datum(const char *case_path, data_table *table, const grid *mesh,
                                int index) {
    datum *item = &table->items[index];
    bool *uses = NEW(bool, index + 1);
    const lamina_entry_kind kind = lamina_entry_kind_of(item->entry);
    if (index < table->named_count && is_reserved(item->name))
        return REJECT(item->entry, "formulas reserve the name '%s'; choose another", item->name);
    if (kind == LAMINA_LIST)
        TRY(read_profile(item));
    else if (kind == LAMINA_MAPPING)
        TRY(lamina_entry_find(item->entry, "csv") ? read_table(case_path, table, item)
                                                  : read_variable(mesh, table, item));
    else if (lamina_entry_number(item->entry, &item->value) != LAMINA_OK)
        TRY(compile_formula(table, item, index, uses));
    make_plan(table, item, uses);
    return LAMINA_OK;
}

static lamina_status list_section(data_table *table, const lamina_entry *section) {
    if (lamina_entry_kind_of(section) == LAMINA_LIST || lamina_entry_text(section)[0])
        return REJECT(section, "expected a mapping from names to values");
    for (int i = 0; i < lamina_entry_count(section); i++) {
        const lamina_entry *entry = lamina_entry_at(section, i);
        table->items[table->count++] = (datum){.entry = entry, .name = lamina_entry_key(entry)};
    }
    return LAMINA_OK;
}

lamina_status read_data(const char *case_path, const lamina_entry *section, const grid *mesh,
                        data_table *table) {
    const lamina_entry *named = lamina_entry_find(section, "data");
    const lamina_entry *exact = lamina_entry_find(section, "exact");
    table->named_count = lamina_entry_count(named);
    table->items = NEW(datum, table->named_count + lamina_entry_count(exact));
    TRY(list_section(table, named));
    TRY(list_section(table, exact));
    for (int i = 0; i < table->count; i++)
        TRY(read_datum(case_path, table, mesh, i));
    return LAMINA_OK;
}

void free_data(data_table *table) {
    for (int i = 0; i < table->count; i++)
        if (table->items[i].formula)
            mupRelease(table->items[i].formula);
}

static datum *find_among(const data_table *table, int first, int end, const char *name) {
    for (int i = first; i < end; i++)
        if (strcmp(table->items[i].name, name) == 0)
            return &table->items[i];
    return NULL;
}

datum *find_datum(const data_table *table, const char *name) {
    return find_among(table, 0, table->named_count, name);
}

datum *find_exact(const data_table *table, const char *field) {
    return find_among(table, table->named_count, table->count, field);
}

int points_at(const data_table *table, lamina_location location) {
    if (location == LAMINA_AT_LAYERS)
        return table->layer_count;
    return location == LAMINA_AT_INTERFACES ? table->layer_count + 1 : 1;
}

static bool is_wall(lamina_location location) {
    return location == LAMINA_AT_BED || location == LAMINA_AT_SURFACE;
}

/* At a wall, a profile of either length gives its end. */
static bool fits(const data_table *table, int length, lamina_location location) {
    return length == points_at(table, location) ||
           (is_wall(location) &&
            (length == table->layer_count || length == table->layer_count + 1));
}

lamina_status use_datum(const data_table *table, const datum *item, lamina_location location) {
    for (int i = 0; i < item->plan_length; i++) {
        datum *needed = item->plan[i];
        needed->used = true;
        if (needed->profile && !fits(table, needed->profile_length, location))
            return REJECT(needed->entry, "the profile has %d values, but '%s' needs %d: one per %s",
                          needed->profile_length, item->name, points_at(table, location),
                          is_wall(location)              ? "column"
                          : location == LAMINA_AT_LAYERS ? "layer"
                                                         : "interface, bed and surface included");
    }
    return LAMINA_OK;
}

lamina_status check_period(const data_table *table, double start, double end) {
    for (const datum *item = table->items; item < table->items + table->count; item++) {
        if (!item->used || item->argument != &table->t)
            continue;
        const double *knots = item->table.knots;
        const double first = fmin(knots[0], knots[item->table.count - 1]);
        const double last = fmax(knots[0], knots[item->table.count - 1]);
        if (start < first || end > last + 1e-12 * fabs(last))
            return REJECT(item->entry, "the series covers %g to %g s, and the run %g to %g s",
                          first, last, start, end);
    }
    return LAMINA_OK;
}

double even_sigma(const data_table *table, lamina_location location, int k) {
    if (is_wall(location))
        return location == LAMINA_AT_SURFACE;
    const double along = (k + (location == LAMINA_AT_LAYERS ? 0.5 : 0)) / table->layer_count;
    return table->top_down ? 1 - along : along;
}

static void update(const data_table *table, datum *item, const line *points, int k) {
    if (item->formula) {
        item->value = mupEval(item->formula);
    } else if (item->profile) {
        const bool last = (points->location == LAMINA_AT_SURFACE) != table->top_down;
        item->value =
            item->profile[is_wall(points->location) && last ? item->profile_length - 1 : k];
    } else if (item->at_nodes || item->table.width > 1) {
        item->value = 0;
        for (int a = 0; a < points->node_count; a++)
            item->value += points->weights[a] *
                           (item->at_nodes ? item->at_nodes[points->nodes[a]]
                                           : interpolate(&item->table, table->t, points->nodes[a]));
    } else if (item->argument) {
        item->value = interpolate(&item->table, *item->argument, 0);
    }
}

/* After the first point of a line, only what varies along it. Leaves `kept` as it is. */
static void run_plan(const data_table *table, const datum *item, const line *points, int k,
                     const datum *kept) {
    for (int i = 0; i < item->plan_length; i++)
        if (item->plan[i] != kept && (k == 0 || (item->plan[i]->varies & ALONG_LINE)))
            update(table, item->plan[i], points, k);
}

static bool needs(const datum *item, const datum *other) {
    for (int i = 0; i < item->plan_length; i++)
        if (item->plan[i] == other)
            return true;
    return false;
}

void evaluate(data_table *table, const datum *item, const line *points, double *values) {
    const datum *thickness = table->thickness;
    if (!thickness || !(thickness->varies & WITH_SIGMA) || !needs(item, thickness))
        thickness = NULL;
    table->x = points->x;
    table->y = points->y;
    for (int k = 0; k < points->count; k++) {
        table->z = points->z[k];
        table->shear = points->shear ? points->shear[k] : 0;
        if (thickness) {
            table->sigma = even_sigma(table, points->location, k);
            run_plan(table, thickness, points, k, NULL);
        }
        table->sigma = points->sigma[k];
        run_plan(table, item, points, k, thickness);
        values[k] = item->value;
    }
}
