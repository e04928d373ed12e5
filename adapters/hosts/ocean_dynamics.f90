!> All but the diffusion of a multilayer shallow-water model, on a C-grid cut into strips along y.
!>
!> A step carries water, tracer and momentum along the layers, upwind; exchanges mass between the
!> layers to make them equal again; and applies the pressure gradient of the new surface.
module ocean_dynamics
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use mpi_f08
  implicit none

  integer, parameter :: nx = 24, ny = 9, layers = 20
  real(dp), parameter :: dx = 100, gravity = 9.81_dp, dry = 1e-3_dp, wall = 1e3_dp
  integer, parameter :: di(2) = [1, 0], dj(2) = [0, 1]

  !> Arrays have a halo of one cell. Velocity d stands on the east (1) or north (2) face of a cell.
  integer :: rank, ranks, rows
  real(dp), allocatable, target :: bed(:, :), h(:, :, :), tracer(:, :, :)
  real(dp), allocatable, target :: u(:, :, :, :), face_h(:, :, :, :)

contains

  subroutine fill_halo(a)
    real(dp), intent(inout) :: a(0:, 0:, :)
    real(dp) :: sent(0:nx + 1, size(a, 3)), received(0:nx + 1, size(a, 3))
    integer :: neighbour(2), side
    neighbour = [merge(rank - 1, MPI_PROC_NULL, rank > 0), merge(rank + 1, MPI_PROC_NULL, rank < ranks - 1)]
    do side = 1, 2
      sent = a(:, merge(1, rows, side == 1), :)
      call MPI_Sendrecv(sent, size(sent), MPI_DOUBLE_PRECISION, neighbour(side), 0, received, &
        size(sent), MPI_DOUBLE_PRECISION, neighbour(3 - side), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE)
      if (neighbour(3 - side) /= MPI_PROC_NULL) a(:, merge(rows + 1, 0, side == 1), :) = received
    end do
  end subroutine

  real(dp) function surface(i, j)
    integer, intent(in) :: i, j
    surface = bed(i, j) + sum(h(i, j, :))
  end function

  !> The water of a cell and of its neighbour that stands above both beds.
  function above_sill(i, j, d) result(depths)
    integer, intent(in) :: i, j, d
    real(dp) :: depths(2)
    depths = [surface(i, j), surface(i + di(d), j + dj(d))]
    depths = max(depths - max(bed(i, j), bed(i + di(d), j + dj(d))), 0.0_dp)
  end function

  !> What crosses each face, as a thickness. No face takes a quarter of a layer, so none runs out.
  subroutine find_transport(dt, passed)
    real(dp), intent(in) :: dt
    real(dp), intent(out) :: passed(0:, 0:, :, :)
    real(dp) :: courant(layers), depths(2)
    integer :: i, j, d
    passed = 0
    do d = 1, 2
      do j = 1, rows
        do i = 1, nx
          courant = max(-0.2_dp, min(0.2_dp, u(i, j, :, d)*dt/dx))
          depths = above_sill(i, j, d)
          passed(i, j, :, d) = courant*merge(depths(1), depths(2), courant > 0)/layers
        end do
      end do
      call fill_halo(passed(:, :, :, d))
    end do
  end subroutine

  !> The values in layers of thickness `after`, which have taken in `inflow` through each of the
  !> four sides, once the layers are equal again.
  function carried(a, i, j, inflow, after) result(values)
    real(dp), intent(in) :: a(0:, 0:, :), inflow(layers, 2, 2), after(:)
    integer, intent(in) :: i, j
    real(dp) :: values(layers), mixed(layers), tops(layers), equal
    integer :: d, k
    values = a(i, j, :)
    equal = sum(after)/layers
    if (equal < 1e-30_dp) return
    mixed = 0
    do d = 1, 2
      mixed = mixed + max(inflow(:, 1, d), 0.0_dp)*(a(i - di(d), j - dj(d), :) - values) &
        + max(inflow(:, 2, d), 0.0_dp)*(a(i + di(d), j + dj(d), :) - values)
    end do
    mixed = values + mixed/max(after, 1e-100_dp)
    tops = [(sum(after(:k)), k=1, layers)]
    do k = 1, layers
      values(k) = mixed(k) + sum((mixed - mixed(k))* &
        max(min(tops, k*equal) - max(tops - after, (k - 1)*equal), 0.0_dp))/equal
    end do
  end function

  function inflow_of(passed, i, j) result(inflow)
    real(dp), intent(in) :: passed(0:, 0:, :, :)
    integer, intent(in) :: i, j
    real(dp) :: inflow(layers, 2, 2)
    integer :: d
    do d = 1, 2
      inflow(:, 1, d) = passed(i - di(d), j - dj(d), :, d)
      inflow(:, 2, d) = -passed(i, j, :, d)
    end do
  end function

  !> A face's volume is half of each cell beside it. A face with no water above its sill is closed.
  subroutine move_face(dt, passed, moved, old_u, i, j, d)
    real(dp), intent(in) :: dt, passed(0:, 0:, :, :), moved(0:, 0:, :), old_u(0:, 0:, :)
    integer, intent(in) :: i, j, d
    real(dp) :: depths(2), inflow(layers, 2, 2), after(layers)
    depths = above_sill(i, j, d)
    face_h(i, j, :, d) = merge(sum(depths)/(2*layers), 0.0_dp, maxval(depths) > dry)
    u(i, j, :, d) = 0
    if (maxval(depths) <= dry) return
    inflow = (inflow_of(passed, i, j) + inflow_of(passed, i + di(d), j + dj(d)))/2
    after = (moved(i, j, :) + moved(i + di(d), j + dj(d), :))/2
    u(i, j, :, d) = carried(old_u, i, j, inflow, after) - dt*gravity*(depths(2) - depths(1))/dx
  end subroutine

  subroutine advance(dt)
    real(dp), intent(in) :: dt
    real(dp), allocatable :: passed(:, :, :, :), moved(:, :, :), old(:, :, :)
    real(dp) :: inflow(layers, 2, 2)
    integer :: i, j, d
    allocate (passed(0:nx + 1, 0:rows + 1, layers, 2), moved(0:nx + 1, 0:rows + 1, layers), &
      old(0:nx + 1, 0:rows + 1, layers), source=0.0_dp)
    call fill_halo(tracer)
    call find_transport(dt, passed)
    old = tracer
    do j = 1, rows
      do i = 1, nx
        inflow = inflow_of(passed, i, j)
        moved(i, j, :) = h(i, j, :) + sum(sum(inflow, 3), 2)
        tracer(i, j, :) = carried(old, i, j, inflow, moved(i, j, :))
        h(i, j, :) = sum(moved(i, j, :))/layers
      end do
    end do
    call fill_halo(moved)
    call fill_halo(h)
    do d = 1, 2
      call fill_halo(u(:, :, :, d))
      old = u(:, :, :, d)
      do j = 1, rows
        do i = 1, nx
          call move_face(dt, passed, moved, old, i, j, d)
        end do
      end do
    end do
  end subroutine

end module
