#define ALLOW_SOLVE4_PS_AND_DRAG
module mitgcm_recipes
  use upwind
  implicit none
  private
  public :: check_mitgcm

  integer, parameter :: sNx = 11, sNy = 3, Nr = 15, bi = 2, bj = 1, ENUM_UPWIND_1RST = 1
  real(dp), dimension(Nr) :: drF, deepFac2C, rhoFacC, volume
  real(dp), dimension(Nr + 1) :: drC, deepFac2F, rhoFacF, opening
  real(dp) :: hFac(-1:sNx + 2, -1:sNy + 2, Nr, 2, 1)
  integer, dimension(-1:sNx + 2, -1:sNy + 2, 2, 1) :: kSurf, kLow
  integer :: status, i, j, k

contains

  subroutine check_mitgcm(trial)
    integer, intent(in) :: trial
    call draw_grid(trial)
    call tracer(implicitAdvection=btest(trial, 0))
    call velocity(selectImplicitDrag=2*ibits(trial, 0, 1))
  end subroutine

  !> Land, ice shelves and partial cells, with areas that vary with depth.
  subroutine draw_grid(trial)
    integer, intent(in) :: trial
    integer :: m, n
    call draw(drF, 10d0, 300d0)
    call draw(deepFac2C, 0.9d0, 1d0)
    call draw(deepFac2F, 0.9d0, 1d0)
    call draw(rhoFacC, 1d0, 1.1d0)
    call draw(rhoFacF, 1d0, 1.1d0)
    drC = ([drF, 0d0] + [0d0, drF])/2
    volume = drF*deepFac2C*rhoFacC
    opening = deepFac2F*rhoFacF
    hFac = 0
    do j = -1, sNy + 2
      do i = -1, sNx + 2
        n = modulo(7*i + 3*j + trial, Nr + 1)
        m = merge(Nr + 1, min(n, 1 + modulo(i, 3)), n == 0)
        kSurf(i, j, bi, bj) = m
        kLow(i, j, bi, bj) = n
        call draw(hFac(i, j, m:n, bi, bj), 0.1d0, 1.1d0)
      end do
    end do
  end subroutine

  subroutine tracer(implicitAdvection)
    logical, intent(in) :: implicitAdvection
    logical, parameter :: implicitDiffusion = .true.
    integer, parameter :: advectionScheme = ENUM_UPWIND_1RST
    real(dp), dimension(-1:sNx + 2, -1:sNy + 2, Nr) :: gTracer, kappaRX, recip_hFac, wFld, right
    real(dp) :: deltaTLev(Nr), mass(Nr)
    integer :: m, n
    call draw(deltaTLev, 1d3, 4d3)
    call draw(wFld, -1d-2, 1d-2)
    call draw(gTracer, -2d0, 30d0)
    call draw(kappaRX, 1d-5, 1d0)
    recip_hFac = 0
    where (hFac(:, :, :, bi, bj) > 0) recip_hFac = 1/hFac(:, :, :, bi, bj)
    right = gTracer
    do j = 1, sNy
      do i = 1, sNx
        m = kSurf(i, j, bi, bj)
        n = kLow(i, j, bi, bj)
        mass = volume*hFac(i, j, :, bi, bj)/deltaTLev
        if (n > 0) right(i, j, m:n) = stepped(mass(m:n), &
          opening(m + 1:n)*kappaRX(i, j, m + 1:n)/drC(m + 1:n), &
          merge(opening(m + 1:n)*wFld(i, j, m + 1:n), 0d0, implicitAdvection), &
          mass(m:n)*gTracer(i, j, m:n))
      end do
    end do
#define kSurfC kSurf
#define kLowC kLow
#include "mitgcm_tracer.inc"
    call require_near(status, [gTracer], [right], digits, 'gad_implicit_r')
  end subroutine

  subroutine velocity(selectImplicitDrag)
    integer, intent(in) :: selectImplicitDrag
    logical, parameter :: implicitViscosity = .true., momImplVertAdv = .false.
    real(dp), parameter :: deltaTMom = 1800
    real(dp), dimension(-1:sNx + 2, -1:sNy + 2, Nr, 2, 1) :: gU, maskW, dU_psFacX, right, response
    real(dp), dimension(sNx + 1, sNy) :: bedDrag, iceDrag
    real(dp) :: kappaRU(-1:sNx + 2, -1:sNy + 2, Nr + 1), recip_deepFacC(Nr), recip_rhoFacC(Nr)
    call draw(gU, -1d0, 1d0)
    call draw(kappaRU, 1d-4, 1d0)
    call draw(bedDrag, 1d-5, 1d-2)
    call draw(iceDrag, 1d-5, 1d-2)
    recip_deepFacC = 1/sqrt(deepFac2C)
    recip_rhoFacC = 1/rhoFacC
    maskW = merge(1, 0, hFac > 0)
    right = gU
    response = 0
    dU_psFacX = 0
    do j = 1, sNy
      do i = 1, sNx + 1
        associate (m => kSurf(i, j, bi, bj), n => kLow(i, j, bi, bj))
          if (n == 0) cycle
          right(i, j, m:n, bi, bj) = mixed(m, n, gU(i, j, :, bi, bj))
          response(i, j, m:n, bi, bj) = mixed(m, n, recip_deepFacC*recip_rhoFacC)
        end associate
      end do
    end do
#define kSurfW kSurf
#define hFacW hFac
#include "mitgcm_velocity.inc"
    call require_near(status, [gU], [right], digits, 'mom_u_implicit_r')
    if (selectImplicitDrag == 2) &
      call require_near(status, [dU_psFacX], [response], digits, 'the response to pressure')

  contains

    function mixed(m, n, old) result(new)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: old(:)
      real(dp) :: new(m:n), mass(m:n)
      mass = volume(m:n)*hFac(i, j, m:n, bi, bj)/deltaTMom
      new = stepped(mass + at_walls(n - m + 1, iceDrag(i, j), bedDrag(i, j)), &
        opening(m + 1:n)*kappaRU(i, j, m + 1:n)/drC(m + 1:n), spread(0d0, 1, n - m), mass*old(m:n))
    end function

  end subroutine

end module
