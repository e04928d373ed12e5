! What the binding functions of rank 2 share, whatever their type: finds the array's layout.
type(lamina_instance), intent(in) :: instance
character(*), intent(in) :: name
integer, intent(in), optional :: layer_dim
type(layout) :: found
integer :: low(2), next(2)
if (associated(array)) then
  low = lbound(array)
  next = min(low + 1, ubound(array))
  found = layout(2, reshape(shape(array), [3], [1, 1]))
  if (size(array) > 0) call measure(found, storage_size(array), [ &
    c_loc(array(low(1), low(2))), &
    c_loc(array(next(1), low(2))), &
    c_loc(array(low(1), next(2)))])
end if
