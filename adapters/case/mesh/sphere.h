/* Geometry on the sphere of radius 1, and the projection of a small part of the Earth. */
#ifndef CASE_MESH_SPHERE_H
#define CASE_MESH_SPHERE_H

#include "mesh/grid.h"

#define EARTH_RADIUS 6371008.8 /* the mean */

typedef struct {
    double x, y, z;
} vector;

/* Longitudes and latitudes are in degrees. */
vector direction_of(double longitude, double latitude);
vector direction_of_node(const network *mesh, int64_t node);

/* The longitude that lies within half a turn of `near`. */
double longitude_near(double longitude, double near);
void find_position(vector direction, double near, double *longitude, double *latitude);

/* a + factor b */
vector add_to(vector a, double factor, vector b);
double dot(vector a, vector b);
vector cross(vector a, vector b);
double length_of(vector a);
double angle_between(vector a, vector b);

/* Positive if it runs anticlockwise, seen from outside. */
double spherical_area(vector a, vector b, vector c);

/* Gives an outline in degrees new coordinates, in metres. Returns false, and changes nothing, if it
 * is too wide for a plane. */
bool project_outline(network *outline);

#endif
