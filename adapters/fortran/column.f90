!> The calls that need no instance: all that a host of the column library uses.
module lamina_column
  use lamina_base, only: LAMINA_OK, LAMINA_NOT_CONVERGED, LAMINA_OVERFLOW, LAMINA_BAD_ARGUMENT, &
    LAMINA_BAD_DATA, LAMINA_NO_MEMORY, LAMINA_STEP_TOO_LONG, lamina_bed_law
  use lamina_derivatives
  use lamina_messages
  use lamina_tiles
  implicit none

  integer, parameter, public :: LAMINA_MONOTONE = 1, LAMINA_CONSISTENT = 2, LAMINA_COMPACT = 3, &
    LAMINA_LUMPED = 4, LAMINA_HIGH_ORDER = 5, LAMINA_FLUX = 1, LAMINA_VALUE = 2, &
    LAMINA_LEVEL = 1, LAMINA_ALONG_LAYER = 2
end module
