lamina_find(netcdf HEADER netcdf.h LIBRARIES netcdf PACKAGE libnetcdf-dev)
lamina_find(muparser HEADER muParserDLL.h LIBRARIES muparser PACKAGE libmuparser-dev)
lamina_find(metis HEADER metis.h LIBRARIES metis PACKAGE libmetis-dev)

add_executable(lamina_driver
  case.c cells.c data.c edges.c feeds.c formula.c generate.c grid.c main.c model.c netcdf_input.c
  output.c partition.c progress.c quadratic.c report.c run.c support.c ugrid.c)
set_target_properties(lamina_driver PROPERTIES OUTPUT_NAME lamina)
target_compile_options(lamina_driver PRIVATE ${LAMINA_WARNINGS} ${LAMINA_ARITHMETIC})
target_link_libraries(lamina_driver PRIVATE lamina::lamina lamina_dependency::netcdf
                      lamina_dependency::muparser lamina_dependency::metis m)
