!> Fortran's lamina_diffuse on every kind of array. lamina_step_column gives the expected values.
module bed
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int) function viscous(context, i, j, speed, depth, pressure, stress) bind(c)
    type(c_ptr), value :: context
    integer(c_intptr_t), value :: i, j
    real(c_double), value :: speed, depth, pressure
    real(c_double), intent(out) :: stress
    stress = 0.01d0*real(i + 10*j, c_double)*speed
    viscous = merge(1, 0, c_associated(context) .or. depth <= 0 .or. pressure <= 0)
  end function
end module

program sections
  use, intrinsic :: ieee_arithmetic
  use bed
  use checks
  implicit none
  integer, parameter :: nx = 10, ny = 3, nz = 7
  real(dp), parameter :: dt = 600, near = 1d-13
  real(dp) :: h(nz), kv(nx, ny, 0:nz), start(nx, ny, nz), expected(nx, ny, nz), q(nx, ny, nz)
  integer :: i, j, status
  external :: oldstp

  call draw(h, 0.5d0, 5d0)
  call draw(kv, 1d-5, 1d0)
  call draw(start, 1d0, 30d0)
  expected = start
  do j = 1, ny
    do i = 1, nx
      status = lamina_step_column(dt, 1d0, LAMINA_MONOTONE, h, kv(i, j, :), LAMINA_FLUX, 0d0, &
        LAMINA_FLUX, 0d0, expected(i, j, :))
    end do
  end do
  call layouts()
  call tracers()
  call vectors_and_laws()
  call refusals()

contains

  subroutine layouts()
    real(dp) :: wide(0:nx + 1, 0:ny + 1, nz), turned(nz, nx, ny), kv_turned(0:nz, nx, ny)
    real :: single(nx, ny, nz)
    wide = -1
    wide(1:nx, 1:ny, :) = start
    call oldstp(nx, ny, nz, h, kv(:, :, :nz - 1), wide, status)
    call require_near(status, [wide(1:nx, 1:ny, :)], [expected], near, 'fixed form')
    call require(count(wide < 0) == size(wide) - size(q), 'the halo is left alone')

    q = start
    status = lamina_diffuse(dt, h(nz:1:-1), q(nx:1:-2, 2, nz:1:-1), kv(nx:1:-2, 2, nz:0:-1), &
      top_down=.true.)
    call require_near(status, [q(2::2, 2, :)], [expected(2::2, 2, :)], near, 'a reversed slab')
    status = lamina_diffuse(600, h, q(1, 1, :), kv(1, 1, :))
    call require_near(status, q(1, 1, :), expected(1, 1, :), near, 'one column')

    turned = reshape(start, shape(turned), order=[2, 3, 1])
    kv_turned = reshape(kv, shape(kv_turned), order=[2, 3, 1])
    status = lamina_diffuse(dt, h, turned, kv_turned, layer_dim=1)
    call require_near(status, turned(:, 4, 2), expected(4, 2, :), near, 'layers first')

    status = lamina_diffuse(dt, h, start, kv, result=single, mask=start(:, :, 1) > 0)
    call require_near(status, [real(single, dp)], [expected], 1d-7, 'a result of floats')
    call require(lamina_diffuse(dt, h, q(:0, :, :), kv(:0, :, :)) == LAMINA_OK, 'no columns')
  end subroutine

  subroutine tracers()
    real(dp) :: both(nx, ny, nz, 2), fluxes(nx, ny, 2), pair(nz, 2)
    both = reshape([start, 2*start], shape(both))
    fluxes = reshape([spread(0d0, 1, nx*ny), spread(1d-3, 1, nx*ny)], shape(fluxes))
    status = lamina_diffuse(dt, h, both, kv, surface_flux=fluxes)
    call require_near(status, [both(:, :, :, 1)], [expected], near, 'the first tracer')
    call require_near(status, [sum(h*both(3, 2, :, 2))], [2*sum(h*start(3, 2, :)) + dt*1d-3], near, &
      'the second tracer')
    pair = reshape([start(1, 1, :), start(1, 1, :)], shape(pair))
    status = lamina_diffuse(dt, h, pair, kv(1, 1, :), tracers=.true.)
    call require_near(status, pair(:, 2), expected(1, 1, :), near, 'tracers of one column')
  end subroutine

  subroutine vectors_and_laws()
    real(dp) :: u(1), v(1), slab(2, 2, 1)
    u = 3
    v = 4
    status = lamina_diffuse(dt, 2d0, u, v=v, bottom_quadratic_drag=1d-3)
    call require_near(status, [u, v], [3, 4]/(1 + dt*1d-3*5/2), near, 'a slab under drag')
    status = lamina_diffuse(2d0, 1d0, u, v=v, v_source=1d0, surface_flux=0.5d0)
    call require_near(status, [u, v], [1.2d0 + 1, 1.6d0 + 2], near, 'each its own forcing')
    slab = 1
    status = lamina_diffuse(1d0, 1d0, slab, bottom_law=viscous)
    call require_near(status, [slab], 1/(1 + 0.01d0*[11, 12, 21, 22]), 1d-7, 'a law of the bed')
  end subroutine

  subroutine refusals()
    q = start
    call require_refusal(lamina_diffuse(dt, h, q, kv(:, :, 1:)), LAMINA_BAD_ARGUMENT, &
      '`kv` has the shape (10, 3, 7), and the field has (10, 3, 7); it needs 8 entries a column, or 6')
    call require_refusal(lamina_diffuse(dt, h, q, bottom_drag=h), LAMINA_BAD_ARGUMENT, '`bottom_drag`')
    call require_refusal(lamina_diffuse(dt, h, q, kv='high'), LAMINA_BAD_ARGUMENT, '`kv` must hold')
    call require_refusal(lamina_diffuse(dt, h, q, theta=h), LAMINA_BAD_ARGUMENT, 'cannot be an array')
    call require_refusal(lamina_diffuse(dt, h, q, v_source=1d0), LAMINA_BAD_ARGUMENT, 'need `v`')
    call require_refusal(lamina_diffuse(dt, h, q, layer_dim=4), LAMINA_BAD_ARGUMENT, '3 axes')
    call require_refusal(lamina_diffuse(h, h, q), LAMINA_BAD_ARGUMENT, '`dt`')
    kv(9, 3, 2) = ieee_value(dt, ieee_quiet_nan)
    call require_refusal(lamina_diffuse(dt, h, q, kv(:, :, 1:nz - 1)), LAMINA_BAD_DATA, 'at (9, 3, 2)')
    call require_near(LAMINA_OK, [q], [start], 0d0, 'a failure changes nothing')
  end subroutine

end program
