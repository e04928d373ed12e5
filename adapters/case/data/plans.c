/* Names may stand in any order, so each datum gets its own order of evaluation. */
#include "data/data.h"

#include <string.h>

typedef struct {
    data_table *table;
    datum **order; /* each after all that it needs */
    int count;
    datum **path; /* from where the search started */
    int depth;
    int *marks; /* by item */
} planner;

enum { UNSEEN, ON_PATH, ORDERED };

static lamina_status refuse_circle(const planner *p, const datum *again) {
    int first = 0;
    while (p->path[first] != again)
        first++;
    const char *names = "";
    for (int i = first; i < p->depth && i < first + 8; i++)
        names = format_text("%s%s -> ", names, p->path[i]->name);
    return REJECT(again->entry, "these formulas use each other in a circle: %s%s%s", names,
                  p->depth > first + 8 ? "... -> " : "", again->name);
}

static lamina_status visit(planner *p, datum *item) {
    int *mark = &p->marks[item - p->table->items];
    if (*mark != UNSEEN)
        return *mark == ON_PATH ? refuse_circle(p, item) : LAMINA_OK;
    *mark = ON_PATH;
    p->path[p->depth++] = item;
    for (int u = 0; u < item->use_count; u++) {
        TRY(visit(p, item->uses[u]));
        item->varies |= item->uses[u]->varies;
    }
    p->depth--;
    *mark = ORDERED;
    p->order[p->count++] = item;
    return LAMINA_OK;
}

lamina_status make_plans(data_table *table) {
    planner p = {table, NEW(datum *, table->count), .path = NEW(datum *, table->count),
                 .marks = NEW(int, table->count)};
    for (datum *item = table->items; item < table->items + table->count; item++) {
        TRY(visit(&p, item));
        item->plan = memcpy(NEW(datum *, p.count), p.order, (size_t)p.count * sizeof(datum *));
        item->plan_length = p.count;
        while (p.count > 0)
            p.marks[p.order[--p.count] - table->items] = UNSEEN;
    }
    return LAMINA_OK;
}
