!> The shapes that horizontal diffusion takes in Fortran, against the five-point flux.
program sideways
  use checks
  implicit none
  integer, parameter :: ni = 6, nj = 5, nk = 6
  real(dp) :: old(-1:ni + 2, -1:nj + 2, nk, 3), kh(-1:ni + 2, -1:nj + 2)
  real(dp), dimension(-1:ni + 2, -1:nj + 2, nk, 3) :: t, expected
  real(dp) :: derivatives(-1:ni + 2, -1:nj + 2, nk, 2)
  integer :: i, j, k, status

  call draw(old, 1d0, 2d0)
  call draw(kh, 10d0, 50d0)
  do k = 1, nk
    old(:, :, k, 1) = 10*k + 4*old(:, :, k, 2)
  end do
  expected = old
  do concurrent(i=1:ni, j=1:nj)
    expected(i, j, :, :) = old(i, j, :, :) + 600*((inflow(i, j, 1, 0) + inflow(i, j, -1, 0))/1d6 &
      + (inflow(i, j, 0, 1) + inflow(i, j, 0, -1))/4d6)
  end do

  t = old
  status = lamina_diffuse(600d0, 5d0, t, kh=kh, dx=1d3, dy=2d3, bed=-30d0, halo=2)
  call require_near(status, [t], [expected], 1d-14, 'a map of kh, for three tracers')

  t = old
  status = lamina_diffuse(600d0, 5d0, t(0:ni + 1, 0:nj + 1, :, :), dx=1d3, dy=2d3, halo=1, &
    kh=spread(kh(0:ni + 1, 0:nj + 1), 3, nk), horizontal=LAMINA_ALONG_LAYER)
  call require_near(status, [t], [expected], 1d-14, 'a whole kh, on a section')

  ! Heat and salt cancel, so the surfaces are level only if the third tracer is passive.
  t = old
  derivatives(:, :, :, 1) = 2d-3
  derivatives(:, :, :, 2) = -8d-3
  status = lamina_diffuse(600d0, 5d0, t, neutral_kh=kh, buoyancy_derivative=derivatives, dx=1d3, &
    dy=2d3, bed=-30d0, halo=2)
  call require_near(status, [t], [expected], 1d-12, 'derivatives for the first two tracers')
  call require_refusal(lamina_diffuse(600d0, 5d0, t, neutral_kh=kh, buoyancy_derivative=2d-3, &
    dx=1d3, dy=2d3, bed=-30d0), LAMINA_BAD_ARGUMENT, 'its own `buoyancy_derivative`')

  call require_refusal(lamina_diffuse(600d0, 5d0, t, kh=1d3, dx=1d3, dy=1d3, bed=-30d0), &
    LAMINA_STEP_TOO_LONG, 'needs 5 steps')
  call require(lamina_steps_needed() == 5, 'the steps that it needs')

contains

  pure function inflow(i, j, east, north)
    integer, intent(in) :: i, j, east, north
    real(dp) :: inflow(nk, 3)
    inflow = (kh(i, j) + kh(i + east, j + north))/2*(old(i + east, j + north, :, :) - old(i, j, :, :))
  end function

end program
