lamina_find(yaml HEADER yaml.h LIBRARIES yaml PACKAGE libyaml-dev)

# Debian's TrilinosConfig.cmake needs a dozen packages that Lamina does not, so the libraries are
# found one by one. Trilinos_DIR may be an installation's prefix or its lib/cmake/Trilinos.
set(Trilinos_DIR "$ENV{Trilinos_DIR}" CACHE PATH "A Trilinos installation to prefer")
if(Trilinos_DIR)
  set(trilinos_hints ${Trilinos_DIR} ${Trilinos_DIR}/../.. ${Trilinos_DIR}/../../..)
endif()
lamina_find(trilinos HEADER MueLu_Level.hpp HINTS ${trilinos_hints}
            PACKAGE libtrilinos-muelu-dev
            LIBRARIES muelu xpetra ifpack2 belostpetra belos tpetra tpetraclassic kokkoskernels
                      teuchoskokkoscomm teuchoskokkoscompat teuchosremainder teuchosnumerics
                      teuchoscomm teuchosparameterlist teuchoscore kokkoscontainers kokkoscore)

function(lamina_configure target)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
                                               ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(${target} PRIVATE ${LAMINA_WARNINGS} ${LAMINA_ARITHMETIC})
  target_link_libraries(${target} PUBLIC MPI::MPI_C)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                             C_VISIBILITY_PRESET hidden)
endfunction()

add_library(lamina SHARED
  api/bind.c api/column.c api/diagnostics.c api/inputs.c api/instance.c api/solve.c api/step.c
  base/comm.c base/error.c base/pool.c base/records.c
  config/complaints.c config/document.c config/entry.c config/keys.c config/number.c
  config/settings.c config/text_file.c config/values.c config/yaml_reader.c
  mesh/basins.c mesh/block.c mesh/boundary.c
  mesh/directory.c mesh/distribute.c mesh/element.c mesh/graph.c mesh/halo.c
  mesh/measure.c mesh/mesh.c mesh/reference.c mesh/unstructured.c
  scheme/assembly.c scheme/budget.c scheme/laws.c
  scheme/check.c scheme/coefficients.c scheme/column.c scheme/layer_terms.c
  scheme/layers.c scheme/lifting.c scheme/norms.c scheme/points.c scheme/site.c scheme/system.c
  scheme/vanished.c scheme/vertical_terms.c scheme/walls.c
  solver/backup.c solver/balance.c solver/column_blocks.c solver/coupled.c solver/krylov.c
  solver/layer_blocks.c solver/newton.c solver/nonlinear.c solver/sweep/kernel.c
  solver/single_column.c solver/sweep/sweep.c solver/vectors.c
  solver/multigrid/coarsen.c solver/multigrid/cycle.c solver/multigrid/galerkin.c
  solver/multigrid/hierarchy.c solver/multigrid/pattern.c)
add_library(lamina::lamina ALIAS lamina)
lamina_configure(lamina)
target_include_directories(lamina INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
# Or mpi.h would bring a C++ host the obsolete bindings, and need their library.
target_compile_definitions(lamina INTERFACE
                           "$<$<COMPILE_LANGUAGE:CXX>:OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX>")
target_compile_definitions(lamina PRIVATE LM_VERSION="${PROJECT_VERSION}")
set_target_properties(lamina PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(lamina PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()

add_library(lamina_bridge OBJECT
  solver/trilinos/aggregation.cpp solver/trilinos/block_jacobi.cpp solver/trilinos/gmres.cpp)
lamina_configure(lamina_bridge)
target_link_libraries(lamina_bridge PRIVATE lamina_dependency::trilinos MPI::MPI_CXX)
target_sources(lamina PRIVATE $<TARGET_OBJECTS:lamina_bridge>)
target_link_libraries(lamina PRIVATE lamina_dependency::trilinos lamina_dependency::yaml m)

foreach(set IN LISTS LAMINA_INSTRUCTION_SETS)
  add_library(lamina_${set} OBJECT solver/sweep/kernel.c)
  lamina_configure(lamina_${set})
  target_compile_options(lamina_${set} PRIVATE ${LAMINA_FLAGS_${set}})
  target_compile_definitions(lamina_${set} PRIVATE LM_KERNEL=lm_sweep_${set})
  target_sources(lamina PRIVATE $<TARGET_OBJECTS:lamina_${set}>)
  target_compile_definitions(lamina PRIVATE LM_X86_KERNELS)
endforeach()

if(LAMINA_OPENMP AND OpenMP_C_FOUND)
  target_link_libraries(lamina PRIVATE OpenMP::OpenMP_C)
endif()
