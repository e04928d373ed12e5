!> A wind-driven basin with a tracer. Lamina does the wind stress, the friction and the mixing.
!>
!> Usage: [mpiexec -n RANKS] host_ocean SCENE, which prints the outcome as JSON. The scenes are
!> `basin`, flat and under wind; `lake`, calm and with an island; and `island`, the same in a storm.
program ocean
  use lamina
  use ocean_dynamics
  implicit none

  real(dp), parameter :: dt = 5
  character(*), parameter :: momentum_settings = '{layers: {count: 20, thickness: h}, fields: '// &
    '{u: {vertical_diffusivity: 0.1, surface: {flux: wind}, bottom: {value: 0}}}}'
  character(*), parameter :: tracer_settings = '{layers: {count: 20, thickness: h}, scheme: '// &
    '{horizontal: along-layer}, fields: {q: {vertical_diffusivity: 1e-3, horizontal_diffusivity: 2}}}'

  type(lamina_instance) :: momentum(2), mixing
  real(dp), allocatable, target :: wind(:, :, :)
  real(dp) :: before(4)
  character(16) :: scene
  integer :: first_row, step

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  call get_command_argument(1, scene)
  if (all(scene /= ['basin ', 'lake  ', 'island']) .or. ranks > ny) &
    error stop 'Usage: host_ocean basin|lake|island, on at most 9 ranks'
  call set_up()
  call couple()
  before = totals()
  do step = 1, merge(1200, 200, scene == 'basin')
    call advance(dt)
    call check(lamina_step(momentum(1), dt))
    call check(lamina_step(momentum(2), dt))
    call check(lamina_step(mixing, dt))
  end do
  call report()
  call lamina_finalize(momentum(1))
  call lamina_finalize(momentum(2))
  call lamina_finalize(mixing)
  call MPI_Finalize()

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status == LAMINA_OK) return
    if (rank == 0) print '(a)', lamina_error_message()
    error stop 1
  end subroutine

  subroutine set_up()
    real(dp) :: radius
    integer :: i, j
    first_row = 1 + rank*ny/ranks
    rows = 1 + (rank + 1)*ny/ranks - first_row
    allocate (bed(0:nx + 1, 0:rows + 1), source=wall)
    allocate (h(0:nx + 1, 0:rows + 1, layers), tracer(0:nx + 1, 0:rows + 1, layers), &
      u(0:nx + 1, 0:rows + 1, layers, 2), face_h(0:nx + 1, 0:rows + 1, layers, 2), &
      wind(0:nx + 1, 0:rows + 1, 2), source=0.0_dp)
    do j = max(0, 2 - first_row), min(rows + 1, ny + 1 - first_row)
      do i = 1, nx
        radius = hypot(i - 17.0_dp, first_row + j - 5.0_dp)
        bed(i, j) = -10 + merge(0.0_dp, 10.04_dp*exp(-(radius/3.5_dp)**4), scene == 'basin')
        h(i, j, :) = max(-bed(i, j), 0.0_dp)/layers
        tracer(i, j, layers/2:) = merge(1, 0, i > 10 .and. first_row + j < 8)
      end do
    end do
    if (scene == 'basin') wind(:, :, 1) = 1e-4_dp ! stress / density
    if (scene == 'island') wind = 4e-2_dp
  end subroutine

  !> The faces have as many places as the cells, so one mesh serves all three.
  subroutine couple()
    type(lamina_mesh) :: mesh
    real(dp) :: widths(0:nx + 1, 0:rows + 1)
    integer :: d
    widths = dx
    call check(lamina_mesh_create_block(MPI_COMM_WORLD, [nx, ny], [1, first_row], [1, 1], widths, &
      widths, mesh))
    do d = 1, 2
      call check(lamina_init_string(mesh, momentum_settings, momentum(d)))
      call check(lamina_bind(momentum(d), 'h', face_h(:, :, :, d)))
      call check(lamina_bind(momentum(d), 'u', u(:, :, :, d)))
      call check(lamina_bind(momentum(d), 'wind', wind(:, :, d)))
    end do
    call check(lamina_init_string(mesh, tracer_settings, mixing))
    call check(lamina_bind(mixing, 'h', h))
    call check(lamina_bind(mixing, 'q', tracer))
    call lamina_mesh_destroy(mesh)
  end subroutine

  !> Volume, tracer, its square, and wet cells.
  function totals()
    real(dp) :: totals(4)
    associate (own_h => h(1:nx, 1:rows, :), q => tracer(1:nx, 1:rows, :))
      totals = [sum(own_h), sum(own_h*q), sum(own_h*q**2), real(count(sum(own_h, 3) > dry), dp)]
    end associate
    call MPI_Allreduce(MPI_IN_PLACE, totals, 4, MPI_DOUBLE_PRECISION, MPI_SUM, MPI_COMM_WORLD)
  end function

  subroutine report()
    character(*), parameter :: list = '(a, *(es24.16e3, :, ","))'
    real(dp) :: after(4), fastest(1)
    after = totals()
    fastest = maxval(abs(u(1:nx, 1:rows, :, :)))
    call MPI_Allreduce(MPI_IN_PLACE, fastest, 1, MPI_DOUBLE_PRECISION, MPI_MAX, MPI_COMM_WORLD)
    if (rank /= 0) return
    print list, '{"before": [', before
    print list, '], "after": [', after
    print list, '], "profile": [', u(nx/2, 1, :, 1)
    print '(a, es24.16e3, a)', '], "fastest": ', fastest, '}'
  end subroutine

end program
