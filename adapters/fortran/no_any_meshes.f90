!> Stands for any_meshes.f90 with a compiler that cannot describe its arrays to C.
module lamina_any_meshes
  use lamina_meshes
end module
