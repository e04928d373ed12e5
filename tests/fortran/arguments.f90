!> The column module with absent, empty and promoted arguments, and from threads. It is built with
!> several default kinds. Expected values are from analysis: on unit layers with kv = 1, a unit step
!> multiplies a cosine by a known factor.
program arguments
  use, intrinsic :: iso_fortran_env, only: int8, int16, int64, real32, real64, integer_kinds, &
    logical_kinds
  use lamina_column
  implicit none
  integer, parameter :: nx = 4, ny = 3, nz = 5, dp = real64
  real(dp), parameter :: pi = acos(-1.0_dp), decay = 1/(3 - 2*cos(pi/nz))
  real(dp) :: start(nx, ny, nz), h(nx, ny, nz), q(nx, ny, nz)
  integer :: k

  do k = 1, nz
    start(:, :, k) = cos(pi*(k - 0.5_dp)/nz)
  end do
  h = 1
  call absent_terms()
  call empty_sections()
  call masks_and_indices()
  call promoted_reals()
  call one_column()
  call messages_in_threads()

contains

  recursive subroutine require(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(4a)', 'failed: ', what, '; last message: ', lamina_error_message()
    error stop 1
  end subroutine

  subroutine require_step(status, what)
    integer(kind(LAMINA_OK)), intent(in) :: status
    character(*), intent(in) :: what
    call require(status == LAMINA_OK .and. all(abs(q - decay*start) < 1e-14_dp), what)
    q = start
  end subroutine

  subroutine require_refusal(status, words)
    integer(kind(LAMINA_OK)), intent(in) :: status
    character(*), intent(in) :: words
    call require(status == LAMINA_BAD_ARGUMENT, words)
    call require(index(lamina_error_message(), words) > 0, words)
  end subroutine

  subroutine absent_terms()
    real(dp), allocatable :: heating(:, :, :), drag, v(:, :, :), gone(:, :, :)
    real(dp), pointer :: flux(:, :) => null(), theta => null()
    integer, allocatable :: base, dimension, last(:, :)
    logical, allocatable :: tracers, mask(:, :)
    allocate (gone(2, 2, 2))
    deallocate (gone)
    q = start
    call require_step(lamina_diffuse(1, h, q, 1, source=heating, sink=gone, surface_flux=flux, &
      bottom_drag=drag, theta=theta, scheme=LAMINA_LUMPED), 'unallocated terms')
    call require_step(lamina_diffuse(1, h, q, 1, v=v, v_source=heating, result=gone, mask=mask, &
      last=last, layer_dim=dimension, tracers=tracers, scheme=LAMINA_LUMPED), &
      'unallocated fields and settings')
    call require_step(lamina_diffuse(1, h, q, 1, index_base=base, last=nz, scheme=LAMINA_LUMPED), &
      'layers still count from 1')
    call pass_on()
    call pass_on(heating)
    call require_refusal(lamina_diffuse(1, h, v, 1), '`q` is not allocated')
    call require_refusal(lamina_diffuse(1, heating, q, 1), 'thickness')
    call require_refusal(lamina_diffuse(drag, h, q, 1), '`dt`')
    call require_refusal(lamina_diffuse(1, h, q, 1, v=v, v_source=1), 'need `v`')
  end subroutine

  subroutine pass_on(source)
    real(dp), intent(in), optional :: source(:, :, :)
    call require_step(lamina_diffuse(1, h, q, 1, source=source, scheme=LAMINA_LUMPED), 'passed on')
  end subroutine

  subroutine empty_sections()
    real(dp) :: turned(nz, nx, ny), tracers(nx, ny, nz, 3)
    double precision :: wide(nx, ny, nz)
    integer :: last
    turned = 1
    tracers = 1
    do last = 2, -1, -1
      call require(lamina_diffuse(1, h(3:last, :, :), q(3:last, :, :), 1, &
        mask=h(3:last, :, 1) > 0) == LAMINA_OK, 'no i')
      call require(lamina_diffuse(1, 2*h(3:last, 3:last, :), q(3:last, 3:last, :), 1) == LAMINA_OK, &
        'no i and no j')
      call require(lamina_diffuse(1, 1, turned(:, :, 3:last), source=1, layer_dim=1) == LAMINA_OK, &
        'no j, as the last dimension')
      call require(lamina_diffuse(1, h, tracers(:, :, :, 3:last), source=1) == LAMINA_OK, 'no tracers')
      call require(lamina_diffuse(1, 1, wide(:, 3:last, :)) == LAMINA_OK, 'an empty wide array')
      call require_refusal(lamina_diffuse(1, h(3:last, :, :), q, 1), 'shape (0, 3, 5)')
    end do
    call require(all(abs(q - start) <= 0) .and. all(abs(turned - 1) <= 0) .and. &
      all(abs(tracers - 1) <= 0), 'nothing is written')
    call assumed_size(q)
  end subroutine

  subroutine assumed_size(field)
    real(dp), intent(inout) :: field(nx, ny, *)
    call require(lamina_diffuse(1, 1, field, 1) == LAMINA_BAD_ARGUMENT, 'layers of assumed size')
  end subroutine

  !> Column (2, 1) is land, and column (3, 2) has one layer: neither changes.
  subroutine masks_and_indices()
    logical :: wet(nx, ny)
    integer :: last(nx, ny)
    wet = .true.
    wet(2, 1) = .false.
    last = nz
    last(3, 2) = 1
    call require_masked(lamina_diffuse(1, h, q, 1, mask=wet, last=last, layer_dim=3, &
      top_down=.true., scheme=LAMINA_LUMPED))
    call require_masked(lamina_diffuse(1, h, q, 1, mask=logical(wet, 1), last=int(last, int8), &
      layer_dim=3_int8, scheme=int(LAMINA_LUMPED, int16)))
    call require_masked(lamina_diffuse(1, h, q, 1, mask=logical(wet, 8), last=int(last, int64), &
      layer_dim=3_int64, tracers=logical(.false., 8), scheme=LAMINA_LUMPED))
    call require_masked(lamina_diffuse(1, h, q, 1, mask=merge(2_int64**32, 0_int64, wet), &
      last=int(last, int16), scheme=LAMINA_LUMPED))
    call require_masked(lamina_diffuse(1, h, q, 1, mask=logical(wet, maxval(logical_kinds)), &
      last=int(last, maxval(integer_kinds)), scheme=LAMINA_LUMPED))
    call require(lamina_diffuse(1, h, q, 1, last=last + 2_int64**32) /= LAMINA_OK, 'no wrapping')
    call require_refusal(lamina_diffuse(1, h, q, layer_dim=3_int64 + 2_int64**32), 'layer_dim')
    call require_refusal(lamina_diffuse(1, h, q, layer_dim=2.5), 'layer_dim')
    call require_refusal(lamina_diffuse(1, h, q, kv=(1.0, 0.0)), '`kv` must hold')
  end subroutine

  subroutine require_masked(status)
    integer(kind(LAMINA_OK)), intent(in) :: status
    q(2, 1, :) = decay*q(2, 1, :)
    q(3, 2, :) = decay*q(3, 2, :)
    call require_step(status, 'masks and indices')
  end subroutine

  !> Under -fdefault-real-8 double precision has 16 bytes.
  subroutine promoted_reals()
    double precision :: field(0:nx, ny, nz), kv(nz - 1), land
    integer(int64) :: whole(nz)
    logical :: wet(nx, ny)
    land = huge(land)/3
    field = land
    field(1:, :, :) = start
    field(2, 1, :) = land
    wet = field(1:, :, 1) < land
    kv = 1
    call require(lamina_diffuse(1d0, 1d0, field(1:, :, :), -kv, mask=wet) == LAMINA_BAD_DATA, 'bad kv')
    call require(lamina_diffuse(1d0, dble(h), field(nx:1:-1, :, :), kv, mask=wet(nx:1:-1, :), &
      scheme=LAMINA_LUMPED) == LAMINA_OK, 'promoted arrays')
    call require(count(field >= land .and. field <= land) == (ny + 1)*nz, 'land keeps all its digits')
    call require(all(abs(field(3:, :, :) - decay*start(3:, :, :)) < 1e-14_dp), 'a promoted field')
    field(1:, :, :) = start
    call require_step(lamina_diffuse(1d0, h, field(1:, :, :), 1d0, result=q, scheme=LAMINA_LUMPED), &
      'a promoted field with a result')
    call require(lamina_diffuse(1d0, h, field(1:, :, :), 1d0, result=field(1:, :, :), &
      scheme=LAMINA_LUMPED) == LAMINA_OK, 'a field that is its result')
    call require(all(abs(field(1:, :, :) - decay*start) < 1e-14_dp), 'its values')
    whole = 1
    call require_refusal(lamina_diffuse(1, 1, whole), 'must hold reals')
  end subroutine

  subroutine one_column()
    double precision :: column(2*nz), ones(nz + 1)
    real(real32) :: single(nz)
    real(dp), allocatable :: sink(:)
    real(dp), pointer :: rate(:) => null()
    integer :: scheme
    scheme = LAMINA_LUMPED
    ones = 1
    column = 7
    column(::2) = start(1, 1, :)
    call require(lamina_step_column(1d0, 1.0, scheme, h(1, 1, :), ones, LAMINA_FLUX, 0d0, &
      LAMINA_FLUX, 0d0, column(::2), source=2*ones(2:), sink=sink, relaxation_rate=rate) == LAMINA_OK, &
      'one column')
    call require(all(abs(column(::2) - 2 - decay*start(1, 1, :)) < 1e-14_dp), 'its values')
    call require(all(abs(column(2::2) - 7) <= 0), 'its gaps')
    single = 3e38_real32
    call require(lamina_step_column(1d0, 1d0, scheme, h(1, 1, :), ones, LAMINA_FLUX, 1d40, &
      LAMINA_FLUX, 0d0, single) == LAMINA_OVERFLOW .and. all(single < huge(single)), 'overflow')
    call require_refusal(lamina_step_column(1d0, 1d0, scheme, h(1, 1, :), ones(2:), LAMINA_FLUX, 0d0, &
      LAMINA_FLUX, 0d0, single), 'one value more')
  end subroutine

  !> Two messages of different lengths, each read over and over by its own threads.
  subroutine messages_in_threads()
    character(200) :: wanted(0:1), found
    character(:), allocatable :: whole
    integer :: turn, repeat, wrong
    do turn = 0, 1
      call fail(turn)
      wanted(turn) = lamina_error_message()
    end do
    call require(len_trim(wanted(0)) /= len_trim(wanted(1)), 'the lengths differ')
    wrong = 0
    !$omp parallel do num_threads(4) private(found) reduction(+:wrong)
    do turn = 0, 3
      call fail(mod(turn, 2))
      do repeat = 1, 500000
        found = lamina_error_message()
        if (found /= wanted(mod(turn, 2))) wrong = wrong + 1
      end do
    end do
    call require(wrong == 0, 'each thread reads its own message')
    call fail(1)
    whole = lamina_error_message()
    call require(len(whole) == len_trim(wanted(1)), 'a message has no padding')
  end subroutine

  recursive subroutine fail(how)
    integer, intent(in) :: how
    real(dp) :: column(nz)
    column = 1
    call require(lamina_diffuse(2*how - 1, 1 - 2*how, column) /= LAMINA_OK, 'a failure')
  end subroutine

end program
