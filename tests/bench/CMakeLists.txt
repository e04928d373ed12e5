add_executable(bench_accuracy accuracy.c)
target_link_libraries(bench_accuracy PRIVATE test_support)

if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux) # whose /proc measures the memory
  return()
endif()

add_library(bench_support STATIC measure.c problems.c)
target_include_directories(bench_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_options(bench_support PUBLIC -Wall -Wextra)
target_link_libraries(bench_support PUBLIC MPI::MPI_C m)

foreach(name vertical scaling traffic)
  add_executable(bench_${name} ${name}.c)
  target_link_libraries(bench_${name} PRIVATE bench_support lamina::lamina)
endforeach()

set(LAMINA_FLAGS_native -march=native -ffp-contract=fast)
foreach(set IN LISTS LAMINA_INSTRUCTION_SETS ITEMS portable native)
  add_library(thomas_${set} OBJECT thomas.c)
  target_compile_definitions(thomas_${set} PRIVATE THOMAS=thomas_${set})
  target_compile_options(thomas_${set} PRIVATE ${LAMINA_ARITHMETIC} ${LAMINA_FLAGS_${set}})
  target_link_libraries(bench_vertical PRIVATE thomas_${set})
endforeach()
target_sources(thomas_native PRIVATE stream.c)

if(LAMINA_BUILD_PEERS)
  lamina_find(hypre HEADER HYPRE.h LIBRARIES HYPRE PACKAGE libhypre-dev)
  add_executable(bench_peers peers.c boomer.c $<TARGET_OBJECTS:lamina>)
  foreach(part IN LISTS LAMINA_INSTRUCTION_SETS ITEMS bridge)
    target_sources(bench_peers PRIVATE $<TARGET_OBJECTS:lamina_${part}>)
  endforeach()
  target_include_directories(bench_peers PRIVATE ${PROJECT_SOURCE_DIR}/component)
  target_link_libraries(bench_peers PRIVATE bench_support lamina_dependency::hypre
                                            $<TARGET_PROPERTY:lamina,LINK_LIBRARIES>)
  set_target_properties(bench_peers PROPERTIES LINKER_LANGUAGE CXX)
endif()
