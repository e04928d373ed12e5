!> Stands for diffuse.f90 with a compiler that cannot describe its arrays to C.
module lamina_tiles
  use lamina_typed_column
end module

module lamina_derivatives
end module
