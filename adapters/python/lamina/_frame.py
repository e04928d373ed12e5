"""What the field says of every array's axes, and broadcasting to them."""
from typing import Any, Hashable

import numpy as np

from . import _names
from ._roles import PER_INTERFACE, PER_LAYER, PER_UNKNOWN, Role
from ._values import Array, has_names, in_place, readable


class Frame:
    def __init__(self, fields: tuple[Any, ...], axis: int | None, dim: Hashable,
                 on_interfaces: bool) -> None:
        self.named: Any = next(filter(has_names, fields), None)
        self.shape: tuple[int, ...] = np.shape(fields[0] if self.named is None else self.named)
        if dim is not None and (axis is not None or self.named is None):
            raise TypeError("`dim` needs a DataArray as the field, and stands in place of `axis`")
        if axis is None:
            axis = -1 if self.named is None else _names.layer_axis(self.named, dim)
        if not -len(self.shape) <= axis < len(self.shape):
            raise ValueError(f"`q` has the shape {self.shape}, and so no axis {axis}")
        self.axis = axis % len(self.shape)
        self.columns = self.shape[:self.axis] + self.shape[self.axis + 1:]
        self.on_interfaces = on_interfaces
        self.layers = self.shape[self.axis] - on_interfaces

    def fit(self, role: Role, value: Any) -> Array:
        """An array with the axes that the library expects. It explains those that do not fit."""
        array = (in_place if role.written else readable)(role.name, value)
        has_layers = array.ndim >= len(self.shape) - self.axis
        if self.named is not None and has_names(value):
            has_layers = any(dim == self.named.dims[self.axis] or dim not in self.named.dims
                             for dim in value.dims)
            staggered = role.kind == (PER_LAYER if self.on_interfaces else PER_INTERFACE)
            array = _names.ordered_as(self.named, self.axis, role, value, array, staggered)
        if role.written or array.ndim == 0:
            return array
        if role.name == "thickness" and self.on_interfaces:
            entries = array.size if array.ndim == 1 else self._entries(array)
            if entries == self.shape[self.axis] + 1:  # the field leaves out the walls
                self.layers = entries
        return self._broadcast(role, array, has_layers)

    def _entries(self, array: Array) -> int:
        """Along the layers, if the array's last axis meets the field's."""
        from_end = len(self.shape) - self.axis
        return array.shape[-from_end] if array.ndim >= from_end else 1

    def _broadcast(self, role: Role, array: Array, has_layers: bool) -> Array:
        is_profile = len(self.shape) > 2 and array.shape == (self.layers,)
        if not role.needs_layers and not (role.may_have_layers and is_profile):
            if array.ndim < len(self.shape):
                return _stretched(array, self.columns)
            if self._entries(array) == 1 and array.ndim == len(self.shape):
                return _stretched(array.squeeze(self.axis), self.columns)
        lengths = [self.layers]
        if role.kind == PER_INTERFACE or (role.kind == PER_UNKNOWN and self.on_interfaces):
            lengths = [self.layers + 1, self.layers - 1]
        # A profile, wherever the layers' axis is. One value a layer for interfaces is a slip.
        if array.ndim == 1 and (array.size in lengths or array.size == self.layers > 1):
            return array
        entries = self._entries(array)
        length = entries if has_layers and entries in lengths else lengths[0]
        return _stretched(array, self.shape[:self.axis] + (length,) + self.shape[self.axis + 1:])


def _stretched(array: Array, shape: tuple[int, ...]) -> Array:
    try:
        return array if array.shape == shape else np.broadcast_to(array, shape)
    except ValueError:
        return array
