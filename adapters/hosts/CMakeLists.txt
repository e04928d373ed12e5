add_executable(host_granular granular.c)
target_compile_options(host_granular PRIVATE ${LAMINA_WARNINGS})
target_link_libraries(host_granular PRIVATE lamina::lamina m)

if(LAMINA_BUILD_FORTRAN)
  add_executable(host_ocean ocean_dynamics.f90 ocean.f90)
  target_link_libraries(host_ocean PRIVATE lamina_fortran_checked MPI::MPI_Fortran)
endif()
