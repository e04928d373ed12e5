add_executable(bench_accuracy accuracy.c entrainment.c)
target_link_libraries(bench_accuracy PRIVATE column_support)
add_executable(bench_front front.c)
target_link_libraries(bench_front PRIVATE column_support)
add_executable(bench_false_mixing false_mixing.c)
target_link_libraries(bench_false_mixing PRIVATE test_support)

if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux) # whose /proc measures the memory
  return()
endif()

add_library(bench_support STATIC measure.c problems.c tiles.c)
target_include_directories(bench_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_options(bench_support PUBLIC -Wall -Wextra)
target_link_libraries(bench_support PUBLIC MPI::MPI_C m)

set(LAMINA_FLAGS_native -march=native)
foreach(set native avx2)
  add_library(loops_${set} OBJECT loops.c)
  target_compile_definitions(loops_${set} PRIVATE LOOPS=loops_${set})
  target_compile_options(loops_${set} PRIVATE -ffp-contract=fast -fopenmp-simd ${LAMINA_FLAGS_${set}})
  target_sources(bench_support PRIVATE $<TARGET_OBJECTS:loops_${set}>)
endforeach()

add_library(loops_tensor OBJECT tensor.c)
target_compile_options(loops_tensor PRIVATE -ffp-contract=fast -fno-trapping-math -fopenmp-simd
                                            -march=native)
target_sources(bench_support PRIVATE $<TARGET_OBJECTS:loops_tensor>)

foreach(name blocks derivatives recipes sideways vertical one_column lateral granular scaling traffic)
  add_executable(bench_${name} ${name}.c)
  target_link_libraries(bench_${name} PRIVATE bench_support lamina::lamina)
endforeach()

if(LAMINA_BUILD_FORTRAN AND LAMINA_FORTRAN_HAS_ANY_RANK)
  add_executable(bench_fortran_column fortran_column.f90)
  target_link_libraries(bench_fortran_column PRIVATE lamina::column_fortran)
endif()

if(LAMINA_BUILD_PEERS)
  lamina_find(hypre HEADER HYPRE.h LIBRARIES HYPRE PACKAGE libhypre-dev)
  add_executable(bench_peers peers.c boomer.c)
  get_target_property(objects lamina SOURCES)
  target_sources(bench_peers PRIVATE ${objects})
  target_include_directories(bench_peers PRIVATE ${PROJECT_SOURCE_DIR}/component)
  target_link_libraries(bench_peers PRIVATE bench_support lamina_dependency::hypre
                                            $<TARGET_PROPERTY:lamina,LINK_LIBRARIES>)
  set_target_properties(bench_peers PROPERTIES LINKER_LANGUAGE CXX)
endif()
