/* `lamina converge`: the case at several resolutions, and the order of its errors. */
#include "commands/commands.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    long long columns;
    int layers;
    results outcome;
} level;

static lamina_status run_level(options given, int index, model *self, level *result) {
    close_model(self);
    *self = (model){0};
    given.refinement = 1 << index;
    TRY(open_model(&given, self));
    if (self->data.count == self->data.named_count)
        return REJECT(self->setup.section, "converge needs the solution of a field, under `exact`");
    result->columns = self->whole.columns.node_count;
    result->layers = self->data.layer_count;
    return run_model(self, !given.json && world_rank() == 0, &result->outcome);
}

static void print_level(const level *levels, int index, int f, bool json) {
    const level *at = &levels[index];
    const field_result *now = &at->outcome.fields[f];
    const field_result *before = index > 0 ? &at[-1].outcome.fields[f] : NULL;
    const double errors[] = {now->error_l2, now->error_h1};
    const double orders[] = {before ? log2(before->error_l2 / errors[0]) : NAN,
                             before ? log2(before->error_h1 / errors[1]) : NAN};
    printf(json ? "{\"columns\": %lld, \"layers\": %d, \"steps\": %lld" : "%10lld %7d %7lld",
           at->columns, at->layers, (long long)at->outcome.steps);
    for (int norm = 0; norm < 2; norm++) {
        if (json) {
            print_number(norm ? ", \"error_h1\": " : ", \"error_l2\": ", errors[norm]);
            print_number(norm ? ", \"order_h1\": " : ", \"order_l2\": ", orders[norm]);
        } else {
            printf(" %12.5e %6s", errors[norm],
                   isfinite(orders[norm]) ? format_text("%.2f", orders[norm]) : "-");
        }
    }
    printf(json ? "}" : "\n");
}

static void print_field(const level *levels, int count, int f, bool json) {
    const char *name = levels[count - 1].outcome.fields[f].field->name;
    if (json) {
        print_string(name);
        printf(": [");
    } else {
        printf("%s\n%10s %7s %7s %12s %6s %12s %6s\n", name, "columns", "layers", "steps",
               "L2 error", "order", "H1 error", "order");
    }
    for (int index = 0; index < count; index++) {
        printf("%s", json && index > 0 ? ", " : "");
        print_level(levels, index, f, json);
    }
    printf("%s", json ? "]" : "");
}

lamina_status converge_command(const options *given, model *self) {
    level *levels = NEW(level, given->levels);
    for (int index = 0; index < given->levels; index++)
        TRY(run_level(*given, index, self, &levels[index]));
    if (world_rank() != 0)
        return LAMINA_OK;
    if (given->json)
        printf("{\"fields\": {");
    else if (lamina_entry_find(self->setup.section, "mesh.file"))
        printf("A mesh from a file is not refined: only its layers and steps are.\n");
    for (int f = 0, printed = 0; f < levels->outcome.field_count; f++) {
        if (!levels->outcome.fields[f].has_error)
            continue;
        printf("%s", printed++ == 0 ? "" : given->json ? ", " : "\n");
        print_field(levels, given->levels, f, given->json);
    }
    printf("%s", given->json ? "}}\n" : "");
    return LAMINA_OK;
}
