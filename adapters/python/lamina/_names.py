"""Matching the axes of DataArrays by their names."""
import itertools
import warnings
from typing import Any, Hashable

import numpy as np

from ._roles import Role
from ._values import Array

VERTICAL_NAMES = {"z", "k", "depth", "layer", "lev", "level"}


def layer_axis(field: Any, dim: Hashable) -> int:
    """Without `dim` it is the last, but only if that is plainly vertical: most files end in x."""
    if dim is None and (field.ndim == 1 or field.ndim and field.dims[-1] in VERTICAL_NAMES):
        return -1
    if dim not in field.dims:
        raise ValueError(f"`dim` is {dim!r}; it must name the layers' dimension, one of "
                         f"{field.dims}")
    return int(field.dims.index(dim))


def ordered_as(field: Any, axis: int, role: Role, value: Any, array: Array,
               staggered: bool) -> Array:
    """A view of `value`'s `array` with the field's axes; those that it lacks have one entry.

    If it is `staggered` against the field, its vertical dimension may have a name of its own.
    """
    layers = field.dims[axis]
    foreign = [dim for dim in value.dims if dim not in field.dims]
    if staggered and len(foreign) == 1 and layers not in value.dims:
        layers = foreign.pop()
        _check_staggered(field, role, value, (field.dims[axis], layers))
    if foreign:
        raise ValueError(f"`{role.name}` has the dimensions {value.dims}, and the field has "
                         f"{field.dims}")
    for dim in value.dims:
        if dim != layers or not staggered:
            _check_labels(field, role, value, dim)
    _check_positions(field, role, value, field.dims[axis])
    wanted = [layers if own == axis else dim for own, dim in enumerate(field.dims)]
    if not role.needs_layers and layers not in value.dims:
        del wanted[axis]
    array = array.transpose([value.dims.index(dim) for dim in wanted if dim in value.dims])
    return array[(*(slice(None) if dim in value.dims else None for dim in wanted), ...)]


def _check_labels(field: Any, role: Role, value: Any, dim: Hashable) -> None:
    if value.sizes[dim] != field.sizes[dim]:
        raise ValueError(f"`{role.name}` has {value.sizes[dim]} entries along {dim!r}, and the "
                         f"field has {field.sizes[dim]}")
    own, others = (getattr(each, "indexes", {}).get(dim) for each in (value, field))
    if own is not None and others is not None and not own.equals(others):
        raise ValueError(f"`{role.name}` and the field have different coordinates along {dim!r}; "
                         "align them first, as with reindex_like")


def _check_staggered(field: Any, role: Role, value: Any, dims: tuple[Hashable, Hashable]) -> None:
    """A dimension with a name of its own must still be vertical, and run as the field's does."""
    ours, theirs = (np.asarray(getattr(each, "indexes", {}).get(dim, ()))
                    for each, dim in zip((field, value), dims))
    if dims[1] == "time" or theirs.dtype.kind in "Mm":
        raise ValueError(f"`{role.name}` runs through time along {dims[1]!r}; select one time")
    fewer, more = sorted((ours, theirs), key=len)
    if len(more) != len(fewer) + 1 or not {fewer.dtype.kind, more.dtype.kind} <= set("iuf"):
        return
    if _lie_between(fewer, more[::-1]) and not _lie_between(fewer, more):
        raise ValueError(f"`{role.name}` runs along {dims[1]!r} the other way than the field "
                         f"along {dims[0]!r}; reverse one of them, as with sortby")


def _lie_between(points: Array, ends: Array) -> bool:
    return bool(np.all((np.minimum(ends[:-1], ends[1:]) <= points)
                       & (points <= np.maximum(ends[:-1], ends[1:]))))


def _check_positions(field: Any, role: Role, value: Any, layers: Hashable) -> None:
    """A curvilinear grid's longitudes are no index, and xarray itself lets them differ."""
    others: Any = getattr(field, "coords", {})
    for name in getattr(value, "coords", ()) if value is not field else ():
        if name in value.dims or name not in others:
            continue
        own, other = value.coords.variables[name], others.variables[name]
        if (own.ndim and layers not in own.dims and own.sizes == other.sizes
                and own.dtype.kind == other.dtype.kind == "f"
                and not np.allclose(own.transpose(*other.dims), other, equal_nan=True)):
            warnings.warn(f"`{role.name}` and the field differ in the coordinate {name!r}, and "
                          "are matched by position along its dimensions", stacklevel=6)


def check_horizontal_order(field: Any, axis: int) -> None:
    """`dx` runs along the first horizontal axis, and most files have y there."""
    first, *others = (str(dim) for own, dim in enumerate(field.dims) if own != axis)
    if others and first.lower().startswith(("y", "lat", "eta", "j")):
        warnings.warn(f"`dx` and the west and east faces are taken along {first!r}, the field's "
                      "first horizontal dimension; transpose it to have x first", stacklevel=4)


def check_by_position(named: list[tuple[str, Any]]) -> None:
    """Beside a field without names, DataArrays go by position, as in xarray's own arithmetic."""
    advice = "pass the field as a DataArray, so that dimensions are matched by name"
    for (name, one), (other_name, other) in itertools.combinations(named, 2):
        if [d for d in one.dims if d in other.dims] != [d for d in other.dims if d in one.dims]:
            raise ValueError(f"`{name}` has the dimensions {one.dims}, and `{other_name}` has "
                             f"{other.dims}; {advice}")
    for name, value in named:
        lengths = [length for length in value.shape if length > 1]
        if len(set(lengths)) < len(lengths):
            warnings.warn(f"the dimensions {value.dims} of `{name}` are taken by position, and "
                          f"would fit in another order too; {advice}", stacklevel=4)
