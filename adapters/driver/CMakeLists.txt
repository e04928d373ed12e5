add_executable(lamina_driver
  output/mesh_report.c output/netcdf.c output/prisms.c output/report.c output/svg.c output/vtu.c
  commands/check.c commands/converge.c commands/main.c commands/progress.c commands/run.c)
set_target_properties(lamina_driver PROPERTIES OUTPUT_NAME lamina)
target_include_directories(lamina_driver PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(lamina_driver PRIVATE lamina_case)
