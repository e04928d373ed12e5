!> The calls of docs/recipes/, against each model's own discrete equations.
program recipes
  use gotm_recipes
  use mitgcm_recipes
  use mom6_recipes
  use nemo_recipes
  use roms_recipes
  use lateral_recipes
  implicit none
  integer :: trial

  ! Each bit of `trial` is one of a model's settings.
  do trial = 0, 31
    call check_gotm(trial)
    call check_mitgcm(trial)
    call check_mom6(trial)
    call check_nemo(trial)
    call check_roms(trial)
    call check_lateral(trial)
  end do
end program
