!> Lamina for Fortran. Names and meanings are those of lamina.h; docs/fortran.md has the
!> differences.
module lamina
  use lamina_base, only: LAMINA_OK, LAMINA_NOT_CONVERGED, LAMINA_OVERFLOW, LAMINA_BAD_ARGUMENT, &
    LAMINA_BAD_CONFIG, LAMINA_BAD_MESH, LAMINA_BAD_DATA, LAMINA_SINGULAR, LAMINA_NO_MEMORY, &
    LAMINA_DEPENDENCY_FAILED, LAMINA_AT_LAYERS, LAMINA_AT_INTERFACES, LAMINA_AT_BED, &
    LAMINA_AT_SURFACE, LAMINA_AT_INNER_INTERFACES
  use lamina_arrays
  use lamina_column
  use lamina_configs
  use lamina_functions
  use lamina_instances
  use lamina_any_meshes
  use lamina_meshes, only: lamina_mesh, lamina_mesh_areas, lamina_mesh_destroy, &
    LAMINA_SERIAL, LAMINA_SEGMENT, &
    LAMINA_TRIANGLE, LAMINA_QUADRILATERAL, LAMINA_QUADRATIC_SEGMENT, LAMINA_QUADRATIC_TRIANGLE, &
    LAMINA_QUADRATIC_QUADRILATERAL
  implicit none
  private :: possession
end module
