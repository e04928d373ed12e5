lamina_find(netcdf HEADER netcdf.h LIBRARIES netcdf PACKAGE libnetcdf-dev)
lamina_find(muparser HEADER muParserDLL.h LIBRARIES muparser PACKAGE libmuparser-dev)
lamina_find(metis HEADER metis.h LIBRARIES metis PACKAGE libmetis-dev)

# From a case file to a bound instance; the BMI adapter uses it too.
add_library(lamina_case STATIC
  adcirc.c case.c cells.c csv.c data.c edges.c feeds.c formula.c generate.c gmsh.c grid.c
  mesh_file.c model.c netcdf_input.c numbered.c partition.c quadratic.c refine.c restart.c series.c
  support.c text_input.c ugrid.c variables.c)
set_target_properties(lamina_case PROPERTIES POSITION_INDEPENDENT_CODE ON
                                             C_VISIBILITY_PRESET hidden)
target_include_directories(lamina_case INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(lamina_case PUBLIC ${LAMINA_WARNINGS} ${LAMINA_ARITHMETIC})
target_link_libraries(lamina_case PUBLIC lamina::lamina lamina_dependency::netcdf
                      lamina_dependency::muparser lamina_dependency::metis m)

add_executable(lamina_driver
  check.c converge.c main.c output.c progress.c report.c run.c scene.c svg.c vtu.c)
set_target_properties(lamina_driver PROPERTIES OUTPUT_NAME lamina)
target_link_libraries(lamina_driver PRIVATE lamina_case)
