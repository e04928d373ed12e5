!> The instance's calls for numbers of any kind. A host's flags may promote its default integers and
!> reals, and even its double precision. Each call converts, and goes on to the typed one.
module lamina_any_kind
  use lamina_base
  use lamina_arrays, only: typed_diagnostic => lamina_get_diagnostic
  use lamina_configs, only: lamina_entry, typed_at => lamina_entry_at, &
    typed_number => lamina_entry_number
  use lamina_functions, only: lamina_function, other_function, typed_norms => lamina_error_norms
  use lamina_instances, only: lamina_instance, typed_step => lamina_step, &
    typed_iterations => lamina_iterations, typed_statistic => lamina_get_statistic, &
    typed_total => lamina_total, typed_describe => lamina_input_describe
  use lamina_meshes, only: lamina_mesh, typed_areas => lamina_mesh_areas
  implicit none
  private
  public :: lamina_step, lamina_iterations, lamina_get_statistic, lamina_total, &
    lamina_input_describe, lamina_entry_at, lamina_entry_number, lamina_error_norms, &
    lamina_mesh_areas, lamina_get_diagnostic

  interface lamina_error_norms
    module procedure lamina_error_norms, other_error_norms
  end interface

  !> specifics.cmake writes their procedures, from results.f90.in.
  interface lamina_mesh_areas
    include 'area_names.inc'
  end interface
  interface lamina_get_diagnostic
    include 'diagnostic_names.inc'
  end interface

contains

  include 'results.inc'

  !> What is no such number becomes -1, which every call refuses.
  integer function integer_in(given) result(number)
    class(*), intent(in) :: given
    number = -1
    select type (given)
    type is (integer(c_int8_t))
      number = given
    type is (integer(c_int16_t))
      number = given
    type is (integer(c_int32_t))
      number = given
    type is (integer(c_int64_t))
      if (given >= 0 .and. given <= huge(0_c_int)) number = int(given)
    end select
  end function

  real(c_double) function real_in(given) result(number)
    class(*), intent(in) :: given
    number = integer_in(given)
    select type (given)
    type is (real(c_float))
      number = given
    type is (real(c_double))
      number = given
    class default ! apart, because a compiler that has no quads gives them the kind of doubles
      select type (given)
      type is (real(quad))
        number = real(given, c_double)
      end select
    end select
  end function

  !> Stores a result, unless the call has failed.
  subroutine give_real(number, result, status)
    real(c_double), intent(in) :: number
    class(*), intent(inout) :: result
    integer, intent(inout) :: status
    if (status /= LAMINA_OK) return
    select type (result)
    type is (real(c_float))
      result = real(number, c_float)
    type is (real(c_double))
      result = number
    class default
      select type (result)
      type is (real(quad))
        result = number
      class default
        status = refuse('the result needs a real variable of 4, 8 or 16 bytes')
      end select
    end select
  end subroutine

  subroutine give_integer(number, result, status)
    integer, intent(in) :: number
    class(*), intent(inout) :: result
    integer, intent(inout) :: status
    if (status /= LAMINA_OK) return
    select type (result)
    type is (integer(c_int32_t))
      result = int(number, c_int32_t)
    type is (integer(c_int64_t))
      result = number
    class default
      status = refuse('the result needs an integer variable of 4 or 8 bytes')
    end select
  end subroutine

  integer function lamina_step(instance, dt) result(status)
    type(lamina_instance), intent(in) :: instance
    class(*), intent(in) :: dt
    status = typed_step(instance, real_in(dt))
  end function

  integer function lamina_iterations(instance, field, count) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    class(*), intent(inout) :: count
    integer :: found
    status = typed_iterations(instance, field, found)
    call give_integer(found, count, status)
  end function

  integer function lamina_get_statistic(instance, field, statistic, value) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    class(*), intent(in) :: statistic
    class(*), intent(inout) :: value
    real(c_double) :: found
    status = typed_statistic(instance, field, integer_in(statistic), found)
    call give_real(found, value, status)
  end function

  integer function lamina_total(instance, field, total) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    class(*), intent(inout) :: total
    real(c_double) :: found
    status = typed_total(instance, field, found)
    call give_real(found, total, status)
  end function

  !> `index` counts from 1.
  integer function lamina_input_describe(instance, index, key, name, location) result(status)
    type(lamina_instance), intent(in) :: instance
    class(*), intent(in) :: index
    character(:), allocatable, intent(out) :: key, name
    class(*), intent(inout) :: location
    integer :: found
    status = typed_describe(instance, integer_in(index), key, name, found)
    call give_integer(found, location, status)
  end function

  type(lamina_entry) function lamina_entry_at(entry, index) result(item)
    type(lamina_entry), intent(in) :: entry
    class(*), intent(in) :: index
    item = typed_at(entry, integer_in(index))
  end function

  integer function lamina_entry_number(entry, number) result(status)
    type(lamina_entry), intent(in) :: entry
    class(*), intent(inout) :: number
    real(c_double) :: found
    status = typed_number(entry, found)
    call give_real(found, number, status)
  end function

  integer function lamina_error_norms(instance, field, exact, l2, h1) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    procedure(lamina_function) :: exact
    class(*), intent(inout) :: l2, h1
    real(c_double) :: found(2)
    status = typed_norms(instance, field, exact, found(1), found(2))
    call give_real(found(1), l2, status)
    call give_real(found(2), h1, status)
  end function

  integer function other_error_norms(instance, field, exact, l2, h1) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    procedure(other_function) :: exact
    class(*), intent(inout) :: l2, h1
    real(c_double) :: found(2)
    status = typed_norms(instance, field, exact, found(1), found(2))
    call give_real(found(1), l2, status)
    call give_real(found(2), h1, status)
  end function

end module
