module mom6_recipes
  use upwind
  implicit none
  private
  public :: check_mom6

  integer, parameter :: ni = 14, nj = 7, nz = 20, is = 3, ie = 12, Isq = is - 1, Ieq = ie, js = 3, je = 5
  real(dp), parameter :: h_neglect = 1d-30, still(nz - 1) = 0
  type :: grid
    real(dp), dimension(ni, nj) :: mask2dT = 1, mask2dCu = 1
    integer :: jsc = js, jec = je
  end type
  type :: vertical_grid
    integer :: ke = nz
    real(dp) :: H_subroundoff = h_neglect, H_to_RZ = 1035
  end type
  type(grid) :: G
  type(vertical_grid) :: GV
  real(dp), dimension(ni, nj, nz) :: h_old, tr, right
  real(dp), dimension(ni, nj) :: sfc_src, btm_src
  integer :: status, i, j, k

contains

  subroutine check_mom6(trial)
    integer, intent(in) :: trial
    real(dp) :: reservoir(ni, nj)
    G%mask2dT(5, :) = 0
    G%mask2dCu(4:5, :) = 0
    call draw(h_old, 2d0, 200d0)
    h_old(::2, :, 7:8) = 1d-10
    h_old(:, :, nz + 1 - mod(trial, 4):) = 1d-10
    call draw(sfc_src, 0d0, 1d0)
    call draw(btm_src, 0d0, 1d-10)
    reservoir = 0
    call velocity(has_rayleigh_drag=btest(trial, 2))
    call tracer()
    call tracer(sink_rate=1d-2)
    call tracer(sink_rate=1d-2, btm_reservoir=reservoir)
    call heat_and_salt()
    call entrainment()
  end subroutine

  subroutine velocity(has_rayleigh_drag)
    logical, intent(in) :: has_rayleigh_drag
    real(dp), parameter :: dt = 900
    type :: couplings
      real(dp) :: h_u(ni, nj, nz), a_u(ni, nj, nz + 1)
    end type
    type :: drags
      real(dp), allocatable :: Ray_u(:, :, :)
    end type
    type(couplings) :: CS
    type(drags) :: visc
    real(dp), dimension(ni, nj, nz) :: u, visc_rem_u, remnant
    real(dp) :: surface_stress(ni, nj), own(nz)
    CS%h_u = h_old
    call draw(CS%a_u, 1d-6, 1d-1)
    call draw(u, -1d0, 1d0)
    call draw(surface_stress, -0.3d0, 0.3d0)
    if (has_rayleigh_drag) allocate (visc%Ray_u(ni, nj, nz))
    if (has_rayleigh_drag) call draw(visc%Ray_u, 1d-7, 1d-3)
    right = u
    remnant = 0
    visc_rem_u = 0
    do j = js, je
      do i = Isq, Ieq
        if (G%mask2dCu(i, j) < 1) cycle
        associate (h => h_old(i, j, :), a => dt*CS%a_u(i, j, :))
          own = h + at_walls(nz, a(1), a(nz + 1))
          if (has_rayleigh_drag) own = own + dt*visc%Ray_u(i, j, :)
          right(i, j, :) = stepped(own, a(2:nz), still, &
            h*u(i, j, :) + at_walls(nz, surface_stress(i, j), 0d0))
          remnant(i, j, :) = stepped(own, a(2:nz), still, h)
        end associate
      end do
    end do
#include "mom6_velocity.inc"
    call require_near(status, [u], [right], digits, 'vertvisc')
#include "mom6_remnant.inc"
    call require_near(status, [visc_rem_u], [remnant], digits, 'vertvisc_remnant')
  end subroutine

  function content()
    real(dp) :: content(nz)
    content = h_old(i, j, :)*tr(i, j, :) + at_walls(nz, sfc_src(i, j), btm_src(i, j))
  end function

  !> Without a reservoir, a tracer falls no farther than the bed.
  subroutine tracer(sink_rate, btm_reservoir)
    real(dp), intent(in), optional :: sink_rate
    real(dp), intent(inout), optional :: btm_reservoir(ni, nj)
    real(dp) :: ent(ni, nj, nz + 1), deposit(ni, nj), sink_dist, fall(2:nz + 1)
    call draw(tr, 0d0, 1d0)
    call draw(ent, 1d-3, 1d2)
    sink_dist = 0
    if (present(sink_rate)) sink_dist = 900*sink_rate
    right = tr
    deposit = 0
    do j = js, je
      do i = is, ie
        if (G%mask2dT(i, j) < 1) cycle
        fall = sink_dist
        if (.not. present(btm_reservoir)) fall = min(fall, [(sum(h_old(i, j, k:)), k=2, nz + 1)])
        right(i, j, :) = stepped(h_old(i, j, :) + at_walls(nz, 0d0, fall(nz + 1)), ent(i, j, 2:nz), &
          -fall(:nz), content())
        deposit(i, j) = GV%H_to_RZ*fall(nz + 1)*right(i, j, nz)
      end do
    end do
#include "mom6_tracer.inc"
    call require_near(status, [tr], [right], digits, 'tracer_vertdiff_Eulerian')
    if (present(btm_reservoir)) call require_near(status, [btm_reservoir], [deposit], digits, 'deposit')
  end subroutine

  subroutine heat_and_salt()
    real(dp), dimension(ni, nj, nz) :: hold, T, S, salt
    real(dp) :: ent(ni, nj, nz + 1)
    hold = h_old
    call draw(T, -2d0, 30d0)
    call draw(S, 30d0, 37d0)
    call draw(ent, 1d-3, 1d2)
    right = T
    salt = S
    do j = js, je
      do i = is, ie
        right(i, j, :) = stepped(hold(i, j, :), ent(i, j, 2:nz), still, hold(i, j, :)*T(i, j, :))
        salt(i, j, :) = stepped(hold(i, j, :), ent(i, j, 2:nz), still, hold(i, j, :)*S(i, j, :))
      end do
    end do
#include "mom6_heat_and_salt.inc"
    call require_near(status, [T, S], [right, salt], digits, 'triDiagTS_Eulerian')
  end subroutine

  !> Each layer takes in ea of the water above it, and eb of that below.
  subroutine entrainment()
    real(dp), dimension(ni, nj, nz) :: ea, eb
    call draw(tr, 0d0, 1d0)
    call draw(ea, 1d-2, 1d1)
    call draw(eb, 1d-2, 1d1)
    ea(:, :, 1) = 0
    eb(:, :, nz) = 0
    right = tr
    do j = js, je
      do i = is, ie
        if (G%mask2dT(i, j) > 0) right(i, j, :) = exchanged( &
          real(h_old(i, j, :), wide) + ea(i, j, :) + eb(i, j, :), real(ea(i, j, 2:), wide), &
          real(eb(i, j, :nz - 1), wide), content())
      end do
    end do
#include "mom6_entrainment.inc"
    call require_near(status, [tr], [right], digits, 'tracer_vertdiff')
  end subroutine

end module
