!> Functions of position, and laws of the shear.
module lamina_functions
  use lamina_base
  use lamina_instances
  implicit none
  private
  public :: lamina_function, lamina_viscosity, lamina_bind_function, lamina_bind_viscosity, &
    lamina_bind_bed_law, lamina_error_norms, other_function

  !> Points on one vertical line. Valid during the call that receives them.
  type, public :: lamina_points
    integer :: location
    real(c_double) :: x, y
    real(c_double), pointer :: z(:), sigma(:), weights(:)
    integer(c_int64_t), pointer :: ids(:) !< of the columns around the line
  end type

  !> Both return 0, or anything else to fail the call that asked.
  abstract interface
    integer function lamina_function(points, values)
      import
      type(lamina_points), intent(in) :: points
      real(c_double), intent(out) :: values(:)
    end function
    integer function lamina_viscosity(points, shear, viscosity)
      import
      type(lamina_points), intent(in) :: points
      real(c_double), intent(in) :: shear(:)
      real(c_double), intent(out) :: viscosity(:)
    end function
    !> The same, of a host whose default integer is not the module's.
    integer(other_int) function other_function(points, values)
      import
      type(lamina_points), intent(in) :: points
      real(c_double), intent(out) :: values(:)
    end function
    integer(other_int) function other_viscosity(points, shear, viscosity)
      import
      type(lamina_points), intent(in) :: points
      real(c_double), intent(in) :: shear(:)
      real(c_double), intent(out) :: viscosity(:)
    end function
  end interface

  interface lamina_bind_function
    module procedure lamina_bind_function, bind_other_function
  end interface
  interface lamina_bind_viscosity
    module procedure lamina_bind_viscosity, bind_other_viscosity
  end interface
  interface lamina_error_norms
    module procedure lamina_error_norms, other_error_norms
  end interface

  type, extends(possession) :: callback
    procedure(lamina_function), pointer, nopass :: sample => null()
    procedure(lamina_viscosity), pointer, nopass :: law => null()
    procedure(other_function), pointer, nopass :: other_sample => null()
    procedure(other_viscosity), pointer, nopass :: other_law => null()
  end type

  interface
    integer(c_int) function c_location(points) bind(c, name='lamina_points_location')
      import
      type(c_ptr), value :: points
    end function
    integer(c_int) function c_count(points) bind(c, name='lamina_points_count')
      import
      type(c_ptr), value :: points
    end function
    real(c_double) function c_x(points) bind(c, name='lamina_points_x')
      import
      type(c_ptr), value :: points
    end function
    real(c_double) function c_y(points) bind(c, name='lamina_points_y')
      import
      type(c_ptr), value :: points
    end function
    type(c_ptr) function c_z(points) bind(c, name='lamina_points_z')
      import
      type(c_ptr), value :: points
    end function
    type(c_ptr) function c_sigma(points) bind(c, name='lamina_points_sigma')
      import
      type(c_ptr), value :: points
    end function
    integer(c_int) function c_bind_function(instance, name, relay, context) &
        bind(c, name='lamina_bind_function')
      import
      type(c_ptr), value :: instance, context
      character(kind=c_char), intent(in) :: name(*)
      type(c_funptr), value :: relay
    end function
    integer(c_int) function c_bind_viscosity(instance, name, relay, context) &
        bind(c, name='lamina_bind_viscosity')
      import
      type(c_ptr), value :: instance, context
      character(kind=c_char), intent(in) :: name(*)
      type(c_funptr), value :: relay
    end function
    integer(c_int) function c_bind_bed_law(instance, name, law, context) &
        bind(c, name='lamina_bind_bed_law')
      import
      type(c_ptr), value :: instance, context
      character(kind=c_char), intent(in) :: name(*)
      type(c_funptr), value :: law
    end function
    integer(c_int) function c_columns(points, ids, weights) bind(c, name='lamina_points_columns')
      import
      type(c_ptr), value :: points
      type(c_ptr), intent(out) :: ids, weights
    end function
    integer(c_int) function c_norms(instance, field, relay, context, l2, h1) &
        bind(c, name='lamina_error_norms')
      import
      type(c_ptr), value :: instance, context
      character(kind=c_char), intent(in) :: field(*)
      type(c_funptr), value :: relay
      real(c_double), intent(out) :: l2, h1
    end function
  end interface

