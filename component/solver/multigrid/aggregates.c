/* Greedy aggregation of a graph, after Vanek, Mandel and Brezina, "Algebraic multigrid by smoothed
 * aggregation for second and fourth order elliptic problems". */
#include "solver/multigrid/multigrid.h"

enum { FREE = -1 };

typedef struct {
    const int *starts, *neighbours;
    int *aggregate_of;
    int count;
} grouping;

/* Counts the vertex itself too. */
static int free_around(const grouping *g, int vertex) {
    int count = 0;
    for (int slot = g->starts[vertex]; slot < g->starts[vertex + 1]; slot++)
        count += g->aggregate_of[g->neighbours[slot]] == FREE;
    return count;
}

/* Returns its size. */
static int start_aggregate(grouping *g, int root) {
    const int size = free_around(g, root);
    for (int slot = g->starts[root]; slot < g->starts[root + 1]; slot++)
        if (g->aggregate_of[g->neighbours[slot]] == FREE)
            g->aggregate_of[g->neighbours[slot]] = g->count;
    g->count++;
    return size;
}

/* Starts one at each free vertex that has at least `share` of its neighbours free, and enough of
 * them. Returns how many vertices they took. */
static int start_aggregates(grouping *g, int vertices, double share, int fewest) {
    int taken = 0;
    for (int v = 0; v < vertices; v++) {
        const int degree = g->starts[v + 1] - g->starts[v] - 1;
        const int others = free_around(g, v) - 1;
        if (g->aggregate_of[v] == FREE && others >= fewest && others >= share * degree)
            taken += start_aggregate(g, v);
    }
    return taken;
}

/* The aggregate with the most links to the vertex; of several, the one that has grown least. */
static int closest_aggregate(const grouping *g, int vertex, const int *growth) {
    int best = FREE;
    int most = 0;
    for (int slot = g->starts[vertex]; slot < g->starts[vertex + 1]; slot++) {
        const int candidate = g->aggregate_of[g->neighbours[slot]];
        int links = 0;
        for (int other = g->starts[vertex]; other < g->starts[vertex + 1]; other++)
            links += g->aggregate_of[g->neighbours[other]] == candidate;
        if (candidate > FREE &&
            (links > most || (links == most && growth[candidate] < growth[best]))) {
            best = candidate;
            most = links;
        }
    }
    return best;
}

void lm_aggregate(int vertices, const int *starts, const int *neighbours, int *zeros,
                  int *aggregate_of) {
    grouping g = {starts, neighbours, aggregate_of, 0};
    for (int v = 0; v < vertices; v++)
        aggregate_of[v] = FREE;
    const int taken = start_aggregates(&g, vertices, 1, 1);
    start_aggregates(&g, vertices, sqrt((double)taken / (vertices + 1)), 2);
    /* Those that join stay below FREE until the end, so that no chain forms behind them. */
    for (int v = 0; v < vertices; v++) {
        const int closest = aggregate_of[v] == FREE ? closest_aggregate(&g, v, zeros) : FREE;
        if (closest != FREE) {
            zeros[closest]++;
            aggregate_of[v] = FREE - 1 - closest;
        }
    }
    for (int v = 0; v < vertices; v++)
        if (aggregate_of[v] < FREE)
            aggregate_of[v] = FREE - 1 - aggregate_of[v];
}
