!> Comparisons, seeded numbers and a tridiagonal solver for the Fortran tests.
module checks
  use lamina_column
  implicit none
  integer, parameter :: dp = kind(1d0)
  integer(selected_int_kind(18)), private :: state = 20261220

contains

  subroutine require(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (condition) return
    print '(4a)', 'failed: ', what, '; last message: ', lamina_error_message()
    error stop 1
  end subroutine

  subroutine require_near(status, found, expected, tolerance, what)
    integer, intent(in) :: status
    real(dp), intent(in) :: found(:), expected(:), tolerance
    character(*), intent(in) :: what
    logical :: near
    call require(status == LAMINA_OK, what)
    near = all(abs(found - expected) <= tolerance*maxval(abs(expected)))
    if (.not. near) print *, maxval(abs(found - expected))/maxval(abs(expected))
    call require(near, what)
  end subroutine

  subroutine require_refusal(status, expected, words)
    integer, intent(in) :: status, expected
    character(*), intent(in) :: words
    call require(status == expected, words)
    call require(index(lamina_error_message(), words) > 0, words)
  end subroutine

  !> Log-uniform if `low` is positive.
  impure elemental subroutine draw(value, low, high)
    real(dp), intent(out) :: value
    real(dp), intent(in) :: low, high
    real(dp) :: share
    state = mod(48271*state, int(huge(1), kind(state)))
    share = real(state, dp)/huge(1)
    value = low + share*(high - low)
    if (low > 0) value = low*(high/low)**share
  end subroutine

  !> Row k is before(k) x(k-1) + own(k) x(k) + after(k) x(k+1) = load(k).
  function solved(before, own, after, load) result(x)
    real(dp), intent(in) :: before(:), own(:), after(:), load(:)
    real(dp) :: x(size(load)), pivot(size(load))
    integer :: k
    pivot = own
    x = load
    do k = 2, size(x)
      pivot(k) = own(k) - before(k)/pivot(k - 1)*after(k - 1)
      x(k) = x(k) - before(k)/pivot(k - 1)*x(k - 1)
    end do
    x(size(x)) = x(size(x))/pivot(size(x))
    do k = size(x) - 1, 1, -1
      x(k) = (x(k) - after(k)*x(k + 1))/pivot(k)
    end do
  end function

end module
