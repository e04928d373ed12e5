# Defines lamina::lamina and, if they were built, lamina::fortran and lamina::bmi.
include(CMakeFindDependencyMacro)

# FindMPI finds the C library only where C is enabled.
if(NOT CMAKE_C_COMPILER_LOADED)
  enable_language(C)
endif()
find_dependency(MPI COMPONENTS C)

include(${CMAKE_CURRENT_LIST_DIR}/laminaTargets.cmake)
