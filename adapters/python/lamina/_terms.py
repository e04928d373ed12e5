"""Reading a call's keywords: which role each has, which field it belongs to, and its value."""
from typing import Any, Hashable

import numpy as np

from ._frame import Frame
from ._library import BAD_ARGUMENT, BAD_DATA, CHOICES, LaminaError
from ._names import check_by_position, check_horizontal_order
from ._roles import BED_LAW, ROLES, SWITCH, Role, role_named
from ._values import has_names, readable

Terms = dict[str, Any]


def read_terms(thickness: Any, q: Any, terms: Terms, axis: int | None,
               dim: Hashable) -> tuple[Frame, Terms, list[Terms]]:
    """Returns the terms of all fields, and those of each, which start with the field as `q`."""
    fields = q if isinstance(q, tuple) else (q,)
    if not fields:
        raise ValueError("`q` needs at least one field")
    common, own = {"thickness": thickness}, [{"q": field} for field in fields]
    for name, value in terms.items():
        if value is not None:
            _share_out(role_named(name), value, common, own)
    on_interfaces = _setting(ROLES["on_interfaces"], common.get("on_interfaces", False))
    frame = Frame(fields, axis, dim, bool(on_interfaces))
    if frame.named is None:
        check_by_position([(name, value) for each in (common, *own)
                           for name, value in each.items() if has_names(value)])
    elif "dx" in common and frame.columns:
        check_horizontal_order(frame.named, frame.axis)
    for each in common, *own:
        for name, value in each.items():
            role = ROLES[name]
            each[name] = frame.fit(role, value) if role.takes_arrays else _setting(role, value)
        _check_writable(each)
    return frame, common, own


def _share_out(role: Role, value: Any, common: Terms, own: list[Terms]) -> None:
    if not isinstance(value, tuple):
        if role.name != "result" and not (role.written and len(own) == 1):
            common[role.name] = value
            return
        value = (value,)
    if len(value) != len(own):
        raise ValueError(f"`{role.name}` has {len(value)} entries for {len(own)} fields")
    is_of_the_call = role.number < ROLES["q"].number
    for terms, entry in zip(own, value):
        if entry is not None:
            (common if is_of_the_call and role.name not in common else terms)[role.name] = entry


def _setting(role: Role, value: Any) -> Any:
    if role.kind == BED_LAW:
        return value
    if choices := CHOICES.get(role.name):
        if value not in choices:
            raise ValueError(f"`{role.name}` is {value!r}; it must be one of {', '.join(choices)}")
        value = choices[value]
    if isinstance(value, int):
        return np.float64(value)
    number = readable(role.name, value)
    if number.ndim > 0:
        raise LaminaError(f"`{role.name}` cannot be an array", BAD_ARGUMENT)
    if role.kind == SWITCH and np.isnan(number):
        raise LaminaError(f"`{role.name}` is nan; it must be true or false", BAD_DATA)
    return number


def _check_writable(terms: Terms) -> None:
    for name, value in terms.items():
        is_written = ROLES[name].written and not (name == "q" and "result" in terms)
        if is_written and not value.flags.writeable:
            raise ValueError(f"`{name}` is read-only, and is to get new values")
