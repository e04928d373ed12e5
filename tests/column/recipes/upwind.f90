!> The finite volumes that most models share, solved directly.
module upwind
  use checks
  implicit none
  real(dp), parameter :: digits = 1d-12
  integer, parameter :: wide = selected_real_kind(18) ! since pivots cancel in vanished layers

contains

  !> A column that counts from the surface. `mixing` is dt x conductance and `lift` is dt x the
  !> upward velocity, both on the inner interfaces. `h` may include dt x the drags.
  function stepped(h, mixing, lift, content) result(q)
    real(dp), intent(in) :: h(:), mixing(:), lift(:), content(:)
    real(dp) :: q(size(h))
    real(wide) :: rising(size(mixing)), sinking(size(mixing))
    rising = real(mixing, wide) + max(lift, 0d0)
    sinking = real(mixing, wide) - min(lift, 0d0)
    q = exchanged(h + [0.0_wide, rising] + [sinking, 0.0_wide], sinking, rising, content)
  end function

  !> Solves own q - from_above q(k-1) - from_below q(k+1) = content.
  function exchanged(own, from_above, from_below, content) result(q)
    real(wide), intent(in) :: own(:), from_above(2:), from_below(:)
    real(dp), intent(in) :: content(:)
    real(dp) :: q(size(own))
    real(wide) :: pivot(size(own)), x(size(own))
    integer :: k
    pivot = own
    x = content
    do k = 2, size(x)
      pivot(k) = pivot(k) - from_above(k)/pivot(k - 1)*from_below(k - 1)
      x(k) = x(k) + from_above(k)/pivot(k - 1)*x(k - 1)
    end do
    x(size(x)) = x(size(x))/pivot(size(x))
    do k = size(x) - 1, 1, -1
      x(k) = (x(k) + from_below(k)*x(k + 1))/pivot(k)
    end do
    q = real(x, dp)
  end function

  !> n layers' values, which are zero but for the first and the last.
  function at_walls(n, first, last) result(values)
    integer, intent(in) :: n
    real(dp), intent(in) :: first, last
    real(dp) :: values(n)
    values = 0
    values(1) = first
    values(n) = values(n) + last
  end function

end module
