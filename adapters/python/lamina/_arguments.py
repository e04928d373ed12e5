"""From NumPy arrays, numbers and functions to the library's arguments."""
import ctypes
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ._library import DOUBLE, FLOAT, INT, MAX_RANK, BedFunction, BedLaw, Shaped, library

SCHEMES = {"monotone": 1, "consistent": 2, "compact": 3, "lumped": 4, "high-order": 5}
TYPES: dict[np.dtype[Any], int] = {
    np.dtype(np.float64): DOUBLE, np.dtype(np.float32): FLOAT, np.dtype(np.intc): INT}
WRITTEN = ("q", "v", "result")


class Arguments:
    """A list for lamina_diffuse_shaped, which keeps alive all that it points to."""

    def __init__(self, shape: tuple[int, ...], axis: int) -> None:
        self.items: list[Shaped] = []
        self.law_failure: BaseException | None = None
        self._shape = shape
        self._axis = axis
        self._kept: list[object] = []

    def add(self, name: str, value: Any) -> None:
        role = library.lamina_role_named(name.encode())
        if role == 0:
            raise TypeError(f"diffuse() has no argument `{name}`")
        if name == "scheme":
            if value not in SCHEMES:
                raise ValueError(f"`scheme` is {value!r}; it must be one of {', '.join(SCHEMES)}")
            self.items.append(Shaped(role, number=SCHEMES[value]))
        elif name == "bottom_law":
            self._add_law(role, value)
        else:
            self._add_array(role, name, _writable(name, value) if name in WRITTEN
                            else self._readable(name, value))

    def _readable(self, name: str, value: Any) -> NDArray[Any]:
        array = np.asarray(value)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"`{name}` must hold real numbers, not {array.dtype}")
        if isinstance(value, np.ma.MaskedArray) and value.mask.any():
            array = np.where(value.mask, np.nan, array)
        if array.dtype not in TYPES:
            array = array.astype(np.float64)
        if array.ndim == len(self._shape):
            array = np.broadcast_to(array, [
                whole if own == 1 and axis != self._axis else own
                for axis, (own, whole) in enumerate(zip(array.shape, self._shape))])
        return array

    def _add_array(self, role: int, name: str, array: NDArray[Any]) -> None:
        if array.ndim >= MAX_RANK:
            raise ValueError(f"`{name}` has {array.ndim} axes; pass a tuple of arrays with 1 to 3")
        if array.ndim == 0:
            self.items.append(Shaped(role, number=float(array)))
            return
        self._kept.append(array)
        self.items.append(Shaped(role, TYPES[array.dtype], array.ctypes.data, 0, array.ndim,
                                 array.shape, array.strides))

    def _add_law(self, role: int, law: Callable[[int, int, float, float, float], float]) -> None:
        def relay(_: object, i: int, j: int, speed: float, depth: float, pressure: float,
                  stress: Any) -> int:
            try:
                stress[0] = law(i, j, speed, depth, pressure)
            except BaseException as failure:  # raised again once the step has been undone
                self.law_failure = failure
                return 1
            return 0

        function = BedFunction(BedLaw(relay))
        self._kept.append(function)
        self.items.append(Shaped(role, data=ctypes.addressof(function)))


def _writable(name: str, value: object) -> NDArray[Any]:
    if not isinstance(value, np.ndarray) or TYPES.get(value.dtype) not in (DOUBLE, FLOAT):
        raise TypeError(f"`{name}` must be a NumPy array of native float64 or float32")
    return value
