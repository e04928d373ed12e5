!> The mesh constructors, for integers, reals and logicals of any kind. Ids and places count from 1.
module lamina_any_meshes
  use lamina_base, only: status_kind
  use lamina_meshes, only: lamina_mesh
  implicit none
  private
  public :: lamina_mesh_create_columns, lamina_mesh_create_elements, lamina_mesh_create_cells, &
    lamina_mesh_create_block, lamina_mesh_tag_boundary, lamina_mesh_add_boundary

  interface
    integer(status_kind) function lamina_mesh_create_columns(comm, count, mesh) &
        bind(c, name='lamina_fortran_any_columns')
      import
      type(*), intent(in) :: comm(..), count(..)
      type(lamina_mesh), intent(out) :: mesh
    end function

    !> `nodes(:, e)` holds element e's ids. Among quadrilaterals, a last id of 0 makes a triangle.
    integer(status_kind) function lamina_mesh_create_elements(comm, ids, x, y, shape, nodes, mesh) &
        bind(c, name='lamina_fortran_any_elements')
      import
      type(*), intent(in) :: comm(..), ids(:), x(:), y(:), shape(..), nodes(:, :)
      type(lamina_mesh), intent(out) :: mesh
    end function

    !> `faces(:, f)` holds the ids of the two cells that face f joins.
    integer(status_kind) function lamina_mesh_create_cells(comm, ids, areas, faces, lengths, &
        distances, mesh, x, y) bind(c, name='lamina_fortran_any_cells')
      import
      type(*), intent(in) :: comm(..), ids(:), areas(:), faces(:, :), lengths(:), distances(:)
      type(lamina_mesh), intent(out) :: mesh
      type(*), intent(in), optional :: x(:), y(:)
    end function

    !> This rank owns the cells from `first` on that `dx` has between its halos: `halo` before them,
    !> and `upper_halo`, by default the same, after them. `mask` is false or 0 on land.
    integer(status_kind) function lamina_mesh_create_block(comm, total, first, halo, dx, dy, mesh, &
        periodic, mask, areas, x, y, upper_halo) bind(c, name='lamina_fortran_any_block')
      import
      type(*), intent(in) :: comm(..), total(..), first(..), halo(..), dx(:, :), dy(:, :)
      type(lamina_mesh), intent(out) :: mesh
      type(*), intent(in), optional :: periodic(..), mask(:, :), areas(:, :), x(:, :), y(:, :), &
        upper_halo(..)
    end function

    !> `ends(:, s)` holds the ids of side s's two corners.
    integer(status_kind) function lamina_mesh_tag_boundary(mesh, tag, ends) &
        bind(c, name='lamina_fortran_any_tag')
      import
      type(lamina_mesh), intent(in) :: mesh
      type(*), intent(in) :: tag(..), ends(:, :)
    end function

    integer(status_kind) function lamina_mesh_add_boundary(mesh, tag, columns, lengths, distances) &
        bind(c, name='lamina_fortran_any_boundary')
      import
      type(lamina_mesh), intent(in) :: mesh
      type(*), intent(in) :: tag(..), columns(:), lengths(:), distances(:)
    end function
  end interface

end module
