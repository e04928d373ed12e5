"""Lamina's vertical diffusion step, on NumPy arrays."""
from typing import Any, Callable, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Arguments
from ._library import Shaped, library

__all__ = ["LaminaError", "diffuse"]
__version__: str = library.lamina_version().decode()

Field = NDArray[np.floating[Any]]
Term = Union[ArrayLike, tuple[ArrayLike, ...], Callable[[int, int, float, float, float], float],
             None]


class LaminaError(Exception):
    """A step failed, and changed nothing. If `status` is positive, a smaller step may succeed."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message, status)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[0])


def diffuse(dt: float, thickness: ArrayLike, q: Field | tuple[Field, ...], kv: Term = None, *,
            axis: int = -1, vector: bool = False, **terms: Term) -> None:
    """Advances `q` by `dt` seconds, in place or into `result`.

    `q` has one to three axes, of which `axis` runs through the layers, from the bed up. A tuple of
    arrays is several tracers or, with `vector`, the two components of a velocity. A term that is a
    tuple has one entry for each of them. docs/column.md lists the terms, such as `source`,
    `surface_flux`, `bottom_drag`, `mask` and `scheme`.
    """
    fields = q if isinstance(q, tuple) else (q,)
    if not fields or (vector and len(fields) != 2):
        raise ValueError("`q` needs at least one field, and a vector needs two")
    shape = np.shape(fields[0])
    if not -len(shape) <= axis < len(shape):
        raise ValueError(f"`q` has the shape {shape}, and so no axis {axis}")
    arguments = Arguments(shape, axis % len(shape))
    arguments.add("thickness", thickness)
    own = _add_common_terms(arguments, {"kv": kv, **terms}, len(fields))
    for number, field in enumerate(fields):
        arguments.add("v" if vector and number == 1 else "q", field)
        _add_own_terms(arguments, field, {name: each[number] for name, each in own.items()})
    count = len(arguments.items)
    status = library.lamina_diffuse_shaped(float(dt), axis % len(shape), 0, count,
                                           (Shaped * count)(*arguments.items))
    if status != 0:
        raise LaminaError(library.lamina_error_message().decode(),
                          status) from arguments.law_failure


def _add_common_terms(arguments: Arguments, terms: dict[str, Term],
                      count: int) -> dict[str, tuple[Any, ...]]:
    """Returns the other terms, which have an entry for each field."""
    own = {}
    for name, value in terms.items():
        if name == "v":
            raise TypeError("pass a vector as q=(u, v), with vector=True")
        if value is not None and (isinstance(value, tuple) or name == "result"):
            own[name] = value if isinstance(value, tuple) else (value,)
            if len(own[name]) != count:
                raise ValueError(f"`{name}` has {len(own[name])} entries for {count} fields")
        elif value is not None:
            arguments.add(name, value)
    return own


def _add_own_terms(arguments: Arguments, field: Field, terms: dict[str, Any]) -> None:
    for name, value in terms.items():
        if value is not None:
            arguments.add(name, value)
    written = field if terms.get("result") is None else terms["result"]
    if not written.flags.writeable:
        raise ValueError("the array for the new values is read-only")
