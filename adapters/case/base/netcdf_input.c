#include "base/netcdf_input.h"

#include "base/stated.h"

#include <errno.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

lamina_status checked(const input_file *file, const char *what, int code) {
    if (code == NC_NOERR)
        return LAMINA_OK;
    return REJECT(file->entry, "%s: cannot read %s: %s", file->path, what, nc_strerror(code));
}

lamina_status with_input_file(const lamina_entry *entry, const char *path,
                              lamina_status (*read)(const input_file *, void *), void *context) {
    input_file file = {.entry = entry, .path = path};
    /* netCDF would fetch a URL; a case names files. */
    struct stat information;
    TRY(checked(&file, "the file", stat(path, &information) == 0 ? NC_NOERR : errno));
    TRY(checked(&file, "the file", nc_open(path, NC_NOWRITE, &file.id)));
    const lamina_status status = read(&file, context);
    nc_close(file.id);
    return status;
}

lamina_status find_variable(const input_file *file, const char *name, variable *result) {
    *result = (variable){.file = file, .name = name};
    if (nc_inq_varid(file->id, name, &result->id) != NC_NOERR)
        return REJECT(file->entry, "%s has no variable '%s'", file->path, name);
    TRY(checked(file, name, nc_inq_varndims(file->id, result->id, &result->rank)));
    if (result->rank > MAX_DIMENSIONS)
        return REJECT(file->entry, "%s: '%s' has %d dimensions", file->path, name, result->rank);
    int ids[MAX_DIMENSIONS];
    TRY(checked(file, name, nc_inq_vardimid(file->id, result->id, ids)));
    for (int d = 0; d < result->rank; d++) {
        char *dimension = NEW(char, NC_MAX_NAME + 1);
        TRY(checked(file, name, nc_inq_dim(file->id, ids[d], dimension, &result->lengths[d])));
        result->dimensions[d] = dimension;
    }
    return LAMINA_OK;
}

const char *text_attribute(const input_file *file, int variable_id, const char *name) {
    nc_type type = NC_NAT;
    size_t length = 0;
    if (nc_inq_att(file->id, variable_id, name, &type, &length) != NC_NOERR)
        return "";
    char *text = NULL;
    if (type == NC_CHAR) {
        text = NEW(char, (int64_t)length + 1);
        return nc_get_att_text(file->id, variable_id, name, text) == NC_NOERR ? text : "";
    }
    if (type != NC_STRING || length != 1 ||
        nc_get_att_string(file->id, variable_id, name, &text) != NC_NOERR)
        return "";
    const char *copy = format_text("%s", text ? text : "");
    nc_free_string(1, &text);
    return copy;
}

const char *attribute_of(const variable *owner, const char *name) {
    return text_attribute(owner->file, owner->id, name);
}

const char *unit_attribute(const variable *owner) {
    for (const char *const *name = KEYS("units", "unit", "Units", "UNITS", "Unit"); *name; name++)
        if (attribute_of(owner, *name)[0])
            return attribute_of(owner, *name);
    const statement title = {owner->file->path, owner->name, attribute_of(owner, "long_name")};
    if (names_other_length(title.text))
        pass_over(title, "unit in the long name", "the numbers are taken as they are");
    return "";
}

double number_attribute(const variable *owner, const char *name, double fallback) {
    const int file = owner->file->id;
    size_t length = 0;
    double value = fallback;
    if (nc_inq_attlen(file, owner->id, name, &length) == NC_NOERR && length == 1 &&
        nc_get_att_double(file, owner->id, name, &value) == NC_NOERR)
        return value;
    const char *text = text_attribute(owner->file, owner->id, name);
    char *end = NULL;
    value = strtod(text, &end);
    return end == text ? fallback : value;
}

bool has_variable(const input_file *file, const char *name) {
    return nc_inq_varid(file->id, name, &(int){0}) == NC_NOERR;
}

variable *list_variables_in(const input_file *file, int *count) {
    int all = 0;
    nc_inq_nvars(file->id, &all);
    variable *list = NEW(variable, all);
    *count = 0;
    for (int id = 0; id < all; id++) {
        char *name = NEW(char, NC_MAX_NAME + 1);
        *count += nc_inq_varname(file->id, id, name) == NC_NOERR &&
                  find_variable(file, name, &list[*count]) == LAMINA_OK;
    }
    return list;
}

int place_of(const variable *owner, const char *dimension) {
    int place = 0;
    while (place < owner->rank && strcmp(owner->dimensions[place], dimension) != 0)
        place++;
    return place;
}
