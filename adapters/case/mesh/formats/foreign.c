/* Naming the files that modellers have, and that hold no mesh that can be read here. */
#include "mesh/formats/formats.h"

#include <string.h>

#define MARK(bytes) bytes, sizeof(bytes) - 1

static const struct {
    const char *mark;
    size_t length;
    const char *name;
} starts[] = {{MARK("PK\3\4"), "a ZIP archive or a spreadsheet"},
              {MARK("\37\213"), "a file packed by gzip"},
              {MARK("BZh9"), "a file packed by bzip2"},
              {MARK("\375"
                    "7zXZ"),
               "a file packed by xz"},
              {MARK("II*\0"), "a TIFF or GeoTIFF"},
              {MARK("MM\0*"), "a TIFF or GeoTIFF"},
              {MARK("II+\0"), "a TIFF or GeoTIFF"},
              {MARK("\211PNG"), "a PNG picture"},
              {MARK("\377\330\377"), "a JPEG picture"},
              {MARK("%PDF"), "a PDF document"},
              {MARK("GRIB\0"), "a GRIB file"},
              {MARK("\0\0\47\12"), "a shapefile"},
              {MARK("\0\0\0\120"), "TELEMAC's Selafin format"},
              {MARK("SQLite format"), "a GeoPackage or another SQLite file"},
              {MARK("MATLAB 5"), "a MATLAB file"},
              {MARK("\223NUMPY"), "a NumPy file"},
              {MARK("version https://git-lfs"), "a Git LFS pointer; run `git lfs pull`"},
              {MARK("MESH2D"), "the 2DM format of SMS"},

              {MARK("# vtk"), "a VTK file"},
              {MARK("<VTKFile"), "a VTK file"},
              {MARK("<?xml"), "XML"},
              {MARK("<!DOCTYPE"), "a web page"},
              {MARK("<html"), "a web page"},
              {MARK("ply\nformat"), "a PLY file"},
              {MARK("DSAA"), "a Surfer grid"}};

static const char *const endings[][2] = {{".yaml", "YAML"},
                                         {".yml", "YAML"},
                                         {"json", "JSON"},
                                         {".csv", "a table"},
                                         {".xyz", "a list of points"},
                                         {".stl", "an STL file"},
                                         {".obj", "an OBJ file"},
                                         {".geo", "Gmsh's geometry, which it has yet to mesh"},
                                         {".cdl", "NetCDF's text form; convert it with ncgen"},
                                         {".mesh", "a mesh of MIKE or Medit"},
                                         {".node", "a file of Triangle"},
                                         {".ele", "a file of Triangle"}};

const char *name_by_start(const char *start, size_t length) {
    for (size_t i = 0; i < COUNT(starts); i++)
        if (length >= starts[i].length && memcmp(start, starts[i].mark, starts[i].length) == 0)
            return starts[i].name;
    return NULL;
}

const char *name_by_ending(const char *path) {
    for (size_t i = 0; i < COUNT(endings); i++)
        if (ends_with(path, endings[i][0]))
            return endings[i][1];
    return NULL;
}
