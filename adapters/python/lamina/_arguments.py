"""From arrays, numbers and functions to a call of the library."""
import ctypes
from typing import Any, Callable

from ._library import MAX_RANK, STEP_TOO_LONG, BedFunction, BedLaw, LaminaError, Shaped, library
from ._roles import BED_LAW, ROLES, Role
from ._values import TYPES, Array


class Arguments:
    """A list of lamina_shaped, which keeps alive all that it points to."""

    def __init__(self) -> None:
        self._items: list[Shaped] = []
        self._kept: list[object] = []
        self._law_failures: list[BaseException] = []

    def add(self, name: str, value: Any) -> None:
        self.add_as(ROLES[name], value)

    def add_as(self, role: Role, value: Any) -> None:
        if role.kind == BED_LAW:
            self._add_law(role, value)
        elif value.ndim == 0 and not role.written:
            self._items.append(Shaped(role.number, number=float(value)))
        else:
            self._add_array(role, value)

    def call(self, function: Callable[..., int], dt: float, axis: int,
             *others: "Arguments") -> None:
        """`function` takes what lamina_diffuse_shaped does, and then the other lists."""
        lists = [(Shaped * len(each._items))(*each._items) for each in (self, *others)]
        status = function(dt, axis, 0, *(part for each in lists for part in (len(each), each)))
        if status != 0:
            cause = self._law_failures[-1] if self._law_failures else None
            error = LaminaError(library.lamina_error_message().decode(), status)
            error.steps = library.lamina_steps_needed() if status == STEP_TOO_LONG else None
            raise error from cause

    def _add_array(self, role: Role, array: Array) -> None:
        if array.ndim >= MAX_RANK:
            raise ValueError(f"`{role.name}` has {array.ndim} axes; pass a tuple of arrays with 1 "
                             "to 3")
        self._kept.append(array)
        self._items.append(Shaped(role.number, TYPES[array.dtype], array.ctypes.data, 0, array.ndim,
                                  array.shape, array.strides))

    def _add_law(self, role: Role, law: Callable[[int, int, float, float, float], float]) -> None:
        failures = self._law_failures

        def relay(_: object, i: int, j: int, speed: float, depth: float, pressure: float,
                  stress: Any) -> int:
            try:
                stress[0] = law(i, j, speed, depth, pressure)
            except BaseException as failure:  # raised again once the step has been undone
                failures.append(failure)
                return 1
            return 0

        function = BedFunction(BedLaw(relay))
        self._kept.append(function)
        self._items.append(Shaped(role.number, data=ctypes.addressof(function)))
