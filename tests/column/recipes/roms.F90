module roms_recipes
  use upwind
  implicit none
  private
  public :: check_roms

  integer, parameter :: r8 = dp, ng = 1, Istr = 1, IstrU = 2, Iend = 9, Jstr = 1, Jend = 3
  integer, parameter :: nz = 25, N(ng) = nz, NAT = 2, NT(ng) = 4, nnew = 2
  real(dp), parameter :: dt(ng) = 300
  type :: wall_fluxes
    real(dp), dimension(0:10, 0:4, NT(ng)) :: stflx, btflx
    real(dp), dimension(0:10, 0:4) :: sustr, bustr
  end type
  type(wall_fluxes) :: FORCES(ng)
  real(dp), dimension(0:10, 0:4, nz) :: Hz, z_r
  real(dp) :: lambda
  integer :: scheme, status, i, j, k

contains

  subroutine check_roms(trial)
    integer, intent(in) :: trial
    lambda = merge(0.5d0, 1d0, btest(trial, 0))
    scheme = merge(LAMINA_MONOTONE, LAMINA_LUMPED, btest(trial, 1))
    call draw(Hz, 0.5d0, 20d0)
    do k = 1, nz
      z_r(:, :, k) = sum(Hz(:, :, :k), 3) - 0.45d0*Hz(:, :, k)
    end do
    call draw(FORCES(ng)%stflx, -1d-3, 1d-3)
    call draw(FORCES(ng)%btflx, -1d-3, 1d-3)
    call draw(FORCES(ng)%sustr, -1d-3, 1d-3)
    call draw(FORCES(ng)%bustr, -1d-3, 1d-3)
    call tracers()
    call velocity()
  end subroutine

  !> Turns `q` into the content that ROMS holds, wall fluxes included, and returns the new values.
  !> Another scheme than ROMS's must find what it does when given those fluxes apart.
  function prepared(h, z, kv, top, bed, q) result(new)
    real(dp), intent(in) :: h(:), z(:), kv(:), top, bed
    real(dp), intent(inout) :: q(:)
    real(dp) :: new(nz), dz(nz - 1)
    dz = z(2:) - z(:nz - 1)
    new = q
    q = h*q + dt(ng)*at_walls(nz, -bed, top)
    if (scheme == LAMINA_LUMPED) then
      new = stepped(h, lambda*dt(ng)*kv/dz, 0*dz, q)
    else
      call require(lamina_diffuse(lambda*dt(ng), h, new, kv=kv, distance=dz, scheme=scheme, &
        surface_flux=top/lambda, bottom_flux=-bed/lambda) == LAMINA_OK, 'one column')
    end if
  end function

#define LAMINA_LUMPED scheme
  subroutine tracers()
    real(dp), dimension(0:10, 0:4, nz, 3, NT(ng)) :: t, right
    real(dp) :: Akt(0:10, 0:4, 0:nz, NAT)
    integer :: itrc, ltrc
    call draw(Akt, 1d-6, 1d-1)
    call draw(t, 1d0, 35d0)
    right = t
    do itrc = 1, NT(ng)
      do j = Jstr, Jend
        do i = Istr, Iend
          right(i, j, :, nnew, itrc) = prepared(Hz(i, j, :), z_r(i, j, :), &
            Akt(i, j, 1:nz - 1, min(NAT, itrc)), FORCES(ng)%stflx(i, j, itrc), &
            FORCES(ng)%btflx(i, j, itrc), t(i, j, :, nnew, itrc))
        end do
      end do
    end do
#include "roms_tracer.inc"
    call require_near(status, [t], [right], digits, 'step3d_t')
  end subroutine

  subroutine velocity()
    real(dp), dimension(0:10, 0:4, nz, 2) :: u, right
    real(dp) :: Hzk(0:10, nz), AK(0:10, 0:nz)
    j = 2
    call draw(AK, 1d-6, 1d-1)
    call draw(u, -1d0, 1d0)
    right = u
    do i = IstrU, Iend
      Hzk(i, :) = sum(Hz(i - 1:i, j, :), 1)/2
      right(i, j, :, nnew) = prepared(Hzk(i, :), sum(z_r(i - 1:i, j, :), 1)/2, AK(i, 1:nz - 1), &
        FORCES(ng)%sustr(i, j), FORCES(ng)%bustr(i, j), u(i, j, :, nnew))
    end do
#include "roms_velocity.inc"
    call require_near(status, [u], [right], digits, 'step3d_uv')
  end subroutine

end module
