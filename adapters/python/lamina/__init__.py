"""Lamina's diffusion step, on NumPy arrays, masked arrays and DataArrays."""
import datetime
from typing import Any, Callable, Hashable, Iterable, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike

from ._derivatives import Derivatives
from ._help import takes_terms
from ._library import LaminaError, library
from ._step import Step
from ._terms import read_terms
from ._values import seconds

__all__ = ["LaminaError", "diffuse", "gradient", "tangent"]
__version__: str = library.lamina_version().decode()

Field = ArrayLike  # of floats; this takes in DataArrays without naming xarray
Law = Callable[[int, int, float, float, float], float]
Term = Union[ArrayLike, tuple[Union[ArrayLike, Law, None], ...], Law, None]


@takes_terms
def diffuse(dt: float | datetime.timedelta | np.timedelta64 | ArrayLike, thickness: ArrayLike,
            q: Field | tuple[Field, ...], kv: Term = None, *, axis: int | None = None,
            dim: Hashable = None, vector: bool = False, skipna: bool = False,
            **terms: Term) -> None:
    """Advances `q` by `dt`, in seconds or as a time difference, in place or into `result`.

    `q` has one to three axes. The layers run from the bed up along the last, or along `axis`, or
    along the dimension `dim` of a DataArray. A tuple of arrays is several tracers or, with
    `vector`, the two components of a velocity. A term that is a tuple has one entry for each.

    Terms broadcast as in NumPy, and DataArrays by their dimensions' names. An array with one axis
    may be a profile for all columns. An array per interface may leave out both walls.

    Masked cells of `q` above and below the water are inactive layers, and a wholly masked column is
    land. With `skipna`, the same holds for NaN. Any other masked or NaN entry that the step needs
    raises LaminaError. After any failure, no array has changed. [q] below is the field's unit.
    """
    frame, common, own = read_terms(thickness, q, {"kv": kv, **terms}, axis, dim)
    Step(frame, common, own, vector, skipna).run(library.lamina_diffuse_shaped, seconds(dt))


@takes_terms
def gradient(dt: float | datetime.timedelta | np.timedelta64 | ArrayLike, thickness: ArrayLike,
             q: Field | tuple[Field, ...], kv: Term = None, *, weights: Term,
             wrt: str | Iterable[str] | None = None, axis: int | None = None, dim: Hashable = None,
             vector: bool = False, skipna: bool = False, **terms: Term) -> dict[str, Any]:
    """The gradient of the sum of `weights` x the new values that `diffuse` would give.

    It takes the arguments of `diffuse`, with `q` as it is before the step, and changes none.
    `wrt` names the inputs; by default it is all real ones that are given. Each gets an array of its
    own shape, or a tuple of them, so one that is shared or broadcast gets the sum. Land and
    inactive layers get zero. A step that has no derivatives raises LaminaError.
    """
    step = Derivatives(thickness, q, {"kv": kv, **terms}, axis, dim, vector, skipna)
    return step.gradient(seconds(dt), weights, wrt)


@takes_terms
def tangent(dt: float | datetime.timedelta | np.timedelta64 | ArrayLike, thickness: ArrayLike,
            q: Field | tuple[Field, ...], kv: Term = None, *, directions: Mapping[str, Term],
            axis: int | None = None, dim: Hashable = None, vector: bool = False,
            skipna: bool = False, **terms: Term) -> Any:
    """How the new values of `diffuse` change, as the named inputs change along `directions`.

    It takes the arguments of `diffuse`, with `q` as it is before the step, and changes none.
    Directions broadcast as their inputs do. The result has the shape of `q`, and is zero on land
    and in inactive layers. A step that has no derivatives raises LaminaError.
    """
    step = Derivatives(thickness, q, {"kv": kv, **terms}, axis, dim, vector, skipna)
    return step.tangent(seconds(dt), directions)
