!> One column by Fortran's lamina_diffuse, with the terms of GOTM's recipe, against a scalar loop.
program fortran_column
  use lamina_column
  implicit none
  integer, parameter :: dp = kind(1d0), columns = 32, most = 100
  real(dp), parameter :: dt = 600, theta = 0.6_dp, flux = 1d-5
  real(dp), dimension(most, columns) :: h, kv, source, sink, start, q, expected
  integer :: i, k

  do i = 1, columns
    do k = 1, most
      h(k, i) = 5.25_dp + 4.75_dp*cos(0.2_dp*k + i)
      kv(k, i) = 10**(-3 + 2*sin(0.11_dp*k + i))
      start(k, i) = 12 + 8*sin(0.1_dp*k + i)
    end do
  end do
  source = 1d-7
  sink = 1d-8
  print '(a)', "One column by Fortran's lamina_diffuse"
  call measure(20, 0.5_dp)
  call measure(most, 1.0_dp)

contains

  subroutine step_loop(n, h, kv, source, sink, q)
    integer, intent(in) :: n
    real(dp), intent(in) :: h(n), kv(n - 1), source(n), sink(n)
    real(dp), intent(inout) :: q(n)
    real(dp) :: c(0:most), known(0:most), gain(0:most), inverse, reached
    integer :: k
    c(0) = 0
    known(0) = 0
    c(n) = 0
    known(n) = -dt*flux
    do k = 1, n - 1
      c(k) = 2*dt*kv(k)/(h(k) + h(k + 1))
      known(k) = (1 - theta)*c(k)*(q(k) - q(k + 1))
      c(k) = theta*c(k)
    end do
    gain(0) = 0
    reached = 0
    do k = 1, n
      inverse = 1/(h(k)*(1 + dt*sink(k)) + c(k - 1) + c(k) - c(k - 1)*gain(k - 1))
      gain(k) = c(k)*inverse
      reached = (h(k)*(q(k) + dt*source(k)) + known(k - 1) - known(k) + c(k - 1)*reached)*inverse
      q(k) = reached
    end do
    do k = n - 1, 1, -1
      q(k) = q(k) + gain(k)*q(k + 1)
    end do
  end subroutine

  !> Nanoseconds a layer.
  real(dp) function time_of(n, ours)
    integer, intent(in) :: n
    logical, intent(in) :: ours
    integer(selected_int_kind(18)) :: begun, ended, rate
    integer :: i
    q = start
    call system_clock(begun, rate)
    do i = 1, columns
      if (.not. ours) then
        call step_loop(n, h(:, i), kv(:, i), source(:, i), sink(:, i), q(:, i))
      else if (lamina_diffuse(dt, h(1:n, i), q(1:n, i), kv=kv(1:n - 1, i), theta=theta, &
          scheme=LAMINA_LUMPED, source=source(1:n, i), sink=sink(1:n, i), implicit_sinks=.true., &
          bottom_flux=0d0, surface_flux=flux, alone=.true.) /= LAMINA_OK) then
        error stop 'the step failed'
      end if
    end do
    call system_clock(ended)
    time_of = 1d9*real(ended - begun, dp)/real(rate, dp)/(columns*n)
  end function

  subroutine measure(n, target)
    integer, intent(in) :: n
    real(dp), intent(in) :: target
    real(dp) :: ours, theirs
    integer :: round
    ours = huge(ours)
    theirs = ours
    do round = 1, 2000
      theirs = min(theirs, time_of(n, .false.))
      expected = q
      ours = min(ours, time_of(n, .true.))
    end do
    if (maxval(abs(q - expected)) > 1d-11) error stop 'the loop and `lumped` disagree'
    print '(i5,a,f33.2,a,f6.2,f8.2,a,f4.1,2x,a)', n, ' layers', ours, ' ns,', theirs, theirs/ours, &
      'x speed target >=', target, trim(merge('met   ', 'MISSED', theirs/ours >= target))
  end subroutine
end program
