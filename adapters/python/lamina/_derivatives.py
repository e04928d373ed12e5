"""The second list of lamina_gradient and lamina_tangent, and the arrays that they fill."""
from typing import Any, Hashable, Iterable, Mapping

import numpy as np

from ._arguments import Arguments
from ._library import BAD_ARGUMENT, LaminaError, library
from ._roles import ROLES, Role, role_named
from ._step import Step
from ._terms import Terms, read_terms
from ._values import has_names, readable


def _each(value: Any, function: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(None if entry is None else function(entry) for entry in value)
    return function(value)


def _zeros_like(value: Any) -> Any:
    zeros = np.zeros(np.shape(value))
    if not has_names(value):
        return zeros
    named = value.copy(deep=False, data=zeros)
    named.attrs, named.encoding = {}, {}  # its units are others
    return named


def _as_field(value: Any) -> Any:
    """It is only read, so lists and integers serve too."""
    is_float = getattr(value, "dtype", None) in (np.float64, np.float32)
    if is_float and (has_names(value) or isinstance(value, np.ndarray)):
        return value
    return value.astype(float) if has_names(value) else readable("q", value).astype(float)


def _is_real_input(role: Role) -> bool:
    return role.name in ("thickness", "q") or (
        role.takes_arrays and not role.written and role.number > ROLES["q"].number)


def _input_named(name: str) -> Role:
    if name == "dt" or not _is_real_input(role_named(name)):
        raise LaminaError(f"there is no derivative by `{name}`", BAD_ARGUMENT)
    return ROLES[name]


class Derivatives:
    """Of one step. What the step would write is left out, so that the same keywords serve."""

    def __init__(self, thickness: Any, q: Any, terms: Terms, axis: int | None, dim: Hashable,
                 vector: bool, skipna: bool) -> None:
        terms = {name: value for name, value in terms.items()
                 if value is not None and not role_named(name).written}
        q = _each(q, _as_field)
        self._inputs = {"thickness": thickness, "q": q, **terms}
        self._results = _each(q, _zeros_like)
        self._frame, common, self._own = read_terms(
            thickness, q, {**terms, "result": self._results}, axis, dim)
        self._step = Step(self._frame, common, self._own, vector, skipna)

    def gradient(self, dt: float, weights: Any, wrt: str | Iterable[str] | None) -> dict[str, Any]:
        if wrt is None:
            wrt = [name for name in self._inputs if _is_real_input(ROLES[name])]
        roles = [self._given(name) for name in ([wrt] if isinstance(wrt, str) else wrt)]
        gradients = {role.name: _each(self._inputs[role.name], _zeros_like) for role in roles}
        varied = [(ROLES[name]._replace(written=True), zeros) for name, zeros in gradients.items()]
        read = ROLES["result"]._replace(name="weights", written=False)
        self._run(library.lamina_gradient_shaped, dt, [*varied, (read, weights)])
        return gradients

    def tangent(self, dt: float, directions: Mapping[str, Any]) -> Any:
        varied = [(self._given(name)._replace(written=False), direction)
                  for name, direction in directions.items() if direction is not None]
        self._run(library.lamina_tangent_shaped, dt, [*varied, (ROLES["result"], self._results)])
        return self._results

    def _given(self, name: str) -> Role:
        role = _input_named(name)
        if name not in self._inputs:
            raise LaminaError(f"a derivative by `{name}` needs that argument, even if it is zero",
                              BAD_ARGUMENT)
        return role

    def _run(self, function: Any, dt: float, varied: list[tuple[Role, Any]]) -> None:
        """Broadcasting gives views that repeat entries, in which the library adds up."""
        field = ROLES["q"]._replace(written=False)
        common: list[tuple[Role, Any]] = []
        own = [{field.number: (field, np.zeros(()))} for _ in self._own]
        for role, value in varied:
            fitting = role._replace(written=False)
            if not isinstance(value, tuple) and role.number not in (field.number,
                                                                    ROLES["result"].number):
                common.append((role, self._frame.fit(fitting, value)))
                continue
            entries = value if isinstance(value, tuple) else (value,) * len(own)
            if len(entries) != len(own):
                raise ValueError(f"`{role.name}` has {len(entries)} entries for {len(own)} fields")
            for terms, entry in zip(own, entries):
                if entry is not None:
                    terms[role.number] = role, self._frame.fit(fitting, entry)
                elif role.name == "weights":
                    terms[role.number] = role, np.zeros(())
        for numbers, arguments in self._step.calls():
            derivatives = Arguments()
            for role, value in [*common, *(pair for n in numbers for pair in own[n].values())]:
                derivatives.add_as(role, value)
            arguments.call(function, dt, self._frame.axis, derivatives)
