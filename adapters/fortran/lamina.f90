!> Lamina for Fortran. Names and meanings are those of lamina.h; docs/fortran.md has the
!> differences.
module lamina
  use lamina_base, only: LAMINA_OK, LAMINA_NOT_CONVERGED, LAMINA_OVERFLOW, LAMINA_BAD_ARGUMENT, &
    LAMINA_BAD_CONFIG, LAMINA_BAD_MESH, LAMINA_BAD_DATA, LAMINA_SINGULAR, LAMINA_NO_MEMORY, &
    LAMINA_DEPENDENCY_FAILED, LAMINA_AT_LAYERS, LAMINA_AT_INTERFACES, LAMINA_AT_BED, &
    LAMINA_AT_SURFACE, LAMINA_AT_INNER_INTERFACES
  use lamina_any_kind
  use lamina_any_meshes
  use lamina_arrays, only: lamina_bind, LAMINA_INTERFACE_FLUX, LAMINA_DISSIPATION, &
    LAMINA_BED_STRESS, LAMINA_DEPOSITED, LAMINA_TOTAL_VISCOSITY, LAMINA_STATIC_HEIGHT
  use lamina_column
  use lamina_configs, only: lamina_config, lamina_entry, lamina_config_read, lamina_config_parse, &
    lamina_config_set, lamina_config_destroy, lamina_config_root, lamina_entry_kind_of, &
    lamina_entry_count, lamina_entry_find, lamina_entry_key => key_of, &
    lamina_entry_text => text_of, lamina_entry_check_keys, lamina_entry_reject, LAMINA_ABSENT, &
    LAMINA_SCALAR, LAMINA_LIST, LAMINA_MAPPING
  use lamina_functions, only: lamina_points, lamina_function, lamina_viscosity, &
    lamina_bind_function, lamina_bind_viscosity, lamina_bind_bed_law
  use lamina_instances, only: lamina_instance, lamina_init, lamina_init_string, &
    lamina_init_config, lamina_solve_steady, lamina_finalize, lamina_settings, lamina_input_count, &
    lamina_input_unit, LAMINA_RESIDUAL, LAMINA_NONLINEAR_ITERATIONS, LAMINA_CHANGE, &
    LAMINA_THROUGH_BOTTOM, LAMINA_THROUGH_SURFACE, LAMINA_THROUGH_SIDES, LAMINA_BY_SOURCES, &
    LAMINA_BY_SINKS, LAMINA_TOTAL_DEPOSITED, LAMINA_TOTAL_DISSIPATED, LAMINA_CORRECTION, &
    LAMINA_SUBSTEPS, LAMINA_SWEEPS, LAMINA_GMRES_ITERATIONS
  use lamina_meshes, only: lamina_mesh, lamina_mesh_destroy, LAMINA_SERIAL, LAMINA_SEGMENT, &
    LAMINA_TRIANGLE, LAMINA_QUADRILATERAL, LAMINA_QUADRATIC_SEGMENT, LAMINA_QUADRATIC_TRIANGLE, &
    LAMINA_QUADRATIC_QUADRILATERAL
  implicit none
end module
