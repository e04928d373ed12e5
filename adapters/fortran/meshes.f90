!> Meshes. Hosts get the constructors of any_meshes.f90. Those here take default integers and
!> doubles alone: they serve compilers that cannot describe their arrays to C, and programs that were
!> linked to release 0.2.
!>
!> A rank whose arrays differ in size still makes the collective call, with a count of -1, so that
!> all ranks fail together.
module lamina_meshes
  use lamina_base
  use mpi_f08, only: MPI_Comm
  implicit none
  private
  public :: lamina_mesh_create_columns, lamina_mesh_create_elements, lamina_mesh_create_cells, &
    lamina_mesh_create_block, lamina_mesh_tag_boundary, lamina_mesh_add_boundary, &
    lamina_mesh_areas, lamina_mesh_destroy

  !> In place of a communicator, for a host that does not start MPI.
  integer, parameter, public :: LAMINA_SERIAL = -huge(0_c_int)
  integer, parameter, public :: LAMINA_SEGMENT = 1, LAMINA_TRIANGLE = 2, LAMINA_QUADRILATERAL = 3, &
    LAMINA_QUADRATIC_SEGMENT = 4, LAMINA_QUADRATIC_TRIANGLE = 5, LAMINA_QUADRATIC_QUADRILATERAL = 6
  integer, parameter :: i8 = c_int64_t, dp = c_double, nodes_of_shape(6) = [2, 3, 4, 3, 6, 9]

  type, public, bind(c) :: lamina_mesh
    type(c_ptr) :: handle = c_null_ptr
    integer(c_int) :: columns = 0 !< on this rank; a block's halo counts
  end type

  interface lamina_mesh_create_columns
    module procedure create_columns, create_columns_f08
  end interface
  interface lamina_mesh_create_elements
    module procedure create_elements, create_elements_f08
  end interface
  interface lamina_mesh_create_cells
    module procedure create_cells, create_cells_f08
  end interface
  interface lamina_mesh_create_block
    module procedure create_block, create_block_f08
  end interface

  interface
    integer(c_int) function c_columns(comm, count, mesh) bind(c, name='lamina_fortran_columns')
      import
      integer(c_int), value :: comm
      integer(i8), value :: count
      type(c_ptr), intent(out) :: mesh
    end function
    integer(c_int) function c_elements(comm, count, ids, x, y, shape, element_count, nodes, mesh) &
        bind(c, name='lamina_fortran_elements')
      import
      integer(c_int), value :: comm, shape
      integer(i8), value :: count, element_count
      integer(i8), intent(in) :: ids(*), nodes(*)
      real(dp), intent(in) :: x(*)
      type(c_ptr), value :: y
      type(c_ptr), intent(out) :: mesh
    end function
    integer(c_int) function c_cells(comm, count, ids, x, y, areas, face_count, cells, lengths, &
        distances, mesh) bind(c, name='lamina_fortran_cells')
      import
      integer(c_int), value :: comm
      integer(i8), value :: count, face_count
      integer(i8), intent(in) :: ids(*), cells(*)
      type(c_ptr), value :: x, y
      real(dp), intent(in) :: areas(*), lengths(*), distances(*)
      type(c_ptr), intent(out) :: mesh
    end function
    integer(c_int) function c_block(comm, total, first, count, halo, periodic, mask, dx, dy, &
        areas, x, y, mesh) bind(c, name='lamina_fortran_block')
      import
      integer(c_int), value :: comm
      integer(i8), intent(in) :: total(2), first(2), count(2)
      integer(c_int), intent(in) :: halo(2), periodic(2), mask(*)
      real(dp), intent(in) :: dx(*), dy(*)
      type(c_ptr), value :: areas, x, y
      type(c_ptr), intent(out) :: mesh
    end function
    integer(c_int) function c_tag(mesh, tag, count, ends) bind(c, name='lamina_mesh_tag_boundary')
      import
      type(c_ptr), value :: mesh
      character(kind=c_char), intent(in) :: tag(*)
      integer(i8), value :: count
      integer(i8), intent(in) :: ends(*)
    end function
    integer(c_int) function c_add(mesh, tag, count, columns, lengths, distances) &
        bind(c, name='lamina_mesh_add_boundary')
      import
      type(c_ptr), value :: mesh
      character(kind=c_char), intent(in) :: tag(*)
      integer(i8), value :: count
      integer(i8), intent(in) :: columns(*)
      real(dp), intent(in) :: lengths(*), distances(*)
    end function
    integer(c_int) function c_areas(mesh, areas) bind(c, name='lamina_mesh_areas')
      import
      type(c_ptr), value :: mesh
      real(dp), intent(out) :: areas(*)
    end function
    subroutine c_destroy(mesh) bind(c, name='lamina_mesh_destroy')
      import
      type(c_ptr), intent(inout) :: mesh
    end subroutine
  end interface

