/* For each field, the probed column's profile, and the vertical section along x through it. */
#include "output/prisms.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 1040, ROW = 236, TOP = 34, HEIGHT = 150, SHADES = 24 };
enum { PROFILE_LEFT = 110, SECTION_LEFT = 410, KEY_LEFT = 912, LETTER_WIDTH = 8 };

typedef struct {
    double low, high;
} range;

typedef struct {
    double left, top, width;
    range across, up;
} panel;

/* Where the section meets an element's side: between two pillars. */
typedef struct {
    double x, share;
    int64_t columns[2];
} crossing;

static const range nothing = {INFINITY, -INFINITY};

static void widen(range *limits, double value) {
    *limits = (range){fmin(limits->low, value), fmax(limits->high, value)};
}

/* A range of round-off is widened, so that it is not drawn as a pattern. */
static range visible(range limits) {
    if (!(limits.high >= limits.low))
        return (range){0, 1};
    const double size = fmax(fabs(limits.low), fabs(limits.high));
    const double margin = limits.high - limits.low > 1e-9 * size ? 0 : size > 0 ? size / 10 : 1;
    return (range){limits.low - margin, limits.high + margin};
}

static double fraction(range limits, double value) {
    return (value - limits.low) / (limits.high - limits.low);
}

static void put_point(FILE *out, const panel *box, double across, double up) {
    put(out, "%.1f,%.1f ", box->left + box->width * fraction(box->across, across),
        box->top + HEIGHT * (1 - fraction(box->up, up)));
}

