!> Binding arrays of any shape and stride, without a copy.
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
    LAMINA_BED_STRESS = 3, LAMINA_DEPOSITED = 4
  integer, parameter :: DOUBLES = 1, FLOATS = 2, INTEGERS = 3, PER_COLUMN = 0, ip = c_intptr_t

  type :: layout
    integer :: rank = 0 !< 0 for a pointer that is not associated
    integer :: extents(3) = 0
    integer(ip) :: strides(3) = 0
    type(c_ptr) :: origin = c_null_ptr
    logical :: aligned = .true. !< the strides are whole values
  end type

  !> `layer_dim` tells which dimension runs through the layers, where the shape does not.
  interface lamina_bind
    module procedure bind_double_1, bind_double_2, bind_double_3, bind_float_1, &
      bind_float_2, bind_float_3, bind_int_1, bind_int_2
  end interface

  interface
    integer(c_int) function c_bind(instance, name, data, column_stride, layer_stride) &
        bind(c, name='lamina_bind')
      import
      type(c_ptr), value :: instance, data
      character(kind=c_char), intent(in) :: name(*)
      integer(ip), value :: column_stride, layer_stride
    end function
    integer(c_int) function c_bind_float(instance, name, data, column_stride, layer_stride) &
        bind(c, name='lamina_bind_float')
      import
      type(c_ptr), value :: instance, data
      character(kind=c_char), intent(in) :: name(*)
      integer(ip), value :: column_stride, layer_stride
    end function
    integer(c_int) function c_bind_int(instance, name, data, stride) bind(c, name='lamina_bind_int')
      import
      type(c_ptr), value :: instance, data
      character(kind=c_char), intent(in) :: name(*)
      integer(ip), value :: stride
    end function
    integer(c_int) function c_diagnostic(instance, field, diagnostic, data, column_stride, &
        layer_stride) bind(c, name='lamina_get_diagnostic')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: field(*)
      integer(c_int), value :: diagnostic
      real(c_double), intent(out) :: data(*)
      integer(ip), value :: column_stride, layer_stride
    end function
  end interface