contains

  pure integer(i8) function count_if(consistent, count)
    logical, intent(in) :: consistent
    integer, intent(in) :: count
    count_if = merge(count, -1, consistent)
  end function

  subroutine explain(consistent, status)
    logical, intent(in) :: consistent
    integer, intent(inout) :: status
    if (.not. consistent) status = refuse('the mesh''s arrays do not have matching shapes')
  end subroutine

  integer function create_columns(comm, count, mesh) result(status)
    integer, intent(in) :: comm, count
    type(lamina_mesh), intent(out) :: mesh
    mesh%columns = int(count, c_int)
    status = c_columns(int(comm, c_int), int(count, i8), mesh%handle)
  end function

  integer function create_elements(comm, ids, x, y, shape, nodes, mesh) result(status)
    integer, intent(in) :: comm, ids(:), shape, nodes(:, :)
    real(dp), intent(in) :: x(:), y(:)
    type(lamina_mesh), intent(out) :: mesh
    real(dp), target :: copy(size(y))
    logical :: consistent
    mesh%columns = size(ids, kind=c_int)
    consistent = size(x) == size(ids) .and. size(y) == size(ids) .and. &
      size(nodes, 1) == nodes_of_shape(max(1, min(shape, size(nodes_of_shape))))
    status = c_elements(int(comm, c_int), count_if(consistent, size(ids)), int(ids, i8), x, &
      address_of(y, copy), int(shape, c_int), size(nodes, 2, i8), &
      int(merge(nodes, -1, nodes > 0), i8), mesh%handle)
    call explain(consistent, status)
  end function

  integer function create_cells(comm, ids, areas, faces, lengths, distances, mesh, x, y) &
      result(status)
    integer, intent(in) :: comm, ids(:), faces(:, :)
    real(dp), intent(in) :: areas(:), lengths(:), distances(:)
    type(lamina_mesh), intent(out) :: mesh
    real(dp), intent(in), optional :: x(:), y(:)
    real(dp), target :: copies(size(ids), 2)
    type(c_ptr) :: xy(2)
    logical :: consistent
    mesh%columns = size(ids, kind=c_int)
    consistent = size(areas) == size(ids) .and. fits(x, size(ids)) .and. fits(y, size(ids)) .and. &
      all(shape(faces) == [2, size(lengths)]) .and. size(distances) == size(lengths)
    xy = c_null_ptr
    if (consistent) xy = [address_of(x, copies(:, 1)), address_of(y, copies(:, 2))]
    status = c_cells(int(comm, c_int), count_if(consistent, size(ids)), int(ids, i8), xy(1), &
      xy(2), areas, size(lengths, kind=i8), int(faces, i8), lengths, distances, mesh%handle)
    call explain(consistent, status)
  end function

  integer function create_block(comm, total, first, halo, dx, dy, mesh, periodic, mask, areas, x, &
      y) result(status)
    integer, intent(in) :: comm, total(2), first(2), halo(2)
    real(dp), intent(in) :: dx(:, :), dy(:, :)
    type(lamina_mesh), intent(out) :: mesh
    logical, intent(in), optional :: periodic(2), mask(:, :)
    real(dp), intent(in), optional :: areas(:, :), x(:, :), y(:, :)
    real(dp), target :: copies(size(dx), 3)
    integer(c_int) :: wraps(2), water(size(dx, 1), size(dx, 2))
    type(c_ptr) :: planes(3)
    logical :: consistent
    mesh%columns = size(dx, kind=c_int)
    consistent = all(shape(dy) == shape(dx))
    wraps = 0
    water = 1
    if (present(periodic)) wraps = merge(1_c_int, 0_c_int, periodic)
    if (present(mask)) consistent = consistent .and. all(shape(mask) == shape(dx))
    if (present(mask) .and. consistent) water = merge(1_c_int, 0_c_int, mask)
    call take_plane(1, areas)
    call take_plane(2, x)
    call take_plane(3, y)
    status = c_block(int(comm, c_int), int(total, i8), int(first - 1, i8), &
      int(merge(shape(dx) - 2*halo, -1, consistent), i8), int(halo, c_int), wraps, water, dx, dy, &
      planes(1), planes(2), planes(3), mesh%handle)
    call explain(consistent, status)
  contains
    subroutine take_plane(p, plane)
      integer, intent(in) :: p
      real(dp), intent(in), optional :: plane(:, :)
      planes(p) = c_null_ptr
      if (.not. present(plane)) return
      consistent = consistent .and. all(shape(plane) == shape(dx))
      if (consistent) planes(p) = address_of(pack(plane, .true.), copies(:, p))
    end subroutine
  end function

  integer function create_columns_f08(comm, count, mesh) result(status)
    type(MPI_Comm), intent(in) :: comm
    integer, intent(in) :: count
    type(lamina_mesh), intent(out) :: mesh
    status = create_columns(int(comm%MPI_VAL), count, mesh)
  end function

  integer function create_elements_f08(comm, ids, x, y, shape, nodes, mesh) result(status)
    type(MPI_Comm), intent(in) :: comm
    integer, intent(in) :: ids(:), shape, nodes(:, :)
    real(dp), intent(in) :: x(:), y(:)
    type(lamina_mesh), intent(out) :: mesh
    status = create_elements(int(comm%MPI_VAL), ids, x, y, shape, nodes, mesh)
  end function

  integer function create_cells_f08(comm, ids, areas, faces, lengths, distances, mesh, x, y) &
      result(status)
    type(MPI_Comm), intent(in) :: comm
    integer, intent(in) :: ids(:), faces(:, :)
    real(dp), intent(in) :: areas(:), lengths(:), distances(:)
    type(lamina_mesh), intent(out) :: mesh
    real(dp), intent(in), optional :: x(:), y(:)
    status = create_cells(int(comm%MPI_VAL), ids, areas, faces, lengths, distances, mesh, x, y)
  end function

  integer function create_block_f08(comm, total, first, halo, dx, dy, mesh, periodic, mask, areas, &
      x, y) result(status)
    type(MPI_Comm), intent(in) :: comm
    integer, intent(in) :: total(2), first(2), halo(2)
    real(dp), intent(in) :: dx(:, :), dy(:, :)
    type(lamina_mesh), intent(out) :: mesh
    logical, intent(in), optional :: periodic(2), mask(:, :)
    real(dp), intent(in), optional :: areas(:, :), x(:, :), y(:, :)
    status = create_block(int(comm%MPI_VAL), total, first, halo, dx, dy, mesh, periodic, mask, &
      areas, x, y)
  end function

  integer function lamina_mesh_tag_boundary(mesh, tag, ends) result(status)
    type(lamina_mesh), intent(in) :: mesh
    character(*), intent(in) :: tag
    integer, intent(in) :: ends(:, :)
    status = c_tag(mesh%handle, to_c(tag), count_if(size(ends, 1) == 2, size(ends, 2)), &
      int(ends, i8))
    call explain(size(ends, 1) == 2, status)
  end function

  integer function lamina_mesh_add_boundary(mesh, tag, columns, lengths, distances) result(status)
    type(lamina_mesh), intent(in) :: mesh
    character(*), intent(in) :: tag
    integer, intent(in) :: columns(:)
    real(dp), intent(in) :: lengths(:), distances(:)
    logical :: consistent
    consistent = size(lengths) == size(columns) .and. size(distances) == size(columns)
    status = c_add(mesh%handle, to_c(tag), count_if(consistent, size(columns)), &
      int(columns - 1, i8), lengths, distances)
    call explain(consistent, status)
  end function

  integer function lamina_mesh_areas(mesh, areas) result(status)
    type(lamina_mesh), intent(in) :: mesh
    real(dp), allocatable, intent(out) :: areas(:)
    allocate (areas(mesh%columns))
    status = c_areas(mesh%handle, areas)
  end function

  subroutine lamina_mesh_destroy(mesh)
    type(lamina_mesh), intent(inout) :: mesh
    call c_destroy(mesh%handle)
  end subroutine

end module
