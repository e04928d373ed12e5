"""Land and active layers, from a field's masked cells together with `mask`, `first` and `last`."""
import numpy as np

from ._frame import Frame
from ._library import BAD_DATA, LaminaError
from ._terms import Terms
from ._values import Array


def leave_out(frame: Frame, missing: Array, terms: Terms) -> tuple[Terms, bool]:
    """Terms that make the field's `missing` cells land, or inactive layers at a column's ends.

    Also tells whether that surely leaves out all of them.
    """
    if missing.shape != frame.shape or frame.layers < 1 or not _fit(frame, terms):
        return terms, False
    present = ~np.moveaxis(missing, frame.axis, -1)
    has_cells = present.any(-1)
    if frame.on_interfaces:
        present = _layers_between(frame, present, terms) & has_cells[..., None]
    base, first, last = _limits(frame, terms)
    if "first" in terms or "last" in terms:
        present = present & _is_active(frame, first, last)
    count, start, end = _count_and_ends(present)
    # Limits that are no layer's number stay as they are, for the library to name.
    is_valid = _is_within(first, frame.layers) & _is_within(last, frame.layers)
    narrows, is_land = is_valid & (count > 0), ~has_cells | (is_valid & (count == 0))
    made = {**terms, "mask": np.where(is_land, 0.0, terms.get("mask", 1.0))}
    for name, found, given in ("first", start, first), ("last", end, last):
        if (narrows & (found != given)).any():
            made[name] = np.where(narrows, found, given) + base
    has_no_gap = is_land | (narrows & (count == end - start + 1))
    return made, not frame.on_interfaces and bool(has_no_gap.all())


def check_mask(frame: Frame, terms: Terms) -> None:
    """The library would take a NaN for water, as it does all that is not 0."""
    if "mask" not in terms or not np.isnan(terms["mask"]).any() or not _fit(frame, terms):
        return
    base, first, last = _limits(frame, terms)
    holds_water = (_is_active(frame, first, last) & (_thickness(frame, terms) != 0)).any(-1)
    for place in np.argwhere(np.atleast_1d(np.isnan(terms["mask"]) & holds_water)):
        i, j = np.append(place, 0)[:2]
        raise LaminaError(f"`mask` is nan at ({i + base:g}, {j + base:g}); it must be 0 on land "
                          "and 1 in the water", BAD_DATA)


def _count_and_ends(present: Array) -> tuple[Array, Array, Array]:
    """NumPy is fastest at this plane by plane, in the smallest integers."""
    planes = np.ascontiguousarray(np.moveaxis(present, -1, 0))
    top = len(planes) - 1
    layer = np.arange(top + 1, dtype=np.min_scalar_type(top + 1))
    layer = layer.reshape([-1] + [1] * (planes.ndim - 1))
    return (planes.sum(0, dtype=layer.dtype), top - (planes * layer[::-1]).max(0).astype(int),
            (planes * layer).max(0).astype(int))


def _layers_between(frame: Frame, interfaces: Array, terms: Terms) -> Array:
    """The last interface that is shown may be the wall or lie before it, so the thickness tells."""
    if interfaces.shape[-1] < frame.layers:
        interfaces = np.pad(interfaces, [(0, 0)] * len(frame.columns) + [(1, 1)])
    lies_inside = interfaces[..., :-1] & interfaces[..., 1:]
    return np.asarray(lies_inside | ~np.isnan(_thickness(frame, terms)))


def _fit(frame: Frame, terms: Terms) -> bool:
    """If not, the library will refuse the call."""
    layered = frame.shape[:frame.axis] + (frame.layers,) + frame.shape[frame.axis + 1:]
    return terms["thickness"].shape in ((), (frame.layers,), layered) and all(
        np.shape(terms.get(name, 0)) in ((), frame.columns) for name in ("mask", "first", "last"))


def _thickness(frame: Frame, terms: Terms) -> Array:
    """With the layers last."""
    given = terms["thickness"]
    return np.broadcast_to(np.moveaxis(given, frame.axis, -1) if given.ndim > 1 else given,
                           (*frame.columns, frame.layers))


def _limits(frame: Frame, terms: Terms) -> tuple[float, Array, Array]:
    """`index_base`, and the caller's first and last layers as counted from 0."""
    base = float(terms.get("index_base", 0))
    return (base, np.asarray(terms.get("first", base) - base),
            np.asarray(terms.get("last", base + frame.layers - 1) - base))


def _is_active(frame: Frame, first: Array, last: Array) -> Array:
    layer = np.arange(frame.layers)
    return ~((layer < first[..., None]) | (layer > last[..., None]))


def _is_within(layer: Array, layers: int) -> Array:
    return np.asarray((layer >= 0) & (layer < layers) & (layer == np.floor(layer)))
