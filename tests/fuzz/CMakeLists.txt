# With LAMINA_FUZZ and Clang, a fuzzer. Otherwise the entry is only compiled, to keep it sound.
if(LAMINA_FUZZ)
  file(GLOB readers ${PROJECT_SOURCE_DIR}/component/config/*.c
       ${PROJECT_SOURCE_DIR}/component/base/error.c ${PROJECT_SOURCE_DIR}/component/base/identity.c
       ${PROJECT_SOURCE_DIR}/component/base/roles.c
       ${PROJECT_SOURCE_DIR}/component/base/pool.c)
  file(GLOB_RECURSE case_readers ${PROJECT_SOURCE_DIR}/adapters/case/*.c)
  list(FILTER case_readers EXCLUDE REGEX "/(model/[a-z_]*|data|evaluation|formula|partition)\\.c$")
  add_executable(fuzz_readers readers.c ${readers} ${case_readers})
  set(flags -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(fuzz_readers PRIVATE ${flags})
  target_compile_definitions(fuzz_readers PRIVATE LM_VERSION="${PROJECT_VERSION}")
  target_link_options(fuzz_readers PRIVATE ${flags})
else()
  add_library(fuzz_readers OBJECT readers.c)
endif()
target_include_directories(fuzz_readers PRIVATE ${PROJECT_SOURCE_DIR}/include
                           ${PROJECT_SOURCE_DIR}/component ${PROJECT_SOURCE_DIR}/adapters/case)
target_link_libraries(fuzz_readers PRIVATE MPI::MPI_C lamina_dependency::yaml
                                           lamina_dependency::netcdf lamina_dependency::udunits2 m)
