#define T1Di(halo) i0:i1
#define DO_2Dik(left, right, first, last, step) do jk = first, last, step; do ji = i0, i1
#define END_2D end do; end do
module nemo_recipes
  use upwind
  implicit none
  private
  public :: check_nemo

  integer, parameter :: wp = dp, jpi = 11, i0 = 2, i1 = 10, jj = 2, jpk = 16, jpkm1 = jpk - 1
  integer, parameter :: kjpt = 2, Kbb = 1, Kmm = 2, Kaa = 3, Krhs = Kaa
  real(dp), parameter :: pdt = 3600
  real(dp), dimension(jpi, jj, jpk, 3) :: e3t, e3w
  real(dp), dimension(jpi, jj, jpk) :: wi, tmask
  real(dp) :: pt(jpi, jj, jpk, kjpt, 3), ssmask(jpi, jj), kv(i0:i1, jpk, kjpt)
  integer, dimension(jpi, jj) :: mikt, mbkt
  logical :: ln_zad_Aimp, ln_zdfddm

contains

  subroutine check_nemo(trial)
    integer, intent(in) :: trial
    real(dp) :: right(i0:i1, jpkm1, kjpt)
    integer :: ji, jn, status
    ln_zad_Aimp = btest(trial, 0)
    ln_zdfddm = btest(trial, 1)
    call draw_slice()
    right = 0
    do jn = 1, kjpt
      do ji = i0, i1
        if (ssmask(ji, jj) > 0) right(ji, mikt(ji, jj):mbkt(ji, jj), jn) = &
          column(ji, jn, mikt(ji, jj), mbkt(ji, jj))
      end do
    end do
    do jn = 1, merge(kjpt, 1, ln_zdfddm)
      call step(jn, kv(:, :, jn), status)
    end do
    call require_near(status, [pt(i0:i1, jj, :jpkm1, :, Kaa)], [right], digits, 'tra_zdf_imp')
  end subroutine

  subroutine draw_slice()
    integer :: ji
    call draw(e3t, 20d0, 25d0)
    call draw(e3w, 20d0, 25d0)
    call draw(kv, 1d-5, 1d1)
    call draw(wi, -2d-2, 2d-2)
    call draw(pt, 1d0, 35d0)
    pt(:, :, :, :, Krhs) = 1d-6*pt(:, :, :, :, Krhs)
    if (.not. ln_zdfddm) kv(:, :, 2) = kv(:, :, 1)
    tmask = 0
    do ji = 1, jpi
      ssmask(ji, :) = min(1, mod(ji, 4))
      mikt(ji, :) = 1 + mod(ji, 3)
      mbkt(ji, :) = 3 + mod(5*ji, jpk - 3)
      tmask(ji, :, mikt(ji, jj):mbkt(ji, jj)) = ssmask(ji, jj)
    end do
  end subroutine

  function column(ji, jn, m, n)
    integer, intent(in) :: ji, jn, m, n
    real(dp) :: column(m:n)
    column = stepped(e3t(ji, jj, m:n, Kaa), pdt*kv(ji, m + 1:n, jn)/e3w(ji, jj, m + 1:n, Kmm), &
      merge(pdt*wi(ji, jj, m + 1:n), 0d0, ln_zad_Aimp), &
      e3t(ji, jj, m:n, Kbb)*pt(ji, jj, m:n, jn, Kbb) &
      + pdt*e3t(ji, jj, m:n, Kmm)*pt(ji, jj, m:n, jn, Krhs))
  end function

  subroutine step(jn, zwt, status)
    integer, intent(in) :: jn
    real(dp), intent(in) :: zwt(i0:i1, jpk)
    integer, intent(out) :: status
    character(*), parameter :: cdtype = 'TRA'
    logical, parameter :: ln_zdfmfc = .false.
    real(dp), dimension(i0:i1, jpk) :: zwd, zws
    integer :: ji, jk
#include "nemo.inc"
  end subroutine

end module
