#include "data/data.h"

#include "data/csv.h"

#include <muParserDLL.h>
#include <string.h>

static lamina_status read_profile(datum *item) {
    item->varies = WITH_INDEX;
    item->profile_length = lamina_entry_count(item->entry);
    item->profile = NEW(double, item->profile_length);
    return read_numbers(item->entry, item->profile_length, item->profile);
}

static lamina_status read_table(const char *case_path, data_table *table, wanted_unit unit,
                                datum *item) {
    const char *const *axes = KEYS("t", "z", "depth", "sigma");
    const lamina_entry *column = NULL;
    TRY(lamina_entry_check_keys(
        item->entry, KEYS("csv", "value", "missing", "units", "t", "z", "depth", "sigma")));
    TRY(require(item->entry, "value", &column));
    const int options = (lamina_entry_find(item->entry, "missing") != NULL) + (unit.asked != NULL);
    if (lamina_entry_count(item->entry) != 3 + options)
        return REJECT(item->entry, "name the column of exactly one of: t, z, depth, sigma");
    table_axis axis = BY_TIME;
    while (axis < BY_SIGMA && !lamina_entry_find(item->entry, axes[axis]))
        axis++;
    item->argument = (const double *[]){&table->t, &table->z, &table->z, &table->sigma}[axis];
    item->varies = (unsigned[]){WITH_TIME, WITH_Z, WITH_Z, WITH_SIGMA}[axis];
    return read_csv(case_path, item->entry, lamina_entry_find(item->entry, axes[axis]), axis, unit,
                    &item->table);
}

static lamina_status read_variable(const grid *mesh, const data_table *table, wanted_unit unit,
                                   datum *item) {
    file_variable found = {0};
    TRY(read_file_variable(mesh, item->entry, unit, &found));
    item->at_nodes = found.values;
    item->table = found.records;
    item->downward = found.downward;
    item->gaps = found.gaps;
    item->varies = found.values ? WITH_NODE : WITH_NODE | WITH_TIME;
    item->argument = found.values ? NULL : &table->t;
    return LAMINA_OK;
}

static bool names(const lamina_entry *root, const char *key, const datum *item) {
    return strcmp(lamina_entry_text(lamina_entry_find(root, key)), item->name) == 0;
}

static wanted_unit unit_for(const lamina_entry *root, const datum *item) {
    const lamina_entry *of_fields = lamina_entry_find(root, "case.units");
    return (wanted_unit){lamina_entry_find(item->entry, "units"),
                         lamina_entry_text(lamina_entry_find(of_fields, item->name)),
                         names(root, "layers.bed", item), names(root, "layers.thickness", item)};
}

static lamina_status read_datum(const char *case_path, const lamina_entry *root, data_table *table,
                                const grid *mesh, datum *item) {
    const lamina_entry_kind kind = lamina_entry_kind_of(item->entry);
    if (item < table->items + table->named_count && is_reserved(item->name))
        return REJECT(item->entry, "formulas reserve the name '%s'; choose another", item->name);
    if (kind == LAMINA_LIST)
        return read_profile(item);
    if (kind == LAMINA_MAPPING)
        return lamina_entry_find(item->entry, "csv")
                   ? read_table(case_path, table, unit_for(root, item), item)
                   : read_variable(mesh, table, unit_for(root, item), item);
    return lamina_entry_number(item->entry, &item->value) == LAMINA_OK
               ? LAMINA_OK
               : compile_formula(table, item);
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

lamina_status read_data(const char *case_path, const lamina_entry *root, const grid *mesh,
                        double first_time, data_table *table) {
    const lamina_entry *section = lamina_entry_find(root, "case");
    const lamina_entry *named = lamina_entry_find(section, "data");
    const lamina_entry *exact = lamina_entry_find(section, "exact");
    table->named_count = lamina_entry_count(named);
    table->items = NEW(datum, table->named_count + lamina_entry_count(exact));
    TRY(list_section(table, named));
    TRY(list_section(table, exact));
    for (int i = 0; i < table->count; i++)
        TRY(read_datum(case_path, root, table, mesh, &table->items[i]));
    TRY(make_plans(table));
    return set_clocks(table, lamina_entry_find(section, "time.start"), first_time);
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
