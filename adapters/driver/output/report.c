/* What a run prints: a summary for people, or JSON for programs. */
#include "output/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *plural(int64_t count) {
    return count == 1 ? "" : "s";
}

static void print_field(const field_result *result, int width) {
    const double change = result->total_after - result->total_before;
    if (result->min <= result->max)
        printf("%-*s  %12.6g  %12.6g  ", width, result->field->name, result->min, result->max);
    else
        printf("%-*s  %12s  %12s  ", width, result->field->name, "all dry", "-");
    printf("%13.6g  ", result->total_after);
    if (result->total_before != 0)
        printf("%15.2e  ", change / fabs(result->total_before));
    else
        printf("%15s  ", "-");
    const int iterations = (int)result->statistics[LAMINA_GMRES_ITERATIONS];
    const int sweeps = (int)result->statistics[LAMINA_SWEEPS];
    if (result->iterations > 0)
        printf("GMRES, at most %d iteration%s", iterations, plural(iterations));
    else
        printf("direct");
    if (sweeps > 0)
        printf(" and %d sweep%s", sweeps, plural(sweeps));
    if (result->statistics[LAMINA_SUBSTEPS] > 0)
        printf("; at most %.0f explicit", result->statistics[LAMINA_SUBSTEPS]);
    const double nonlinear = result->statistics[LAMINA_NONLINEAR_ITERATIONS];
    printf(nonlinear > 0 ? "; at most %.0f nonlinear\n" : "\n", nonlinear);
}

static const char *const budget_names[] = {[LAMINA_CHANGE] = "change",
                                           [LAMINA_THROUGH_BOTTOM] = "bottom",
                                           [LAMINA_THROUGH_SURFACE] = "surface",
                                           [LAMINA_THROUGH_SIDES] = "lateral",
                                           [LAMINA_BY_SOURCES] = "source",
                                           [LAMINA_BY_SINKS] = "sink",
                                           [LAMINA_TOTAL_DEPOSITED] = "deposited",
                                           [LAMINA_TOTAL_DISSIPATED] = "dissipated"};

static void print_notes(const field_result *result) {
    if (result->has_error)
        printf("Relative error of %s: %.6g in L2, %.6g in H1\n", result->field->name,
               result->error_l2, result->error_h1);
    if (result->statistics[LAMINA_CORRECTION] > 1e-6 * fabs(result->max - result->min))
        printf("Keeping %s within its bounds moved a value by at most %.2g\n", result->field->name,
               result->statistics[LAMINA_CORRECTION]);
    if (!result->diagnosed)
        return;
    printf("Budget of %s:", result->field->name);
    for (int s = LAMINA_CHANGE; s <= LAMINA_TOTAL_DISSIPATED; s++)
        if (s == LAMINA_CHANGE || result->statistics[s] != 0)
            printf("%s %s %.6g", s == LAMINA_CHANGE ? "" : ",", budget_names[s],
                   result->statistics[s]);
    printf("\n");
}

void print_summary(const model *self, const results *outcome) {
    printf("%s: %" PRId64 " column%s of %d layer%s on %d rank%s, ", self->setup.path,
           self->whole.columns.node_count, plural(self->whole.columns.node_count),
           self->data.layer_count, plural(self->data.layer_count), world_size(),
           plural(world_size()));
    if (self->setup.steady)
        printf("steady\n");
    else
        printf("%" PRId64 " step%s of %g s\n", outcome->steps, plural(outcome->steps),
               self->setup.step);
    print_mesh(self, "");
    printf("\n");
    const field_result *end = outcome->fields + outcome->field_count;
    size_t width = strlen("field");
    for (const field_result *result = outcome->fields; result < end; result++)
        width = strlen(result->field->name) > width ? strlen(result->field->name) : width;
    printf("%-*s  %12s  %12s  %13s  %15s  %s\n", (int)width, "field", "min", "max", "total",
           "relative change", "solver");
    for (const field_result *result = outcome->fields; result < end; result++)
        print_field(result, (int)width);
    printf("\n");
    for (const field_result *result = outcome->fields; result < end; result++)
        print_notes(result);
    for (int i = 0; i < self->data.named_count; i++)
        if (!self->data.items[i].used)
            printf("Note: nothing uses case.data.%s\n", self->data.items[i].name);
    for (const warning *at = first_warning(); at; at = at->next)
        printf("Warning: %s\n", at->text);
    printf("Time in Lamina: %.3g s solving, %.3g s besides\n", outcome->solve_seconds,
           outcome->setup_seconds);
    for (int kind = OUTPUT; kind <= PLOT; kind++)
        if (self->setup.files[kind])
            printf("Wrote %s\n", self->setup.files[kind]);
}

