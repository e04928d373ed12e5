/* A case with its cells, layers and steps each divided into several. */
#include "model/case.h"

static lamina_status scale(const run_case *self, const char *key, double factor) {
    const lamina_entry *entry = lamina_entry_find(lamina_config_root(self->config), key);
    double numbers[2] = {0};
    /* What is absent or no number is left for its reader to judge. */
    if (read_numbers(entry, 2, numbers) == LAMINA_OK)
        return lamina_config_set(
            self->config, key,
            format_text("[%.17g, %.17g]", factor * numbers[0], factor * numbers[1]));
    if (lamina_entry_number(entry, numbers) == LAMINA_OK)
        return lamina_config_set(self->config, key, format_text("%.17g", factor * numbers[0]));
    return LAMINA_OK;
}

lamina_status refine_case(const run_case *self) {
    for (const char *const *key = KEYS("layers.first", "layers.last", "case.restart"); *key;
         key++) {
        const lamina_entry *entry = lamina_entry_find(lamina_config_root(self->config), *key);
        if (entry)
            return REJECT(entry, "a case with this setting cannot be refined");
    }
    for (const char *const *key = KEYS("layers.count", "case.time.count",
                                       "case.mesh.interval.cells", "case.mesh.rectangle.cells");
         *key; key++)
        TRY(scale(self, *key, self->refinement));
    TRY(scale(self, "layers.thickness", 1.0 / self->refinement));
    return scale(self, "case.time.step", 1.0 / self->refinement);
}
