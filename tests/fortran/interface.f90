!> The Fortran module, with run-time checks and traps on. Expected values are from analysis.
module checks
  use, intrinsic :: iso_fortran_env, only: dp => real64, sp => real32
  use lamina
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp)
contains
  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(4a)', 'failed: ', what, '; last message: ', lamina_error_message()
    error stop 1
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    call expect(status == LAMINA_OK, 'a call')
  end subroutine

  subroutine refused(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words
    call expect(status < 0, 'a refusal')
    call expect(index(lamina_error_message(), words) > 0, words)
  end subroutine

  !> A cosine over n unit layers, and its factor after a unit step with kv = 1.
  pure function mode(n)
    integer, intent(in) :: n
    real(dp) :: mode(n)
    integer :: k
    mode = [(cos(pi*(k - 0.5_dp)/n), k=1, n)]
  end function

  pure real(dp) function decay(n)
    integer, intent(in) :: n
    decay = 1/(3 - 2*cos(pi/n))
  end function

  integer function plane(points, values)
    type(lamina_points), intent(in) :: points
    real(dp), intent(out) :: values(:)
    values = 1 + points%x + 2*points%y
    plane = merge(0, 1, abs(sum(points%weights) - 1) < 1e-12_dp .and. all(points%ids >= 1))
  end function

  integer function thickening(points, shear, viscosity)
    type(lamina_points), intent(in) :: points
    real(dp), intent(in) :: shear(:)
    real(dp), intent(out) :: viscosity(:)
    viscosity = 1 + shear
    thickening = merge(0, 1, points%location == LAMINA_AT_INTERFACES)
  end function
end module

module scenes
  use checks
  implicit none
contains
  subroutine one_column()
    real(dp) :: q(0:9), h(5), kv(0:5)
    h = 1
    kv = 1
    q = 7
    q(1::2) = mode(5)
    call ok(lamina_step_column(1.0_dp, 1.0_dp, LAMINA_LUMPED, h, kv, LAMINA_FLUX, 0.0_dp, &
      LAMINA_FLUX, 0.0_dp, q(1::2), source=2*h))
    call expect(all(abs(q(1::2) - 2 - decay(5)*mode(5)) < 1e-14_dp), 'the column')
    call expect(all(abs(q(::2) - 7) <= 0), 'the gaps of a section')
    call refused(lamina_step_column(1.0_dp, 1.0_dp, LAMINA_LUMPED, h, h, LAMINA_FLUX, 0.0_dp, &
      LAMINA_FLUX, 0.0_dp, q(1::2)), 'one value more')
  end subroutine

  subroutine layouts_without_mpi()
    real(dp), target :: a(0:5, 6), b(4, 4), kv(0:4)
    real(sp), target :: c(4, 4, 2)
    integer, target :: first(4)
    real(dp), allocatable :: flux(:, :)
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    call ok(lamina_mesh_create_columns(LAMINA_SERIAL, 4, mesh))
    call refused(lamina_init(mesh, 'absent.yaml  ', solver), 'absent.yaml')
    call ok(lamina_init_string(mesh, '{layers: {count: 4, thickness: 1, first: first}, scheme: '// &
      '{vertical: lumped}, fields: {a: &f {vertical_diffusivity: kv, diagnostics: true}, b: *f, c: *f}}', solver))
    call lamina_mesh_destroy(mesh)
    a = 7
    a(4:1:-1, 2:5) = spread(mode(4), 2, 4)
    b = spread(mode(4), 1, 4)
    c(:, :, 2) = real(b, sp)
    kv = 1
    first = [1, 1, 1, 4]
    call refused(lamina_bind(solver, 'b', b), 'layer_dim')
    call refused(lamina_bind(solver, 'kv', a), '4 columns of 5 values')
    call refused(lamina_bind(solver, 'salt', a), 'no name')
    call ok(lamina_bind(solver, 'a', a(4:1:-1, 2:5), layer_dim=1))
    call ok(lamina_bind(solver, 'b', b, layer_dim=2))
    call ok(lamina_bind(solver, 'c', c(:, :, 2), layer_dim=2))
    call ok(lamina_bind(solver, 'kv', kv))
    call ok(lamina_bind(solver, 'first', first))
    call ok(lamina_step(solver, 1.0_dp))
    call expect(all(abs(b(3, :) - decay(4)*mode(4)) < 1e-14_dp), '(i, k)')
    call expect(all(abs(b(4, :) - mode(4)) <= 0), 'layers count from 1')
    call expect(all(abs(a(4:1:-1, 2:5) - transpose(b)) <= 0), 'a reversed section of (k, i)')
    call expect(count(abs(a - 7) <= 0) == 20, 'its margin')
    call expect(all(abs(c(:, :, 2) - b) < 1e-6_dp), 'single precision')
    call ok(lamina_get_diagnostic(solver, 'b', LAMINA_INTERFACE_FLUX, flux))
    call expect(abs(flux(2, 1) - (b(1, 1) - b(1, 2))) < 1e-14_dp, 'the flux')
    call lamina_finalize(solver)
  end subroutine

  subroutine block_with_halos(rank, ranks)
    use mpi_f08, only: MPI_COMM_WORLD
    integer, intent(in) :: rank, ranks
    real(dp), target :: q(-1:12/ranks + 2, 0:3, 5), ones(-1:12/ranks + 2, 0:3)
    real(dp) :: wave(12/ranks), total
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    integer :: i, n, iterations
    n = 12/ranks
    ones = 1
    call refused(lamina_mesh_create_block(MPI_COMM_WORLD, [12, 2], [1 + rank*n, 1], [2, 1], ones, &
      ones(:, merge(1, 0, rank == 0):), mesh), '')
    call ok(lamina_mesh_create_block(MPI_COMM_WORLD, [12, 2], [1 + rank*n, 1], [2, 1], ones, ones, &
      mesh, periodic=[.true., .false.], areas=ones))
    call ok(lamina_init_string(mesh, '{layers: {count: 5, thickness: 1}, fields: {q: '// &
      '{horizontal_diffusivity: 1}}}', solver))
    wave = [(cos(pi*(rank*n + i)/6), i=1, n)]
    q = 7
    q(1:n, 1:2, :) = 1 + spread(spread(wave, 2, 2), 3, 5)
    call ok(lamina_bind(solver, 'q', q))
    call ok(lamina_step(solver, 1.0_dp))
    call expect(all(abs(q(1:n, 2, 3) - 1 - decay(6)*wave) < 1e-9_dp), '(i, j, k)')
    call expect(count(abs(q - 7) <= 0) == size(q) - 10*n, 'the halo')
    call ok(lamina_total(solver, 'q', total))
    call ok(lamina_iterations(solver, 'q', iterations))
    call expect(abs(total - 120) < 1e-12_dp .and. iterations > 0, 'the total')
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)
  end subroutine

  !> A square and a triangle hold a plane, given as a function.
  subroutine elements_and_functions()
    use mpi, only: MPI_COMM_SELF
    real(dp), target :: q(2, 5)
    real(dp), allocatable :: areas(:)
    real(dp) :: l2, h1
    type(lamina_mesh) :: mesh
    type(lamina_instance) :: solver
    call ok(lamina_mesh_create_elements(MPI_COMM_SELF, [1, 2, 3, 4, 5], real([0, 1, 1, 0, 2], dp), &
      real([0, 0, 1, 1, 0], dp), LAMINA_QUADRILATERAL, reshape([1, 2, 3, 4, 2, 5, 3, 0], [4, 2]), mesh))
    call ok(lamina_mesh_tag_boundary(mesh, 'west', reshape([1, 4], [2, 1])))
    call ok(lamina_mesh_areas(mesh, areas))
    call expect(abs(sum(areas) - 1.5_dp) < 1e-14_dp, 'the areas')
    call ok(lamina_init_string(mesh, '{layers: {count: 2, thickness: 1}, fields: {q: '// &
      '{vertical_diffusivity: 1, bottom: {value: v}, lateral: {west: {value: w}}}}}', solver))
    q = 0
    call ok(lamina_bind(solver, 'q', q))
    call ok(lamina_bind_function(solver, 'v', plane))
    call ok(lamina_bind_function(solver, 'w', plane))
    call ok(lamina_solve_steady(solver))
    call ok(lamina_error_norms(solver, 'q', plane, l2, h1))
    call expect(all(abs(q(2, :) - [1, 2, 4, 3, 3]) < 1e-12_dp) .and. l2 < 1e-12_dp, 'the plane')
    call lamina_finalize(solver)
    call lamina_mesh_destroy(mesh)
  end subroutine

  !> A stress of 6 under the viscosity 1 + shear gives a shear of 2.
  subroutine cells_laws_and_settings()
    use mpi_f08, only: MPI_COMM_SELF
    real(dp), target :: u(3, 2)
    real(dp) :: number
    type(lamina_mesh) :: mesh
    type(lamina_config) :: config
    type(lamina_instance) :: solver
    type(lamina_entry) :: own
    call ok(lamina_mesh_create_cells(MPI_COMM_SELF, [1, 2], [1.0_dp, 1.0_dp], reshape([1, 2], [2, 1]), &
      [1.0_dp], [1.0_dp], mesh))
    call ok(lamina_mesh_add_boundary(mesh, 'end', [2], [1.0_dp], [0.5_dp]))
    call ok(lamina_config_parse('{layers: {count: 3, thickness: 1}, case: {depth: 4}, fields: {u: '// &
      '{vertical_diffusivity: nu, bottom: {value: 0}}}}', config))
    call ok(lamina_config_set(config, 'fields.u.surface.flux', '6'))
    own = lamina_entry_find(lamina_config_root(config), 'case')
    call ok(lamina_entry_check_keys(own, ['x    ', 'depth']))
    call refused(lamina_entry_check_keys(own, ['x']), 'depth')
    call expect(lamina_entry_key(lamina_entry_at(own, lamina_entry_count(own))) == 'depth', 'a key')
    call expect(lamina_entry_text(lamina_entry_at(own, 1)) == '4', 'a text')
    call ok(lamina_init_config(mesh, config, solver))
    u = 0
    call ok(lamina_bind(solver, 'u', u))
    call ok(lamina_bind_viscosity(solver, 'nu', thickening))
    call ok(lamina_solve_steady(solver))
    call ok(lamina_get_statistic(solver, 'u', LAMINA_NONLINEAR_ITERATIONS, number))
    call expect(all(abs(u(:, 2) - [1, 3, 5]) < 1e-6_dp) .and. number > 1, 'the law')
    call lamina_finalize(solver)
    call lamina_config_destroy(config)
    call lamina_mesh_destroy(mesh)
  end subroutine
end module

program interface
  use mpi_f08
  use scenes
  implicit none
  type(lamina_mesh) :: mesh
  integer :: rank, ranks
  call one_column()
  call layouts_without_mpi()
  call refused(lamina_mesh_create_columns(MPI_COMM_WORLD, 1, mesh), 'MPI_Init')
  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  call block_with_halos(rank, ranks)
  call elements_and_functions()
  call cells_laws_and_settings()
  call MPI_Finalize()
end program
