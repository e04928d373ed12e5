lamina_find(netcdf HEADER netcdf.h LIBRARIES netcdf PACKAGE libnetcdf-dev)
lamina_find(muparser HEADER muParserDLL.h LIBRARIES muparser PACKAGE libmuparser-dev)
lamina_find(metis HEADER metis.h LIBRARIES metis PACKAGE libmetis-dev)
lamina_find(udunits2 HEADER udunits2.h LIBRARIES udunits2 PACKAGE libudunits2-dev)
find_package(Threads REQUIRED)

# From a case file to a bound instance and its steps, for the command and for BMI. Each folder
# includes only from those before it.
add_library(lamina_case STATIC
  base/dates.c base/entries.c base/netcdf_input.c base/netcdf_values.c base/slab.c base/stated.c
  base/support.c base/text_input.c base/units.c
  mesh/cells.c mesh/edges.c mesh/generate.c mesh/grid.c mesh/node_cells.c mesh/partition.c
  mesh/quadratic.c mesh/sphere.c
  mesh/formats/adcirc.c mesh/formats/connectivity.c mesh/formats/coordinates.c
  mesh/formats/corners.c mesh/formats/esri.c mesh/formats/foreign.c mesh/formats/formats.c
  mesh/formats/fvcom.c mesh/formats/fvcom_grid.c mesh/formats/gmsh.c mesh/formats/masks.c
  mesh/formats/mpas.c mesh/formats/netcdf_raster.c mesh/formats/numbered.c mesh/formats/raster.c
  mesh/formats/raster_positions.c mesh/formats/raster_variables.c mesh/formats/ugrid.c
  mesh/formats/window.c
  data/cast.c data/clock.c data/csv.c data/data.c data/evaluation.c data/formula.c data/gaps.c
  data/headings.c data/plans.c data/row_dates.c data/seabird.c data/series.c data/table.c
  data/table_units.c data/variables.c
  model/case.c model/gap_report.c model/inputs.c model/model.c model/refine.c model/restart.c
  model/water.c)
set_target_properties(lamina_case PROPERTIES POSITION_INDEPENDENT_CODE ON
                                             C_VISIBILITY_PRESET hidden)
target_include_directories(lamina_case PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(lamina_case PUBLIC ${LAMINA_WARNINGS} ${LAMINA_ARITHMETIC})
target_link_libraries(lamina_case PUBLIC lamina::lamina lamina_dependency::netcdf
                      lamina_dependency::muparser lamina_dependency::metis
                      lamina_dependency::udunits2 Threads::Threads m)