static void put_label(FILE *out, double x, double y, const char *anchor, const char *text) {
    put(out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
    put_xml_text(out, text);
    put(out, "</text>\n");
}

/* The next round number above `rough`. */
static double round_step(double rough) {
    const double decade = pow(10, floor(log10(rough)));
    return decade * (rough >= 5 * decade ? 10 : rough >= 2 * decade ? 5 : 2);
}

/* With the digits that tell it from its neighbours. */
static const char *tick_label(double value, double step) {
    const double digits = floor(log10(fmax(fabs(value), step))) - floor(log10(step)) + 2;
    return format_text("%.*g", (int)fmin(fmax(digits, 8), 12), value + 0.0);
}

static bool labels_fit(range limits, double step, double length) {
    size_t longest = 0;
    for (int i = 0; (ceil(limits.low / step) + i) * step <= limits.high; i++) {
        const size_t letters = strlen(tick_label((ceil(limits.low / step) + i) * step, step));
        longest = letters > longest ? letters : longest;
    }
    return length * step / (limits.high - limits.low) >= (double)(longest + 1) * LETTER_WIDTH;
}

/* At round numbers, as close together as their labels allow. */
static void put_ticks(FILE *out, range limits, bool upright, double x, double y, double length,
                      const char *anchor) {
    double step = round_step((limits.high - limits.low) / (upright ? 7 : length / 40));
    while (!upright && isfinite(step) && !labels_fit(limits, step, length))
        step = round_step(1.01 * step);
    for (int i = 0; i < 16; i++) {
        const double value = (ceil(limits.low / step) + i) * step;
        const double at = length * fraction(limits, value);
        if (at <= length + 0.5)
            put_label(out, upright ? x : x + at, upright ? y + length - at + 4 : y, anchor,
                      tick_label(value, step));
    }
}

static void put_frame(FILE *out, const panel *box, const char *title, const char *axis) {
    put(out, "<rect x=\"%g\" y=\"%g\" width=\"%g\" height=\"%d\" fill=\"none\" stroke=\"#555\"/>\n",
        box->left, box->top, box->width, HEIGHT);
    put_ticks(out, box->across, false, box->left, box->top + HEIGHT + 19, box->width, "middle");
    put_ticks(out, box->up, true, box->left - 5, box->top, HEIGHT, "end");
    put_label(out, box->left - 5, box->top - 12, "end", "z [m]");
    put_label(out, box->left + box->width / 2, box->top - 12, "middle", title);
    put_label(out, box->left + box->width / 2, box->top + HEIGHT + 36, "middle", axis);
}

/* From dark blue through teal to pale yellow, ever lighter, so that it reads in grey too. */
static void put_shade(FILE *out, double share) {
    const double s = (floor(fmin(fmax(share, 0), 0.999) * SHADES) + 0.5) / SHADES;
    put(out, "color=\"#%02x%02x%02x\"/>\n", (int)(25 + 228 * s * s * s), (int)(35 + 210 * s),
        (int)(105 + 230 * s * (1 - s) + 45 * s));
}

static void draw_profile(const prism_grid *view, FILE *out, int f) {
    const int64_t column = view->outcome->probed;
    const double *z = view->z + column * (view->layers + 1);
    const double *values = view->fields[f] + column * view->layers;
    panel box = {PROFILE_LEFT, TOP + f * ROW, 190, nothing, nothing};
    for (int k = 0; k <= view->layers; k++) {
        widen(&box.across, values[k % view->layers]);
        widen(&box.up, z[k]);
    }
    box.across = visible(box.across);
    box.up = visible(box.up);
    put(out, "<polyline fill=\"none\" stroke=\"#1d5f9e\" stroke-width=\"2\" points=\"");
    for (int k = 0; k < view->layers; k++)
        if (!isnan(values[k]))
            put_point(out, &box, values[k], (z[k] + z[k + 1]) / 2);
    put(out, "\"/>\n");
    const char *name = view->outcome->fields[f].field->name;
    const char *unit = unit_of(&view->self->setup, name);
    put_frame(out, &box, format_text("At x = %.7g", view->self->whole.columns.x[column]),
              unit ? format_text("%s [%s]", name, unit) : name);
}

/* Whether the section passes through an element, and where it enters and leaves. A slice is its
 * own section. */
static bool cut(const prism_grid *view, int64_t e, double y, crossing ends[2]) {
    const network *mesh = &view->pillars;
    const int corners = corner_count(mesh, e);
    int count = 0;
    for (int c = 0; count < 2 && c < (corners > 2 ? corners : 2); c++) {
        const int64_t a = mesh->elements[e * mesh->width + c % corners];
        const int64_t b = mesh->elements[e * mesh->width + (c + 1) % corners];
        if (corners > 2 && (mesh->y[a] <= y) == (mesh->y[b] <= y))
            continue;
        const double share = corners > 2 ? (y - mesh->y[a]) / (mesh->y[b] - mesh->y[a]) : 0;
        const double x =
            mesh->x[a] + share * (mesh->x[b] - mesh->x[a]) + (corners == 1 ? c - 0.5 : 0);
        ends[count++] = (crossing){x, share, {view->column_of[a], view->column_of[b]}};
    }
    return count == 2 && ends[0].x != ends[1].x;
}

static double value_at(const crossing *at, const double *values, int count, int k) {
    const double first = values[at->columns[0] * count + k];
    return at->share == 0 ? first
                          : first + at->share * (values[at->columns[1] * count + k] - first);
}

/* With no `out`, finds the ranges instead. */
static void trace_section(const prism_grid *view, FILE *out, int f, double y, panel *box,
                          range *shades) {
    const int n = view->layers;
    crossing ends[2];
    for (int64_t e = 0; e < view->pillars.element_count; e++) {
        for (int k = 0; k < n && cut(view, e, y, ends); k++) {
            const double value = (value_at(ends, view->fields[f], n, k) +
                                  value_at(ends + 1, view->fields[f], n, k)) /
                                 2;
            if (isnan(value))
                continue;
            if (out)
                put(out, "<polygon points=\"");
            for (int c = 0; c < 4; c++) {
                const crossing *at = &ends[c == 1 || c == 2];
                const double z = value_at(at, view->z, n + 1, k + c / 2);
                if (out) {
                    put_point(out, box, at->x, z);
                } else {
                    widen(&box->across, at->x);
                    widen(&box->up, z);
                    widen(shades, value);
                }
            }
            if (out) {
                put(out, "\" ");
                put_shade(out, fraction(*shades, value));
            }
        }
    }
}

static void draw_section(const prism_grid *view, FILE *out, int f) {
    const grid *whole = &view->self->whole;
    range all = nothing;
    for (int64_t p = 0; p < view->pillars.node_count; p++)
        widen(&all, view->pillars.y[p]);
    const double y = whole->columns.y[view->outcome->probed];
    const double inside = fmin(y, nextafter(all.high, all.low));
    panel box = {SECTION_LEFT, TOP + f * ROW, 490, nothing, nothing};
    range shades = nothing;
    trace_section(view, NULL, f, inside, &box, &shades);
    box.across = visible(box.across);
    box.up = visible(box.up);
    shades = visible(shades);
    trace_section(view, out, f, inside, &box, &shades);
    for (int s = 0; s < SHADES; s++) {
        put(out, "<rect class=\"key\" x=\"%d\" y=\"%g\" width=\"12\" height=\"%g\" ", KEY_LEFT,
            box.top + HEIGHT * (1 - (s + 1.0) / SHADES), (double)HEIGHT / SHADES);
        put_shade(out, (s + 0.5) / SHADES);
    }
    put_ticks(out, shades, true, KEY_LEFT + 17, box.top, HEIGHT, "start");
    put_frame(out, &box,
              format_text("%s along y = %.7g, at t = %.7g s", view->outcome->fields[f].field->name,
                          y, view->outcome->time),
              whole->degrees ? "longitude" : "x [m]");
}

void draw_plot(const prism_grid *view, FILE *out) {
    const int height = ROW * view->outcome->field_count;
    put(out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
        "%d\" font-family=\"sans-serif\" font-size=\"12\">\n"
        "<style>polygon, .key {fill: currentColor; stroke: currentColor; stroke-width: 0.6; "
        "stroke-linejoin: round}</style>\n"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
        WIDTH, height, WIDTH, height);
    for (int f = 0; f < view->outcome->field_count; f++) {
        draw_profile(view, out, f);
        draw_section(view, out, f);
    }
    put(out, "</svg>\n");
}
