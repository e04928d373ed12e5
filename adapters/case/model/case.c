#include "model/case.h"

#include <string.h>

const char *const file_keys[FILE_KINDS] = {"output", "volume", "plot", "restart"};

static lamina_status read_time(run_case *result) {
    const lamina_entry *time = NULL;
    const lamina_entry *entry = NULL;
    TRY(require(result->section, "time", &time));
    result->steady = strcmp(lamina_entry_text(time), "steady") == 0;
    if (result->steady)
        return LAMINA_OK;
    if (lamina_entry_kind_of(time) != LAMINA_MAPPING)
        return REJECT(time, "expected 'steady' or {step: SECONDS, count: STEPS}");
    TRY(lamina_entry_check_keys(time, KEYS("step", "count", "start")));
    TRY(require(time, "step", &entry));
    TRY(lamina_entry_number(entry, &result->step));
    if (result->step <= 0)
        return REJECT(entry, "the step must be positive, and is %g", result->step);
    TRY(require(time, "count", &entry));
    return read_integer(entry, 0, INT32_MAX, &result->step_count);
}

static lamina_status read_probe(run_case *result) {
    const lamina_entry *probe = lamina_entry_find(result->section, "probe");
    result->has_probe = probe != NULL;
    if (!probe)
        return LAMINA_OK;
    if (lamina_entry_kind_of(probe) == LAMINA_SCALAR)
        return lamina_entry_number(probe, result->probe);
    return read_numbers(probe, lamina_entry_count(probe) == 1 ? 1 : 2, result->probe);
}

/* A name typed on the command line is relative to the working directory, as any other there. */
static lamina_status read_file_name(const options *given, run_case *result, int kind) {
    const lamina_entry *entry = lamina_entry_find(result->section, file_keys[kind]);
    if (!entry || (lamina_entry_kind_of(entry) == LAMINA_SCALAR && !lamina_entry_text(entry)[0]))
        return LAMINA_OK;
    TRY(read_path(result->path, entry, &result->files[kind]));
    const char *override = format_text("case.%s=", file_keys[kind]);
    for (int i = 0; i < given->override_count; i++)
        if (strncmp(given->overrides[i], override, strlen(override)) == 0)
            result->files[kind] = lamina_entry_text(entry);
    for (int other = 0; kind != RESTART && other < kind; other++)
        if (result->files[other] && strcmp(result->files[other], result->files[kind]) == 0)
            return REJECT(entry, "case.%s is the same file", file_keys[other]);
    return LAMINA_OK;
}

const char *unit_of(const run_case *self, const char *field) {
    const char *unit =
        lamina_entry_text(lamina_entry_find(lamina_entry_find(self->section, "units"), field));
    return unit[0] ? unit : NULL;
}

static lamina_status apply_override(lamina_config *config, const char *override) {
    const char *equals = strchr(override, '=');
    if (!equals)
        return REJECT(NULL, "--set expects key.path=value, not '%s'", override);
    return lamina_config_set(config, format_text("%.*s", (int)(equals - override), override),
                             equals + 1);
}

lamina_status read_case(const options *given, run_case *result) {
    *result = (run_case){.path = given->path,
                         .refinement = given->refinement > 1 ? given->refinement : 1,
                         .coupled = given->coupled};
    TRY(lamina_config_read(given->path, &result->config));
    for (int i = 0; i < given->override_count; i++)
        TRY(apply_override(result->config, given->overrides[i]));
    if (result->refinement > 1)
        TRY(refine_case(result));
    TRY(require(lamina_config_root(result->config), "case", &result->section));
    TRY(lamina_entry_check_keys(result->section,
                                KEYS("mesh", "time", "data", "exact", "probe", "output", "volume",
                                     "plot", "restart", "units", "precision")));
    TRY(read_time(result));
    const lamina_entry *precision = lamina_entry_find(result->section, "precision");
    int choice = 0;
    if (precision)
        TRY(read_choice(precision, KEYS("double", "single"), &choice));
    result->single = choice == 1;
    TRY(read_probe(result));
    for (int kind = 0; kind < FILE_KINDS; kind++)
        TRY(read_file_name(given, result, kind));
    return LAMINA_OK;
}
