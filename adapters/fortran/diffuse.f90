!> The stateless steps on arrays of any kind, rank and stride. docs/column.md has the arguments.
module lamina_tiles
  use lamina_base
  implicit none
  private
  public :: lamina_diffuse, lamina_step_column

  ! The build reads this list of arguments and their intents, and gives it to diffuse.c. New ones go
  ! at its end. Linked programs pass the list that they were compiled with, so a released list keeps
  ! its C name in diffuse.c, and a longer one takes the next.
  interface
    integer(status_kind) function lamina_diffuse(dt, thickness, q, kv, source, sink, surface_flux, &
        bottom_flux, mask, first, last, top_down, index_base, scheme, theta, two_stage, &
        parabolic_walls, on_interfaces, transpose, content, distance, conductance, &
        relaxation_rate, relaxation_target, implicit_sinks, interface_flux, velocity, settling, &
        depositing, bottom_patankar_flux, bottom_drag, bottom_quadratic_drag, bottom_roughness, &
        bottom_value, bottom_robin, bottom_slip_length, bottom_layer_value, &
        surface_patankar_flux, surface_drag, surface_quadratic_drag, surface_roughness, &
        surface_value, surface_robin, surface_slip_length, surface_layer_value, v_source, &
        v_relaxation_target, v_interface_flux, v_bottom_flux, v_bottom_value, &
        v_bottom_layer_value, v_surface_flux, v_surface_value, v_surface_layer_value, gravity, &
        mu_s, mu_2, i_0, diameter, packing, cohesion, yield_stress, consistency, flow_index, &
        side_friction, width, bottom_friction, bottom_resistance, bottom_voellmy, pouliquen_mu_1, &
        pouliquen_mu_2, pouliquen_mu_3, pouliquen_length, pouliquen_beta, pore_pressure, &
        regularization, stops, lagged, tolerance, max_iterations, result, v, v_result, &
        bottom_law, layer_dim, tracers, empty_thickness, &
        full_gravity, bottom_mean_speed, kv_result, static_height, flux_result, v_flux_result, alone, &
        halo, horizontal, limit_kh, bed, dx, dy, area, west_length, south_length, kh, neutral_kh, &
        buoyancy, buoyancy_derivative, west_flux_result, east_flux_result, south_flux_result, &
        north_flux_result) &
        bind(c, name='lamina_fortran_diffuse_2')
      import
      type(*), dimension(..), intent(in) :: dt, thickness
      type(*), dimension(..), intent(inout) :: q
      type(*), dimension(..), intent(in), optional :: kv, source, sink, surface_flux, bottom_flux
      type(*), dimension(..), intent(in), optional :: mask, first, last, top_down, index_base, &
        scheme, theta, two_stage, parabolic_walls, on_interfaces, transpose
      type(*), dimension(..), intent(in), optional :: content, distance, conductance, &
        relaxation_rate, relaxation_target, implicit_sinks, interface_flux, velocity, settling, &
        depositing
      type(*), dimension(..), intent(in), optional :: bottom_patankar_flux, bottom_drag, &
        bottom_quadratic_drag, bottom_roughness, bottom_value, bottom_robin, bottom_slip_length, &
        bottom_layer_value
      type(*), dimension(..), intent(in), optional :: surface_patankar_flux, surface_drag, &
        surface_quadratic_drag, surface_roughness, surface_value, surface_robin, &
        surface_slip_length, surface_layer_value
      type(*), dimension(..), intent(in), optional :: v_source, v_relaxation_target, &
        v_interface_flux, v_bottom_flux, v_bottom_value, v_bottom_layer_value, v_surface_flux, &
        v_surface_value, v_surface_layer_value
      type(*), dimension(..), intent(in), optional :: gravity, mu_s, mu_2, i_0, diameter, &
        packing, cohesion, yield_stress, consistency, flow_index, side_friction, width, &
        bottom_friction, bottom_resistance, bottom_voellmy, pouliquen_mu_1, pouliquen_mu_2, &
        pouliquen_mu_3, pouliquen_length, pouliquen_beta, pore_pressure, regularization, stops, &
        lagged, tolerance, max_iterations
      type(*), dimension(..), intent(inout), optional :: result, v, v_result
      type(*), dimension(..), intent(in), optional :: full_gravity, bottom_mean_speed
      type(*), dimension(..), intent(inout), optional :: kv_result, static_height, flux_result, &
        v_flux_result
      type(*), dimension(..), intent(in), optional :: halo, horizontal, limit_kh, bed, dx, dy, &
        area, west_length, south_length, kh, neutral_kh, buoyancy, buoyancy_derivative
      type(*), dimension(..), intent(inout), optional :: west_flux_result, east_flux_result, &
        south_flux_result, north_flux_result
      procedure(lamina_bed_law), optional :: bottom_law
      type(*), dimension(..), intent(in), optional :: layer_dim, tracers, empty_thickness, alone
    end function

    integer(status_kind) function lamina_step_column(dt, theta, scheme, thickness, kv, &
        bottom_condition, bottom, surface_condition, surface, q, source, sink, relaxation_rate, &
        relaxation_target) bind(c, name='lamina_fortran_step_column')
      import
      type(*), dimension(..), intent(in) :: dt, theta, scheme, bottom_condition, bottom, &
        surface_condition, surface
      type(*), dimension(:), intent(in) :: thickness, kv
      type(*), dimension(:), intent(inout) :: q
      type(*), dimension(:), intent(in), optional :: source, sink, relaxation_rate, relaxation_target
    end function
  end interface

end module
