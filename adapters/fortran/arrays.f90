!> Binding arrays of any kind, shape and stride.
!>
!> The array arguments are pointers with intent(in). Any section of a `target` array may be passed,
!> and is not copied here. A copy that a caller further up has made cannot be told.
module lamina_arrays
  use lamina_base
  use lamina_instances
  implicit none
  private
  public :: lamina_bind, lamina_get_diagnostic

  integer, parameter, public :: LAMINA_INTERFACE_FLUX = 1, LAMINA_DISSIPATION = 2, &
    LAMINA_BED_STRESS = 3, LAMINA_DEPOSITED = 4, &
    LAMINA_TOTAL_VISCOSITY = 5, LAMINA_STATIC_HEIGHT = 6
  integer, parameter :: ip = c_intptr_t
  !> As in lamina.h and base/kinds.h.
  integer(c_int), parameter :: FIND_AXIS = -2, NO_AXIS = -3, DOUBLES = 0, FLOATS = 1, INTS = 2, &
    INT8S = 4, INT16S = 5, INT64S = 6, QUADS = 9

  !> C's lamina_shaped. A pointer that is not associated has rank 0.
  type, bind(c) :: shaped
    integer(c_int) :: role = 0, type = DOUBLES
    type(c_ptr) :: data = c_null_ptr
    real(c_double) :: number = 0
    integer(c_int) :: rank = 0
    integer(c_intptr_t) :: extents(4) = 0, strides(4) = 0
  end type

  !> `layer_dim` tells which dimension runs through the layers, where the shape does not. With 0,
  !> each column has one value. specifics.cmake writes the procedures, from bind.f90.in.
  interface lamina_bind
    include 'bind_names.inc'
  end interface

  interface
    integer(c_int) function c_bind(instance, name, layer_axis, array) &
        bind(c, name='lamina_bind_shaped')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: layer_axis
      type(shaped), intent(in) :: array
    end function
    integer(c_int) function c_diagnostic(instance, field, diagnostic, data, column_stride, &
        layer_stride) bind(c, name='lamina_get_diagnostic')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: field(*)
      integer(c_int), value :: diagnostic
      real(c_double), intent(inout) :: data(*)
      integer(ip), value :: column_stride, layer_stride
    end function
  end interface

contains

  include 'binds.inc'

  !> No array has the axis that a dimension out of range gives.
  pure integer(c_int) function axis_of(layer_dim) result(axis)
    integer(c_int64_t), intent(in) :: layer_dim
    axis = huge(axis)
    if (layer_dim == 0) axis = NO_AXIS
    if (layer_dim >= 1 .and. layer_dim <= 3) axis = int(layer_dim - 1, c_int)
  end function

  !> `addresses` are those of the first value and of its neighbour in each dimension.
  subroutine measure(found, addresses)
    type(shaped), intent(inout) :: found
    type(c_ptr), intent(in) :: addresses(0:)
    integer :: d
    found%data = addresses(0)
    do d = 1, found%rank
      found%strides(d) = transfer(addresses(d), 0_ip) - transfer(addresses(0), 0_ip)
    end do
  end subroutine

  !> Allocates `values` as (interface, column), or as (1, column). Land and the halo get zeros.
  integer function lamina_get_diagnostic(instance, field, diagnostic, values) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    integer, intent(in) :: diagnostic
    real(c_double), allocatable, intent(out) :: values(:, :)
    allocate (values(merge(instance%layers + 1, 1, &
      diagnostic <= LAMINA_DISSIPATION .or. diagnostic == LAMINA_TOTAL_VISCOSITY), &
      instance%columns), source=0.0_c_double)
    status = c_diagnostic(instance%handle, to_c(field), int(diagnostic, c_int), values, &
      size(values, 1, ip), 1_ip)
  end function

end module
