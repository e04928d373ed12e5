!> On level layers and level surfaces, the horizontal recipes are the models' five-point operators.
module lateral_recipes
  use upwind
  implicit none
  private
  public :: check_lateral

  integer, parameter :: ni = 9, nj = 6, nz = 8
  real(dp), parameter :: step = 600, kh = 80
  real(dp), parameter :: drho_dT = -0.25d0, drho_dS = 0.75d0
  real(dp), dimension(-1:ni + 2, -1:nj + 2) :: dx, dy, area, west, south
  real(dp) :: dz(nz)
  integer :: deepest(-1:ni + 2, -1:nj + 2), status, i, j, k

contains

  subroutine check_lateral(trial)
    integer, intent(in) :: trial
    integer :: side
    call draw(dz, 10d0, 100d0)
    call roms(closed=[(btest(trial, side), side=0, 3)], is_edge=btest(trial, 4))
    call mitgcm(is_neutral=btest(trial, 0), trial=trial)
  end subroutine

  !> The change of q in one step. Layers 1 to `deepest` hold water.
  function change(q)
    real(dp), intent(in) :: q(-1:, -1:, :)
    real(dp) :: change(-1:ni + 2, -1:nj + 2, nz)
    change = 0
    do j = 1, nj
      do i = 1, ni
        do k = 1, deepest(i, j)
          change(i, j, k) = step*kh/area(i, j)*(inflow(i - 1, j, west(i, j), dx) &
            + inflow(i + 1, j, west(i + 1, j), dx) + inflow(i, j - 1, south(i, j), dy) &
            + inflow(i, j + 1, south(i, j + 1), dy))
        end do
      end do
    end do

  contains

    real(dp) function inflow(m, n, length, width)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: length, width(-1:, -1:)
      inflow = merge(2*length*(q(m, n, k) - q(i, j, k))/(width(m, n) + width(i, j)), 0d0, &
        k <= deepest(m, n))
    end function

  end function

  subroutine roms(closed, is_edge)
    logical, intent(in) :: closed(4), is_edge
    integer, parameter :: r8 = dp, ng = 1, tile = 1, Istr = 1, Iend = ni, Jstr = 1, Jend = nj
    integer, parameter :: N(ng) = nz, NT(ng) = 3, nrhs = 1, nnew = 2, isTvar(1) = 1
    integer, parameter :: iwest = 1, isouth = 2, ieast = 3, inorth = 4
    real(dp), parameter :: dt(ng) = step
    type :: edges
      logical, dimension(tile) :: Western_Edge, Eastern_Edge, Southern_Edge, Northern_Edge
    end type
    type :: condition
      logical :: closed
    end type
    type :: geometry
      real(dp) :: rmask(-1:ni + 2, -1:nj + 2), z_w(-1:ni + 2, -1:nj + 2, 0:0)
    end type
    type(edges) :: DOMAIN(ng)
    type(condition) :: LBC(4, 1, ng)
    type(geometry) :: GRID(ng)
    real(dp), dimension(-1:ni + 2, -1:nj + 2, nz, 2, NT(ng)) :: t, right
    real(dp) :: Hz(-1:ni + 2, -1:nj + 2, nz), diff2(-1:ni + 2, -1:nj + 2, NT(ng))
    real(dp), dimension(-1:ni + 2, -1:nj + 2) :: pm, pn
    integer :: itrc
    DOMAIN = edges(is_edge, is_edge, is_edge, is_edge)
    LBC(:, 1, ng)%closed = closed
    dx = 1000
    dy = 1500
    area = dx*dy
    west = dy
    south = dx
    pm = 1/dx
    pn = 1/dy
    diff2 = kh
    Hz = spread(spread(dz, 1, nj + 4), 1, ni + 4)
    deepest = nz
    deepest(4:5, 3) = 0
    GRID(ng)%rmask = deepest/nz
    GRID(ng)%z_w = -sum(dz)
    if (is_edge .and. closed(iwest)) deepest(0, :) = 0
    if (is_edge .and. closed(ieast)) deepest(ni + 1, :) = 0
    if (is_edge .and. closed(isouth)) deepest(:, 0) = 0
    if (is_edge .and. closed(inorth)) deepest(:, nj + 1) = 0
    call draw(t, 1d0, 35d0)
    right = t
    do itrc = 1, NT(ng)
      right(:, :, :, nnew, itrc) = t(:, :, :, nnew, itrc) + Hz*change(t(:, :, :, nrhs, itrc))
    end do
