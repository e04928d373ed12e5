/* libFuzzer's entry to the readers of users' files. LAMINA_READER is `yaml`, `mesh` or `csv`. */
#include "config/settings.h"
#include "data/csv.h"
#include "mesh/grid.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Reading a file costs ten times as much here, and adds only the encodings. */
static void read_configuration(const char *path, const char *text, size_t size) {
    bool ascii = strlen(text) == size;
    for (size_t i = 0; ascii && i < size; i++)
        ascii = (unsigned char)text[i] < 128;
    lamina_config *config = NULL;
    lm_settings settings = {0};
    if ((ascii ? lamina_config_parse(text, &config) : lamina_config_read(path, &config)) ==
        LAMINA_OK)
        (void)lm_settings_read(config, &settings);
    lm_settings_free(&settings);
    lamina_config_destroy(&config);
}

/* The file's length chooses among the ways to read it. */
static void read_for_case(const char *path, bool mesh, size_t size) {
    static const char *const options[] = {
        "element: cell", "coordinates: degrees", "coordinates: degrees, element: cell",
        "coordinates: metres", "coordinates: degrees, crop: {x: [-20, 20]}, thin: 2"};
    static const char *const knots[] = {"z", "z", "z", "''", "[z, time]"};
    lamina_config *config = NULL;
    const char *source =
        format_text("{case: {mesh: {file: %s, %s}}, csv: %s, z: %s, value: q}", path,
                    options[size % COUNT(options)], path, knots[size % COUNT(knots)]);
    if (lamina_config_parse(source, &config) != LAMINA_OK)
        abort();
    const lamina_entry *root = lamina_config_root(config);
    grid whole;
    series table;
    if (mesh)
        (void)read_grid("case.yaml", root, false, &whole);
    else if (read_csv("case.yaml", root, lamina_entry_find(root, "z"),
                      size % 2 ? BY_TIME : BY_DEPTH, (wanted_unit){.of_field = ""},
                      &table) == LAMINA_OK &&
             find_disorder(&table))
        abort();
    lamina_config_destroy(&config);
}

/* UDUNITS loses a word's few bytes when it meets bad syntax. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the sanitizer's name */
const char *__lsan_default_suppressions(void) {
    return "leak:utlex";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static workspace space;
    static FILE *file;
    file = file ? file : tmpfile();
    const char *reader = getenv("LAMINA_READER");
    if (!reader || !file || ftruncate(fileno(file), 0) != 0 ||
        pwrite(fileno(file), data, size, 0) != (ssize_t)size)
        abort();
    space.comm = MPI_COMM_SELF;
    enter_workspace(&space);
    const char *path = format_text("/proc/self/fd/%d", fileno(file));
    const char *text = memcpy(NEW(char, (int64_t)size + 1), data, size);
    const bool is_netcdf = strncmp(text, "CDF", 3) == 0 || strncmp(text, "\211HDF", 4) == 0;
    if (strcmp(reader, "yaml") == 0)
        read_configuration(path, text, size);
    else if (!is_netcdf) /* which another project reads */
        read_for_case(path, strcmp(reader, "mesh") == 0, size);
    release_all();
    return 0;
}
