# liblamina, the whole component.
lamina_find(yaml HEADER yaml.h LIBRARIES yaml PACKAGE libyaml-dev)

include(trilinos.cmake)

add_library(lamina_objects OBJECT
  api/bind.c api/diagnostics.c api/inputs.c api/instance.c api/plan.c api/section.c api/shapes.c
  api/step.c
  base/comm.c base/pool.c base/records.c
  config/combinations.c config/complaints.c config/document.c config/entry.c config/keys.c
  config/number.c config/settings.c config/text_file.c config/values.c config/yaml_reader.c
  mesh/basins.c mesh/block.c mesh/boundary.c mesh/directory.c mesh/distribute.c mesh/element.c
  mesh/graph.c mesh/halo.c mesh/measure.c mesh/mesh.c mesh/reference.c mesh/unstructured.c
  scheme/check.c scheme/layers.c scheme/norms.c scheme/points.c scheme/reduction.c
  scheme/column/test_functions.c
  scheme/horizontal/diffusion.c scheme/horizontal/faces.c scheme/horizontal/neutral.c
  scheme/horizontal/parts.c scheme/horizontal/pass.c scheme/horizontal/sides.c
  scheme/horizontal/surfaces.c scheme/horizontal/wedges.c
  scheme/assembly/assembly.c scheme/assembly/budget.c scheme/assembly/coefficients.c
  scheme/assembly/face_terms.c
  scheme/assembly/layer_terms.c scheme/assembly/lifting.c scheme/assembly/quadrature.c
  scheme/assembly/system.c scheme/assembly/vertical_terms.c scheme/assembly/walls.c
  solver/solver.c
  solver/assembled/assembled.c
  solver/balance/balance.c solver/balance/bounds.c
  solver/block/block.c solver/block/padding.c
  solver/columns/columns.c solver/columns/failure.c
  solver/faces/choice.c solver/faces/explicit.c solver/faces/implicit.c solver/faces/start.c
  solver/faces/totals.c
  solver/krylov/chebyshev.c solver/krylov/iteration.c solver/krylov/krylov.c
  solver/krylov/vectors.c
  solver/nonlinear/coupling.c
  solver/paths/assembled.c solver/paths/block.c solver/paths/budget.c solver/paths/coupled.c
  solver/paths/explicit.c solver/paths/implicit.c solver/paths/surfaces.c solver/paths/swept.c
  solver/multigrid/aggregates.c solver/multigrid/coarsen.c solver/multigrid/cycle.c
  solver/multigrid/galerkin.c solver/multigrid/hierarchy.c solver/multigrid/pattern.c
  solver/preconditioners/column_blocks.c solver/preconditioners/layer_blocks.c)
lamina_configure(lamina_objects)
set(libraries lamina_dependency::yaml)
if(LAMINA_OPENMP AND OpenMP_C_FOUND)
  list(APPEND libraries OpenMP::OpenMP_C)
endif()
target_link_libraries(lamina_objects PRIVATE MPI::MPI_C ${libraries})

add_library(lamina_bridge OBJECT
  solver/trilinos/block_jacobi.cpp solver/trilinos/gmres.cpp)
lamina_configure(lamina_bridge)
target_compile_features(lamina_bridge PRIVATE cxx_std_${trilinos_standard})
target_link_libraries(lamina_bridge PRIVATE lamina_dependency::trilinos MPI::MPI_CXX)

set(objects ${column_objects} $<TARGET_OBJECTS:lamina_objects> $<TARGET_OBJECTS:lamina_bridge>)
lamina_add_kernels(lamina_horizontal objects SETS portable ${LAMINA_INSTRUCTION_SETS}
                   SOURCES scheme/gather.c scheme/horizontal/cutting.c scheme/horizontal/kernel.c
                           solver/krylov/jacobi.c
                   LIBRARIES MPI::MPI_C)

add_library(lamina SHARED ${objects})
set_target_properties(lamina PROPERTIES LINKER_LANGUAGE CXX)
target_link_libraries(lamina PUBLIC MPI::MPI_C
                      PRIVATE lamina_dependency::trilinos ${libraries} ${column_libraries})
# Or mpi.h would bring a C++ host the obsolete bindings, and need their library.
target_compile_definitions(lamina INTERFACE
                           "$<$<COMPILE_LANGUAGE:CXX>:OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX>")
lamina_publish(lamina lamina)
