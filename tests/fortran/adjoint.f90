!> lamina_gradient and lamina_tangent, against central differences of lamina_diffuse.
program adjoint
  use checks
  implicit none
  integer, parameter :: nx = 9, ny = 2, nr = 6, long = max(selected_real_kind(18), dp)
  real(dp), dimension(0:nx + 1, ny, nr) :: h, q, kv, weights, dh, dq, dkv
  integer :: deepest(nx, ny)

  call draw(h, 1d0, 9d0)
  call draw(q, -1d0, 1d0)
  call draw(kv, 1d-4, 1d-1)
  call draw(weights, -1d0, 1d0)
  call draw(dh, -1d0, 1d0)
  call draw(dq, -1d0, 1d0)
  call draw(dkv, -1d-4, 1d-4)
  deepest = nr
  deepest(2:3, 1) = [0, 4]
  call tracer_as_in_mitgcm()
  call vector_with_scalars_and_other_kinds()
  call require_refusal(lamina_gradient(1d0, h, q, kh=1d0, d_q=dq), LAMINA_BAD_ARGUMENT, '`kh`')
  call require_refusal(lamina_tangent(1d0, h, q, d_q=dq, d_sink=1), LAMINA_BAD_ARGUMENT, '`sink`')
  call require_refusal(lamina_tangent(1d0, h, q, d_q=dq, d_v_source=1), LAMINA_BAD_ARGUMENT, '`v`')

contains

  function tracer_after(length) result(new)
    real(dp), intent(in) :: length
    real(dp) :: new(0:nx + 1, ny, nr)
    new = q + length*dq
    call require(lamina_diffuse(600d0, h(1:nx, :, :) + length*dh(1:nx, :, :), new(1:nx, :, :), &
      top_down=.true., last=deepest, kv=kv(1:nx, :, 2:) + length*dkv(1:nx, :, 2:), &
      distance=h(0, 1, 2:), scheme=LAMINA_LUMPED) == LAMINA_OK, 'the step')
  end function

  !> In place, land and the halo pass through, as they do in the step.
  subroutine tracer_as_in_mitgcm()
    real(dp), dimension(0:nx + 1, ny, nr) :: slope, tangent, q_ad, h_ad, kv_ad
    integer :: status
    slope = (tracer_after(1d-5) - tracer_after(-1d-5))/2d-5
    tangent = dq
    status = lamina_tangent(600d0, h(1:nx, :, :), q(1:nx, :, :), top_down=.true., last=deepest, &
      kv=kv(1:nx, :, 2:), distance=h(0, 1, 2:), scheme=LAMINA_LUMPED, d_q=tangent(1:nx, :, :), &
      d_kv=dkv(1:nx, :, 2:), d_thickness=dh(1:nx, :, :))
    call require_near(status, [tangent], [slope], 1d-8, 'the tangent')
    q_ad = weights
    h_ad = 0
    kv_ad = 0
    status = lamina_gradient(600d0, h(1:nx, :, :), q(1:nx, :, :), top_down=.true., last=deepest, &
      kv=kv(1:nx, :, 2:), distance=h(0, 1, 2:), scheme=LAMINA_LUMPED, d_q=q_ad(1:nx, :, :), &
      d_kv=kv_ad(1:nx, :, 2:), d_thickness=h_ad(1:nx, :, :))
    call require_near(status, [sum(q_ad*dq + h_ad*dh + kv_ad*dkv)], [sum(weights*tangent)], 1d-12, &
      'the gradient')
  end subroutine

  function second_component_after(drag, stress) result(v)
    real(dp), intent(in) :: drag, stress
    real(dp), dimension(0:nx + 1, ny, nr) :: u, v
    u = q
    v = dq
    call require(lamina_diffuse(600d0, h, u, 1d-2, v=v, bottom_quadratic_drag=drag, &
      v_surface_flux=stress) == LAMINA_OK, 'the step')
  end function

  subroutine vector_with_scalars_and_other_kinds()
    real(dp) :: by_drag, expected(2)
    real(long) :: by_stress(0:nx + 1, ny)
    integer :: status
    expected(1) = sum(weights*(second_component_after(2d-3 + 1d-8, 1d-4) &
                               - second_component_after(2d-3 - 1d-8, 1d-4)))/2d-8
    expected(2) = sum(weights*(second_component_after(2d-3, 1d-4 + 1d-8) &
                               - second_component_after(2d-3, 1d-4 - 1d-8)))/2d-8
    by_drag = 0
    by_stress = 0
    status = lamina_gradient(600d0, h, q, 1d-2, v=dq, bottom_quadratic_drag=2d-3, &
      v_surface_flux=1d-4, d_result=0, d_v_result=weights, d_bottom_quadratic_drag=by_drag, &
      d_v_surface_flux=by_stress)
    call require_near(status, [by_drag, real(sum(by_stress), dp)], expected, 1d-7, 'a vector')
  end subroutine

end program
