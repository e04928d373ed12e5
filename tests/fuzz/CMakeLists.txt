# With LAMINA_FUZZ and Clang, a fuzzer. Otherwise the entry is only compiled, to keep it sound.
if(LAMINA_FUZZ)
  file(GLOB readers ${PROJECT_SOURCE_DIR}/component/config/*.c
       ${PROJECT_SOURCE_DIR}/component/base/error.c ${PROJECT_SOURCE_DIR}/component/base/pool.c)
  foreach(name adcirc case cells csv edges generate gmsh grid mesh_file netcdf_input numbered
               quadratic refine series support text_input ugrid)
    list(APPEND readers ${PROJECT_SOURCE_DIR}/adapters/driver/${name}.c)
  endforeach()
  add_executable(fuzz_readers readers.c ${readers})
  set(flags -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(fuzz_readers PRIVATE ${flags})
  target_link_options(fuzz_readers PRIVATE ${flags})
else()
  add_library(fuzz_readers OBJECT readers.c)
endif()
target_include_directories(fuzz_readers PRIVATE ${PROJECT_SOURCE_DIR}/include
                           ${PROJECT_SOURCE_DIR}/component ${PROJECT_SOURCE_DIR}/adapters/driver)
target_link_libraries(fuzz_readers PRIVATE MPI::MPI_C lamina_dependency::yaml
                                           lamina_dependency::netcdf m)
