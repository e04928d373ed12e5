!> The library's texts. Each has a length that the caller works out first, because gfortran keeps a
!> deferred length in one static variable for all threads.
module lamina_messages
  use lamina_base, only: c_int, c_error_message, c_version, from_c, length_of
  implicit none
  private
  public :: lamina_error_message, lamina_version, lamina_steps_needed

  interface
    integer(c_int) function c_steps_needed() bind(c, name='lamina_steps_needed')
      import
    end function
  end interface

contains

  pure recursive integer function message_length()
    message_length = length_of(c_error_message())
  end function

  pure recursive integer function version_length()
    version_length = length_of(c_version())
  end function

  recursive function lamina_error_message() result(text)
    character(message_length()) :: text
    text = from_c(c_error_message())
  end function

  recursive integer function lamina_steps_needed()
    lamina_steps_needed = c_steps_needed()
  end function

  recursive function lamina_version() result(text)
    character(version_length()) :: text
    text = from_c(c_version())
  end function

end module
