!> The whole module on a host's own arrays: unequal halos, sections, maps of kh, and any kinds. It is
!> built with several default kinds. Expected values are from analysis.
module block_scenes
  use, intrinsic :: iso_fortran_env, only: int8, int16, int64, real32, real64
  use lamina
  implicit none
  integer, parameter :: dp = real64, nx = 7, ny = 2, nz = 3
  real(dp), parameter :: outside = -9
  !> A unit in the first of 7 periodic cells, after one explicit step with kh dt / dx^2 = 0.1.
  real(dp), parameter :: spread_out(nx) = [8, 1, 0, 0, 0, 0, 1]/10.0_dp
  character(*), parameter :: yaml = '{layers: {count: 3, thickness: 1}, scheme: {horizontal_time: '// &
    'explicit}, fields: {q: {horizontal_diffusivity: kh, diagnostics: true}}}'
contains
  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(4a)', 'failed: ', what, '; last message: ', lamina_error_message()
    error stop 1
  end subroutine

  subroutine ok(status)
    integer(kind(LAMINA_OK)), intent(in) :: status
    call expect(status == LAMINA_OK, 'a call')
  end subroutine

  subroutine refused(status, words)
    integer(kind(LAMINA_OK)), intent(in) :: status
    character(*), intent(in) :: words
    call expect(status < 0, 'a refusal for '//words)
    call expect(index(lamina_error_message(), words) > 0, words)
  end subroutine

  subroutine fill(q)
    real(dp), intent(out) :: q(-2:, 0:, :)
    q = outside
    q(1:nx, 1:ny, :) = 0
    q(1, 1:ny, :) = 1
  end subroutine

  subroutine step_and_compare(solver, q, what)
    type(lamina_instance), intent(in) :: solver
    real(dp), intent(inout), target :: q(-2:, 0:, :)
    character(*), intent(in) :: what
    call fill(q)
    call ok(lamina_step(solver, 1d0))
    call expect(all(abs(q(1:nx, 1:ny, :) - spread(spread(spread_out, 2, ny), 3, nz)) < 1e-15_dp), what)
    call expect(count(abs(q - outside) > 0) == nx*ny*nz, what//': the halo')
  end subroutine

  subroutine halos_and_sections()
    real(dp), target :: q(-2:nx + 2, 0:ny + 2, nz), kh(-2:nx + 2, 0:ny + 2), turned(ny + 3, nx + 5, nz)
    double precision :: width(-2:nx + 2, 0:ny + 2)
    real(dp), pointer :: none(:, :) => null()
    logical, allocatable :: no_mask(:, :)
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    width = 1
    allocate (no_mask(1, 1))
    deallocate (no_mask)
    kh = -1
    kh(1:nx, 1:ny) = 0.1_dp
    call ok(lamina_mesh_create_block(LAMINA_SERIAL, [nx, ny], [1, 1], [3, 1], width, width, mesh, &
      periodic=[.true., .false.], upper_halo=[2, 2], areas=none, mask=no_mask))
    call ok(lamina_init_string(mesh, yaml, solver))
    call ok(lamina_bind(solver, 'q', q))
    call ok(lamina_bind(solver, 'kh', kh))
    call step_and_compare(solver, q, 'unequal halos')
    call ok(lamina_bind(solver, 'q', q(1:nx, 1:ny, :), layer_dim=3))
    call ok(lamina_bind(solver, 'kh', kh(1:nx, 1:ny), layer_dim=0))
    call step_and_compare(solver, q, 'sections on a mesh with a halo')
    call refused(lamina_bind(solver, 'q', turned), '12 x 5 with the halo, or 7 x 2 without')
    call refused(lamina_bind(solver, 'q', q(0:nx, 1:ny, :)), 'shape 8 2 3')
    call refused(lamina_bind(solver, 'q', q(:, :, 1)), 'shape 12 5')
    call refused(lamina_bind(solver, 'kh', turned(:, :, 1)), 'shape 5 12')
    call refused(lamina_bind(solver, 'kh', q(:, :, 1:1)), 'layer_dim=0')
    call refused(lamina_bind(solver, 'kh', none), 'NULL')
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)

    call ok(lamina_mesh_create_block(LAMINA_SERIAL, [nx, ny, nz], [1, 1], [0, 0], width(1:nx, 1:ny), &
      width(1:nx, 1:ny), mesh, periodic=[.true., .false.]))
    call ok(lamina_init_string(mesh, yaml, solver))
    call ok(lamina_bind(solver, 'q', q(1:nx, 1:ny, :)))
    call ok(lamina_bind(solver, 'kh', kh(1:nx, 1:ny)))
    call step_and_compare(solver, q, 'sections on a mesh without one')
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)
    call refused(lamina_mesh_create_block(LAMINA_SERIAL, [nx, ny], [1, 1], [3, 3], width, width, mesh), &
      'narrower than its halo')
    call refused(lamina_mesh_create_block(LAMINA_SERIAL, [nx, ny], [1, 1], [3, 2], width, &
      transpose(width), mesh), '`dy` does not fit')
  end subroutine

  !> Row 2 is land, and the top layer is inactive. The layers run along the middle dimension.
  subroutine any_kinds()
    double precision, target :: q(nx, nz, ny), kh(nx, ny)
    double precision, allocatable :: areas(:), flux(:, :)
    double precision :: total, substeps
    integer(int8), target :: last(nx, ny)
    integer :: iterations, statistic
    real(real32) :: width(nx, ny)
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    width = 1
    kh = 0.1d0
    last = 2
    q = 1/3d0
    q(:, :2, 1) = 0
    q(1, :2, 1) = 1
    call ok(lamina_mesh_create_block(LAMINA_SERIAL, int([nx, ny], int16), [1_int64, 1_int64], [0, 0], &
      width, width, mesh, periodic=logical([.true., .false.], 1), mask=spread([1.0, 0.0], 1, nx)))
    call ok(lamina_init_string(mesh, '{layers: {last: last, '//yaml(11:), solver))
    call refused(lamina_bind(solver, 'q', q), 'shape 7 3 2')
    call ok(lamina_bind(solver, 'q', q, layer_dim=2))
    call ok(lamina_bind(solver, 'kh', kh))
    call ok(lamina_bind(solver, 'last', last))
    call ok(lamina_step(solver, 1.0))
    call expect(all(abs(q(:, :2, 1) - spread(spread_out, 2, 2)) < 1e-15_dp), 'a promoted field')
    call expect(count(abs(q - 1/3d0) > 0) == 2*nx, 'land and inactive layers keep their digits')
    statistic = LAMINA_SUBSTEPS
    call ok(lamina_total(solver, 'q', total))
    call ok(lamina_iterations(solver, 'q', iterations))
    call ok(lamina_get_statistic(solver, 'q', statistic, substeps))
    call expect(abs(total - 2) < 1e-15_dp .and. iterations == 0 .and. nint(substeps) == 1, 'figures')
    call ok(lamina_mesh_areas(mesh, areas))
    call ok(lamina_get_diagnostic(solver, 'q', LAMINA_INTERFACE_FLUX, flux))
    call expect(nint(sum(areas)) == nx .and. all(abs(flux) < 1e-15_dp), 'arrays of results')
    call refused(lamina_total(solver, 'q', iterations), 'a real variable')
    call refused(lamina_step(solver, 'long'), 'dt')
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)
  end subroutine

  integer function seven(points, values)
    type(lamina_points), intent(in) :: points
    real(dp), intent(out) :: values(:)
    values = 7
    seven = merge(0, 1, all(points%ids > 2_int64**60))
  end function

  !> Ids that no double holds, a value on the boundary, and a kv for each column.
  subroutine cells_with_long_ids()
    integer(int64), parameter :: ids(2) = 2_int64**60 + [1, 2]
    real(dp), target :: q(nz, 2), kv(2)
    double precision :: l2, h1
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    call ok(lamina_mesh_create_cells(LAMINA_SERIAL, ids, [1d0, 1d0], reshape(ids, [2, 1]), [1.0], [1], &
      mesh))
    call ok(lamina_mesh_add_boundary(mesh, 'end  ', [2], [1d0], [0.5]))
    call ok(lamina_init_string(mesh, '{layers: {count: 3, thickness: 1}, fields: {q: '// &
      '{horizontal_diffusivity: 1, vertical_diffusivity: kv, lateral: {end: {value: v}}}}}', solver))
    q = 0
    kv = 1
    call ok(lamina_bind(solver, 'q', q))
    call refused(lamina_bind(solver, 'kv', kv), 'layer_dim=0')
    call ok(lamina_bind(solver, 'kv', kv, layer_dim=0))
    call ok(lamina_bind_function(solver, 'v', seven))
    call ok(lamina_solve_steady(solver))
    call ok(lamina_error_norms(solver, 'q', seven, l2, h1))
    call expect(all(abs(q - 7) < 1e-8_dp) .and. l2 < 1e-8_dp, 'the value fills the cells')
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)
  end subroutine

  subroutine a_rank_without_cells(last)
    integer, intent(in) :: last
    real(dp), target :: q(nx, ny, nz)
    real(dp), allocatable, target, save :: kh(:, :)
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    call ok(lamina_mesh_create_block(LAMINA_SERIAL, [nx, ny], [1, 1], [1, 1], q(4:last, :, 1), &
      q(4:last, :, 1), mesh))
    call ok(lamina_init_string(mesh, yaml, solver))
    call ok(lamina_bind(solver, 'q', q(4:last, :, :)))
    call ok(lamina_bind(solver, 'kh', kh))
    call ok(lamina_step(solver, 1))
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)
  end subroutine
end module

program blocks
  use block_scenes
  implicit none
  call halos_and_sections()
  call any_kinds()
  call cells_with_long_ids()
  call a_rank_without_cells(1)
end program
