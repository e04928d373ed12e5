#include "mesh/sphere.h"

#include <math.h>

/* This far from its centre, the projection is out by 3.5% in length. */
#define FARTHEST (30 * DEGREE)

vector direction_of(double longitude, double latitude) {
    const double across = cos(latitude * DEGREE);
    return (vector){across * cos(longitude * DEGREE), across * sin(longitude * DEGREE),
                    sin(latitude * DEGREE)};
}

vector direction_of_node(const network *mesh, int64_t node) {
    return direction_of(mesh->x[node], mesh->y[node]);
}

double longitude_near(double longitude, double near) {
    return longitude - 360 * round((longitude - near) / 360);
}

void find_position(vector direction, double near, double *longitude, double *latitude) {
    *longitude = longitude_near(atan2(direction.y, direction.x) / DEGREE, near);
    *latitude = atan2(direction.z, hypot(direction.x, direction.y)) / DEGREE;
}

vector add_to(vector a, double factor, vector b) {
    return (vector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

double dot(vector a, vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

vector cross(vector a, vector b) {
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

double length_of(vector a) {
    return sqrt(dot(a, a));
}

/* Here and below, differences keep the digits of points that lie close together. */
double angle_between(vector a, vector b) {
    return atan2(length_of(cross(a, add_to(b, -1, a))), dot(a, b));
}

/* By the formula of Van Oosterom and Strackee. */
double spherical_area(vector a, vector b, vector c) {
    return 2 * atan2(dot(a, cross(add_to(b, -1, a), add_to(c, -1, a))),
                     1 + dot(a, b) + dot(b, c) + dot(c, a));
}

/* Lambert's azimuthal projection keeps areas, and so totals. */
bool project_outline(network *outline) {
    double *lon = outline->x;
    const double *lat = outline->y;
    double range[2][2] = {{lon[0], lon[0]}, {lat[0], lat[0]}};
    for (int64_t i = 0; i < outline->node_count; i++) {
        for (int d = 0; d < 2; d++) {
            range[d][0] = fmin(range[d][0], d ? lat[i] : longitude_near(lon[i], lon[0]));
            range[d][1] = fmax(range[d][1], d ? lat[i] : longitude_near(lon[i], lon[0]));
        }
    }
    const double centre = (range[1][0] + range[1][1]) / 2 * DEGREE;
    double *x = NEW(double, outline->node_count);
    double *y = NEW(double, outline->node_count);
    for (int64_t i = 0; i < outline->node_count; i++) {
        const double east =
            (longitude_near(lon[i], lon[0]) - (range[0][0] + range[0][1]) / 2) * DEGREE;
        const double north = lat[i] * DEGREE;
        const double nearness = sin(centre) * sin(north) + cos(centre) * cos(north) * cos(east);
        if (nearness < cos(FARTHEST))
            return false;
        const double scale = EARTH_RADIUS * sqrt(2 / (1 + nearness));
        x[i] = scale * cos(north) * sin(east);
        y[i] = scale * (cos(centre) * sin(north) - sin(centre) * cos(north) * cos(east));
    }
    for (int64_t i = 0; i < outline->node_count; i++)
        lon[i] = longitude_near(lon[i], lon[0]);
    outline->x = x;
    outline->y = y;
    return true;
}
