!> Init, step, finalize, and the figures of a step.
module lamina_instances
  use lamina_base
  use lamina_configs
  use lamina_meshes, only: lamina_mesh
  implicit none
  private
  public :: lamina_init, lamina_init_string, lamina_init_config, lamina_step, lamina_solve_steady, &
    lamina_finalize, lamina_settings, lamina_iterations, lamina_get_statistic, lamina_total, &
    lamina_input_count, lamina_input_describe, lamina_input_unit

  integer, parameter, public :: LAMINA_RESIDUAL = 1, LAMINA_NONLINEAR_ITERATIONS = 2, &
    LAMINA_CHANGE = 3, LAMINA_THROUGH_BOTTOM = 4, LAMINA_THROUGH_SURFACE = 5, &
    LAMINA_THROUGH_SIDES = 6, LAMINA_BY_SOURCES = 7, LAMINA_BY_SINKS = 8, &
    LAMINA_TOTAL_DEPOSITED = 9, LAMINA_TOTAL_DISSIPATED = 10, LAMINA_CORRECTION = 11, &
    LAMINA_SUBSTEPS = 12, LAMINA_SWEEPS = 13, LAMINA_GMRES_ITERATIONS = 14

  !> Something that lives as long as its instance.
  type, public :: possession
    class(possession), pointer :: next => null()
  end type

  type, public :: lamina_instance
    type(c_ptr) :: handle = c_null_ptr
    integer :: columns = 0, layers = 0
    class(possession), pointer :: possessions => null()
  end type

  interface
    integer(c_int) function c_init(mesh, source, instance) bind(c, name='lamina_init')
      import
      type(c_ptr), value :: mesh
      character(kind=c_char), intent(in) :: source(*)
      type(c_ptr), intent(out) :: instance
    end function
    integer(c_int) function c_init_string(mesh, source, instance) bind(c, name='lamina_init_string')
      import
      type(c_ptr), value :: mesh
      character(kind=c_char), intent(in) :: source(*)
      type(c_ptr), intent(out) :: instance
    end function
    integer(c_int) function c_solve_steady(instance) bind(c, name='lamina_solve_steady')
      import
      type(c_ptr), value :: instance
    end function
    integer(c_int) function c_input_count(instance) bind(c, name='lamina_input_count')
      import
      type(c_ptr), value :: instance
    end function
    integer(c_int) function c_init_config(mesh, config, instance) bind(c, name='lamina_init_config')
      import
      type(c_ptr), value :: mesh, config
      type(c_ptr), intent(out) :: instance
    end function
    integer(c_int) function c_step(instance, dt) bind(c, name='lamina_step')
      import
      type(c_ptr), value :: instance
      real(c_double), value :: dt
    end function
    subroutine c_finalize(instance) bind(c, name='lamina_finalize')
      import
      type(c_ptr), intent(inout) :: instance
    end subroutine
    type(c_ptr) function c_settings(instance) bind(c, name='lamina_settings')
      import
      type(c_ptr), value :: instance
    end function
    integer(c_int) function c_iterations(instance, field, count) bind(c, name='lamina_iterations')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: field(*)
      integer(c_int), intent(out) :: count
    end function
    integer(c_int) function c_statistic(instance, field, statistic, value) &
        bind(c, name='lamina_get_statistic')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: field(*)
      integer(c_int), value :: statistic
      real(c_double), intent(out) :: value
    end function
    integer(c_int) function c_total(instance, field, total) bind(c, name='lamina_total')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: field(*)
      real(c_double), intent(out) :: total
    end function
    integer(c_int) function c_describe(instance, index, key, name, location) &
        bind(c, name='lamina_input_describe')
      import
      type(c_ptr), value :: instance
      integer(c_int), value :: index
      type(c_ptr), intent(out) :: key, name
      integer(c_int), intent(out) :: location
    end function
    integer(c_int) function c_unit(instance, key, unit, field) bind(c, name='lamina_input_unit')
      import
      type(c_ptr), value :: instance
      character(kind=c_char), intent(in) :: key(*)
      type(c_ptr), intent(out) :: unit, field
    end function
  end interface