contains

  integer function bind_double_1(instance, name, array, layer_dim) result(status)
    real(c_double), pointer, intent(in) :: array(:)
    include 'bind_rank_1.inc'
    status = bind_layout(instance, name, DOUBLES, found, layer_dim)
  end function

  integer function bind_double_2(instance, name, array, layer_dim) result(status)
    real(c_double), pointer, intent(in) :: array(:, :)
    include 'bind_rank_2.inc'
    status = bind_layout(instance, name, DOUBLES, found, layer_dim)
  end function

  integer function bind_double_3(instance, name, array, layer_dim) result(status)
    real(c_double), pointer, intent(in) :: array(:, :, :)
    include 'bind_rank_3.inc'
    status = bind_layout(instance, name, DOUBLES, found, layer_dim)
  end function

  integer function bind_float_1(instance, name, array, layer_dim) result(status)
    real(c_float), pointer, intent(in) :: array(:)
    include 'bind_rank_1.inc'
    status = bind_layout(instance, name, FLOATS, found, layer_dim)
  end function

  integer function bind_float_2(instance, name, array, layer_dim) result(status)
    real(c_float), pointer, intent(in) :: array(:, :)
    include 'bind_rank_2.inc'
    status = bind_layout(instance, name, FLOATS, found, layer_dim)
  end function

  integer function bind_float_3(instance, name, array, layer_dim) result(status)
    real(c_float), pointer, intent(in) :: array(:, :, :)
    include 'bind_rank_3.inc'
    status = bind_layout(instance, name, FLOATS, found, layer_dim)
  end function

  integer function bind_int_1(instance, name, array, layer_dim) result(status)
    integer(c_int), pointer, intent(in) :: array(:)
    include 'bind_rank_1.inc'
    status = bind_layout(instance, name, INTEGERS, found, layer_dim)
  end function

  integer function bind_int_2(instance, name, array, layer_dim) result(status)
    integer(c_int), pointer, intent(in) :: array(:, :)
    include 'bind_rank_2.inc'
    status = bind_layout(instance, name, INTEGERS, found, layer_dim)
  end function

  !> `addresses` are those of the first value and of its neighbour in each dimension.
  subroutine measure(found, bits, addresses)
    type(layout), intent(inout) :: found
    integer, intent(in) :: bits
    type(c_ptr), intent(in) :: addresses(0:)
    integer(ip) :: bytes
    integer :: d
    found%origin = addresses(0)
    do d = 1, found%rank
      bytes = transfer(addresses(d), bytes) - transfer(addresses(0), bytes)
      found%strides(d) = bytes/(bits/8)
      found%aligned = found%aligned .and. mod(bytes, int(bits/8, ip)) == 0
    end do
  end subroutine

  !> How many values a name has in each column, or -1 if the configuration does not use it.
  integer function depth_of(instance, wanted) result(depth)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: wanted
    character(:), allocatable :: key, name
    integer :: i, location
    depth = -1
    do i = 1, lamina_input_count(instance)
      if (lamina_input_describe(instance, i, key, name, location) /= LAMINA_OK) return
      if (key /= wanted .and. name /= wanted) cycle
      depth = PER_COLUMN
      if (location == LAMINA_AT_LAYERS) depth = instance%layers
      if (location == LAMINA_AT_INTERFACES) depth = instance%layers + 1
      if (location == LAMINA_AT_INNER_INTERFACES) depth = instance%layers - 1
      return
    end do
  end function

  !> The dimension of the layers: 0 if there is none, -1 if none fits, and -2 if two do.
  integer function layer_dimension(found, columns, depth, chosen) result(along)
    type(layout), intent(in) :: found
    integer, intent(in) :: columns, depth
    integer, intent(in), optional :: chosen
    integer :: d
    along = merge(0, -1, depth <= 1 .and. found%rank > 0 .and. product(found%extents) == columns)
    if (along == 0 .or. depth == PER_COLUMN) return
    do d = 1, found%rank, max(found%rank - 1, 1)
      if (present(chosen)) then
        if (d /= chosen) cycle
      end if
      if (found%extents(d) /= depth) cycle
      if (found%rank == 1 .or. product(found%extents, [1, 2, 3] /= d) == columns) &
        along = merge(d, -2, along == -1)
    end do
  end function

  !> Whether one stride runs through all the columns.
  logical function find_column_stride(found, along, stride) result(even)
    type(layout), intent(in) :: found
    integer, intent(in) :: along
    integer(ip), intent(out) :: stride
    integer :: d, passed
    even = found%aligned
    stride = 0
    passed = 1
    do d = 1, found%rank
      if (d == along .or. found%extents(d) <= 1) cycle
      if (passed == 1) stride = found%strides(d)
      even = even .and. found%strides(d) == passed*stride
      passed = passed*found%extents(d)
    end do
  end function

  integer function bind_layout(instance, name, number_type, found, layer_dim) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: name
    integer, intent(in) :: number_type
    type(layout), intent(in) :: found
    integer, intent(in), optional :: layer_dim
    integer(ip) :: across, up
    integer :: depth, along
    character(200) :: needed
    depth = depth_of(instance, name)
    along = 0
    if (depth >= 0) along = layer_dimension(found, instance%columns, depth, layer_dim)
    if (along == -1) then
      write (needed, '(a, i0, a, i0, a, *(1x, i0))') ''' needs ', instance%columns, &
        ' columns of ', max(depth, 1), ' values, but has the shape', found%extents(:found%rank)
      status = refuse("'"//trim(name)//needed)
    else if (along == -2) then
      status = refuse("the layers of '"//trim(name)//"' could be first or last; pass layer_dim")
    else if (.not. find_column_stride(found, along, across)) then
      status = refuse("the columns of '"//trim(name)//"' are not evenly spaced; pass whole rows")
    else if (number_type == INTEGERS .and. along > 0) then
      status = refuse("'"//trim(name)//"' has a value per layer, and cannot be an integer array")
    else if (number_type == INTEGERS) then
      status = c_bind_int(instance%handle, to_c(name), found%origin, across)
    else
      up = merge(found%strides(max(along, 1)), 0_ip, along > 0)
      if (number_type == FLOATS) then
        status = c_bind_float(instance%handle, to_c(name), found%origin, across, up)
      else
        status = c_bind(instance%handle, to_c(name), found%origin, across, up)
      end if
    end if
  end function

  !> Allocates `values` as (interface, column), or as (1, column).
  integer function lamina_get_diagnostic(instance, field, diagnostic, values) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    integer, intent(in) :: diagnostic
    real(c_double), allocatable, intent(out) :: values(:, :)
    allocate (values(merge(instance%layers + 1, 1, diagnostic <= LAMINA_DISSIPATION), &
      instance%columns))
    status = c_diagnostic(instance%handle, to_c(field), diagnostic, values, size(values, 1, ip), &
      1_ip)
  end function

end module
