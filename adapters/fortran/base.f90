!> Constants, strings and failures.
module lamina_base
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: real128
  implicit none

  !> A host's flags may make the default integer 8 bytes wide, with or without this module's.
  integer, parameter :: other_int = merge(c_int64_t, c_int, kind(0) == c_int)
  integer, parameter :: status_kind = merge(c_intptr_t, c_int, kind(0) == c_intptr_t)
  integer, parameter :: quad = merge(real128, c_double, real128 > 0)

  integer, parameter :: LAMINA_OK = 0, LAMINA_NOT_CONVERGED = 1, LAMINA_OVERFLOW = 2, &
    LAMINA_BAD_ARGUMENT = -1, LAMINA_BAD_CONFIG = -2, LAMINA_BAD_MESH = -3, LAMINA_BAD_DATA = -4, &
    LAMINA_SINGULAR = -5, LAMINA_NO_MEMORY = -6, LAMINA_DEPENDENCY_FAILED = -7, &
    LAMINA_STEP_TOO_LONG = 3
  integer, parameter :: LAMINA_AT_LAYERS = 1, LAMINA_AT_INTERFACES = 2, LAMINA_AT_BED = 3, &
    LAMINA_AT_SURFACE = 4, LAMINA_AT_INNER_INTERFACES = 5

  !> As in lamina_column.h. `context` is null.
  abstract interface
    integer(c_int) function lamina_bed_law(context, i, j, speed, depth, pressure, stress) bind(c)
      import
      type(c_ptr), value :: context
      integer(c_intptr_t), value :: i, j
      real(c_double), value :: speed, depth, pressure
      real(c_double), intent(out) :: stress
    end function
  end interface

  interface
    pure type(c_ptr) function c_error_message() bind(c, name='lamina_error_message')
      import
    end function
    pure type(c_ptr) function c_version() bind(c, name='lamina_version')
      import
    end function
    pure integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function c_refuse(reason) bind(c, name='lamina_fortran_refuse')
      import
      character(kind=c_char), intent(in) :: reason(*)
    end function
  end interface

contains

  pure recursive function to_c(text) result(ended)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: ended
    ended = trim(text)//c_null_char
  end function

  pure recursive integer function length_of(address)
    type(c_ptr), intent(in) :: address
    length_of = int(strlen(address))
  end function

  recursive function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(length_of(address)) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(address, letters, [len(text)])
    do i = 1, len(text)
      text(i:i) = letters(i)
    end do
  end function

  !> These two are for programs that were linked to release 0.2. Others get those of messages.f90.
  function lamina_error_message() result(text)
    character(:), allocatable :: text
    text = from_c(c_error_message())
  end function

  function lamina_version() result(text)
    character(:), allocatable :: text
    text = from_c(c_version())
  end function

  !> Makes `reason` the error message.
  recursive integer function refuse(reason) result(status)
    character(*), intent(in) :: reason
    status = c_refuse(to_c(reason))
  end function

  !> Whether an array that may be absent has `count` values.
  pure recursive logical function fits(array, count) result(right)
    real(c_double), intent(in), optional :: array(:)
    integer, intent(in) :: count
    right = .true.
    if (present(array)) right = size(array) == count
  end function

  !> NULL for an absent array. A section goes through `copy`, which the caller keeps meanwhile.
  recursive type(c_ptr) function address_of(array, copy) result(address)
    real(c_double), intent(in), optional :: array(:)
    real(c_double), intent(out), target :: copy(:)
    address = c_null_ptr
    if (.not. present(array) .or. size(copy) == 0) return
    copy = array
    address = c_loc(copy(1))
  end function

end module