contains

  !> A rank that cannot read its source lets the library fail on it, which tells the other ranks.
  integer function lamina_init(mesh, path, instance) result(status)
    type(lamina_mesh), intent(in) :: mesh
    character(*), intent(in) :: path
    type(lamina_instance), intent(out) :: instance
    type(lamina_config) :: config
    if (lamina_config_read(path, config) == LAMINA_OK) then
      status = lamina_init_config(mesh, config, instance)
    else
      status = c_init(mesh%handle, to_c(path), instance%handle)
    end if
    call lamina_config_destroy(config)
  end function

  integer function lamina_init_string(mesh, yaml, instance) result(status)
    type(lamina_mesh), intent(in) :: mesh
    character(*), intent(in) :: yaml
    type(lamina_instance), intent(out) :: instance
    type(lamina_config) :: config
    if (lamina_config_parse(yaml, config) == LAMINA_OK) then
      status = lamina_init_config(mesh, config, instance)
    else
      status = c_init_string(mesh%handle, to_c(yaml), instance%handle)
    end if
    call lamina_config_destroy(config)
  end function

  !> Adds `layers.index_base: 1` to a `config` that does not set it.
  integer function lamina_init_config(mesh, config, instance) result(status)
    type(lamina_mesh), intent(in) :: mesh
    type(lamina_config), intent(in) :: config
    type(lamina_instance), intent(out) :: instance
    type(lamina_entry) :: layers
    real(c_double) :: count
    status = LAMINA_OK
    layers = lamina_entry_find(lamina_config_root(config), 'layers')
    if (lamina_entry_kind_of(layers) == LAMINA_MAPPING) then
      if (lamina_entry_kind_of(lamina_entry_find(layers, 'index_base')) == LAMINA_ABSENT) &
        status = lamina_config_set(config, 'layers.index_base', '1')
    end if
    status = c_init_config(mesh%handle, merge(config%handle, c_null_ptr, status == LAMINA_OK), &
      instance%handle)
    if (status /= LAMINA_OK) return
    status = lamina_entry_number(lamina_entry_find(lamina_settings(instance), 'layers.count'), count)
    instance%columns = mesh%columns
    instance%layers = nint(count)
  end function

  integer function lamina_step(instance, dt) result(status)
    type(lamina_instance), intent(in) :: instance
    real(c_double), intent(in) :: dt
    status = c_step(instance%handle, dt)
  end function

  integer function lamina_solve_steady(instance) result(status)
    type(lamina_instance), intent(in) :: instance
    status = c_solve_steady(instance%handle)
  end function

  subroutine lamina_finalize(instance)
    type(lamina_instance), intent(inout) :: instance
    class(possession), pointer :: first
    call c_finalize(instance%handle)
    do while (associated(instance%possessions))
      first => instance%possessions
      instance%possessions => first%next
      deallocate (first)
    end do
  end subroutine

  type(lamina_entry) function lamina_settings(instance) result(root)
    type(lamina_instance), intent(in) :: instance
    root%handle = c_settings(instance%handle)
  end function

  integer function lamina_iterations(instance, field, count) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    integer, intent(out) :: count
    integer(c_int) :: found
    status = c_iterations(instance%handle, to_c(field), found)
    if (status == LAMINA_OK) count = found
  end function

  integer function lamina_get_statistic(instance, field, statistic, value) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    integer, intent(in) :: statistic
    real(c_double), intent(out) :: value
    status = c_statistic(instance%handle, to_c(field), int(statistic, c_int), value)
  end function

  integer function lamina_total(instance, field, total) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: field
    real(c_double), intent(out) :: total
    status = c_total(instance%handle, to_c(field), total)
  end function

  integer function lamina_input_count(instance)
    type(lamina_instance), intent(in) :: instance
    lamina_input_count = c_input_count(instance%handle)
  end function

  !> `index` counts from 1.
  integer function lamina_input_describe(instance, index, key, name, location) result(status)
    type(lamina_instance), intent(in) :: instance
    integer, intent(in) :: index
    character(:), allocatable, intent(out) :: key, name
    integer, intent(out) :: location
    type(c_ptr) :: key_address, name_address
    integer(c_int) :: found
    status = c_describe(instance%handle, int(index - 1, c_int), key_address, name_address, found)
    if (status /= LAMINA_OK) return
    location = found
    key = from_c(key_address)
    name = from_c(name_address)
  end function

  integer function lamina_input_unit(instance, key, unit, field) result(status)
    type(lamina_instance), intent(in) :: instance
    character(*), intent(in) :: key
    character(:), allocatable, intent(out) :: unit, field
    type(c_ptr) :: unit_address, field_address
    status = c_unit(instance%handle, to_c(key), unit_address, field_address)
    if (status /= LAMINA_OK) return
    unit = from_c(unit_address)
    field = from_c(field_address)
  end function

end module