contains

  type(lamina_points) function points_at(address) result(points)
    type(c_ptr), intent(in) :: address
    type(c_ptr) :: ids, weights
    integer :: columns
    points%location = c_location(address)
    points%x = c_x(address)
    points%y = c_y(address)
    call c_f_pointer(c_z(address), points%z, [c_count(address)])
    call c_f_pointer(c_sigma(address), points%sigma, [c_count(address)])
    columns = c_columns(address, ids, weights)
    call c_f_pointer(ids, points%ids, [columns])
    call c_f_pointer(weights, points%weights, [columns])
  end function

  !> A host's code of failure, kept from wrapping round to 0.
  pure integer(c_int) function to_code(code)
    integer(c_int64_t), intent(in) :: code
    integer(c_int64_t), parameter :: most = huge(0_c_int)
    to_code = int(max(-most, min(code, most)), c_int)
  end function

  integer(c_int) function relay_function(context, points, values) bind(c, name='')
    type(c_ptr), value :: context, points
    real(c_double), intent(out) :: values(*)
    type(callback), pointer :: bound
    integer :: n
    call c_f_pointer(context, bound)
    n = c_count(points)
    if (associated(bound%sample)) then
      relay_function = to_code(int(bound%sample(points_at(points), values(:n)), c_int64_t))
    else
      relay_function = to_code(int(bound%other_sample(points_at(points), values(:n)), c_int64_t))
    end if
  end function

  integer(c_int) function relay_law(context, points, shear, viscosity) bind(c, name='')
    type(c_ptr), value :: context, points
    real(c_double), intent(in) :: shear(*)
    real(c_double), intent(out) :: viscosity(*)
    type(callback), pointer :: bound
    integer :: n
    call c_f_pointer(context, bound)
    n = c_count(points)
    if (associated(bound%law)) then
      relay_law = to_code(int(bound%law(points_at(points), shear(:n), viscosity(:n)), c_int64_t))
    else
      relay_law = to_code(int(bound%other_law(points_at(points), shear(:n), viscosity(:n)), c_int64_t))
    end if
  end function

  function new_callback(instance) result(added)
    type(lamina_instance), intent(inout) :: instance
    type(callback), pointer :: added
    allocate (added)
    added%next => instance%possessions
    instance%possessions => added
  end function

  integer function lamina_bind_function(instance, name, sample) result(status)
    type(lamina_instance), intent(inout) :: instance
    character(*), intent(in) :: name
    procedure(lamina_function) :: sample
    type(callback), pointer :: bound
    bound => new_callback(instance)
    bound%sample => sample
    status = c_bind_function(instance%handle, to_c(name), c_funloc(relay_function), c_loc(bound))
  end function

  integer function bind_other_function(instance, name, sample) result(status)
    type(lamina_instance), intent(inout) :: instance
    character(*), intent(in) :: name
    procedure(other_function) :: sample
    type(callback), pointer :: bound
    bound => new_callback(instance)
    bound%other_sample => sample
    status = c_bind_function(instance%handle, to_c(name), c_funloc(relay_function), c_loc(bound))
  end function

  integer function lamina_bind_viscosity(instance, name, law) result(status)
    type(lamina_instance), intent(inout) :: instance
    character(*), intent(in) :: name
    procedure(lamina_viscosity) :: law
    type(callback), pointer :: bound
    bound => new_callback(instance)
    bound%law => law
    status = c_bind_viscosity(instance%handle, to_c(name), c_funloc(relay_law), c_loc(bound))
  end function

  integer function bind_other_viscosity(instance, name, law) result(status)
    type(lamina_instance), intent(inout) :: instance
    character(*), intent(in) :: name
    procedure(other_viscosity) :: law
    type(callback), pointer :: bound
    bound => new_callback(instance)
    bound%other_law => law
    status = c_bind_viscosity(instance%handle, to_c(name), c_funloc(relay_law), c_loc(bound))
  end function

  !> The law is asked with `i` as the column's place from 0, as in C.
  integer function lamina_bind_bed_law(instance, name, law) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: name
    procedure(lamina_bed_law) :: law
    status = c_bind_bed_law(instance%handle, to_c(name), c_funloc(law), c_null_ptr)
  end function

  integer function lamina_error_norms(instance, field, exact, l2, h1) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    procedure(lamina_function) :: exact
    real(c_double), intent(out) :: l2, h1
    type(callback), target :: bound
    bound%sample => exact
    status = c_norms(instance%handle, to_c(field), c_funloc(relay_function), c_loc(bound), l2, h1)
  end function

  integer function other_error_norms(instance, field, exact, l2, h1) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    procedure(other_function) :: exact
    real(c_double), intent(out) :: l2, h1
    type(callback), target :: bound
    bound%other_sample => exact
    status = c_norms(instance%handle, to_c(field), c_funloc(relay_function), c_loc(bound), l2, h1)
  end function

end module
