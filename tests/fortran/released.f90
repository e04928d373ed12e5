!> Calls the library as a program does that was compiled with the module of release 0.2. The
!> interface here is that release's, and never changes.
program released
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  use lamina_column, only: LAMINA_OK, LAMINA_LUMPED, lamina_bed_law, lamina_error_message
  implicit none
  interface
    integer(c_int) function diffuse(dt, thickness, q, kv, source, sink, surface_flux, &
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
        bottom_law, layer_dim, tracers) &
        bind(c, name='lamina_fortran_diffuse_1')
      import
      type(*), dimension(..), optional :: dt, thickness, q, kv, source, sink, surface_flux, &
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
        regularization, stops, lagged, tolerance, max_iterations, result, v, v_result, tracers
      procedure(lamina_bed_law), optional :: bottom_law
      integer(c_int), intent(in), optional :: layer_dim
    end function
  end interface
  real(c_double) :: u(2, 3), v(2, 3), new_u(2, 3), new_v(2, 3), tracers(2, 3)

  ! With kv dt / h^2 = 1, a step divides the difference between two layers by 3.
  u = spread([3, -3], 2, 3)
  v = 2*u
  call require(diffuse(1, 1, u, 1, scheme=LAMINA_LUMPED, v=v, v_source=5, result=new_u, &
    v_result=new_v, layer_dim=1_c_int) == LAMINA_OK)
  call require(all(abs(new_u - u/3) < 1e-14_c_double) .and. all(abs(new_v - 5 - v/3) < 1e-14_c_double))
  tracers = u
  call require(diffuse(1, 1, tracers, 1, scheme=LAMINA_LUMPED, tracers=.true.) == LAMINA_OK)
  call require(all(abs(tracers - u/3) < 1e-14_c_double))

contains

  subroutine require(holds)
    logical, intent(in) :: holds
    if (holds) return
    print '(2a)', 'failed; last message: ', lamina_error_message()
    error stop 1
  end subroutine

end program
