lamina_find(cmocka HEADER cmocka.h LIBRARIES cmocka PACKAGE libcmocka-dev)

set(LAMINA_BAY_FILE ${PROJECT_SOURCE_DIR}/../shared/data/ADH_SanDiego.nc
    CACHE FILEPATH "The San Diego Bay mesh; its test is skipped without it")

add_library(test_support STATIC support/checks.c support/command.c support/dense.c support/flows.c
  support/host.c support/parabolas.c support/resting.c support/rough.c support/slice.c
  support/testing.c)
target_include_directories(test_support PUBLIC support)
target_compile_options(test_support PUBLIC -Wall -Wextra)
target_compile_definitions(test_support PUBLIC
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BINARY_DIR="${CMAKE_CURRENT_BINARY_DIR}"
  MPIEXEC="${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG}" BAY_FILE="${LAMINA_BAY_FILE}"
  DRIVER="$<$<BOOL:${LAMINA_BUILD_DRIVER}>:$<TARGET_FILE_DIR:lamina_driver>/lamina>")
target_link_libraries(test_support PUBLIC lamina::lamina lamina_dependency::cmocka m)

# Runs the program `name` alone, or on each of the given numbers of ranks.
function(lamina_run source name)
  set(tests)
  if(NOT ARGN)
    add_test(NAME ${source} COMMAND ${name})
    set(tests ${source})
  endif()
  foreach(ranks IN LISTS ARGN)
    add_test(NAME ${source}-${ranks}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${name}>)
    set_tests_properties(${source}-${ranks} PROPERTIES PROCESSORS ${ranks})
    list(APPEND tests ${source}-${ranks})
  endforeach()
  set_tests_properties(${tests} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

# Builds FOLDER/NAME.c, and runs it so.
function(lamina_test source)
  string(REPLACE "/" "_" name ${source})
  add_executable(${name} ${source}.c)
  target_link_libraries(${name} PRIVATE test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  lamina_run(${source} ${name} ${ARGN})
endfunction()

lamina_test(unit/column)
lamina_test(unit/budget 1 3)
lamina_test(unit/configuration)
lamina_test(unit/host_terms 1 3)
lamina_test(unit/interface)
lamina_test(unit/layouts)
lamina_test(unit/properties 1 3)
lamina_test(unit/ranges 1 3)
lamina_test(unit/sharing)
lamina_test(unit/serial)
target_link_libraries(unit_serial PRIVATE pthread)
lamina_test(unit/lifetime)
target_link_libraries(unit_lifetime PRIVATE pthread)
lamina_test(mpi/volumes 1 4)
lamina_test(mpi/failures 1 3)
lamina_test(mpi/ranks 2 3 4)
# These need glibc's allocator, traps and locales.
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT LAMINA_SANITIZE)
  lamina_test(mpi/allocations 1 2)
  target_link_libraries(mpi_allocations PRIVATE ${CMAKE_DL_LIBS})
  lamina_test(mpi/guest 1 3)
  target_link_libraries(mpi_guest PRIVATE pthread ${CMAKE_DL_LIBS})
  add_custom_command(TARGET mpi_guest POST_BUILD
                     COMMAND localedef -i de_DE -f UTF-8 ${CMAKE_CURRENT_BINARY_DIR}/comma)
  if(LAMINA_BUILD_DRIVER)
    lamina_test(hosts/bmi_guest)
    target_link_libraries(hosts_bmi_guest PRIVATE lamina::bmi)
    add_dependencies(hosts_bmi_guest mpi_guest)
  endif()
endif()
lamina_test(cases/convergence)
lamina_test(cases/granular 1 2)
lamina_test(cases/laws 1 2)
lamina_test(cases/ocean)
lamina_test(cases/slopes)
lamina_test(cases/overlaps 1 3)
lamina_test(cases/faces 1 3)
lamina_test(cases/bounded 1 3)
lamina_test(cases/resting)
lamina_test(cases/tiles)
lamina_test(cases/blocks 1 3)
lamina_test(cases/neutral 1 3)
if(LAMINA_BUILD_DRIVER)
  lamina_test(cases/bay)
  lamina_test(cases/beds)
  lamina_test(cases/driver)
  lamina_test(cases/features)
  lamina_test(cases/meshes)
  lamina_test(cases/neutral_case)
  lamina_test(cases/netcdf)
  lamina_test(cases/rasters)
  lamina_test(cases/released)
  lamina_test(cases/tables)
  lamina_test(cases/paper)
  lamina_test(cases/own_data)
  lamina_test(cases/products)
  lamina_test(cases/harm)
  add_test(NAME layout COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layout.sh)
  add_subdirectory(fuzz)
  lamina_test(hosts/bmi)
  target_link_libraries(hosts_bmi PRIVATE lamina::bmi)

  # The first Python on the path may not be the one that has xarray.
  function(lamina_has_xarray result candidate)
    execute_process(COMMAND ${candidate} -c "import xarray, netCDF4" RESULT_VARIABLE failed
                    ERROR_QUIET)
    if(failed)
      set(${result} FALSE PARENT_SCOPE)
    endif()
  endfunction()
  find_program(LAMINA_PYTHON python3 VALIDATOR lamina_has_xarray)
  foreach(name cases_netcdf cases_products)
    target_compile_definitions(${name} PRIVATE XARRAY_PYTHON="${LAMINA_PYTHON}")
  endforeach()
endif()

lamina_test(hosts/models)
target_compile_definitions(hosts_models PRIVATE GRANULAR="$<TARGET_FILE:host_granular>")

add_executable(docs_keys docs/keys.c ${PROJECT_SOURCE_DIR}/component/config/keys.c
                         ${PROJECT_SOURCE_DIR}/component/base/roles.c)
target_include_directories(docs_keys PRIVATE ${PROJECT_SOURCE_DIR}/component
                                             ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(docs_keys PRIVATE MPI::MPI_C)
add_test(NAME docs/keys COMMAND sh -c [["$0" | diff - "$1"]] $<TARGET_FILE:docs_keys>
                                ${PROJECT_SOURCE_DIR}/docs/keys.md)

if(LAMINA_INSTALL AND LAMINA_BUILD_DRIVER AND LAMINA_BUILD_FORTRAN AND NOT LAMINA_SANITIZE)
  foreach(way package fetch column python deb)
    add_test(NAME install/${way} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/check.sh ${way}
                                         ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${LAMINA_PYTHON})
    set_tests_properties(install/${way} PROPERTIES TIMEOUT 900 COST 100)
  endforeach()
  set_tests_properties(install/fetch install/column install/python PROPERTIES PROCESSORS 2)
  set_tests_properties(install/package install/deb PROPERTIES RESOURCE_LOCK install_manifest)
  add_test(NAME install/interface
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/interface.sh ${PROJECT_SOURCE_DIR}
                   ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/install/released.txt)
endif()

if(LAMINA_BUILD_FORTRAN)
  target_compile_definitions(hosts_models PRIVATE OCEAN="$<TARGET_FILE:host_ocean>")
  add_executable(fortran_interface fortran/interface.f90)
  target_link_libraries(fortran_interface PRIVATE lamina_fortran_checked MPI::MPI_Fortran)
  set_target_properties(fortran_interface PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  lamina_run(fortran/interface fortran_interface 1 3)
endif()

include(fortran/tests.cmake)
include(install/trilinos.cmake)

# A program that ends removes Open MPI's scratch folder, even while another one starts in it. So
# tests that may run side by side each have their own.
file(STRINGS mpi-environment.sh environment REGEX "^export ")
list(TRANSFORM environment REPLACE "^export " "")
get_directory_property(tests TESTS)
foreach(test IN LISTS tests)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/mpi-scratch/${test})
  file(MAKE_DIRECTORY ${folder})
  set_tests_properties(${test} PROPERTIES
                       ENVIRONMENT "${environment};OMPI_MCA_orte_tmpdir_base=${folder}")
endforeach()

add_subdirectory(bench)
