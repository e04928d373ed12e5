!> YAML documents and their entries. Items count from 1.
module lamina_configs
  use lamina_base
  implicit none
  private
  public :: lamina_config_read, lamina_config_parse, lamina_config_set, lamina_config_destroy, &
    lamina_config_root, lamina_entry_kind_of, lamina_entry_count, lamina_entry_at, &
    lamina_entry_find, lamina_entry_key, lamina_entry_text, lamina_entry_number, &
    lamina_entry_check_keys, lamina_entry_reject, key_of, text_of

  integer, parameter, public :: LAMINA_ABSENT = 0, LAMINA_SCALAR = 1, LAMINA_LIST = 2, &
    LAMINA_MAPPING = 3

  type, public :: lamina_config
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: lamina_entry
    type(c_ptr) :: handle = c_null_ptr
  end type

  interface
    integer(c_int) function c_reject(entry, reason) bind(c, name='lamina_entry_reject')
      import
      type(c_ptr), value :: entry
      character(kind=c_char), intent(in) :: reason(*)
    end function
    integer(c_int) function c_read(source, config) bind(c, name='lamina_config_read')
      import
      character(kind=c_char), intent(in) :: source(*)
      type(c_ptr), intent(out) :: config
    end function
    integer(c_int) function c_parse(source, config) bind(c, name='lamina_config_parse')
      import
      character(kind=c_char), intent(in) :: source(*)
      type(c_ptr), intent(out) :: config
    end function
    type(c_ptr) function c_root(handle) bind(c, name='lamina_config_root')
      import
      type(c_ptr), value :: handle
    end function
    pure type(c_ptr) function c_key(handle) bind(c, name='lamina_entry_key')
      import
      type(c_ptr), value :: handle
    end function
    pure type(c_ptr) function c_text(handle) bind(c, name='lamina_entry_text')
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function c_kind(handle) bind(c, name='lamina_entry_kind_of')
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function c_count(handle) bind(c, name='lamina_entry_count')
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function c_set(config, key, value) bind(c, name='lamina_config_set')
      import
      type(c_ptr), value :: config
      character(kind=c_char), intent(in) :: key(*), value(*)
    end function
    subroutine c_destroy(config) bind(c, name='lamina_config_destroy')
      import
      type(c_ptr), intent(inout) :: config
    end subroutine
    type(c_ptr) function c_at(entry, index) bind(c, name='lamina_entry_at')
      import
      type(c_ptr), value :: entry
      integer(c_int), value :: index
    end function
    type(c_ptr) function c_find(entry, key) bind(c, name='lamina_entry_find')
      import
      type(c_ptr), value :: entry
      character(kind=c_char), intent(in) :: key(*)
    end function
    integer(c_int) function c_number(entry, number) bind(c, name='lamina_entry_number')
      import
      type(c_ptr), value :: entry
      real(c_double), intent(out) :: number
    end function
    integer(c_int) function c_check_keys(entry, keys) bind(c, name='lamina_entry_check_keys')
      import
      type(c_ptr), value :: entry
      type(c_ptr), intent(in) :: keys(*)
    end function
  end interface

contains

  integer function lamina_config_read(path, config) result(status)
    character(*), intent(in) :: path
    type(lamina_config), intent(out) :: config
    status = c_read(to_c(path), config%handle)
  end function

  integer function lamina_config_parse(yaml, config) result(status)
    character(*), intent(in) :: yaml
    type(lamina_config), intent(out) :: config
    status = c_parse(to_c(yaml), config%handle)
  end function

  integer function lamina_config_set(config, key, value) result(status)
    type(lamina_config), intent(in) :: config
    character(*), intent(in) :: key, value
    status = c_set(config%handle, to_c(key), to_c(value))
  end function

  subroutine lamina_config_destroy(config)
    type(lamina_config), intent(inout) :: config
    call c_destroy(config%handle)
  end subroutine

  type(lamina_entry) function lamina_config_root(config) result(root)
    type(lamina_config), intent(in) :: config
    root%handle = c_root(config%handle)
  end function

  integer function lamina_entry_kind_of(entry)
    type(lamina_entry), intent(in) :: entry
    lamina_entry_kind_of = c_kind(entry%handle)
  end function

  integer function lamina_entry_count(entry)
    type(lamina_entry), intent(in) :: entry
    lamina_entry_count = c_count(entry%handle)
  end function

  type(lamina_entry) function lamina_entry_at(entry, index) result(item)
    type(lamina_entry), intent(in) :: entry
    integer, intent(in) :: index
    item%handle = c_at(entry%handle, int(index - 1, c_int))
  end function

  type(lamina_entry) function lamina_entry_find(entry, key) result(found)
    type(lamina_entry), intent(in) :: entry
    character(*), intent(in) :: key
    found%handle = c_find(entry%handle, to_c(key))
  end function

  pure integer function key_length(entry)
    type(lamina_entry), intent(in) :: entry
    key_length = length_of(c_key(entry%handle))
  end function

  pure integer function text_length(entry)
    type(lamina_entry), intent(in) :: entry
    text_length = length_of(c_text(entry%handle))
  end function

  !> Hosts know these two as lamina_entry_key and lamina_entry_text. messages.f90 says why their
  !> lengths are not deferred.
  function key_of(entry) result(key)
    type(lamina_entry), intent(in) :: entry
    character(key_length(entry)) :: key
    key = from_c(c_key(entry%handle))
  end function

  function text_of(entry) result(text)
    type(lamina_entry), intent(in) :: entry
    character(text_length(entry)) :: text
    text = from_c(c_text(entry%handle))
  end function

  !> These two are for programs that were linked to release 0.2.
  function lamina_entry_key(entry) result(key)
    type(lamina_entry), intent(in) :: entry
    character(:), allocatable :: key
    key = from_c(c_key(entry%handle))
  end function

  function lamina_entry_text(entry) result(text)
    type(lamina_entry), intent(in) :: entry
    character(:), allocatable :: text
    text = from_c(c_text(entry%handle))
  end function

  integer function lamina_entry_number(entry, number) result(status)
    type(lamina_entry), intent(in) :: entry
    real(c_double), intent(out) :: number
    status = c_number(entry%handle, number)
  end function

  integer function lamina_entry_check_keys(entry, keys) result(status)
    type(lamina_entry), intent(in) :: entry
    character(*), intent(in) :: keys(:)
    character(kind=c_char), target :: letters(len(keys) + 1, size(keys))
    type(c_ptr) :: addresses(size(keys) + 1)
    integer :: i
    do i = 1, size(keys)
      letters(:len_trim(keys(i)) + 1, i) = transfer(to_c(keys(i)), letters(:, i))
      addresses(i) = c_loc(letters(1, i))
    end do
    addresses(size(keys) + 1) = c_null_ptr
    status = c_check_keys(entry%handle, addresses)
  end function

  integer function lamina_entry_reject(entry, reason) result(status)
    type(lamina_entry), intent(in) :: entry
    character(*), intent(in) :: reason
    status = c_reject(entry%handle, to_c(reason))
  end function

end module
