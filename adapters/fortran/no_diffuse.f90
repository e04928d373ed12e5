!> Stands for diffuse.f90 with a compiler that cannot pass arrays of any rank to C.
module lamina_tiles
end module
