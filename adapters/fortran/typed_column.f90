!> lamina_step_column for doubles alone. It serves compilers that cannot describe their arrays to C,
!> and programs that were linked to release 0.2.
module lamina_typed_column
  implicit none

contains

  !> `recursive` keeps the local arrays apart between threads.
  recursive integer function lamina_step_column(dt, theta, scheme, thickness, kv, &
      bottom_condition, bottom, surface_condition, surface, q, source, sink, relaxation_rate, &
      relaxation_target) result(status)
    use, intrinsic :: iso_c_binding, only: c_double, c_int, c_ptr
    use lamina_base, only: address_of, fits, refuse
    real(c_double), intent(in) :: dt, theta, thickness(:), kv(:), bottom, surface
    integer, intent(in) :: scheme, bottom_condition, surface_condition
    real(c_double), intent(inout) :: q(:)
    real(c_double), intent(in), optional :: source(:), sink(:), relaxation_rate(:), &
      relaxation_target(:)
    real(c_double), target :: copies(size(q), 4)
    real(c_double) :: h(size(thickness)), diffusivity(size(kv)), values(size(q))
    integer :: n
    interface
      integer(c_int) function c_step_column(layers, dt, theta, scheme, thickness, kv, &
          bottom_condition, bottom, surface_condition, surface, source, sink, rate, target, q) &
          bind(c, name='lamina_step_column')
        import
        integer(c_int), value :: layers, scheme, bottom_condition, surface_condition
        real(c_double), value :: dt, theta, bottom, surface
        real(c_double), intent(in) :: thickness(*), kv(*)
        type(c_ptr), value :: source, sink, rate, target
        real(c_double), intent(inout) :: q(*)
      end function
    end interface
    n = size(q)
    if (size(thickness) /= n .or. size(kv) /= n + 1 .or. .not. (fits(source, n) .and. &
        fits(sink, n) .and. fits(relaxation_rate, n) .and. fits(relaxation_target, n))) then
      status = refuse('`kv` needs one value more than `q`, and the other arrays as many as `q`')
      return
    end if
    ! Copies of our own, because -fcheck=all reports each one that the compiler makes of a section.
    h = thickness
    diffusivity = kv
    values = q
    status = c_step_column(int(n, c_int), dt, theta, int(scheme, c_int), h, diffusivity, &
      int(bottom_condition, c_int), bottom, int(surface_condition, c_int), surface, &
      address_of(source, copies(:, 1)), address_of(sink, copies(:, 2)), &
      address_of(relaxation_rate, copies(:, 3)), address_of(relaxation_target, copies(:, 4)), &
      values)
    q = values
  end function

end module