void print_string(const char *text) {
    putchar('"');
    for (const unsigned char *letter = (const unsigned char *)text; *letter; letter++) {
        if (*letter < ' ')
            printf("\\u%04x", *letter);
        else
            printf(*letter == '"' || *letter == '\\' ? "\\%c" : "%c", *letter);
    }
    putchar('"');
}

void print_number(const char *before, double value) {
    if (isfinite(value))
        printf("%s%.17g", before, value);
    else
        printf("%snull", before);
}

static void print_list(const char *name, const double *values, int count) {
    printf(", \"%s\": [", name);
    for (int k = 0; k < count; k++)
        print_number(k == 0 ? "" : ", ", values[k]);
    printf("]");
}

static void print_json_diagnostics(const field_result *result, int layers) {
    printf(", \"budget\": {");
    for (int s = LAMINA_CHANGE; s <= LAMINA_TOTAL_DISSIPATED; s++)
        print_number(format_text("%s\"%s\": ", s == LAMINA_CHANGE ? "" : ", ", budget_names[s]),
                     result->statistics[s]);
    printf("}");
    print_list("probe_flux", result->probe_flux, layers + 1);
    print_number(", \"probe_bed_stress\": ", *result->probe_bed_stress);
}

static void print_json_field(const field_result *result, int layers) {
    print_string(result->field->name);
    printf(": {\"iterations\": %d", result->iterations);
    print_number(", \"total_before\": ", result->total_before);
    print_number(", \"total_after\": ", result->total_after);
    print_number(", \"min\": ", result->min);
    print_number(", \"max\": ", result->max);
    if (result->has_error) {
        print_number(", \"error_l2\": ", result->error_l2);
        print_number(", \"error_h1\": ", result->error_h1);
    }
    print_list("probe", result->probe, layers);
    print_number(", \"residual\": ", result->statistics[LAMINA_RESIDUAL]);
    print_number(", \"nonlinear_iterations\": ", result->statistics[LAMINA_NONLINEAR_ITERATIONS]);
    print_number(", \"correction\": ", result->statistics[LAMINA_CORRECTION]);
    print_number(", \"substeps\": ", result->statistics[LAMINA_SUBSTEPS]);
    print_number(", \"gmres_iterations\": ", result->statistics[LAMINA_GMRES_ITERATIONS]);
    print_number(", \"sweeps\": ", result->statistics[LAMINA_SWEEPS]);
    if (result->diagnosed)
        print_json_diagnostics(result, layers);
    printf("}");
}

void print_json(const model *self, const results *outcome) {
    printf("{\"steps\": %" PRId64 ", \"ranks\": %d", outcome->steps, world_size());
    print_number(", \"seconds\": {\"setup\": ", outcome->setup_seconds);
    print_number(", \"solve\": ", outcome->solve_seconds);
    printf("}, \"mesh\": ");
    print_json_mesh(self);
    printf(", \"warnings\": [");
    for (const warning *at = first_warning(); at; at = at->next) {
        print_string(at->text);
        printf("%s", at->next ? ", " : "");
    }
    printf("], \"fields\": {");
    for (int f = 0; f < outcome->field_count; f++) {
        printf("%s", f > 0 ? ", " : "");
        print_json_field(&outcome->fields[f], self->data.layer_count);
    }
    printf("}}\n");
}