#include "roms_horizontal.inc"
    call require_near(status, [t], [right], digits, 't3dmix2')
  end subroutine

  !> Temperature and salinity vary along each level, but cancel in its density.
  subroutine mitgcm(is_neutral, trial)
    logical, intent(in) :: is_neutral
    integer, intent(in) :: trial
    integer, parameter :: sNx = ni, sNy = nj, Nr = nz, OLx = 2, OLy = 2, bi = 1, bj = 1, myThid = 1
    integer, parameter :: PTRACERS_numInUse = 2
    real(dp), parameter :: dTtracerLev(nz) = step, kRedi = kh, gravity = 9.81d0, rhoConst = 1035
    real(dp), dimension(-1:ni + 2, -1:nj + 2, nz, bi, bj) :: hFacC, theta, salt
    real(dp), dimension(-1:ni + 2, -1:nj + 2, bi, bj) :: R_low, dxF, dyF, rA, dyG, dxG
    integer, dimension(-1:ni + 2, -1:nj + 2, bi, bj) :: kSurfC, kLowC
    real(dp) :: pTracer(-1:ni + 2, -1:nj + 2, nz, bi, bj, 3), drF(nz)
    real(dp) :: right(-1:ni + 2, -1:nj + 2, nz, 5)
    integer :: n
    call draw_curved_grid(trial)
    drF = dz
    dxF(:, :, bi, bj) = dx
    dyF(:, :, bi, bj) = dy
    rA(:, :, bi, bj) = area
    dyG(:, :, bi, bj) = west
    dxG(:, :, bi, bj) = south
    kLowC(:, :, bi, bj) = deepest
    kSurfC = merge(1, Nr + 1, kLowC > 0)
    call draw(salt, 34d0, 36d0)
    call draw(pTracer, 0d0, 1d0)
    R_low = 0
    do k = 1, nz
      hFacC(:, :, k, :, :) = merge(1, 0, k <= kLowC)
      R_low = R_low - dz(k)*hFacC(:, :, k, :, :)
      theta(:, :, k, :, :) = 20 - 0.02d0*(sum(dz(:k)) - dz(k)/2) &
        - drho_dS/drho_dT*(salt(:, :, k, :, :) - 35)
    end do
    right = reshape([theta, salt, pTracer], shape(right))
    do n = 1, merge(2 + PTRACERS_numInUse, 2, is_neutral)
      right(:, :, :, n) = right(:, :, :, n) + change(right(:, :, :, n))
    end do
    if (is_neutral) then
#include "mitgcm_neutral.inc"
    else
#include "mitgcm_horizontal.inc"
    end if
    call require_near(status, [theta, salt, pTracer], [right], digits, &
      merge('neutral', 'level  ', is_neutral))
  end subroutine

  subroutine draw_curved_grid(trial)
    integer, intent(in) :: trial
    call draw(dx, 1000d0, 1200d0)
    call draw(dy, 1500d0, 1800d0)
    call draw(west, 1500d0, 1800d0)
    call draw(south, 1000d0, 1200d0)
    call draw(area, 1.5d6, 2d6)
    deepest = reshape([(modulo(5*k + trial, nz + 1), k=1, size(deepest))], shape(deepest))
  end subroutine

  subroutine FIND_ALPHA(bi, bj, iMin, iMax, jMin, jMax, level, reference, alpha, myThid)
    integer, intent(in) :: bi, bj, iMin, iMax, jMin, jMax, level, reference, myThid
    real(dp), intent(inout) :: alpha(-1:, -1:)
    call require(level == reference .and. bi*bj*myThid == 1, 'the derivative at its own pressure')
    alpha(iMin:iMax, jMin:jMax) = drho_dT
  end subroutine

  subroutine FIND_BETA(bi, bj, iMin, iMax, jMin, jMax, level, reference, beta, myThid)
    integer, intent(in) :: bi, bj, iMin, iMax, jMin, jMax, level, reference, myThid
    real(dp), intent(inout) :: beta(-1:, -1:)
    call FIND_ALPHA(bi, bj, iMin, iMax, jMin, jMax, level, reference, beta, myThid)
    beta(iMin:iMax, jMin:jMax) = drho_dS
  end subroutine

end module
