module gotm_recipes
  use upwind
  implicit none
  private
  public :: check_gotm

  integer, parameter :: N = 30, Dirichlet = 0, Neumann = 1
  real(dp), parameter :: dt = 60
  real(dp), dimension(0:N) :: h, Y, nuY, Qsour, Lsour
  real(dp), dimension(N) :: before, own, after, load
  real(dp) :: cnpar, Yup, Ydw
  integer :: Bcup, Bcdw, status

contains

  subroutine check_gotm(trial)
    integer, intent(in) :: trial
    Bcup = merge(Dirichlet, Neumann, btest(trial, 0))
    Bcdw = merge(Dirichlet, Neumann, btest(trial, 1))
    cnpar = 0.5d0 + trial/62d0
    call draw(h, 0.3d0, 3d0)
    call draw(nuY, 1d-6, 1d-1)
    call centres(posconc=ibits(trial, 2, 1), relaxes=btest(trial, 3), leaving=btest(trial, 4))
    call faces()
  end subroutine

  !> The rows of the theta step, from dt x conductance / volume below and above each of m values.
  subroutine set_rows(m, below, above)
    integer, intent(in) :: m
    real(dp), intent(in) :: below(m), above(m)
    before(:m) = -cnpar*below
    after(:m) = -cnpar*above
    own(:m) = 1 + cnpar*(below + above) - dt*Lsour(1:m)
    load(:m) = Y(1:m) + dt*Qsour(1:m) &
      + (1 - cnpar)*(below*(Y(:m - 1) - Y(1:m)) + above*([Y(2:m), 0d0] - Y(1:m)))
  end subroutine

  subroutine set_wall(k, condition, given, volume, stays_positive)
    integer, intent(in) :: k, condition
    real(dp), intent(in) :: given, volume
    logical, intent(in) :: stays_positive
    if (condition == Dirichlet) then
      before(k) = 0
      own(k) = 1
      after(k) = 0
      load(k) = given
    else if (stays_positive .and. given < 0) then
      own(k) = own(k) - dt*given/(Y(k)*volume)
    else
      load(k) = load(k) + dt*given/volume
    end if
  end subroutine

  subroutine centres(posconc, relaxes, leaving)
    integer, intent(in) :: posconc
    logical, intent(in) :: relaxes, leaving
    real(dp) :: Taur(0:N), Yobs(0:N), mixing(N - 1)
    call draw(Y, 5d0, 35d0)
    call draw(Qsour, -1d-4, 1d-4)
    call draw(Lsour, -1d-2, 1d-3)
    call draw(Taur, merge(1d2, 1d10, relaxes), 1d11)
    call draw(Yobs, 5d0, 35d0)
    Yup = merge(-0.3d0, 0.1d0, leaving)
    Ydw = merge(-0.2d0, 0.05d0, leaving)
    mixing = 2*dt*nuY(1:N - 1)/(h(1:N - 1) + h(2:N))
    call set_rows(N, [0d0, mixing]/h(1:), [mixing, 0d0]/h(1:))
    call set_wall(1, Bcdw, Ydw, h(1), posconc == 1)
    call set_wall(N, Bcup, Yup, h(N), posconc == 1)
    if (relaxes) own = own + dt/Taur(1:)
    if (relaxes) load = load + dt/Taur(1:)*Yobs(1:)
#include "gotm_center.inc"
    call require_near(status, Y(1:), solved(before, own, after, load), digits, 'diff_center')
  end subroutine

  subroutine faces()
    integer, parameter :: M = N - 1
    real(dp) :: volume(M), mixing(M - 1)
    call draw(Y, 1d-8, 1d-3)
    call draw(Qsour, 1d-12, 1d-6)
    call draw(Lsour, -1d-1, 0d0)
    Yup = 3d-4
    Ydw = 1d-6
    volume = (h(1:M) + h(2:N))/2
    mixing = dt*(nuY(1:M - 1) + nuY(2:M))/(2*h(2:M))
    call set_rows(M, [0d0, mixing]/volume, [mixing, 0d0]/volume)
    call set_wall(1, Bcdw, Ydw, volume(1), .false.)
    call set_wall(M, Bcup, Yup, volume(M), .false.)
#include "gotm_face.inc"
    call require_near(status, Y(1:M), solved(before(:M), own(:M), after(:M), load(:M)), digits, &
      'diff_face')
  end subroutine

end module
